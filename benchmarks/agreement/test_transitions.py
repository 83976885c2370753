"""The distribution of transition times on the 2D double well, against OpenPathSampling."""

import itertools
import unittest
from concurrent.futures import ProcessPoolExecutor
from typing import ClassVar

import numpy as np

from rig import ours, toy
from rig.ours import Array, Json

T_OBS, STEPS_PER_FRAME, FRAME_TIME = 1.5, 10, 0.1
PEER_SEEDS, PEER_MOVES, PEER_BURN_IN, BATCHES = [1, 2], 24_000, 1000, 30
OUR_PATHS = 2400
# The distribution function is compared between whole numbers of frames.
LEVELS = [0.55, 0.65, 0.75, 0.95]
STATISTICS = ["mean", *(f"share under {level}" for level in LEVELS)]
# By Student's t for the batches, chance takes one of five statistics past this under once in 500 runs.
MOST_ERRORS = 4


def transition_time(x: Array) -> float:
    """Is the time from the last frame in A to the next frame in B."""
    leave = np.flatnonzero(x < -toy.EDGE)[-1]
    return float(np.argmax(x[leave:] > toy.EDGE)) * FRAME_TIME


def estimate(times: list[float], batches: int) -> tuple[Array, Array]:
    """Returns STATISTICS and their standard errors, from the means of successive batches."""
    t = np.array(times)
    means = np.reshape([t, *(t < level for level in LEVELS)], (len(STATISTICS), batches, -1)).mean(axis=2)
    return means.mean(axis=1), means.std(axis=1, ddof=1) / np.sqrt(batches)


def our_estimate(model: Json, count: int) -> tuple[Array, Array]:
    options = {"Chains": 16, "Moves": 4000, "Threads": 1, "Seed": 1}
    paths = np.array(ours.ask("paths", Model=model, Options=options, Count=count))
    return estimate([transition_time(path[::STEPS_PER_FRAME, 0]) for path in paths], len(paths))


def peer_times(seed: int) -> list[float]:
    chain = itertools.islice(toy.shoot(T_OBS, STEPS_PER_FRAME, seed), PEER_BURN_IN, PEER_BURN_IN + PEER_MOVES)
    return [transition_time(path.xyz[:, 0, 0]) for path in chain]


class TransitionTimes(unittest.TestCase):
    peer: ClassVar[tuple[Array, Array]]

    @classmethod
    def setUpClass(cls) -> None:
        toy.check_same_physics()
        with ProcessPoolExecutor(len(PEER_SEEDS)) as pool:
            cls.peer = estimate(list(itertools.chain(*pool.map(peer_times, PEER_SEEDS))), BATCHES)

    def errors_apart(self, mine: tuple[Array, Array]) -> Array:
        return np.asarray((mine[0] - self.peer[0]) / np.hypot(mine[1], self.peer[1]))

    def test_distributions_agree(self) -> None:
        mine = our_estimate(toy.model(T_OBS), OUR_PATHS)
        apart = self.errors_apart(mine)
        print("\n| Transition time | designsamp | OpenPathSampling | Standard errors apart |")
        print("| --- | --- | --- | --- |")
        for name, a, da, b, db, z in zip(STATISTICS, *mine, *self.peer, apart, strict=True):
            print(f"| {name} | {a:.4f} ± {da:.4f} | {b:.4f} ± {db:.4f} | {z:.1f} |", flush=True)
        self.assertLess(abs(apart).max(), MOST_ERRORS)

    def test_a_wrong_friction_is_caught(self) -> None:
        wrong = {**toy.model(T_OBS), "Langevin": {"KT": 1, "Friction": 6, "Dt": 0.01}}
        apart = abs(self.errors_apart(our_estimate(wrong, OUR_PATHS // 3))).max()
        print(f"With three times the friction on our side: {apart:.1f} standard errors apart.", flush=True)
        self.assertGreater(apart, MOST_ERRORS)
