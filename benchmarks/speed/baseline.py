"""The well against paper.cpp: trial moves, effective samples, and the cost of a large L."""

from pathlib import Path

import numpy as np

from rig import ours
from speed.report import pinned, table

WELL = {"Ready": "well"}
# The moves that take each back end a few seconds.
BACKENDS = {
    "avx512": 300_000,
    "avx2": 200_000,
    "neon": 100_000,
    "portable": 20_000,
}


def baseline_moves_a_second(*arguments: object) -> float:
    return float(ours.call(ours.program("paper"), *arguments).split()[1])


def trial_moves() -> None:
    peer, rows = baseline_moves_a_second(20_000), []
    for backend in ours.ask("backends"):
        moves = BACKENDS[backend]
        mine = ours.sample(WELL, Paper=True, Moves=moves, Backend=backend, Seed=1).moves_a_second
        rows.append([backend, mine, peer, mine / peer])
    columns = ["Back end", "designsamp", "paper.cpp", "Ratio"]
    table("Trial moves a second of `sample well --paper`", columns, rows)


def seconds_a_sample(seeds: int, **options: object) -> float:
    runs = [ours.sample(WELL, Seed=seed + 1, **options) for seed in range(seeds)]
    return sum(run.seconds for run in runs) / sum(run.ess for run in runs)


def effective_samples() -> None:
    moves, trace = 120_000, Path(ours.SCRATCH.name) / "trace"
    rate = baseline_moves_a_second(moves, 1, trace, 1, 0.9)
    ess = ours.ask("summarize", Chains=[np.loadtxt(trace)[100:]])["ESS"]
    peer, rows = ess * rate / (moves - 1000), []
    for size, seeds in [(2000, 8), (20_000, 3)]:
        mine = 1 / seconds_a_sample(seeds, ESS=size)
        rows.append([size, seeds, mine, peer, mine / peer])
    table(
        "Effective samples of `eps` a second, with our warm-up included",
        ["Run to a size of", "Seeds", "designsamp", "paper.cpp", "Ratio"],
        rows,
        f"At stride 1 and alpha 0.9, paper.cpp takes {moves / ess:.0f} moves for an effective sample.",
    )


def large_l() -> None:
    seeds = 3
    one, eight = (1e6 * seconds_a_sample(seeds, L=power) for power in [1, 8])
    table(
        "µs for an effective sample at the default size, with warm-up included",
        ["Seeds", "L = 1", "L = 8", "Ratio"],
        [[seeds, one, eight, eight / one]],
    )


def main() -> None:
    ours.program("paper")
    with pinned():
        trial_moves()
        effective_samples()
        large_l()
