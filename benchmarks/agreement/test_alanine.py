"""The rate at which ψ of alanine dipeptide opens from C7eq toward C5, against OpenMM's dynamics."""

import math
import unittest
from typing import ClassVar

import numpy as np
import openmm

from rig import ours
from rig.molecules import MOLECULES, positions_of, torsion
from rig.ours import Array, Json

KELVIN, COLLISIONS, DT, KT = 300, 20, 0.001, 2.494339
# OpenMM is looked at after this many steps, which misses brief arrivals and lengthens its wait by about 3%.
STRIDE = 5
PICOSECONDS = 1000
PSI, C7EQ, OPEN = [6, 8, 14, 16], (0.5, 1.0), 1.5
BATCHES, MOST_ERRORS = 20, 3.5


def follow_psi() -> Array:
    integrator = openmm.LangevinMiddleIntegrator(KELVIN, COLLISIONS, DT)
    integrator.setRandomNumberSeed(1)
    context = MOLECULES["alanine"]().context(integrator)
    integrator.step(round(5 / DT))
    frames = np.empty((round(PICOSECONDS / DT / STRIDE), len(PSI), 3))
    for frame in frames:
        integrator.step(STRIDE)
        frame[:] = positions_of(context)[PSI]
    return torsion(frames)


def mean_wait(psi: Array) -> tuple[float, float]:
    """Averages, over the frames in A, the time until the next in B. The error is from batches of frames."""
    arrivals = np.flatnonzero(np.abs(psi) > OPEN)
    frames = np.arange(arrivals[-1])
    in_a = (C7EQ[0] < psi[frames]) & (psi[frames] < C7EQ[1])
    waits = in_a * (arrivals[np.searchsorted(arrivals, frames)] - frames) * STRIDE * DT
    mean = waits.sum() / in_a.sum()
    residuals = [batch.sum() for batch in np.array_split(waits - mean * in_a, BATCHES)]
    return mean, np.std(residuals, ddof=1) * math.sqrt(BATCHES) / in_a.sum()


class OpeningRate(unittest.TestCase):
    wait: ClassVar[tuple[float, float]]

    @classmethod
    def setUpClass(cls) -> None:
        cls.wait = mean_wait(follow_psi())

    def errors_apart(self, dynamics: Json) -> float:
        files = ours.ROOT / "designsamp/models/alanine/alanine"
        psi = "; psi = dihedral(ALA2_N, ALA2_CA, ALA2_C, NME3_N)"
        model = {
            "System": f"{files}.xml",
            "Coordinates": f"{files}.pdb",
            "A": f"{C7EQ[0]} < psi && psi < {C7EQ[1]}{psi}",
            "B": f"abs(psi) > {OPEN}{psi}",
            **dynamics,
        }
        options = {"Precision": 0.05, "Threads": 1, "Seed": 1, "Chains": 16, "Method": "brute-force"}
        mine = ours.ask("rate", Model=model, Options=options)["Result"]
        peer, error = 1 / self.wait[0], self.wait[1] / self.wait[0] ** 2
        print(f"{dynamics}: {mine['rate']:.4f} ± {mine['error']:.4f} per ps, OpenMM {peer:.4f} ± {error:.4f}")
        return float(abs(mine["rate"] - peer) / math.hypot(mine["error"], error))

    def test_rates_agree(self) -> None:
        thermostat = {"Kelvin": KELVIN, "CollisionRate": COLLISIONS}
        self.assertLess(self.errors_apart({"Thermostat": thermostat}), MOST_ERRORS)

    def test_three_times_the_collisions_is_caught(self) -> None:
        thermostat = {"Kelvin": KELVIN, "CollisionRate": 3 * COLLISIONS}
        self.assertGreater(self.errors_apart({"Thermostat": thermostat}), MOST_ERRORS)

    def test_a_friction_taken_for_a_collision_rate_is_refused(self) -> None:
        with self.assertRaisesRegex(RuntimeError, "a molecule takes Thermostat"):
            self.errors_apart({"Langevin": {"KT": KT, "Friction": COLLISIONS, "Dt": DT}})
