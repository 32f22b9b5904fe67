#!/bin/sh
# Installed by `corpus hooks install`, and removed by `corpus hooks uninstall`.
# The hook that was here before, if any, is kept as @HOOK@.before-corpus and runs first.
earlier="$0.before-corpus"

# An earlier hook that starts itself again by its own name arrives here.
if [ "${CORPUS_EARLIER_HOOK-}" = "$0" ]; then
    . "$earlier"
    exit
fi

# Programs such as GitHub Desktop give hooks a short PATH, so nothing here depends on it.
read_input() {
    command -v cat >/dev/null && exec cat
    while IFS= read -r line; do printf '%s\n' "$line"; done
}
input=@INPUT@
feed() {
    [ -z "$input" ] || printf '%s\n' "$input"
}

if [ -x "$earlier" ]; then
    feed | @EARLIER@ "$@" || exit
fi
@GUARD@
corpus=@PROGRAM@
[ -x "$corpus" ] || for corpus in "$(command -v corpus)"@PLACES@; do
    [ -x "$corpus" ] && break
done
if [ ! -x "$corpus" ]; then
    echo "corpus: refused, because the program corpus is missing and nothing could be checked." >&2
    echo "corpus: @ADDRESSEE@ should install it and run 'corpus hooks install' in this repository." >&2
    exit 1
fi
feed | "$corpus" @OPTIONS@hook @HOOK@ "$@"
status=$?
if [ "$status" -gt 2 ]; then
    echo "corpus: refused, because the check ended abnormally (status $status)." >&2
    echo "corpus: @ADDRESSEE@ should check whether the machine ran out of memory, and run 'corpus check' in this repository." >&2
fi
exit "$status"
