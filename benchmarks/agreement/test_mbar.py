"""Free energies and sample weights against pymbar, on the same samples."""

import logging

import numpy as np

from agreement.tally import Tally
from agreement.twin import difference
from rig import ours
from rig.ours import Array

logging.disable(logging.WARNING)  # importing pymbar gives advice

import pymbar  # noqa: E402


def oscillators(centres: Array, stiffness: Array, counts: list[int]) -> Array:
    """Returns the energy in each harmonic state of samples from them all."""
    x = np.random.default_rng(1).normal(np.repeat(centres, counts), np.repeat(stiffness**-0.5, counts))
    return np.asarray(stiffness[:, None] * (x - centres[:, None]) ** 2 / 2)


class MBAR(Tally):
    def check(self, u: Array, counts: list[int]) -> None:
        mine = ours.ask("mbar", U=u, N=counts)
        peer = pymbar.MBAR(u, counts, relative_tolerance=1e-13, solver_protocol="robust")
        f = np.array(mine["F"])
        weights = np.exp(f[:, None] - u - mine["LogDenominators"])
        self.differences.append(difference(f, peer.f_k - peer.f_k[0], "free energies"))
        self.differences.append(difference(sum(counts) * weights, sum(counts) * peer.W_nk.T, "weights"))

    def test_two_states(self) -> None:
        counts = [2000, 300]
        self.check(oscillators(np.array([0.0, 1]), np.array([1.0, 4]), counts), counts)

    def test_unsampled_states(self) -> None:
        counts = [0, 500, 1500, 0, 40, 900]
        self.check(oscillators(np.linspace(0, 3, 6), np.linspace(1, 6, 6), counts), counts)

    def test_many_states_far_apart_in_free_energy(self) -> None:
        counts = [200] * 24
        u = oscillators(np.linspace(0, 20, 24), np.full(24, 3.0), counts)
        self.check(u + np.linspace(0, -60, 24)[:, None], counts)

    def test_poor_overlap(self) -> None:
        counts = [3000] * 3
        self.check(oscillators(np.array([0, 5.5, 11]), np.ones(3), counts), counts)
