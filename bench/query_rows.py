"""The rows that time `corpus query`."""

from collections.abc import Iterator

import corpora
from check_rows import GRAMMAR, contest
from measure import Bench, Cost, Failure, Trial, interleaved, timed
from table import Row, growth


def query(bench: Bench) -> Iterator[Row]:
    corpus = corpora.catalogue(bench, bench.files)
    totals: set[int] = set()

    def keys(*options: str) -> Trial:
        def trial() -> Cost:
            cost, output = timed(bench, corpus.folder, [bench.program, "--offline", "query", "//@key", *options])
            lines = output.rstrip("\n").split("\n")
            totals.add(sum(int(line.split()[0]) for line in lines) if options else len(lines))
            if len(totals) > 1 or len(lines) < 2:
                raise Failure(f"the queries disagree on the number of keys: {sorted(totals)}")
            return cost

        return trial

    trials = {"list": keys(), "count": keys("--count"), "check": contest(bench, corpus).corpus(*GRAMMAR)}
    costs = interleaved(bench.runs, trials)
    work = f"{bench.files:,} files, `query //@key`, {min(totals):,} results"
    yield growth(work, costs["list"], "A check without Schematron", costs["check"])
    yield growth("The same with `--count`", costs["count"], "A check without Schematron", costs["check"])
