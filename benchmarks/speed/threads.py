"""Two threads against one, beside two separate processes."""

from concurrent.futures import ThreadPoolExecutor

from rig import ours
from rig.ours import Json
from speed.report import CORES, pinned, table

JOBS = [("well", True, 200_000), ("well", False, 150_000), ("cage", False, 30_000)]
LAYOUTS = [(1, 1), (2, 1), (1, 2)]  # threads, processes


def moves_a_second(model: Json, threads: int, processes: int, **options: object) -> float:
    """Runs the whole job in each process at once. Processes are given a core for each thread."""

    def job(_: int) -> ours.Run:
        return ours.sample(model, Chains=32, Threads=threads, **options)

    with pinned(threads * processes), ThreadPoolExecutor(processes) as pool:
        runs = list(pool.map(job, range(processes)))
    return sum(run.moves for run in runs) / max(run.seconds for run in runs)


def main() -> None:
    if len(CORES) < 2:
        print("The section threads needs two cores.\n")
        return
    rows = []
    for model, paper, moves in JOBS:
        job = {"Paper": paper, "Moves": moves, "Seed": 1}
        rounds = [[moves_a_second({"Ready": model}, *layout, **job) for layout in LAYOUTS] for _ in range(3)]
        one, threads, processes = (max(rates) for rates in zip(*rounds, strict=True))
        name = f"`{model}{' --paper' * paper}`"
        rows.append([name, one, threads / one, processes / one, threads / processes])
    table(
        "Two cores against one, with 32 chains and start-up included",
        ["Run", "Moves/s, one thread", "Gain, two threads", "Gain, two processes", "Ratio"],
        rows,
    )
