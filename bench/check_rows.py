"""The rows that time `corpus check`."""

import shutil
from collections.abc import Iterator

import corpora
from corpora import Corpus
from measure import Bench, Cost, Failure, Trial, interleaved, run, timed
from table import MEGABYTE, Row, growth, speed
from validators import Contest

GRAMMAR = ("--no-cache", "--only", "relaxng")
SCHEMAS = ("--no-cache", "--only", "relaxng,schematron")
TEXT_CHECKS = """
[text]
checks = ["replacement-character", "invisible-character", "private-use", "mojibake", "mixed-script", "language-tag"]
"""


def contest(bench: Bench, corpus: Corpus) -> Contest:
    return Contest(bench, corpus.folder, corpus.schema, corpus.files)


def filling_cache(rivals: Contest) -> Trial:
    """A check with every rule that starts from an empty cache and writes it."""

    def trial() -> Cost:
        shutil.rmtree(rivals.folder / ".git/corpus", ignore_errors=True)
        return rivals.corpus()()

    return trial


def catalogue(bench: Bench) -> Iterator[Row]:
    rivals = contest(bench, corpora.catalogue(bench, bench.files))
    ours = {
        "grammar": rivals.corpus(*GRAMMAR),
        **rivals.release("grammar before", *GRAMMAR),
        "schemas": rivals.corpus(*SCHEMAS),
        **rivals.release("schemas before", *SCHEMAS),
        "filling": filling_cache(rivals),
        "cached": rivals.corpus(),
    }
    costs = interleaved(bench.runs, ours | rivals.jing() | rivals.parse_only() | rivals.xmllint())
    files = f"{bench.files:,} files"
    yield speed(f"{files}, no cache, RELAX NG", costs["grammar"], "Jing", costs.get("jing"))
    yield speed("The same", costs["grammar"], "`xmllint --relaxng`", costs.get("xmllint"))
    yield speed("The same", costs["grammar"], "`xmllint`, only parsing", costs.get("parse"))
    if bench.release:
        yield growth("The same", costs["grammar"], "The earlier build", costs["grammar before"])
    yield speed("The same with Schematron", costs["schemas"], "Jing, RELAX NG alone", costs.get("jing"))
    if bench.release:
        yield growth("The same", costs["schemas"], "The earlier build", costs["schemas before"])
    yield Row(f"{files}, every rule, filling the cache", costs["filling"])
    yield Row(f"{files}, every rule, from the cache", costs["cached"])


def xsd(bench: Bench) -> Iterator[Row]:
    """The catalogue, under the XSD that trang makes of its grammar."""
    if not shutil.which("trang"):
        return
    corpus = corpora.catalogue(bench, bench.files)
    folder = corpus.folder / "xsd"
    folder.mkdir(exist_ok=True)
    try:
        run(corpus.folder, ["trang", corpus.schema, "xsd/main.xsd"])
        rivals = Contest(bench, corpus.folder, "xsd/main.xsd", corpus.files)
        ours = rivals.corpus("--no-cache", "--only", "xsd", "--schema", rivals.schema, "documents")
        costs = interleaved(bench.runs, {"ours": ours} | rivals.xerces())
    finally:
        shutil.rmtree(folder)
    yield speed(f"{bench.files:,} files, no cache, XSD", costs["ours"], "Xerces", costs.get("xerces"))


def text(bench: Bench) -> Iterator[Row]:
    """What the text checks add to the quickest check, on English descriptions and on German plays."""
    for name, corpus in ((f"{bench.files:,} files", corpora.catalogue(bench, bench.files)), ("The longest plays", corpora.plays(bench))):
        rules = bench.work / "text-checks.toml"
        corpora.write(rules, (corpus.folder / "corpus.toml").read_text(encoding="utf-8") + TEXT_CHECKS)
        rivals = contest(bench, corpus)
        with_text = rivals.corpus("--no-cache", "--only", "relaxng,text", "--config", str(rules))
        costs = interleaved(bench.runs, {"with": with_text, "without": rivals.corpus(*GRAMMAR)})
        yield growth(f"{name}, RELAX NG and all text checks", costs["with"], "RELAX NG alone", costs["without"])


