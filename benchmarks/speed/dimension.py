"""Time to every parameter's marginal landscape, against brute force, as parameters are added."""

import numpy as np

from rig import ours
from rig.ours import Json
from speed.report import pinned, table

# In five bins, this many independent designs give each bin an error of about 5%.
SAMPLES = 2000
BARRIERS, DIMENSIONS = [4, 9], [1, 2, 4, 8, 16]
BRUTE_SECONDS, BRUTE_DESIGNS = 4, 512


def bumpy(barrier: float, dimension: int) -> Json:
    """Is the 2D double well with a row of narrow bumps, whose heights from -1 to 1 are the design."""
    centres, width = np.linspace(-1, 1, dimension + 2)[1:-1], 2 / (dimension + 1)
    bumps = " + ".join(f"b{i}*exp(-((x - {c})/{width})^2)" for i, c in enumerate(centres))
    formula = f"{barrier}*(x^2 - 1)^2 + 3*(y - (1 - x^2)/2)^2 + {bumps}"
    return {
        "Ready": "doublewell2d",
        "Design": [{"Name": f"b{i}", "Min": -1, "Max": 1} for i in range(dimension)],
        "Terms": [{"Kind": "External", "Formula": formula}],
    }


def main() -> None:
    rows: list[list[float | str]] = []
    for barrier in BARRIERS:
        for dimension in DIMENSIONS:
            model = bumpy(barrier, dimension)
            designs = np.random.default_rng(1).uniform(-1, 1, (BRUTE_DESIGNS, dimension))
            with pinned():
                run = ours.sample(model, ESS=SAMPLES, Seed=1)
                count = ours.brute_force(model, designs, SAMPLES, BRUTE_SECONDS)
            if run.ess < SAMPLES:
                raise RuntimeError(f"{dimension} parameters stalled at an effective size of {run.ess:.0f}")
            brute = count.seconds * SAMPLES / count.reactive
            how = (
                "measured"
                if count.seconds < BRUTE_SECONDS
                else f"*extrapolated* from {count.reactive} reactions"
            )
            winner = "path sampling" if run.seconds < brute else "brute force"
            p = f"{count.reactive / count.trajectories:.1e}"
            rows.append([barrier, dimension, p, run.seconds, brute, how, brute / run.seconds, winner])
    table(
        f"Seconds to {SAMPLES:,} independent designs, which fix each parameter's marginal landscape to 5%",
        ["Barrier", "Parameters", "Mean P", "`Sample`", "Brute force", "which is", "Ratio", "Faster"],
        rows,
        "Brute force draws designs uniformly, and keeps those whose trajectory reacts.",
    )
