"""The rows that time the language server."""

import random
import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import corpora
from editor import Editor
from measure import Bench, Cost, Failure, Trial, interleaved
from table import Row, megabytes, speed
from validators import Contest

PEER = "Jing on that file"
ENTRIES = 200_000
EDITS = 10_000
# CPU time is counted in ticks, so one trial repeats its work.
REPEATS = 20


def require(wanted: str, found: list[str]) -> None:
    if wanted not in found:
        raise Failure(f"the language server gave {found[:10]}, without {wanted}")


def key_of(editor: Editor) -> tuple[int, int]:
    found = corpora.KEY.search(editor.text)
    assert found
    return found.span()


def keystroke(editor: Editor, offset: int, typed: str, code: str) -> Trial:
    """Types a mistake, which must give `code`, and takes it back."""

    def work() -> float:
        started = time.perf_counter()
        codes = editor.replace(offset, offset, typed)
        seconds = time.perf_counter() - started
        require(code, codes)
        editor.replace(offset, offset + len(typed), "")
        return seconds

    def trial() -> Cost:
        cost = editor.mean_cost(REPEATS, work)
        return Cost(cost.wall, cost.cpu / 2, cost.peak)

    return trial


def completion(editor: Editor, span: tuple[int, int], typed: str, label: str) -> Trial:
    """Completes `typed` in the place of `span`, which must offer `label`."""
    start, end = span

    def work() -> float:
        started = time.perf_counter()
        labels = editor.complete(start + len(typed))
        seconds = time.perf_counter() - started
        require(label, labels)
        return seconds

    def trial() -> Cost:
        old = editor.text[start:end]
        editor.replace(start, end, typed)
        cost = editor.mean_cost(REPEATS, work)
        editor.replace(start, start + len(typed), old)
        return cost

    return trial


def beside_jing(bench: Bench, corpus: corpora.Corpus, path: str, trials: dict[str, Trial]) -> Iterator[Row]:
    rivals = Contest(bench, corpus.folder, corpus.schema, [path])
    costs = interleaved(bench.runs, trials | rivals.jing())
    for work in trials:
        yield speed(work, costs[work], PEER, costs.get("jing"))


def typing(bench: Bench) -> Iterator[Row]:
    corpus = corpora.catalogue(bench, bench.files)
    path = corpora.typical_file(corpus)

    def start() -> Cost:
        with closing(Editor(bench, corpus.folder, path)) as editor:
            return editor.first_diagnostics

    yield from beside_jing(bench, corpus, path, {f"`corpus lsp`: from its start to the first diagnostics, {bench.files:,} files": start})
    with closing(Editor(bench, corpus.folder, path)) as editor:
        key = key_of(editor)
        content = editor.text.index("<msContents>") + len("<msContents>")
        name = editor.text[key[0] : key[1]]
        trials = {
            "Diagnostics after a keystroke in a key": keystroke(editor, key[1], "x", "pointer/dangling"),
            "Diagnostics after a keystroke that begins a tag": keystroke(editor, content, "<", "xml/not-well-formed"),
            "Completion of an element": completion(editor, (content, content), "<", "msItem"),
            "Completion of a key": completion(editor, key, name[:-1], name),
        }
        yield from beside_jing(bench, corpus, path, trials)
        yield memory(editor, key[1])


def memory(editor: Editor, offset: int) -> Row:
    """Each edit makes a text that the server has not seen."""
    generator, length = random.Random(1), 0

    def edit() -> float:
        nonlocal length
        number = generator.randrange(10**9)
        typed = generator.choice([f"x{number}", f'" a{number}="', f'"><e{number} n="'])
        started = time.perf_counter()
        editor.replace(offset, offset + length, typed)
        length = len(typed)
        return time.perf_counter() - started

    before = editor.mean_cost(EDITS // 10, edit).peak
    cost = editor.mean_cost(EDITS, edit)
    return Row(f"One of {EDITS:,} edits, and the memory after them", cost, f"before them: {megabytes(before)}", f"{cost.peak / before:.2f}× the memory")


def with_entries(bench: Bench, small: corpora.Corpus) -> corpora.Corpus:
    """A copy of a catalogue whose authority file has `ENTRIES` more entries, with names."""

    def fill(folder: Path) -> str:
        shutil.copytree(small.folder / "documents", folder / "documents")
        generator = random.Random(1)
        syllables = [consonant + vowel for consonant in "bdgklnrst" for vowel in "aéioü"]

        def word() -> str:
            return "".join(generator.choices(syllables, k=4)).capitalize()

        names = [f"{word()} {word()}" for _ in range(ENTRIES - 1)] + ["Jürgen Müller"]
        items = "".join(f'<item xml:id="added_{number}"><name>{name}</name></item>\n' for number, name in enumerate(names, 1))
        authority = (small.folder / "authority.xml").read_text(encoding="utf-8")
        corpora.write(folder / "authority.xml", authority.replace("</list>", f"{items}</list>"))
        return corpora.CATALOGUE_RULES

    return corpora.built(bench, f"entries-{bench.files}", small.folder / small.schema, fill)


def many_entries(bench: Bench) -> Iterator[Row]:
    corpus = with_entries(bench, corpora.catalogue(bench, bench.files))
    path = corpora.typical_file(corpus)
    with closing(Editor(bench, corpus.folder, path)) as editor:
        key, last = key_of(editor), f"added_{ENTRIES}"
        trials = {
            f"Completion of a key among {ENTRIES:,} more entries, by key": completion(editor, key, last[:-1], last),
            "The same, by name": completion(editor, key, "mulle", last),
            "Diagnostics after a keystroke in such a key": keystroke(editor, key[1], "x", "pointer/dangling"),
        }
        yield from beside_jing(bench, corpus, path, trials)
