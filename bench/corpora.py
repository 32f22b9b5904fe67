"""Builds the corpora in the work folder from real files, and reuses them while this script is the same."""

import hashlib
import json
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import Bench, git

ID = re.compile(r'(?<=xml:id=")[^"]+')
LOCAL_POINTER = re.compile(r'(?<=[" ]#)[^" ]+')
KEY = re.compile(r'(?<= key=")[a-z]+_\d+(?=")')
COPY_MARK = re.compile(r"-copy\d+(?=\.xml$)")
CATALOGUE_RULES = """
[[collection.identity]]
select = "/tei:TEI/@xml:id"
unique = true

[[collection.identity]]
select = "//tei:msDesc/@xml:id | //tei:msPart/@xml:id | //tei:msItem/@xml:id"
unique = true
required = false

[[collection.pointer]]
select = "//@key"
files = ["authority.xml"]
target = "//tei:item/@xml:id"
"""


@dataclass(frozen=True)
class Corpus:
    """A git repository with one commit. Paths are relative to `folder`."""

    folder: Path
    schema: str
    files: list[str]

    def size(self, path: str) -> int:
        return (self.folder / path).stat().st_size


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def built(bench: Bench, name: str, schema: Path, fill: Callable[[Path], str]) -> Corpus:
    """`fill` writes files under documents/ and gives the end of corpus.toml."""
    folder = bench.work / name
    stamp_file = bench.work / f"{name}.stamp"
    stamp = f"{hashlib.sha256(Path(__file__).read_bytes()).hexdigest()} {bench.data}"
    if not (folder.is_dir() and stamp_file.is_file() and stamp_file.read_text(encoding="utf-8") == stamp):
        print(f"building {folder}", file=sys.stderr)
        stamp_file.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        shutil.copyfile(schema, folder / schema.name)
        collection = f'[[collection]]\nname = "documents"\nfiles = ["documents/**"]\nschemas = ["{schema.name}"]\n'
        write(folder / "corpus.toml", f"version = 1\n\n{collection}{fill(folder)}")
        git(folder, "init", "-q", "-b", "main")
        # This threshold sends the files straight into one pack, where a server would have them.
        git(folder, "-c", "core.bigFileThreshold=1", "add", "-A")
        git(folder, "commit", "-q", "-m", "Add the documents")
        write(stamp_file, stamp)
    return Corpus(folder, schema.name, git(folder, "ls-files", "-z", "documents").split("\0")[:-1])


def with_distinct_ids(text: str, number: int) -> str:
    """Gives each xml:id, and each pointer to one, an ending made of `number`."""
    ids = set(ID.findall(text))

    def renamed(found: re.Match[str]) -> str:
        return f"{found[0]}0{number:06}" if found[0] in ids else found[0]

    return LOCAL_POINTER.sub(renamed, ID.sub(renamed, text))


def original(path: str) -> str:
    """The name that all copies of a file in a catalogue share."""
    return COPY_MARK.sub("", path)


def catalogue(bench: Bench, count: int) -> Corpus:
    """The Bodleian sample repeated to `count` files. Each copy has its own identifiers and authority keys."""
    source = bench.data / "corpora/bodleian"

    def fill(folder: Path) -> str:
        paths = sorted((source / "collections").rglob("*.xml"))
        sample = [(path.relative_to(source / "collections"), path.read_text(encoding="utf-8")) for path in paths]
        keys: set[str] = set()
        for number in range(count):
            copy, index = divmod(number, len(sample))
            path, text = sample[index]
            text = KEY.sub(rf"\g<0>{copy:03}", with_distinct_ids(text, number))
            keys.update(KEY.findall(text))
            write(folder / "documents" / path.with_stem(f"{path.stem}-copy{copy}"), text)
        items = "".join(f'<item xml:id="{key}"/>\n' for key in sorted(keys))
        write(folder / "authority.xml", f'<list xmlns="http://www.tei-c.org/ns/1.0">\n{items}</list>\n')
        return CATALOGUE_RULES

    return built(bench, f"catalogue-{count}", source / "schemas/msdesc.rng", fill)


def copy_documents(paths: list[Path], folder: Path) -> None:
    (folder / "documents").mkdir()
    for path in paths:
        shutil.copyfile(path, folder / "documents" / path.name)


def spear(bench: Bench) -> Corpus:
    """SPEAR as it is, with the authority files that its rules read."""
    source = bench.data / "corpora/spear"

    def fill(folder: Path) -> str:
        copy_documents(sorted((source / "data/tei").glob("*.xml")), folder)
        urls = dict(line.split("\t") for line in (source / "urls.tsv").read_text(encoding="utf-8").splitlines())
        for local in urls.values():
            (folder / local).parent.mkdir(exist_ok=True)
            shutil.copyfile(source / local, folder / local)
        return "\n[urls]\n" + "".join(f"{json.dumps(url)} = {json.dumps(local)}\n" for url, local in urls.items())

    return built(bench, "spear", source / "schemas/SPEAR.rng", fill)


def longest_plays(bench: Bench) -> list[Path]:
    return sorted((bench.data / "corpora/gerdracor/tei").glob("*.xml"), key=lambda path: -path.stat().st_size)[:6]


def plays(bench: Bench) -> Corpus:
    def fill(folder: Path) -> str:
        copy_documents(longest_plays(bench), folder)
        return ""

    return built(bench, "plays", bench.data / "corpora/gerdracor/schemas/dracor.rng", fill)


def long_play(bench: Bench, repeats: int) -> Corpus:
    """The longest play with its body `repeats` times."""

    def fill(folder: Path) -> str:
        head, _, rest = longest_plays(bench)[0].read_text(encoding="utf-8").partition("<body>")
        body, _, tail = rest.rpartition("</body>")
        bodies = body + "".join(with_distinct_ids(body, number) for number in range(1, repeats))
        write(folder / "documents/play.xml", f"{head}<body>{bodies}</body>{tail}")
        return ""

    return built(bench, f"long-play-{repeats}", bench.data / "corpora/gerdracor/schemas/dracor.rng", fill)


def tei_all(bench: Bench) -> Corpus:
    """The shortest play, under tei_all.odd and with the grammar that the TEI's stylesheets make of it."""
    source = bench.data / "odd/tei_all"

    def fill(folder: Path) -> str:
        copy_documents([min((bench.data / "corpora/gerdracor/tei").glob("*.xml"), key=lambda path: path.stat().st_size)], folder)
        shutil.copyfile(source / "tei_all.rng", folder / "tei_all.rng")
        shutil.copyfile(bench.data / "tei/p5subset.xml", folder / "p5subset.xml")
        return '\n[odd]\nsource = "p5subset.xml"\n'

    return built(bench, "tei-all", source / "tei_all.odd", fill)


def typical_file(corpus: Corpus) -> str:
    """A catalogue's file of about median size that points into the authority file."""
    by_size = sorted((path for path in corpus.files if path.endswith("-copy0.xml")), key=corpus.size)
    return next(path for path in by_size[len(by_size) // 2 :] if KEY.search((corpus.folder / path).read_text(encoding="utf-8")))
