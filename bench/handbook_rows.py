"""The row that times `corpus schema compile --html`."""

from collections.abc import Iterator

import corpora
from measure import Bench, Cost, Failure, interleaved, timed
from table import Row, speed
from validators import Contest

LEAST_PAGES = 580


def handbook(bench: Bench) -> Iterator[Row]:
    corpus = corpora.tei_all(bench)
    file = bench.work / "tei_all.html"
    command = [bench.program, "--offline", "schema", "compile", corpus.schema, "--html", str(file)]

    def write() -> Cost:
        file.unlink(missing_ok=True)
        cost, _ = timed(bench, corpus.folder, command)
        html = file.read_text(encoding="utf-8")
        if html.count('<p class="kind">Element</p>') < LEAST_PAGES or 'id="part:usage"' not in html:
            raise Failure("the handbook lacks elements or their counts")
        return cost

    jing = Contest(bench, corpus.folder, "tei_all.rng", corpus.files).jing()
    costs = interleaved(bench.short_runs, {"ours": write} | jing)
    yield speed("The handbook of `tei_all.odd`", costs["ours"], "Jing with `tei_all.rng` and one file", costs.get("jing"))
