"""The rows of the printed table, and whether each meets its target."""

from dataclasses import dataclass, replace

from measure import Cost

MEGABYTE = 1_000_000
HEADER = (
    "| Work | Time | CPU time | Peak memory | Compared with | Ratio | Target | Met |\n"
    "|---|--:|--:|--:|---|--:|---|---|"
)


def seconds(value: float) -> str:
    return f"{value * 1000:.0f} ms" if value < 1 else f"{value:.2f} s"


def megabytes(value: int) -> str:
    return f"{value / MEGABYTE:,.0f} MB"


@dataclass(frozen=True)
class Row:
    """One line of the table. `met` is None where there is no target, or no peer to judge it by."""

    work: str
    cost: Cost
    reference: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def markdown(self) -> str:
        cost = self.cost
        met = {True: "yes", False: "**no**", None: "not measured" if self.target else ""}[self.met]
        figures = [seconds(cost.wall), seconds(cost.cpu), megabytes(cost.peak)]
        return f"| {' | '.join([self.work, *figures, self.reference, self.ratio, self.target, met])} |"


def describe(name: str, cost: Cost) -> str:
    return f"{name}: {seconds(cost.wall)}, CPU {seconds(cost.cpu)}, {megabytes(cost.peak)}"


def speed(work: str, cost: Cost, peer: str, peer_cost: Cost | None, times: int | None = None) -> Row:
    """A row that should be `times` as fast as a peer."""
    row = Row(work, cost, f"{peer}: not installed", target=f"≥ {times}× as fast" if times else "")
    if peer_cost is None:
        return row
    ratio = peer_cost.wall / cost.wall
    met = ratio >= times if times else None
    return replace(row, reference=describe(peer, peer_cost), ratio=f"{ratio:.2f}× as fast", met=met)


def growth(work: str, cost: Cost, smaller: str, smaller_cost: Cost, times: int | None = None) -> Row:
    """A row that should take at most `times` the time of a smaller job."""
    ratio = cost.wall / smaller_cost.wall
    row = Row(work, cost, describe(smaller, smaller_cost), f"{ratio:.2f}× the time")
    return replace(row, target=f"≤ {times}× the time", met=ratio <= times) if times else row


def memory(work: str, cost: Cost, most: int) -> Row:
    """A row that should need at most `most` bytes."""
    return Row(work, cost, "", f"{cost.peak / most:.0%} of it", f"≤ {megabytes(most)}", cost.peak <= most)
