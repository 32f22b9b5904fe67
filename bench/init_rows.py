"""The rows that time `corpus init`."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from measure import Bench, Cost, Failure, git, interleaved, timed
from table import Row, growth


def init(bench: Bench) -> Iterator[Row]:
    for source in sorted((bench.data / "corpora").iterdir()):
        if source.is_dir():
            yield row(bench, source)


def row(bench: Bench, source: Path) -> Row:
    folder = bench.work / "init"
    shutil.rmtree(folder, ignore_errors=True)
    for path in source.rglob("*"):
        name = path.relative_to(source)
        if path.is_file() and name.parts[0] != "mutants" and name.suffix != ".tsv":
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name)
    git(folder, "init", "-q", "-b", "main")
    git(folder, "add", "-A")
    git(folder, "commit", "-q", "-m", "Add the documents")

    def propose() -> Cost:
        return timed(bench, folder, [bench.program, "--offline", "init", "--force"])[0]

    def check() -> Cost:
        cost, output = timed(bench, folder, [bench.program, "--offline", "check", "--no-cache"], (0, 1, 2))
        if "Checked " not in output:
            raise Failure(f"the check of {source.name} did not finish: {output}")
        return cost

    costs = interleaved(bench.short_runs, {"init": propose, "check": check})
    return growth(f"`init` on {source.name}", costs["init"], "A full check under its rules", costs["check"])
