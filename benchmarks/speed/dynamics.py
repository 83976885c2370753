"""Langevin dynamics, for each copy and step, against LAMMPS and OpenMM."""

import math
import time
from collections.abc import Iterable, Iterator

from rig import ours
from rig.copies import Peer, check_same_physics, starts
from rig.lammps_copies import Lammps
from rig.openmm_copies import OpenMM
from rig.ours import Array, Ready
from speed.report import pinned, processor, table

# The name of each model, and the numbers of copies to try.
MODELS = [
    ("well", [256, 2048]),
    ("cage", [64, 512]),
    ("dimer24", [16, 144]),
    ("dimer1000", [1, 4]),
]


def lammps_settings(model: Ready, frames: Array, sizes: list[int]) -> Iterator[Peer]:
    for copies in sizes:
        if model.box:
            yield from (Lammps(model, frames, copies, "/opt", skin) for skin in [0.3, 0.5, 0.8])
        else:
            yield from (Lammps(model, frames, copies, suffix) for suffix in ["", "/opt"])


def openmm_settings(model: Ready, frames: Array, sizes: list[int]) -> Iterator[Peer]:
    forces = [True] if model.box else [False, True] if model.name == "cage" else [False]
    for copies in sizes:
        for platform in ["CPU"] if model.box else ["CPU", "Reference"]:
            yield from (OpenMM(model, frames, copies, platform, builtin) for builtin in forces)


def nanoseconds(peer: Peer, steps: int) -> float:
    began = time.perf_counter()
    peer.advance(steps)
    return (time.perf_counter() - began) * 1e9 / steps / peer.copies


def fastest(peers: Iterable[Peer], model: Ready, frames: Array) -> tuple[float, str]:
    """Tries each setting briefly, then times the best three times, as ours is."""
    trials = []
    for peer in peers:
        check_same_physics(peer, model, frames)
        steps = math.ceil(1e8 / nanoseconds(peer, 20) / peer.copies)
        trials.append((nanoseconds(peer, steps), steps, peer))
    _, steps, peer = min(trials, key=lambda trial: trial[0])
    best = min(nanoseconds(peer, 3 * steps) for _ in range(3))
    if not 0.75 < peer.temperature() / model.kt < 1.25:
        raise RuntimeError(f"{model.name} in {peer.label} ended at kT = {peer.temperature()}")
    return best, f"{peer.copies} × {peer.label}"


def main() -> None:
    ours.program("gobench")
    backends = [b for b in ours.ask("backends") if b != "portable"] or ["portable"]
    times: list[list[float | str]] = []
    settings = []
    with pinned():
        for name, sizes in MODELS:
            model = ours.ready(name)
            frames = starts(model)
            mine = {b: ours.go_benchmark("Dynamics", name, "ns/step", b) for b in backends}
            lammps, lammps_setting = fastest(lammps_settings(model, frames, sizes), model, frames)
            openmm, openmm_setting = fastest(openmm_settings(model, frames, sizes), model, frames)
            for backend, step in mine.items():
                times.append([name, backend, step, lammps, openmm, min(lammps, openmm) / step])
            settings.append([name, lammps_setting, openmm_setting])
    columns = ["Model", "Back end", "designsamp", "LAMMPS", "OpenMM", "Faster peer / ours"]
    table(f"Dynamics on {processor()}: ns for one step of one copy", columns, times)
    table("The peers' fastest settings, with the number of copies", ["Model", "LAMMPS", "OpenMM"], settings)
