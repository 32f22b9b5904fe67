"""The rows of the printed table."""

from dataclasses import dataclass

from measure import Cost

MEGABYTE = 1_000_000
HEADER = "| Work | Time | CPU time | Peak memory | Compared with | Ratio |\n|---|--:|--:|--:|---|--:|"


def seconds(value: float) -> str:
    if value < 0.01:
        return f"{value * 1000:.1f} ms"
    return f"{value * 1000:.0f} ms" if value < 1 else f"{value:.2f} s"


def megabytes(value: int) -> str:
    return f"{value / MEGABYTE:,.0f} MB"


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    work: str
    cost: Cost
    reference: str = ""
    ratio: str = ""

    def markdown(self) -> str:
        cost = self.cost
        figures = [seconds(cost.wall), seconds(cost.cpu), megabytes(cost.peak)]
        return f"| {' | '.join([self.work, *figures, self.reference, self.ratio])} |"


def describe(name: str, cost: Cost) -> str:
    return f"{name}: {seconds(cost.wall)}, CPU {seconds(cost.cpu)}, {megabytes(cost.peak)}"


def speed(work: str, cost: Cost, peer: str, peer_cost: Cost | None) -> Row:
    """A row that says how many times as fast as a peer the work was done."""
    if peer_cost is None:
        return Row(work, cost, f"{peer}: not installed")
    return Row(work, cost, describe(peer, peer_cost), f"{peer_cost.wall / cost.wall:.2f}× as fast")


def growth(work: str, cost: Cost, other: str, other_cost: Cost) -> Row:
    """A row that says how many times as long the work took as a smaller job, or as with an earlier build."""
    return Row(work, cost, describe(other, other_cost), f"{cost.wall / other_cost.wall:.2f}× the time")
