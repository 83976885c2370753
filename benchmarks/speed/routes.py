"""What the search for other routes costs a model that has one."""

from statistics import median

from rig import ours
from speed.report import pinned, table

SEEDS = [1, 2, 3]
SIZES = [2000, 20000]


def seconds(name: str, ess: int, seed: int, one_route: bool) -> float:
    with pinned():
        run = ours.sample({"Ready": name}, ESS=ess, Threads=1, Chains=32, Seed=seed, OneRoute=one_route)
    return run.seconds


def row(name: str, ess: int) -> list[float | str]:
    pairs = [(seconds(name, ess, seed, True), seconds(name, ess, seed, False)) for seed in SEEDS]
    without, searching = (median(times) for times in zip(*pairs, strict=True))
    kept = median(plain / whole for plain, whole in pairs)
    return [name, f"{ess:,}", without, searching, kept]


def main() -> None:
    ours.program("benchtool")
    table(
        f"The search for routes: seconds for the whole call, median of {len(SEEDS)} seeds",
        ["Model", "Effective size", "`OneRoute`", "Default", "Speed kept"],
        [row(name, ess) for name in ["well", "cage"] for ess in SIZES],
    )
