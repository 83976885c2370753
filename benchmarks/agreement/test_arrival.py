"""Transition times between stable cores with no TObs, against OpenPathSampling's flexible-length paths."""

import itertools
import unittest
from typing import ClassVar

import numpy as np

from rig import ours, toy
from rig.ours import Array, Json

# Both sides must look for the states at every step. A long step keeps that affordable for the peer.
CORE, DT, FRICTION = 0.8, 0.04, 2
PEER_MOVES, PEER_BURN_IN, BATCHES = 6000, 200, 30
PRECISION = 0.005
# In rarer bins, the means of the batches are far from normal.
LEAST_SHARE = 0.05
# By Student's t for the batches, chance takes one of eight statistics past this under once in 300 runs.
MOST_ERRORS = 4


def mechanism(friction: float) -> Json:
    states = {"A": f"x(0) < {-CORE}", "B": f"x(0) > {CORE}"}
    model = {**toy.model(0), **states, "Langevin": {"KT": 1, "Friction": friction, "Dt": DT}}
    options = {"Precision": PRECISION, "Threads": 1, "Seed": 1}
    answer: Json = ours.ask("mechanism", Model=model, Design={"h": toy.H, "k": toy.K}, Options=options)
    return answer


class FlexibleTransitionTimes(unittest.TestCase):
    peer_times: ClassVar[Array]

    @classmethod
    def setUpClass(cls) -> None:
        toy.check_same_physics()
        chain = itertools.islice(toy.shoot_flexible(CORE, DT, 1), PEER_BURN_IN, PEER_BURN_IN + PEER_MOVES)
        cls.peer_times = DT * np.array([len(path) - 1 for path in chain])

    def errors_apart(self, name: str, mine: float, error: float, series: Array) -> float:
        """Compares our value with the mean of a series along the peer's chain, and prints a row."""
        means = series.reshape(BATCHES, -1).mean(axis=1)
        peer, peer_error = means.mean(), means.std(ddof=1) / np.sqrt(BATCHES)
        apart = float((mine - peer) / np.hypot(error, peer_error))
        print(f"| {name} | {mine:.4f} ± {error:.4f} | {peer:.4f} ± {peer_error:.4f} | {apart:.1f} |")
        return abs(apart)

    def test_distributions_agree(self) -> None:
        mine, times = mechanism(FRICTION), self.peer_times
        print("\n| Transition time, no TObs | designsamp | OpenPathSampling | Standard errors apart |")
        print("| --- | --- | --- | --- |")
        apart = [self.errors_apart("mean", mine["time"], mine["time_error"], times)]
        width, covered = mine["times"][1]["x"] - mine["times"][0]["x"], 0.0
        for point in mine["times"]:
            # The bins' edges lie halfway between whole numbers of steps.
            low, high, share = point["x"] - width / 2, point["x"] + width / 2, point["value"] * width
            if share >= LEAST_SHARE:
                name, inside = f"share from {low:.2f} to {high:.2f}", (low < times) & (times < high)
                apart.append(self.errors_apart(name, share, point["error"] * width, inside.astype(float)))
                covered += share
        self.assertGreater(covered, 0.75)
        self.assertLess(max(apart), MOST_ERRORS)

    def test_a_wrong_friction_is_caught(self) -> None:
        wrong, name = mechanism(2 * FRICTION), "mean, with twice the friction on our side"
        apart = self.errors_apart(name, wrong["time"], wrong["time_error"], self.peer_times)
        self.assertGreater(apart, MOST_ERRORS)
