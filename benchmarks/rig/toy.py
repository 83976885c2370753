"""The 2D double well at one design, in OpenPathSampling's toy engine and in designsamp."""

import logging
import random
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from rig import ours
from rig.ours import Array, Json

logging.disable(logging.WARNING)  # importing pymbar gives advice

import openpathsampling as paths  # noqa: E402
from openpathsampling.engines import toy  # noqa: E402

H, K, EDGE = 8.0, 3.0, 0.5


def model(t_obs: float) -> Json:
    """Is our model, with ranges so narrow that the design is in effect fixed."""
    design = [{"Name": name, "Min": v, "Max": v + 1e-6} for name, v in {"h": H, "k": K}.items()]
    return {"Ready": "doublewell2d", "Design": design, "TObs": t_obs}


class Channel(toy.PES):  # type: ignore[misc]
    """The surface, on plain floats, which for two coordinates are faster than arrays."""

    def V(self, sys: Any) -> float:
        x, y = sys.positions.tolist()
        return float(H * (x * x - 1) ** 2 + K * (y - (1 - x * x) / 2) ** 2)

    def dVdx(self, sys: Any) -> Array:
        x, y = sys.positions.tolist()
        pull = 2 * K * (y - (1 - x * x) / 2)
        return np.array((4 * H * x * (x * x - 1) + pull * x, pull))


class Reactive(paths.LengthEnsemble):  # type: ignore[misc]
    """Paths of one length from A to B. The usual SequentialEnsemble says the same, more slowly."""

    def __call__(self, trajectory: Any, trusted: bool | None = None, candidate: bool = False) -> bool:
        first, last = trajectory[0].xyz[0][0], trajectory[-1].xyz[0][0]
        return bool(len(trajectory) == self.length and first < -EDGE and last > EDGE)


def check_same_physics() -> None:
    points = np.random.default_rng(1).normal(size=(8, 2))
    energies, forces = ours.forces(model(1), {"h": H, "k": K}, points)
    surface, at = Channel(), [SimpleNamespace(positions=p) for p in points]
    np.testing.assert_allclose([surface.V(p) for p in at], energies, rtol=1e-12)
    np.testing.assert_allclose([-surface.dVdx(p) for p in at], forces, rtol=1e-12)


def shoot(t_obs: float, steps_per_frame: int, seed: int) -> Iterator[Any]:
    """Yields the current path after each one-way shooting move on paths of fixed length."""
    dt = ours.ready("doublewell2d").dt
    length = round(t_obs / dt / steps_per_frame) + 1
    engine = toy_engine(dt, steps_per_frame, most_frames=2 * length)
    return one_way(Reactive(length), engine, np.linspace(-1, 1, length), seed)


class Core(paths.Volume):  # type: ignore[misc]
    """All beyond an edge in x, away from the barrier. A CVDefinedVolume says the same, more slowly."""

    def __init__(self, edge: float) -> None:
        super().__init__()
        self.edge = edge

    def __call__(self, snapshot: Any) -> bool:
        return bool(snapshot.xyz[0][0] / self.edge > 1)

    def __str__(self) -> str:
        return f"x beyond {self.edge}"


def shoot_flexible(edge: float, dt: float, seed: int) -> Iterator[Any]:
    """Is like shoot, on the paths of any length that TPSNetwork allows. Every step makes a frame."""
    network = paths.TPSNetwork(Core(-edge).named("A"), Core(edge).named("B"))
    engine = toy_engine(dt, steps_per_frame=1, most_frames=100_000)  # far beyond any transition
    line = np.array([-1, *np.linspace(-edge, edge, round(1 / dt))[1:-1], 1])
    return one_way(network.sampling_ensembles[0], engine, line, seed)


def toy_engine(dt: float, steps_per_frame: int, most_frames: int) -> Any:
    ready = ours.ready("doublewell2d")
    integrator = toy.LangevinBAOABIntegrator(dt, ready.kt, ready.friction)
    options = {"integ": integrator, "n_frames_max": most_frames, "n_steps_per_frame": steps_per_frame}
    return toy.Engine(options, toy.Topology(n_spatial=2, masses=[1.0, 1.0], pes=Channel()))


def one_way(ensemble: Any, engine: Any, first_x: Array, seed: int) -> Iterator[Any]:
    """Starts from a path along the channel, and calls the mover with no storage, hooks or reports."""
    random.seed(seed)
    np.random.seed(seed)
    paths.rng.default_rng().bit_generator.state = np.random.default_rng(seed).bit_generator.state

    line = [np.array([[u, (1 - u * u) / 2]]) for u in first_x]
    first = paths.Trajectory([toy.Snapshot(coordinates=p, velocities=0 * p, engine=engine) for p in line])
    samples = paths.SampleSet([paths.Sample(replica=0, trajectory=first, ensemble=ensemble)])
    mover = paths.OneWayShootingMover(ensemble, paths.UniformSelector(), engine)
    while True:
        samples = samples.apply_samples(mover.move(samples).results)
        yield samples[0].trajectory
