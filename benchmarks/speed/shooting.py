"""Shooting moves a second on the 2D double well, against OpenPathSampling's toy engine."""

import time

from rig import ours, toy
from speed.report import pinned, table

T_OBS = 4


def peer_moves_a_second(steps_per_frame: int) -> float:
    chain = toy.shoot(T_OBS, steps_per_frame, seed=1)
    for _ in range(10):
        next(chain)
    began, moves = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - began) < 4:
        next(chain)
        moves += 1
    return moves / elapsed


def main() -> None:
    toy.check_same_physics()
    with pinned():
        mine = ours.sample(toy.model(T_OBS), Paper=True, Moves=1_000_000, Thin=100, Seed=1).moves_a_second
        peer = {every: peer_moves_a_second(every) for every in [1, 10, 40]}
    table(
        "Shooting moves a second on the 2D double well, with paths of 400 steps",
        [
            "Steps between OpenPathSampling's frames",
            "designsamp",
            "OpenPathSampling",
            "Ratio",
        ],
        [[str(every), mine, rate, mine / rate] for every, rate in peer.items()],
        "Our move is two-way, keeps every frame, and also proposes a design. The peer's is one-way, "
        "so it integrates half as many steps.",
    )
