"""Runs programs in turn and sums up what they cost."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

STOPWATCH = [sys.executable, "-S", "-I", str(Path(__file__).resolve().with_name("stopwatch.py"))]
# The user's own git settings and hooks must not take part.
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if not name.startswith("GIT_")},
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    **{f"GIT_{role}_NAME": "Benchmark" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "benchmark@example.org" for role in ("AUTHOR", "COMMITTER")},
}


class Failure(Exception):
    """A figure would mean nothing: a program failed, or the verdicts differ."""


@dataclass(frozen=True)
class Bench:
    """The settings of one run."""

    data: Path
    work: Path
    program: str
    release: str | None
    runs: int
    files: int
    megabytes: int

    @property
    def short_runs(self) -> int:
        """Times of milliseconds vary more, and cost little to repeat."""
        return 3 * self.runs

    @property
    def report(self) -> Path:
        """Where the stopwatch writes."""
        return self.work / "stopwatch.txt"


@dataclass(frozen=True)
class Cost:
    """Seconds and bytes."""

    wall: float
    cpu: float
    peak: int

    @staticmethod
    def take(report: Path) -> "Cost":
        """Reads what the stopwatch wrote, and removes it so that it cannot be read twice."""
        wall, cpu, peak = report.read_text(encoding="ascii").split()
        report.unlink()
        return Cost(float(wall), float(cpu), int(peak))


Trial = Callable[[], Cost]


def run(folder: Path, command: Sequence[str], codes: Sequence[int] = (0,)) -> str:
    """What a program wrote to both streams. It must exit with one of `codes`."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode not in codes:
        raise Failure(f"`{' '.join(command[:12])}` exited with {done.returncode} in {folder}:\n{done.stdout[-2000:]}")
    return done.stdout


def git(folder: Path, *arguments: str) -> str:
    return run(folder, ["git", *arguments]).strip()


def timed(bench: Bench, folder: Path, command: Sequence[str], codes: Sequence[int] = (0,)) -> tuple[Cost, str]:
    """The cost and the output of one run."""
    output = run(folder, [*STOPWATCH, str(bench.report), *command], codes)
    return Cost.take(bench.report), output


def interleaved(runs: int, trials: dict[str, Trial]) -> dict[str, Cost]:
    """The median times and highest peak of each trial. They take turns, so that a busy moment hits all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in trials}
    for _ in range(1 + runs):
        for name, trial in trials.items():
            costs[name].append(trial())
    # The first round only warms the system's file cache.
    return {name: summary(each[1:]) for name, each in costs.items()}


def summary(costs: Sequence[Cost]) -> Cost:
    return Cost(
        wall=statistics.median(cost.wall for cost in costs),
        cpu=statistics.median(cost.cpu for cost in costs),
        peak=max(cost.peak for cost in costs),
    )
