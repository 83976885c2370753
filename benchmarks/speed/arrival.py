"""Paths that end on arrival: their speed against paths of fixed length, on two cores, and in a landscape."""

from collections.abc import Callable
from functools import partial
from math import hypot
from statistics import median

from rig import ours
from rig.ours import Json
from speed import threads
from speed.report import CORES, number, pinned, table

Row = list[float | str]

SEEDS = [1, 2, 3]
ESS, PRECISION, POINTS = 2000, 0.2, 3

BONDS = [[i, i + 1] for i in range(5)]
# A chain of six beads whose ends meet and stick.
HAIRPIN = {
    "Dim": 3,
    "Particles": [{"Position": [i, 0, 0]} for i in range(6)],
    "Design": [{"Name": "kb", "Min": 2, "Max": 5}, {"Name": "eps", "Min": 4, "Max": 10}],
    "Terms": [
        {"Kind": "Bond", "Formula": "100*(r-1)^2", "Pairs": BONDS},
        {"Kind": "Angle", "Formula": "kb*(1+cos(theta))", "Triples": [[i, i + 1, i + 2] for i in range(4)]},
        {"Kind": "Pair", "Formula": "(0.9/r)^12", "Exclude": BONDS},
        {"Kind": "Bond", "Formula": "4*eps*(r^-12 - r^-6)", "Pairs": [[0, 5]]},
    ],
    "A": "dist(0,5) > 3",
    "B": "dist(0,5) < 1.4",
    "Langevin": {"KT": 1, "Friction": 1, "Dt": 0.005},
    "TObs": 3,
}


def arriving(name: str) -> Json:
    return {"Ready": name, "TObs": 0}


def samples_a_second(model: Json, seed: int, **options: object) -> float:
    with pinned():
        run = ours.sample(model, ESS=ESS, Threads=1, Seed=seed, **options)
    return run.ess / run.seconds


def medians(measure: Callable[[int], list[float]]) -> list[float]:
    """Takes all the figures of one seed together, so that a drift in the machine's speed touches each."""
    return [median(figures) for figures in zip(*map(measure, SEEDS), strict=True)]


def against_t_obs(name: str) -> Row:
    models = [arriving(name), {"Ready": name}]
    free, fixed = medians(lambda seed: [samples_a_second(model, seed) for model in models])
    return ["effective samples a second, no `TObs` over its own", free, fixed, free / fixed]


def two_cores() -> Row:
    if len(CORES) < 2:
        return ["needs two cores", "", "", ""]

    def gains(seed: int) -> list[float]:
        speed = partial(threads.moves_a_second, arriving("cage"), ESS=ESS, Seed=seed)
        one = speed(1, 1)
        return [speed(2, 1) / one, speed(1, 2) / one]

    threaded, separate = medians(gains)
    what = "gain on the cage, two threads over two processes"
    return [what, threaded, separate, threaded / separate]


def large_l() -> Row:
    eight, one = medians(lambda seed: [1e3 / samples_a_second(arriving("well"), seed, L=n) for n in [8, 1]])
    what = "ms for an effective sample of the well, L = 8 over L = 1"
    return [what, eight, one, eight / one]


def landscape(model: Json) -> Row:
    missing: list[Json] = []
    apart: list[float] = []

    def seconds(seed: int) -> list[float]:
        options = {"Precision": PRECISION, "Threads": 1, "Seed": seed}
        answer = ours.ask("landscape", Model=model, Options={**options, "Points": POINTS})
        brute = 0.0
        for node in answer["Result"]["nodes"]:
            design = dict(zip(answer["Result"]["names"], node["at"], strict=True))
            call = ours.ask("rate", Model=model, Design=design, Options={**options, "Method": "brute-force"})
            brute += call["Seconds"]
            counted = call["Result"]
            if "rate" not in counted:
                raise RuntimeError(f"brute force found no rate at {design}: {counted['warnings']}")
            if "rate" in node:
                apart.append(abs(node["rate"] - counted["rate"]) / hypot(node["error"], counted["error"]))
            else:
                missing.append(node)
        return [answer["Seconds"], brute]

    with pinned():
        whole, brute = medians(seconds)
    what = (
        f"seconds, `Landscape` over brute force at each node; {len(missing)} rates missing, "
        f"the others within {number(max(apart, default=0))} standard errors"
    )
    return [what, whole, brute, whole / brute]


ROWS: dict[str, Callable[[], Row]] = {
    **{name: partial(against_t_obs, name) for name in ["well", "cage", "doublewell", "doublewell2d"]},
    "threads": two_cores,
    "large-l": large_l,
    "hairpin": partial(landscape, HAIRPIN),
    "hairpin-no-t-obs": partial(landscape, {**HAIRPIN, "TObs": 0}),
}


def main(*names: str) -> None:
    ours.program("benchtool")
    table(
        f"Paths that end on arrival: whole calls, median of {len(SEEDS)} seeds",
        ["Row", "Compares", "First", "Second", "Ratio"],
        [[name, *ROWS[name]()] for name in names or ROWS],
    )
