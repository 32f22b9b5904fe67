"""Gives a catalogue a long history."""

import random
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import corpora
from corpora import Corpus
from measure import ENVIRONMENT, Bench, Failure, git

# The Bodleian's catalogue has this many commits for 11,348 files.
COMMITS = 6875
# So many commits pass between two edits of the followed file, and so many edits between two of its entries.
EDIT_EVERY, ENTRY_EVERY = 10, 10
FIRST_SECOND, SECONDS_APART = 1_500_000_000, 36_000


@dataclass(frozen=True)
class History:
    """A clone, and its file with the longest history."""

    folder: Path
    path: str
    versions: int


@dataclass(frozen=True)
class Commit:
    subject: str
    files: dict[str, str]
    renamed: tuple[str, str] | None = None


def data(text: str) -> str:
    return f"data {len(text.encode())}\n{text}\n"


def clone_with(bench: Bench, corpus: Corpus, folder: Path, commits: Iterable[Commit]) -> None:
    """Makes `folder` a clone of `corpus` with `commits` added, and checks them out."""
    shutil.rmtree(folder, ignore_errors=True)
    git(bench.work, "clone", "-q", "--no-checkout", str(corpus.folder), str(folder))
    with subprocess.Popen(["git", "fast-import", "--quiet"], cwd=folder, env=ENVIRONMENT, stdin=subprocess.PIPE) as process:
        assert process.stdin
        process.stdin.write(f"reset refs/heads/main\nfrom {git(folder, 'rev-parse', 'HEAD')}\n".encode())
        for number, commit in enumerate(commits):
            committer = f"Editor <editor@example.org> {FIRST_SECOND + number * SECONDS_APART} +0000"
            process.stdin.write(f"commit refs/heads/main\ncommitter {committer}\n{data(commit.subject)}".encode())
            if commit.renamed:
                process.stdin.write(f"R {' '.join(commit.renamed)}\n".encode())
            for path, text in commit.files.items():
                process.stdin.write(f"M 644 inline {path}\n{data(text)}".encode())
    if process.returncode:
        raise Failure(f"git did not take the generated history in {folder}")
    git(folder, "reset", "-q", "--hard")


def commits(corpus: Corpus, followed: str, renamed: str) -> Iterator[Commit]:
    """Each commit edits one file, and one in the middle renames the followed file."""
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
        name = renamed if path == followed and number >= COMMITS // 2 else path
        yield Commit(f"Edit {number}", {name: text}, (followed, renamed) if number == COMMITS // 2 else None)


def long_history(bench: Bench) -> History:
    corpus = corpora.catalogue(bench, bench.files)
    followed = corpora.typical_file(corpus)
    history = History(bench.work / f"{corpus.folder.name}-followed", "documents/followed.xml", COMMITS // EDIT_EVERY + 2)
    clone_with(bench, corpus, history.folder, commits(corpus, followed, history.path))
    # A clone has one pack whose differences git has chosen, and no commit graph.
    git(history.folder, "repack", "-adfq")
    return history
