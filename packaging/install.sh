#!/bin/sh
# Installs corpus for the current user on Linux, on macOS or in Git Bash.
#
# CORPUS_INSTALL_DIR   the folder for the program; the default is ~/.local/bin, which is added to the PATH
# CORPUS_DOWNLOAD_URL  the address of a folder with the files of a release
#
# The exit code is 3 if there is no released program for this system.
set -eu

published_url=''

fail() {
    printf 'corpus was not installed: %s\n' "$1" >&2
    exit "${2:-1}"
}

has() {
    command -v "$1" >/dev/null 2>&1
}

unsupported() {
    fail "there is no released program for $1. You can build corpus from source." 3
}

# Sets `ending`, a pattern for the end of the archive's name, and `program`.
detect_system() {
    system=$(uname -s)
    case $(uname -m) in
        x86_64 | amd64) processor=x86_64 ;;
        aarch64 | arm64) processor=aarch64 ;;
        *) unsupported "the processor $(uname -m)" ;;
    esac
    program=corpus
    case $system in
        Linux)
            getconf GNU_LIBC_VERSION 2>/dev/null |
                awk -F '[ .]' '$2 > 2 || $3 >= 28 { found = 1 } END { exit !found }' ||
                unsupported "Linux without glibc 2.28 or later"
            ending="$processor-unknown-linux-gnu[.]tar[.]gz"
            ;;
        Darwin)
            # Under Rosetta, uname reports Intel.
            if [ "$(sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ]; then processor=aarch64; fi
            ending="$processor-apple-darwin[.]tar[.]gz"
            ;;
        MINGW* | MSYS* | CYGWIN*)
            ending='x86_64-pc-windows-(msvc|gnu)[.]zip'
            program=corpus.exe
            ;;
        *) unsupported "$system" ;;
    esac
}

download() {
    if has curl; then
        curl --fail --silent --show-error --location --proto-redir =https --connect-timeout 30 \
            --output "$work/$1" "$url/$1"
    elif has wget; then
        wget -q -T 30 -O "$work/$1" "$url/$1"
    else
        fail "this script needs curl or wget."
    fi || fail "cannot download $url/$1"
}

sha256() {
    if has sha256sum; then
        sha256sum
    elif has shasum; then
        shasum -a 256
    else
        fail "this script needs sha256sum or shasum to check the download."
    fi
}

# Sets `archive`.
download_archive() {
    download SHA256SUMS
    entry=$(tr -d '\r' <"$work/SHA256SUMS" | grep -E "^[0-9a-f]{64}  corpus-[0-9A-Za-z.+-]+-$ending\$" | head -n 1)
    [ -n "$entry" ] || fail "$url/SHA256SUMS has no checksum for this system."
    archive=${entry##* }
    echo "Downloading $archive"
    download "$archive"
    actual=$(sha256 <"$work/$archive")
    [ "${actual%% *}" = "${entry%% *}" ] ||
        fail "the checksum of $archive is wrong. The file is damaged or was changed."
}

unpack_program() {
    case $archive in
        *.zip) unzip -p "$work/$archive" "${archive%.zip}/bin/$program" ;;
        *) tar -xzOf - "${archive%.tar.gz}/bin/$program" <"$work/$archive" ;;
    esac
}

# The old program is replaced in one step, and only by one that runs.
install_program() {
    mkdir -p "$folder" || fail "cannot create the folder $folder"
    [ -w "$folder" ] || fail "you cannot write to $folder. Set CORPUS_INSTALL_DIR to another folder."
    [ ! -d "$folder/$program" ] || fail "$folder/$program is a folder."
    staged=$folder/.new-$$-$program
    unpack_program >"$staged" || fail "cannot unpack $archive into $folder"
    chmod 755 "$staged"
    version=$("$staged" --version) || fail "the program does not run on this system."
    if [ "$program" = corpus.exe ] && [ -e "$folder/$program" ]; then
        # Windows can rename a running program, but cannot replace or delete it.
        previous=$folder/.old-$$-$program
        mv "$folder/$program" "$previous" || fail "cannot replace $folder/$program"
    fi
    mv -f "$staged" "$folder/$program" || fail "cannot replace $folder/$program"
    rm -f "$folder"/.old-*-corpus.exe 2>/dev/null || true
}

clean_up() {
    if [ -n "$previous" ] && [ ! -e "$folder/$program" ]; then mv "$previous" "$folder/$program"; fi
    if [ -n "$staged" ]; then rm -f "$staged"; fi
    rm -rf "$work"
}

# The file that the user's shell reads in a new terminal.
startup_file() {
    case ${SHELL:-}:$system in
        */zsh:*) echo "${ZDOTDIR:-$HOME}/.zshrc" ;;
        */fish:*) echo "${XDG_CONFIG_HOME:-$HOME/.config}/fish/conf.d/corpus.fish" ;;
        */bash:Linux) echo "$HOME/.bashrc" ;;
        */bash:* | */bash.exe:*)
            # It reads only the first of these that exists.
            for name in .bash_profile .bash_login .profile; do
                if [ -f "$HOME/$name" ]; then break; fi
            done
            echo "$HOME/$name"
            ;;
        *) echo "$HOME/.profile" ;;
    esac
}

add_default_folder_to_path() {
    file=$(startup_file)
    # shellcheck disable=SC2016 # The user's shell expands the variables.
    case $file in
        *.fish) line='set -gx PATH "$HOME/.local/bin" $PATH' ;;
        *) line='export PATH="$HOME/.local/bin:$PATH"' ;;
    esac
    if ! grep -qxF "$line" "$file" 2>/dev/null; then
        mkdir -p "${file%/*}" && printf '\n# For corpus\n%s\n' "$line" >>"$file" || return 1
        echo "Added the folder to your PATH in $file"
    fi
}

explain_next_step() {
    case :$PATH: in
        *:"$folder":*)
            found=$(command -v "$program")
            if [ "$found" = "$folder/$program" ]; then
                echo "To try it, run: corpus demo"
            else
                echo "Another corpus comes first on your PATH. Remove it to use the new one: $found"
            fi
            ;;
        *)
            if [ -z "${CORPUS_INSTALL_DIR:-}" ] && add_default_folder_to_path; then
                echo "To try it, open a new terminal and run: corpus demo"
            else
                echo "That folder is not on your PATH."
            fi
            ;;
    esac
}

main() {
    url=${CORPUS_DOWNLOAD_URL:-$published_url}
    url=${url%/}
    [ -n "$url" ] || fail "this copy of the script is not from a release. Set CORPUS_DOWNLOAD_URL."
    detect_system
    folder=${CORPUS_INSTALL_DIR:-$HOME/.local/bin}
    if has cygpath; then folder=$(cygpath -u "$folder"); fi
    folder=${folder%/}
    staged='' previous=''
    work=$(mktemp -d)
    trap clean_up EXIT
    trap 'exit 1' HUP INT TERM
    download_archive
    install_program
    echo "Installed $version in $folder"
    explain_next_step
}

# This comes last, so that a script that was only partly downloaded does nothing.
main
