"""The rows that measure `corpus site`: its time, the size of the site, and how soon the list answers."""

import random
import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

import corpora
from browser import chromium
from corpora import Corpus
from histories import COMMITS, Commit, clone_with
from measure import Bench, Cost, Failure, git, interleaved, timed
from table import Row, megabytes, seconds

# Some commits change every file, as a new version of a schema does.
SWEEPS = 5
FILES_PER_COMMIT = 5
FAULTS = '<note key="nowhere"/>' * 50
LOADED = "performance.getEntriesByType('navigation')[0].domContentLoadedEventEnd / 1000"
# Reading a size makes the browser lay out the new rows.
TYPED = """{
    const [field, start] = [document.forms[0].search, performance.now()];
    field.value = 'ms copy1';
    field.dispatchEvent(new Event('input', { bubbles: true }));
    document.querySelector('tbody tr').offsetHeight && (performance.now() - start) / 1000
}"""


def edits(corpus: Corpus) -> Iterator[Commit]:
    """Each edit adds a comment, and the edit of a few files adds an entry too."""
    texts = {path: (corpus.folder / path).read_text(encoding="utf-8") for path in corpus.files}
    chooser = random.Random(1)
    for number in range(1, COMMITS):
        is_sweep = number % (COMMITS // SWEEPS) == 1
        paths = corpus.files if is_sweep else chooser.choices(corpus.files, k=FILES_PER_COMMIT)
        entry = "" if is_sweep else f'<change when="2024-01-01">Description revised, part {number}.</change>'
        for path in paths:
            texts[path] = texts[path].replace("<revisionDesc>", f"<revisionDesc>{entry}", 1) + f"<!-- {number} -->\n"
        yield Commit(f"Revise the descriptions, part {number}", {path: texts[path] for path in paths})


def with_history(bench: Bench, corpus: Corpus) -> Path:
    """A clone of `corpus` with many commits. It is kept for as long as `corpus` is the same."""
    folder = bench.work / f"{corpus.folder.name}-history"
    first = git(corpus.folder, "rev-parse", "HEAD")
    if folder.is_dir() and git(folder, "rev-list", "HEAD").split()[COMMITS - 1 :] == [first]:
        return folder
    clone_with(bench, corpus, folder, edits(corpus))
    return folder


def with_faults(bench: Bench, folder: Path, corpus: Corpus) -> Path:
    """A clone of `folder` in which every document has many errors."""
    clone = bench.work / f"{corpus.folder.name}-faults"
    shutil.rmtree(clone, ignore_errors=True)
    git(bench.work, "clone", "-q", str(folder), str(clone))
    for path in corpus.files:
        text = (clone / path).read_text(encoding="utf-8")
        corpora.write(clone / path, text.replace("</body>", f"{FAULTS}</body>"))
    return clone


def list_times(bench: Bench, out: Path) -> str:
    if not shutil.which("chromium"):
        return "chromium: not installed"
    loading, typing = [], []
    with chromium() as tab:
        for _ in range(1 + bench.short_runs):
            tab.open((out / "documents.html").as_uri())
            loading.append(tab.evaluate(LOADED))
            typing.append(tab.evaluate(TYPED))
    if not all(typing):
        raise Failure("the search found nothing")
    return f"list {seconds(statistics.median(loading[1:]))}, search {seconds(statistics.median(typing[1:]))}"


def row(bench: Bench, folder: Path, work: str) -> Row:
    out = bench.work / "site"

    def trial() -> Cost:
        """As in a CI job, there is neither a cache nor an earlier site."""
        for old in (out, folder / ".git/corpus"):
            shutil.rmtree(old, ignore_errors=True)
        return timed(bench, folder, [bench.program, "--offline", "site", "--out", str(out)])[0]

    cost = interleaved(bench.runs, {"site": trial})["site"]
    size = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
    return Row(work, cost, f"The site has {megabytes(size)}; {list_times(bench, out)}")


def site(bench: Bench) -> Iterator[Row]:
    corpus = corpora.catalogue(bench, bench.files)
    yield row(bench, corpus.folder, f"The site of {bench.files:,} files with one commit")
    history = with_history(bench, corpus)
    yield row(bench, history, f"The same with {COMMITS:,} commits")
    yield row(bench, with_faults(bench, history, corpus), "The same, and many errors in every file")
