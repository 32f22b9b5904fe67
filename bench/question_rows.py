"""The rows that time small questions, under the rules that `corpus init` writes."""

import json
import shutil
import time
import urllib.request
from collections.abc import Iterator
from dataclasses import replace

import corpora
import histories
from measure import Bench, Cost, Failure, interleaved, run, timed
from server import Daemon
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
    yield page(bench, history)
    yield refs(bench, history)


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


def page(bench: Bench, history: histories.History) -> Row:
    corpora.write(history.folder / ".git/corpus/server.toml", '[http]\nlisten = "127.0.0.1:0"\n')
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with Daemon(bench, history.folder, bench.work / "daemon.log") as daemon:
        url = f"{daemon.said('listening on ')}/api/document?path={history.path}"

        def opened() -> Cost:
            before, start = daemon.cost(), time.perf_counter()
            with opener.open(url) as answer:
                events = json.load(answer)["timeline"]["events"]
            wall, after = time.perf_counter() - start, daemon.cost()
            if (found := sum(1 for event in events if event["commit"])) != history.versions:
                raise Failure(f"the page lists {found} commits in place of {history.versions}")
            return replace(after, wall=wall, cpu=after.cpu - before.cpu) if before and after else Cost(wall, 0, 0)

        follow = ["git", "log", "--follow", "--", history.path]
        costs = interleaved(bench.runs, {"page": opened, "git": lambda: timed(bench, history.folder, follow)[0]})
    return growth("The dashboard's timeline of that file, opened again", costs["page"], "`git log --follow`", costs["git"])


def refs(bench: Bench, history: histories.History) -> Row:
    def listing() -> Cost:
        return timed(bench, history.folder, [bench.program, "--offline", "refs", history.path])[0]

    def from_nothing() -> Cost:
        (history.folder / ".git/corpus/links.cache").unlink(missing_ok=True)
        return listing()

    costs = interleaved(bench.runs, {"empty": from_nothing, "filled": listing})
    return growth("`corpus refs` of that file, with a filled cache", costs["filled"], "With an empty cache", costs["empty"])
