"""Compile time and peak memory of the paper's two models."""

from pathlib import Path

from rig import ours
from speed.report import pinned, table

# The moves of each model's long run. Its short run has a twentieth of them.
MODELS = {"well": 400_000, "cage": 80_000}


def megabytes(model: str, *flags: object) -> float:
    # GNU time starts the command: a child of this process would inherit its peak.
    peak = Path(ours.SCRATCH.name) / "peak"
    command = [ours.program("repl"), "sample", model, "--L", 3, "--chains", 32, *flags]
    ours.call("/usr/bin/time", "--format=%M", f"--output={peak}", *command)
    return int(peak.read_text()) * 1024 / 1e6


def main() -> None:
    ours.program("gobench")
    with pinned():
        times = {model: ours.go_benchmark("Compile", model, "ns/op") / 1e6 for model in MODELS}
    rows: list[list[float | str]] = [[model, ms] for model, ms in times.items()]
    table("Compiling a model's dynamics kernels", ["Model", "ms"], rows)

    rows = []
    for model, moves in MODELS.items():
        for mode in [[], ["--paper"]]:
            short = megabytes(model, *mode, "--moves", moves // 20)
            long = megabytes(model, *mode, "--moves", moves, "--thin", 1)
            rows.append([f"`{' '.join([model, *mode])}`", moves, short, long])
    table(
        "Peak resident MB of `repl sample` at L = 3, with 32 chains",
        ["Model", "Moves, long run", "Short run", "Long run"],
        rows,
    )
