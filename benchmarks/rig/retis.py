"""RETIS on PyRETIS's 1D example, for a set time. It runs in PyRETIS's own environment, and prints JSON."""

import argparse
import json
import logging
import math
import os
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyretis.engines.internal import Langevin
from pyretis.inout.settings import parse_settings_file
from pyretis.setup import create_simulation

Array = NDArray[np.float64]

KT, FRICTION, DT = 0.07, 0.3, 0.002
INTERFACES = [-0.9, -0.8, -0.7, -0.6, -0.5, -0.4, -0.3, 1.0]
# Wire fencing makes so many short shots in a move, and ends them at CAP, just past the barrier.
JUMPS, CAP = 2, 0.1
# The share of cycles that exchange paths between ensembles, as in PyRETIS's example.
SWAPS = 0.5
# The error comes from so many batches of cycles, each far longer than the paths' memory.
BATCHES = 25
# A count of cycles or frames that no run reaches.
NEVER = 10**9


def settings_text() -> str:
    # The first two ensembles give the flux, and shoot. The others use wire fencing.
    moves = ["sh", "sh"] + ["wf"] * (len(INTERFACES) - 2)
    sections: dict[str, dict[str, object]] = {
        "Simulation": {
            "task": "retis",
            "steps": NEVER,
            "interfaces": INTERFACES,
            "exe_path": Path.cwd(),
            "remove_generate": False,
        },
        "System": {"units": "reduced", "dimensions": 1, "temperature": KT},
        "Box": {"periodic": [False]},
        "Particles": {"position": {"input_file": "start.xyz"}, "mass": {"X": 1.0}, "name": ["X"]},
        "Forcefield": {"description": "quartic"},
        "Potential": {"class": "DoubleWell", "a": 1.0, "b": 2.0, "c": 0.0},
        "Engine": {"class": "Langevin", "timestep": DT, "gamma": FRICTION, "high_friction": False},
        "Orderparameter": {"class": "Position", "dim": "x", "index": 0, "periodic": False},
        "TIS": {
            "freq": 0,  # of time reversals, which copy a whole path and renew none of it
            "maxlength": NEVER,
            "shooting_moves": moves,
            "n_jumps": JUMPS,
            "high_accept": True,
            "interface_cap": CAP,
        },
        "RETIS": {"swapfreq": SWAPS, "swapsimul": True, "nullmoves": True},
        "Initial-path": {"method": "kick", "kick-from": "previous"},
        "Output": {"restart-file": NEVER},
    }
    return "\n".join(
        f"{name}\n{'-' * len(name)}\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for name, keys in sections.items()
    )


class Strided(Langevin):  # type: ignore[misc]
    """The same dynamics by BAOAB on plain floats, with many steps from one frame to the next."""

    def __init__(self, stride: int) -> None:
        super().__init__(DT * stride, FRICTION)
        self.stride = stride
        self.generator = np.random.default_rng(1)

    def integration_step(self, system: Any) -> None:
        particles = system.particles
        x, v = particles.pos.item(), particles.vel.item()
        damping, half = math.exp(-FRICTION * DT), DT / 2
        spread = math.sqrt(KT * (1 - damping * damping))
        push = 4 * half * x * (1 - x * x)
        for noise in self.generator.normal(0, spread, self.stride).tolist():
            before = v + push
            v = damping * before + noise
            x += half * (before + v)
            push = 4 * half * x * (1 - x * x)
            v += push
        particles.pos[0, 0], particles.vel[0, 0] = x, v


def observe(ensembles: list[Any], seen: Array) -> None:
    """Notes each ensemble's path: its weight, its inner frames, and whether it passes the next interface."""
    for i, ensemble in enumerate(ensembles):
        latest = ensemble.paths[-1]
        if latest["status"] == "ACC":
            seen[i] = 1 / latest["weight"], latest["length"] - 2, latest["ordermax"][0] > INTERFACES[i]


def rate(history: Array, frame: float) -> float:
    """Returns the flux out of A times the probability of crossing, from what observe saw in each cycle."""
    weights = history[:, :, :1]
    lengths, crossings = ((weights * history[:, :, 1:]).sum(axis=0) / weights.sum(axis=0)).T
    return float(crossings[1:].prod() / (frame * lengths[:2].sum()))


def rate_error(history: Array, frame: float) -> float:
    """Returns the jackknife error over batches, which includes the correlation between ensembles."""
    batches = np.array_split(np.arange(len(history)), BATCHES)
    without = [rate(np.delete(history, batch, axis=0), frame) for batch in batches]
    return float(np.std(without) * math.sqrt(BATCHES - 1))


def run(options: argparse.Namespace) -> dict[str, float]:
    Path("start.xyz").write_text("1\n\nX -1 0 0\n")
    Path("retis.rst").write_text(settings_text())
    settings = parse_settings_file("retis.rst")
    simulation = create_simulation(settings)
    for ensemble in simulation.ensembles:
        Path(ensemble["path_ensemble"].directory["path_ensemble"]).mkdir()
        if options.stride > 1:
            ensemble["engine"] = Strided(options.stride)
    simulation.initiate(settings)
    ensembles = [ensemble["path_ensemble"] for ensemble in simulation.ensembles]
    seen = np.zeros((len(ensembles), 3))
    observe(ensembles, seen)
    for _ in range(options.warm_up):
        simulation.step()
        observe(ensembles, seen)
    cycles, seconds = [], 0.0
    while seconds < options.seconds:
        began = time.process_time()
        simulation.step()
        seconds += time.process_time() - began
        observe(ensembles, seen)
        cycles.append(seen.copy())
    history, frame = np.array(cycles), DT * options.stride
    return {
        "seconds": seconds,
        "cycles": len(history),
        "rate": rate(history, frame),
        "error": rate_error(history, frame),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, required=True, help="CPU time of the cycles that count")
    parser.add_argument("--warm-up", type=int, default=0, help="cycles before those")
    parser.add_argument("--stride", type=int, default=1, help="steps a frame; 1 is PyRETIS's own engine")
    options = parser.parse_args()
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(json.dumps(run(options)))


if __name__ == "__main__":
    main()
