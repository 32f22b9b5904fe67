"""The row that times Schematron rules which look at all the lines of a poem from each line."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import quoteattr

import corpora
from corpora import Corpus
from measure import Bench, Cost, Failure, Trial, interleaved, timed
from table import Row, growth

LINES = 15_000
TEI = "http://www.tei-c.org/ns/1.0"
TESTS = (
    "@n = count(preceding-sibling::t:l) + 1",
    "count(index-of(//t:l/@n, @n)) = 1",
    "count(//t:l[@n = current()/@n]) = 1",
    "every $other in following::t:l satisfies number($other/@n) > number(@n)",
    "count(//t:l[contains(concat(' ', @n, ' '), concat(' ', current()/@n, ' '))]) = 1",
    "not(preceding-sibling::t:l[deep-equal(., current())])",
)


def poem(bench: Bench, lines: int) -> Corpus:
    schema = bench.work / "counting.sch"
    asserts = "".join(f"<assert test={quoteattr(test)}>rule {number}</assert>" for number, test in enumerate(TESTS))
    rule = f'<pattern><rule context="t:lg/t:l">{asserts}</rule></pattern>'
    namespace = f'<ns prefix="t" uri="{TEI}"/>'
    corpora.write(schema, f'<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">{namespace}{rule}</schema>')

    def fill(folder: Path) -> str:
        verses = "".join(f'<l n="{number}">arma virumque cano</l>\n' for number in range(1, lines + 1))
        corpora.write(folder / "documents/poem.xml", f'<TEI xmlns="{TEI}"><text><body><lg>\n{verses}</lg></body></text></TEI>')
        return ""

    return corpora.built(bench, f"poem-{lines}", schema, fill)


def counting(bench: Bench) -> Iterator[Row]:
    def checking(corpus: Corpus) -> Trial:
        def trial() -> Cost:
            cost, output = timed(bench, corpus.folder, [bench.program, "--offline", "check", "--no-cache"], (0, 1))
            if "schematron/" in output or not re.search(r"\b1 (file|document)", output):
                raise Failure(f"the poem is valid, but corpus says: {output[-500:]}")
            return cost

        return trial

    costs = interleaved(bench.runs, {"short": checking(poem(bench, LINES)), "long": checking(poem(bench, 10 * LINES))})
    work = f"Rules that count and compare the lines of a poem, {10 * LINES:,} lines"
    yield growth(work, costs["long"], f"{LINES:,} lines", costs["short"])
