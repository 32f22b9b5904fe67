"""Gives a catalogue a long history."""

import random
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import corpora
from corpora import Corpus
from measure import ENVIRONMENT, Bench, Failure, git

COMMITS = 6875
# So many commits pass between two edits of the followed file, and so many edits between two of its entries.
EDIT_EVERY, ENTRY_EVERY = 10, 10
FIRST_SECOND, SECONDS_APART = 1_500_000_000, 30_000


@dataclass(frozen=True)
class History:
    """A clone, and its file with the longest history."""

    folder: Path
    path: str
    versions: int


def data(text: str) -> str:
    return f"data {len(text.encode())}\n{text}\n"


def commits(corpus: Corpus, followed: str, renamed: str) -> Iterator[str]:
    """Input for `git fast-import`. Each commit edits one file, and one in the middle renames the followed file."""
    chance = random.Random(1)
    others = [path for path in corpus.files if path != followed]
    texts: dict[str, str] = {}
    for number in range(1, COMMITS):
        path = followed if number % EDIT_EVERY == 0 else chance.choice(others)
        text = texts.get(path) or (corpus.folder / path).read_text(encoding="utf-8")
        text = text.replace("</title>", f" {number}</title>", 1)
        if number % (EDIT_EVERY * ENTRY_EVERY) == 0:
            entry = f'<change when="{2000 + number // 1200}-{number // 100 % 12 + 1:02}-01">Edit {number}.</change>\n'
            text = text.replace("</revisionDesc>", f"{entry}</revisionDesc>", 1)
        texts[path] = text
        yield f"commit refs/heads/main\ncommitter Editor <editor@example.org> {FIRST_SECOND + number * SECONDS_APART} +0000\n"
        yield data(f"Edit {number}") + ("from refs/heads/main^0\n" if number == 1 else "")
        if number == COMMITS // 2:
            yield f"R {followed} {renamed}\n"
        yield f"M 100644 inline {renamed if path == followed and number >= COMMITS // 2 else path}\n{data(text)}"


def long_history(bench: Bench) -> History:
    corpus = corpora.catalogue(bench, bench.files)
    followed = corpora.typical_file(corpus)
    history = History(bench.work / f"{corpus.folder.name}-followed", "documents/followed.xml", COMMITS // EDIT_EVERY + 2)
    shutil.rmtree(history.folder, ignore_errors=True)
    git(bench.work, "clone", "-q", "--no-checkout", str(corpus.folder), str(history.folder))
    stream = "".join(commits(corpus, followed, history.path)).encode()
    if subprocess.run(["git", "fast-import", "--quiet"], cwd=history.folder, env=ENVIRONMENT, input=stream, check=False).returncode:
        raise Failure("git did not take the generated history")
    # A clone has one pack whose differences git has chosen, and no commit graph.
    git(history.folder, "repack", "-adfq")
    git(history.folder, "reset", "-q", "--hard")
    return history