def one_file(bench: Bench) -> Iterator[Row]:
    corpus = corpora.catalogue(bench, bench.files)
    path = corpora.typical_file(corpus)
    rivals = Contest(bench, corpus.folder, corpus.schema, [path])
    costs = interleaved(bench.short_runs, {"ours": rivals.corpus(*SCHEMAS, path)} | rivals.tei_rs() | rivals.jing())
    yield speed("One file, cold, with Schematron", costs["ours"], "`tei-rs`", costs.get("tei-rs"))
    yield speed("The same", costs["ours"], "Jing, RELAX NG alone", costs.get("jing"))


def odd(bench: Bench) -> Iterator[Row]:
    corpus = corpora.tei_all(bench)
    rivals = Contest(bench, corpus.folder, "tei_all.rng", corpus.files)
    costs = interleaved(bench.short_runs, {"ours": rivals.corpus("--no-cache")} | rivals.jing())
    yield speed("Compiling `tei_all.odd` and checking one file", costs["ours"], "Jing with `tei_all.rng`", costs.get("jing"))


def conversion(bench: Bench) -> Iterator[Row]:
    folder = corpora.tei_all(bench).folder
    output = bench.work / "converted"
    output.mkdir(exist_ok=True)
    ours = [bench.program, "--offline", "schema", "compile", "tei_all.rng", "--xsd", str(output / "ours.xsd")]
    trials: dict[str, Trial] = {"ours": lambda: timed(bench, folder, ours)[0]}
    if shutil.which("trang"):
        trials["trang"] = lambda: timed(bench, folder, ["trang", "tei_all.rng", str(output / "trang.xsd")])[0]
    costs = interleaved(bench.runs, trials)
    yield speed("Writing `tei_all.rng` as an XSD", costs["ours"], "trang", costs.get("trang"))


def beside_jing(bench: Bench, corpus: Corpus, work: str) -> Iterator[Row]:
    rivals = contest(bench, corpus)
    costs = interleaved(bench.runs, {"grammar": rivals.corpus(*GRAMMAR), "schemas": rivals.corpus(*SCHEMAS)} | rivals.jing())
    size = sum(map(corpus.size, corpus.files)) / MEGABYTE
    yield speed(f"{work}, {len(corpus.files)} files, {size:.1f} MB, RELAX NG", costs["grammar"], "Jing", costs.get("jing"))
    yield speed("The same with Schematron", costs["schemas"], "Jing, RELAX NG alone", costs.get("jing"))


def spear(bench: Bench) -> Iterator[Row]:
    return beside_jing(bench, corpora.spear(bench), "SPEAR")


def plays(bench: Bench) -> Iterator[Row]:
    return beside_jing(bench, corpora.plays(bench), "The longest plays")


def many_files(bench: Bench) -> Iterator[Row]:
    few, many = (contest(bench, corpora.catalogue(bench, count)) for count in (bench.files, 10 * bench.files))
    trials = {"few": few.corpus("--no-cache"), "many": many.corpus("--no-cache"), "filling": filling_cache(many)}
    costs = interleaved(bench.runs, trials)
    # So many paths do not fit on Jing's command line, so each copy is held to the verdict on its original.
    for jing in few.jing().values():
        jing()
    judged = {corpora.original(path) for path in few.files}
    invalid = {corpora.original(path) for path in few.invalid or ()}
    for path in many.files:
        if corpora.original(path) in judged and (corpora.original(path) in invalid) != (path in (many.invalid or ())):
            raise Failure(f"{path} has another verdict than its original")
    files = f"{len(many.files):,} files"
    yield growth(f"{files}, every rule, no cache", costs["many"], f"{bench.files:,} files", costs["few"])
    yield Row(f"{files}, every rule, filling the cache", costs["filling"])


def large_file(bench: Bench) -> Iterator[Row]:
    play_size = corpora.longest_plays(bench)[0].stat().st_size
    repeats = -(-bench.megabytes * MEGABYTE // (10 * play_size))
    small, large = corpora.long_play(bench, repeats), corpora.long_play(bench, 10 * repeats)
    rivals = contest(bench, large)
    ours = {"small": contest(bench, small).corpus("--no-cache"), "large": rivals.corpus("--no-cache")}
    costs = interleaved(bench.runs, ours | rivals.jing())
    small_size, size = small.size(small.files[0]), large.size(large.files[0])
    work = f"One document of {size / MEGABYTE:.0f} MB, with Schematron"
    yield growth(work, costs["large"], f"{small_size / MEGABYTE:.1f} MB", costs["small"])
    yield Row("The same", costs["large"], "The size of the document", f"{costs['large'].peak / size:.1f}× in memory")
    yield speed("The same", costs["large"], "Jing, RELAX NG alone", costs.get("jing"))
