"""Builds and calls our side: benchtool, the Go benchmarks, repl and the C++ baseline."""

import json
import re
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Json = Mapping[str, Any]

ROOT = Path(__file__).resolve().parents[2]
SCRATCH = tempfile.TemporaryDirectory(prefix="designsamp-benchmarks-")
BUILDS = {
    "benchtool": ["go", "build", "-o", "{out}", "./designsamp/internal/benchtool"],
    "repl": ["go", "build", "-o", "{out}", "./cmd/repl"],
    "gobench": ["go", "test", "-c", "-o", "{out}", "./designsamp"],
    "paper": ["g++", "-O3", "-march=native", "-o", "{out}", "benchmarks/paper.cpp"],
}


def call(*command: object, stdin: str = "") -> str:
    """Runs a command from the repository's root and returns its output."""
    words = [str(word) for word in command]
    done = subprocess.run(words, input=stdin, capture_output=True, text=True, cwd=ROOT, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


@cache
def program(name: str) -> Path:
    """Returns the path of one of BUILDS, built from the present source."""
    out = Path(SCRATCH.name) / name
    call(*(word.format(out=out) for word in BUILDS[name]))
    return out


def ask(question: str, **arguments: object) -> Any:
    """Asks designsamp/internal/benchtool, whose source lists the questions."""
    return json.loads(
        call(program("benchtool"), question, stdin=json.dumps(arguments, default=np.ndarray.tolist))
    )


def go_benchmark(name: str, model: str, unit: str, backend: str = "") -> float:
    """Returns the least of three results of a benchmark in designsamp/speed_test.go."""
    flags = [
        "-test.run=^$",
        f"-test.bench=^Benchmark{name}$/^{model}$",
        "-test.benchtime=0.3s",
        "-test.count=3",
    ]
    choice = [f"DESIGNSAMP_BACKEND={backend}"] if backend else []
    output = call("env", *choice, program("gobench"), *flags)
    return min(float(value) for value in re.findall(rf"(\S+) {unit}", output))


def forces(model: Json, design: Mapping[str, float], frames: Array) -> tuple[Array, Array]:
    """Returns the energy of each frame, and its forces in the shape of the frames."""
    answers = ask("forces", Model=model, Design=design, Frames=frames.reshape(len(frames), -1))
    return np.array([a["Energy"] for a in answers]), np.reshape([a["Forces"] for a in answers], frames.shape)


@dataclass(frozen=True)
class Run:
    """One call of Sample. Its seconds include compiling, the library, first paths and warm-up."""

    seconds: float
    moves: int
    ess: float

    @property
    def moves_a_second(self) -> float:
        return self.moves / self.seconds


def sample(model: Json, **options: object) -> Run:
    """Calls Sample with the given fields of Options."""
    answer = ask("sample", Model=model, Options=options)
    run = answer["Result"]
    moves = run["warm_up"] + sum(move["tried"] for move in run["moves"])
    return Run(answer["Seconds"], moves, min(p["ess"] for p in run["params"]))


@dataclass(frozen=True)
class Count:
    """Reactions among natural trajectories. Its seconds leave out compiling and burn-in."""

    seconds: float
    reactive: int
    trajectories: int


def brute_force(model: Json, designs: Array, reactive: float, seconds: float, seed: int = 1) -> Count:
    """Runs until the mean P of the designs has the relative error 1/√reactive, or the time is up."""
    answer = ask("count", Model=model, Designs=designs, Reactive=reactive, Seconds=seconds, Seed=seed)
    return Count(answer["Seconds"], answer["Result"]["Reactive"], answer["Result"]["Trajectories"])


@dataclass(frozen=True)
class Ready:
    """A ready model at the middle of its design ranges."""

    name: str
    dim: int
    box: list[float] | None
    design: dict[str, float]
    kt: float
    friction: float
    dt: float

    def frames(self, count: int) -> Array:
        """Returns successive thermal configurations, by frame, particle and axis."""
        every = 5
        frames = ask(
            "simulate", Model={"Ready": self.name}, Options={"Thin": every}, Duration=count * every * self.dt
        )
        return np.reshape(frames[:count], (count, -1, self.dim))


def ready(name: str) -> Ready:
    """Describes a ready model, or the dimer with N particles for the name dimerN."""
    m = ask("describe", Model={"Ready": name})
    design = {p["Name"]: (p["Min"] + p["Max"]) / 2 for p in m["Design"]}
    d = m["Dynamics"]
    return Ready(name, m["Dim"], m["Box"], design, d["KT"], d["Friction"], d["Dt"])
