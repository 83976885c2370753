"""Molecules from OpenMM's force fields: dynamics, one trajectory, loading, and each kernel's floor."""

import math
import os
import re
import time
from pathlib import Path

import numpy as np
import openmm

from rig import ours
from rig.molecules import MOLECULES, Molecule
from speed.report import pinned, processor, table

# The steps of each molecule's one trajectory.
TIMED = {"alanine": 200_000, "host-guest": 30_000, "villin-obc": 4000}
LARGEST = "helix"
KELVIN, COLLISION_RATE, DT = 300, 1, 0.001
FOLDER = Path(ours.SCRATCH.name) / "molecules"


def prepared(name: str) -> tuple[Molecule, ours.Json]:
    """Writes a molecule's files, checks that we read its energy from them, and returns it with our model."""
    molecule = MOLECULES[name]()
    FOLDER.mkdir(exist_ok=True)
    os.environ["DESIGNSAMP_MOLECULES"] = str(FOLDER)
    xml, pdb = molecule.save(FOLDER, name)
    bath = {"Kelvin": KELVIN, "CollisionRate": COLLISION_RATE, "Dt": DT}
    model = {"System": str(xml), "Coordinates": str(pdb), "Thermostat": bath, "A": "0 < 1", "B": "1 < 0"}
    theirs = molecule.context().getState(energy=True).getPotentialEnergy()._value
    mine = ours.forces(model, {}, np.array([molecule.positions]))[0][0]
    if not math.isclose(mine, theirs, rel_tol=1e-8):
        raise RuntimeError(f"{name} has the energy {mine}, and {theirs} in OpenMM")
    return molecule, model


def openmm_microseconds(molecule: Molecule, platform: str) -> float:
    """Returns the best of three times for a step, on one thread."""
    integrator = openmm.LangevinMiddleIntegrator(KELVIN, COLLISION_RATE, DT)
    settings = {"Threads": "1"} if platform == "CPU" else {}
    context = openmm.Context(
        molecule.system, integrator, openmm.Platform.getPlatformByName(platform), settings
    )
    context.setPositions(molecule.positions)

    def seconds(steps: int) -> float:
        began = time.perf_counter()
        integrator.step(steps)
        return (time.perf_counter() - began) / steps

    seconds(1)
    steps = math.ceil(0.3 / seconds(5))
    return 1e6 * min(seconds(steps) for _ in range(3))


def dynamics(backends: list[str]) -> None:
    copies: list[list[float | str]] = []
    single: list[list[float | str]] = []
    for name, steps in TIMED.items():
        molecule, model = prepared(name)
        with pinned():
            peer, platform = min((openmm_microseconds(molecule, p), p) for p in ["Reference", "CPU"])
            for backend in backends:
                mine = ours.go_benchmark("MoleculeDynamics", name, "ns/step", backend) / 1000
                copies.append([name, len(molecule.positions), backend, mine, peer, platform, peer / mine])
            began = time.perf_counter()
            ours.ask("simulate", Model=model, Options={"Thin": steps // 10}, Duration=steps * DT)
            whole = (time.perf_counter() - began) * 1e6 / steps
        single.append([name, steps, whole, peer, peer / whole])
    columns = [
        "Molecule",
        "Atoms",
        "Back end",
        "designsamp",
        "OpenMM",
        "Its faster platform",
        "OpenMM / ours",
    ]
    table(f"Molecules on {processor()}: µs for one step of one copy", columns, copies)
    columns = ["Molecule", "Steps", "designsamp", "OpenMM", "OpenMM / ours"]
    table("`Simulate`: µs for one step of one trajectory, with our reading and burn-in", columns, single)


def floors() -> None:
    flags = ["-test.run=^$", "-test.bench=^BenchmarkMoleculeFloor$/^villin-obc$", "-test.benchtime=1x"]
    with pinned():
        output = ours.call(ours.program("gobench"), *flags)
    rows: list[list[float | str]] = []
    for kernel, line in re.findall(r"villin-obc/(\S+)\s+1\s(.*)", output):
        figures = {unit: float(value) for value, unit in re.findall(r"(\S+) (\S+)", line)}
        floor, measured = figures["ns-floor"], figures["ns/op"]
        rows.append(
            [
                re.sub("_+", " ", kernel).replace(" ,", ",").strip(),
                figures["sites"],
                figures["operations"],
                floor,
                measured,
                measured / floor,
            ]
        )
    columns = ["Kernel", "Sites", "Operations", "Floor", "Measured", "Over the floor"]
    table("The kernels of villin-obc: ns for one site of one copy", columns, rows)


def largest() -> None:
    molecule, _ = prepared(LARGEST)
    peak = Path(ours.SCRATCH.name) / "peak"
    flags = ["-test.run=^$", f"-test.bench=^BenchmarkMoleculeDynamics$/^{LARGEST}$", "-test.benchtime=10x"]
    with pinned():
        seconds = ours.go_benchmark("MoleculeLoad", LARGEST, "ns/op") / 1e9
        ours.call("/usr/bin/time", "--format=%M", f"--output={peak}", ours.program("gobench"), *flags)
    gigabytes = int(peak.read_text()) * 1024 / 1e9
    rows: list[list[float | str]] = [
        ["Seconds to read and compile", seconds],
        ["Peak resident GB, for 16 trajectories that keep no paths", gigabytes],
    ]
    title = f"A helix of {len(molecule.positions):,} atoms in implicit solvent"
    table(title, ["Measure", "designsamp"], rows)


def main() -> None:
    ours.program("gobench")
    dynamics([b for b in ours.ask("backends") if b != "portable"] or ["portable"])
    floors()
    largest()
