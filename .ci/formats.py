"""Has other programs read a molecule's paths in the first directory given, and the runs in the rest."""

import json
import math
import sys
import zlib
from pathlib import Path

import arviz as az
import ase.io
import MDAnalysis
import numpy as np
import pandas as pd
from openmm import app, unit


def check_draws(run: Path) -> None:
    draws = pd.read_csv(run / "draws.csv", index_col=["chain", "draw"])
    posterior = draws.to_xarray()
    summary = json.loads((run / "summary.json").read_text())
    assert [p["name"] for p in summary["params"]] == list(draws.columns)
    assert posterior.sizes["chain"] == summary["chains"]
    for ours in summary["params"]:
        name = ours["name"]
        theirs = {
            "mean": draws[name].mean(),
            "sd": draws[name].std(),
            "rhat": float(az.rhat(posterior)[name]),
            "ess": float(az.ess(posterior)[name]),
        }
        for key, value in theirs.items():
            print(f"{run.name} {name} {key}: {ours[key]:.8g}, theirs {value:.8g}")
            # Far inside 2%, which would let an R-hat of 1.02 pass for 1.
            assert math.isclose(
                ours[key], value, rel_tol=1e-3 if key == "ess" else 1e-5
            )


def check_paths(run: Path) -> None:
    """Compares the exports with the newest checkpoint, read as docs/runs.md describes it."""
    model = json.loads((run / "run.json").read_text())["model"]
    data = max(run.glob("checkpoint-*.bin")).read_bytes()
    assert zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")
    line, rest = data[:-4].split(b"\n", 1)
    numbers, arrays = np.frombuffer(rest, "<f8"), {}
    for array in json.loads(line)["arrays"]:
        size = math.prod(array["shape"])
        arrays[array["name"]], numbers = (
            numbers[:size].reshape(array["shape"]),
            numbers[size:],
        )

    for chain in range(8):
        file = run / "paths" / f"path-{chain}.xyz"
        want = arrays["positions"][chain, 0].reshape(-1, len(model["particles"]), 3)
        frames = ase.io.read(file, ":")
        np.testing.assert_array_equal([f.positions for f in frames], want)
        assert math.isclose(frames[-1].info["time"], model["t_obs"])
        assert [frames[0].info["design_" + p["name"]] for p in model["design"]] == list(
            arrays["designs"][chain]
        )
        universe = MDAnalysis.Universe(str(file), to_guess=())
        np.testing.assert_allclose(
            [step.positions.copy() for step in universe.trajectory], want, atol=1e-5
        )


def check_molecule(folder: Path) -> None:
    """Reads five frames of alanine dipeptide, 0.05 ps apart, whose last residue is number 10001."""
    source = app.PDBFile("designsamp/models/alanine/alanine.pdb")
    frames = ase.io.read(folder / "path.xyz", ":")
    want = np.array([frame.positions for frame in frames])
    assert want.shape == (5, 22, 3)
    np.testing.assert_allclose(want[0], source.positions.value_in_unit(unit.angstrom))
    np.testing.assert_allclose(frames[0].cell.lengths(), [30, 40, 50])
    assert frames[0].info["length_unit"] == "angstrom"

    pdb = app.PDBFile(str(folder / "path.pdb"))
    last = pdb.getPositions(frame=4).value_in_unit(unit.angstrom)
    np.testing.assert_allclose(last, want[4], atol=1e-3)
    assert [r.id for r in pdb.topology.residues()] == ["1", "2", "10001"]

    universe = MDAnalysis.Universe(folder / "frames.pdb", folder / "frames.dcd")
    got = [step.positions.copy() for step in universe.trajectory]
    np.testing.assert_allclose(got, want, atol=1e-5)
    np.testing.assert_allclose(universe.dimensions, [30, 40, 50, 90, 90, 90])
    assert math.isclose(universe.trajectory.dt, 0.05, rel_tol=1e-5)
    bonds = {frozenset((a.index, b.index)) for a, b in source.topology.bonds()}
    assert {frozenset(pair) for pair in universe.bonds.indices} == bonds


assert len(sys.argv) > 2
check_molecule(Path(sys.argv[1]))
for directory in sys.argv[2:]:
    check_draws(Path(directory))
    check_paths(Path(directory))
print("formats: ok")
