"""States one system to designsamp and to OpenMM's Reference platform, and compares them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from unittest import mock

import numpy as np
import openmm

from rig import ours
from rig.copies import in_space
from rig.openmm_copies import energy_and_forces
from rig.ours import Array, Json

TOLERANCE = 1e-10
DESIGN, CONSTANTS = {"a": 1.3}, {"c": 0.7}


@cache
def backends() -> list[str]:
    return list(ours.ask("backends"))


@dataclass
class Twin:
    """Particles with unequal masses and the properties q and sigma. Formulas also see a and c."""

    frames: Array  # by frame, particle and axis
    box: Sequence[float] | None = None
    groups: Mapping[str, list[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _, self.count, self.dim = self.frames.shape
        self.mass, self.q, self.sigma = np.random.default_rng(1).uniform(0.6, 1.1, (3, self.count))
        self.types = ["ABC"[i % 3] for i in range(self.count)]

    def of_type(self, name: str) -> list[int]:
        return [i for i, t in enumerate(self.types) if t == name]

    def model(self, terms: Sequence[Json]) -> Json:
        particles = [
            {"Type": t, "Mass": m, "Position": x, "Properties": {"q": q, "sigma": sigma}}
            for t, m, x, q, sigma in zip(
                self.types, self.mass, self.frames[0], self.q, self.sigma, strict=True
            )
        ]
        return {
            "Dim": self.dim,
            "Particles": particles,
            "Box": self.box,
            "Groups": self.groups,
            "Design": [{"Name": name, "Min": 0, "Max": 2} for name in DESIGN],
            "Constants": CONSTANTS,
            "Terms": terms,
            "A": "x(0) < 1000",
            "B": "x(0) > 2000",
            "Langevin": {"KT": 1, "Friction": 1, "Dt": 0.001},
            "TObs": 1,
        }

    def openmm(self, forces: Sequence[Any]) -> tuple[Array, Array]:
        """Returns the energy of each frame, and its forces."""
        system = openmm.System()
        for mass in self.mass:
            system.addParticle(mass)
        if self.box:
            system.setDefaultPeriodicBoxVectors(*np.diag([*self.box, 100, 100][:3]))
        for force in forces:
            for name, value in (DESIGN | CONSTANTS).items():
                force.addGlobalParameter(name, value)
            if self.box and hasattr(force, "setUsesPeriodicBoundaryConditions"):
                force.setUsesPeriodicBoundaryConditions(True)
            system.addForce(force)
        platform = openmm.Platform.getPlatformByName("Reference")
        context, answers = openmm.Context(system, openmm.VerletIntegrator(1), platform), []
        for frame in self.frames:
            context.setPositions(in_space(frame))
            answers.append(energy_and_forces(context))
        return np.array([e for e, _ in answers]), np.array([f[:, : self.dim] for _, f in answers])

    def compare(self, terms: Sequence[Json], forces: Sequence[Any]) -> float:
        """Raises unless every back end agrees with OpenMM, and returns the largest relative difference."""
        theirs, worst = self.openmm(forces), 0.0
        for backend in backends():
            with mock.patch.dict(os.environ, DESIGNSAMP_BACKEND=backend):
                mine = ours.forces(self.model(terms), DESIGN, self.frames)
            for name, got, want in zip(["energy", "forces"], mine, theirs, strict=True):
                worst = max(worst, difference(got, want, f"{name} on {backend}"))
        return worst


def difference(got: Array, want: Array, what: str) -> float:
    """Returns the largest difference, relative to 1 + |want|, and raises if it is over TOLERANCE."""
    worst = float(np.max(abs(got - want) / (1 + abs(want))))
    if not worst <= TOLERANCE:
        raise AssertionError(f"{what}: ours differs from the peer by {worst:.3g}\n{got}\n{want}")
    return worst


def external(twin: Twin, formula: str, on: Sequence[int] | None = None) -> Any:
    force = openmm.CustomExternalForce(f"{formula}; r = sqrt(x^2 + y^2 + z^2)")
    force.addPerParticleParameter("q")
    for i in on or range(twin.count):
        force.addParticle(i, [twin.q[i]])
    return force
