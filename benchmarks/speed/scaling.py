"""The cost of a step of the dimer as its solvent grows at fixed density."""

from rig import ours
from speed.report import pinned, table


def main() -> None:
    ours.program("gobench")
    with pinned():
        small, large = (ours.go_benchmark("Dynamics", f"dimer{n}", "ns/step") / 1e3 for n in [100, 1000])
    table(
        "µs for one step of one copy of `models.Dimer(n)`",
        ["n = 100", "n = 1,000", "Ratio"],
        [[small, large, large / small]],
    )
