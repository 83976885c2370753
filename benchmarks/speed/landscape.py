"""Time to a landscape of the well with 5% errors, against brute force, as reactions grow rare."""

import numpy as np

from rig import ours
from rig.ours import Json
from speed.report import number, pinned, table

PRECISION, POINTS = 0.05, 11
# Ranges of eps whose slowest P is near 1e-1, 1e-2, 1e-3, 1e-5 and 1e-7; in the last, all designs are slow.
RANGES = [(3, 4.3), (3, 7.2), (3, 10), (3, 15), (3, 20), (18, 20)]
# Brute force is run where its slowest design has at least this P.
AFFORDABLE = 5e-4


def well(low: float, high: float) -> Json:
    return {
        "Ready": "well",
        "Design": [{"Name": "eps", "Min": low, "Max": high}],
        "Terms": [{"Kind": "External", "Formula": "4*eps*(r^-12 - r^-6)"}],
    }


def main() -> None:
    rows: list[list[float | str]] = []
    counts: list[ours.Count] = []
    for low, high in RANGES:
        model, options = well(low, high), {"Precision": PRECISION, "Points": POINTS, "Seed": 1}
        with pinned():
            answer = ours.ask("landscape", Model=model, Options=options)
        nodes = answer["Result"]["nodes"]
        p, error = (np.array([node[key] for node in nodes]) for key in ["probability", "probability_error"])

        if p.min() > AFFORDABLE:
            with pinned():
                runs = [
                    ours.brute_force(model, np.array([node["at"]]), PRECISION**-2, seconds=60, seed=seed)
                    for seed, node in enumerate(nodes)
                ]
            counted = np.array([run.reactive / run.trajectories for run in runs])
            if np.any(abs(p - counted) > 4.5 * np.hypot(error, PRECISION * counted)):
                raise RuntimeError(f"the landscape {p} ± {error} disagrees with brute force, {counted}")
            counts += runs
            brute, how = sum(run.seconds for run in runs), "measured"
        else:
            each = sum(run.seconds for run in counts) / sum(run.trajectories for run in counts)
            brute, how = each * float(np.sum((1 - p) / p)) / PRECISION**2, "*extrapolated*"

        mine, worst = answer["Seconds"], f"{number(100 * max(error / p))}%"
        winner = "path sampling" if mine < brute else "brute force"
        span = [f"{low} to {high}", f"{p.max():.1e} to {p.min():.1e}", worst]
        rows.append([*span, mine, brute, how, brute / mine, winner])
    times = ["`Landscape`", "Brute force", "which is", "Ratio", "Faster"]
    table(
        f"Seconds to P at {POINTS} depths of the well, each to {PRECISION:.0%}",
        ["`eps`", "P", "Largest error", *times],
        rows,
        "The time of `Landscape` is the whole call, which also finds rate constants. "
        "An extrapolated time is the measured time of one trajectory, "
        "times the number that the precision needs.",
    )
