"""CPU time to a rate of 5% on PyRETIS's 1D example, against PyRETIS's own RETIS."""

import json
import resource
from math import hypot
from pathlib import Path
from statistics import mean, median

from rig import ours
from rig.ours import Json
from speed.report import number, pinned, table

VERSION = "3.0.5"
PRECISION = 0.05
SEEDS = [1, 2, 3]
# Two rates that are more standard errors apart than this are not of the same problem.
APART = 4

# The tuned engine keeps a frame every STRIDE steps, which leaves the shortest paths a few frames each.
STRIDE = 100
# It runs for long enough to know its error roughly, after cycles that forget the first paths.
TUNED_SECONDS, WARM_UP = 120, 200
# PyRETIS's own engine only has to show what a cycle costs.
OWN_SECONDS = 45

MODEL = """package main

import ds "github.com/designsamp/designsamp/designsamp"

var Model = ds.Model{
    Dim: 1, Particles: []ds.Particle{{Position: []float64{-1}}},
    Energy: []ds.Term{ds.External("x^4 - 2*x^2")},
    A: "x(0) < -0.9", B: "x(0) > 1",
    Dynamics: ds.Langevin{KT: 0.07, Friction: 0.3, Dt: 0.002},
}
"""


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def our_rate(seed: int) -> Json:
    """Returns the result of `repl rate`, with the CPU time of the whole process."""
    model = Path(ours.SCRATCH.name) / "quartic.go"
    model.write_text(MODEL)
    command = [ours.program("repl"), "rate", model, "--precision", PRECISION, "--seed", seed, "--json"]
    before = children_seconds()
    result = json.loads(ours.call(*command))
    return {**result, "seconds": children_seconds() - before}


def their_rate(python: Path, *flags: object) -> Json:
    result: Json = json.loads(ours.call(python, "-B", "benchmarks/rig/retis.py", *flags))
    return result


def main() -> None:
    python = Path(ours.call(".ci/venv", "pyretis", f"pyretis=={VERSION}").strip()) / "bin" / "python"
    ours.program("repl")
    with pinned():
        runs = [our_rate(seed) for seed in SEEDS]
        tuned = their_rate(python, "--seconds", TUNED_SECONDS, "--warm-up", WARM_UP, "--stride", STRIDE)
        own = their_rate(python, "--seconds", OWN_SECONDS)

    # A run that ends short of the precision is charged for the rest.
    seconds = median(r["seconds"] * max(r["error"] / r["rate"] / PRECISION, 1) ** 2 for r in runs)
    rate = mean(r["rate"] for r in runs)
    error = hypot(*(r["error"] for r in runs)) / len(runs)
    relative = tuned["error"] / tuned["rate"]
    if abs(tuned["rate"] / rate - 1) > APART * hypot(relative, error / rate):
        raise RuntimeError(f"our rate is {rate:.3g} ± {error:.2g}, and PyRETIS found {tuned}")

    cycles = tuned["cycles"] * (relative / PRECISION) ** 2
    rows: list[list[float | str]] = []
    for name, run in {
        "its own Langevin engine": own,
        f"a tuned engine, {STRIDE} steps a frame": tuned,
    }.items():
        theirs = cycles * run["seconds"] / run["cycles"]
        rows.append([name, run["cycles"], theirs, seconds, theirs / seconds])
    table(
        f"CPU seconds to a rate of {PRECISION:.0%} on the 1D example of PyRETIS {VERSION}",
        ["PyRETIS with", "Cycles run", "PyRETIS, extrapolated", "`repl rate`", "Ratio"],
        rows,
        f"Our rate is {rate:.3g} ± {error:.2g}. PyRETIS reached {tuned['rate']:.3g} ± {tuned['error']:.2g}, "
        f"so it would need {number(cycles)} cycles.",
    )
