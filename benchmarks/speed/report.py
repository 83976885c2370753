"""Markdown tables, and the core that timings run on."""

import os
import platform
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

CORES = sorted(os.sched_getaffinity(0))


def processor() -> str:
    """Names the processor. Where a virtual machine hides its generation, the family and model tell it."""
    fields = dict(re.findall(r"^(.*?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    numbers = [f"{key} {fields[key]}" for key in ["cpu family", "model", "CPU part"] if key in fields]
    return f"{fields.get('model name', platform.machine())} ({', '.join(numbers)})"


@contextmanager
def pinned(cores: int = 1) -> Iterator[None]:
    """Keeps this thread, and the threads and processes that it starts, on so many cores."""
    os.sched_setaffinity(0, CORES[-cores:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, CORES)


def number(value: float) -> str:
    """Writes three significant digits."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e8 else f"{rounded:.3g}"


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[float | str]], note: str = "") -> None:
    print(f"### {title}\n")
    for row in [columns, ["---"] * len(columns), *rows]:
        print("| " + " | ".join(c if isinstance(c, str) else number(c) for c in row) + " |")
    print(f"\n{note}\n" if note else "", flush=True)
