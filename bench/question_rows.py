"""The rows that time small questions with no daemon, under the rules that `corpus init` writes."""

import shutil
import time
from collections.abc import Iterator

import corpora
import histories
from measure import Bench, Cost, Failure, interleaved, run, timed
from table import Row, growth, speed
from validators import Contest

# A file that has changed within this time is read at each run, whatever the cache says.
SETTLING_SECONDS = 3


def questions(bench: Bench) -> Iterator[Row]:
    corpus, history = corpora.catalogue(bench, bench.files), histories.long_history(bench)
    run(history.folder, [bench.program, "--offline", "init", "--force"])
    time.sleep(SETTLING_SECONDS)
    yield from one_file(bench, Contest(bench, history.folder, corpus.schema, [history.path]))
    yield log(bench, history)


def one_file(bench: Bench, rivals: Contest) -> Iterator[Row]:
    file, check = rivals.folder / rivals.files[0], rivals.corpus(*rivals.files)
    peer, files = "Jing on that file", f"{bench.files:,} files"

    def from_nothing() -> Cost:
        shutil.rmtree(rivals.folder / ".git/corpus", ignore_errors=True)
        return check()

    def after_edit() -> Cost:
        corpora.write(file, file.read_text(encoding="utf-8").replace("</title>", ".</title>", 1))
        return check()

    def status() -> Cost:
        cost, output = timed(bench, rivals.folder, [bench.program, "--offline", "status"])
        if f"{bench.files} documents" not in output.replace(",", ""):
            raise Failure(f"the status is not of {files}: {output}")
        return cost

    cold = interleaved(bench.short_runs, {"empty": from_nothing, "off": rivals.corpus("--no-cache", *rivals.files)} | rivals.jing())
    yield speed(f"One of {files}, with an empty cache", cold["empty"], peer, cold.get("jing"))
    yield speed("The same with `--no-cache`", cold["off"], peer, cold.get("jing"))
    warm = interleaved(bench.short_runs, {"edited": after_edit, "status": status, "same": check} | rivals.jing())
    yield speed("The same with a filled cache, after an edit", warm["edited"], peer, warm.get("jing"))
    yield speed("The same again, with no edit", warm["same"], peer, warm.get("jing"))
    yield speed(f"`corpus status` of {files}, with a filled cache", warm["status"], peer, warm.get("jing"))


def log(bench: Bench, history: histories.History) -> Row:
    def listing(*command: str) -> Cost:
        cost, output = timed(bench, history.folder, [*command, history.path])
        if (found := output.count("Editor") + output.count("Benchmark")) != history.versions:
            raise Failure(f"`{' '.join(command)}` lists {found} commits in place of {history.versions}")
        return cost

    trials = {"ours": lambda: listing(bench.program, "--offline", "log"), "git": lambda: listing("git", "log", "--follow", "--")}
    costs = interleaved(bench.runs, trials)
    return growth(f"`corpus log` of a file with {history.versions} of {histories.COMMITS:,} commits", costs["ours"], "`git log --follow`", costs["git"])
