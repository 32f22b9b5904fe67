"""A bare repository with the real hooks, a clone that pushes to it, and its daemon."""

import json
import os
import re
import shlex
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import final

import corpora
from corpora import Corpus
from measure import ENVIRONMENT, STOPWATCH, Bench, Cost, Failure, git, run, timed

START_PATIENCE = 900


@final
class Daemon:
    """Runs for the length of a `with`, which begins when it watches the repository in `folder`."""

    def __init__(self, bench: Bench, folder: Path, log: Path) -> None:
        self.log, self.started = log, time.monotonic()
        with log.open("wb") as output:
            self.process = subprocess.Popen([bench.program, "daemon"], cwd=folder, env=ENVIRONMENT, stdout=output, stderr=output)

    def __enter__(self) -> "Daemon":
        self.said("watching")
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.wait()

    def said(self, words: str) -> str:
        """Waits for `words` in the log, and gives the rest of their line."""
        while not (found := re.search(f"{words}(.*)\n", self.log.read_text(encoding="utf-8", errors="replace"))):
            if self.process.poll() is not None or time.monotonic() > self.started + START_PATIENCE:
                self.process.kill()
                raise Failure(f"the daemon did not start; see {self.log}")
            time.sleep(0.05)
        return found[1]

    def cost(self) -> Cost | None:
        """Its age, CPU time and peak memory, where /proc tells them."""
        process = Path(f"/proc/{self.process.pid}")
        if not process.is_dir():
            return None
        user, system = (process / "stat").read_text(encoding="utf-8").rpartition(")")[2].split()[11:13]
        kibibytes = (process / "status").read_text(encoding="utf-8").partition("VmHWM:")[2].split()[0]
        return Cost(time.monotonic() - self.started, (int(user) + int(system)) / os.sysconf("SC_CLK_TCK"), int(kibibytes) * 1024)


class Server:
    """Made anew for each run, so that earlier pushes and caches play no part."""

    def __init__(self, bench: Bench, corpus: Corpus) -> None:
        self.bench, self.corpus = bench, corpus
        self.path = corpora.typical_file(corpus)
        self.text = (corpus.folder / self.path).read_text(encoding="utf-8")
        self.edits = 0
        self.daemon: Daemon | None = None
        self.folder = bench.work / f"{corpus.folder.name}-server"
        self.bare, self.clone = self.folder / "server.git", self.folder / "clone"
        shutil.rmtree(self.folder, ignore_errors=True)
        git(bench.work, "clone", "-q", "--bare", str(corpus.folder), str(self.bare))
        git(bench.work, "clone", "-q", "--no-checkout", str(self.bare), str(self.clone))
        git(self.clone, "read-tree", "HEAD")
        run(self.bare, [bench.program, "hooks", "install"])
        # The installer has checked the files. The daemon should do so itself, which takes it more memory.
        shutil.rmtree(self.bare / "corpus/cache", ignore_errors=True)
        hook = self.bare / "hooks/pre-receive"
        installed = hook.rename(hook.with_suffix(".timed"))
        corpora.write(hook, f"#!/bin/sh\nexec {shlex.join([*STOPWATCH, str(bench.report), str(installed)])}\n")
        hook.chmod(0o755)

    def push(self, text: str, codes: tuple[int, ...] = (0,)) -> tuple[Cost, str]:
        """Pushes one changed file on top of the server's tip. Gives the cost of pre-receive and what git said."""
        corpora.write(self.clone / self.path, text)
        git(self.clone, "update-index", self.path)
        commit = git(self.clone, "commit-tree", "-p", "origin/main", "-m", "Edit", git(self.clone, "write-tree"))
        output = run(self.clone, ["git", "push", "origin", f"{commit}:refs/heads/main"], codes)
        cost = Cost.take(self.bench.report)
        # The daemon takes in the push now, and not while something else is being timed.
        if self.daemon:
            self.status()
        return cost, output

    def good_push(self) -> Cost:
        self.edits += 1
        return self.push(self.text.replace("</title>", f" ({self.edits})</title>", 1))[0]

    def prove_rules(self) -> None:
        """The hook that is timed must refuse what only the schema, the other files or the authority file can show."""
        other = (self.corpus.folder / self.corpus.files[-1]).read_text(encoding="utf-8")
        faults = {
            "relaxng/": self.text.replace("</title>", "<unknown/></title>", 1),
            "identity/duplicate": corpora.ID.sub(corpora.ID.findall(other)[0], self.text, 1),
            "pointer/dangling": corpora.KEY.sub(r"\g<0>99999", self.text, 1),
        }
        for code, text in faults.items():
            if code not in (output := self.push(text, (1,))[1]):
                raise Failure(f"the hook did not name {code}:\n{output}")

    def status(self) -> Cost:
        return timed(self.bench, self.bare, [self.bench.program, "status"])[0]

    def prove_status(self) -> None:
        """The status that is timed must come from the daemon and be up to date."""
        status = json.loads(run(self.bare, [self.bench.program, "status", "--format", "json"]))
        found = (status["source"], status["revision"], len(status["documents"]))
        if found != (expected := ("daemon", git(self.bare, "rev-parse", "HEAD"), len(self.corpus.files))):
            raise Failure(f"the status has {found} in place of {expected}")

    @contextmanager
    def with_daemon(self) -> Iterator[None]:
        """Runs the daemon for the length of a `with`, which begins when its first scan has ended."""
        try:
            with Daemon(self.bench, self.bare, self.folder / "daemon.log") as self.daemon:
                self.status()
                yield
        finally:
            self.daemon = None

    def daemon_cost(self) -> Cost | None:
        return self.daemon.cost() if self.daemon else None
