"""Runs the sections that the command line names, or all."""

import argparse
import importlib
import time
from importlib.metadata import version

from rig import ours
from speed import arrival
from speed.report import CORES, processor

SECTIONS = [
    "dynamics",
    "molecules",
    "shooting",
    "baseline",
    "scaling",
    "footprint",
    "threads",
    "landscape",
    "dimension",
    "arrival",
    "routes",
    "retis",
]
NAMES = [*SECTIONS, *(f"arrival:{row}" for row in arrival.ROWS)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description="Time designsamp beside its peers.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)} (default all)")
    names = parser.parse_args().names or SECTIONS
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"no section is called {unknown[0]!r}; choose from {', '.join(NAMES)}")

    peers = ", ".join(f"{name} {version(name)}" for name in ["LAMMPS", "OpenMM", "OpenPathSampling"])
    go, gcc = ours.call("go", "env", "GOVERSION").strip(), ours.call("g++", "-dumpfullversion").strip()
    backend = ours.ask("backends")[0]
    print(f"{processor()}, {len(CORES)} cores, back end {backend}.")
    print(f"{go}, g++ {gcc}, {peers}.\n")
    for name in names:
        began = time.perf_counter()
        section, *rows = name.split(":")
        importlib.import_module(f"speed.{section}").main(*rows)
        print(f"`benchmarks/run {name}` took {time.perf_counter() - began:.0f} s.\n", flush=True)


main()
