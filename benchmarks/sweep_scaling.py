"""How an annual sweep of the ice plant scales from one core to all, and how much memory it takes.

    python -m benchmarks.sweep_scaling [--cases 100] [--jobs N]

Each sweep is a whole `cosim sweep` process with a warm cache, writing into an empty folder. Memory is
the sum over that process and its workers. Needs the `benchmark` extra.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from cosim.cache import cache_folder
from cosim.model.subplants.library import shipped_decks
from cosim.study.execution.workers import count_cores

VARIED = ("ice_tanks=0.5..3", "charger_capacity=60..160 kW", "strategy=alternative,full,storage_priority")
SAMPLING_SECONDS = 0.25


@dataclass
class Measurement:
    seconds: float
    megabytes: list[float]
    compilations: int
    table: bytes


def tree_megabytes(root: psutil.Process) -> float:
    total = 0.0
    with contextlib.suppress(psutil.Error):
        for process in (root, *root.children(recursive=True)):
            total += process.memory_info().rss / 1e6
    return total


def count_kernels() -> int:
    return len(list((cache_folder() / "bitcode").glob("*")))


def measure(cases: int, jobs: int) -> Measurement:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        command = [sys.executable, "-m", "cosim", "sweep", str(shipped_decks() / "ice_plant.toml")]
        command += [f"--vary={each}" for each in VARIED]
        command += [f"--samples={cases}", f"--jobs={jobs}", f"--out={folder}"]
        compiled_before = count_kernels()
        began, megabytes = time.perf_counter(), []
        with subprocess.Popen(command, stdout=log, stderr=log) as sweep:
            root = psutil.Process(sweep.pid)
            while sweep.poll() is None:
                megabytes.append(tree_megabytes(root))
                time.sleep(SAMPLING_SECONDS)
        seconds = time.perf_counter() - began
        log.seek(0)
        printed = log.read().decode(errors="replace")
        if sweep.returncode:
            sys.exit(printed)
        return Measurement(
            seconds, megabytes, count_kernels() - compiled_before, Path(folder, "sweep.csv").read_bytes()
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=count_cores())
    options = parser.parse_args()
    measure(1, 1)
    runs = [(jobs, measure(options.cases, jobs)) for jobs in (1, options.jobs)]
    print("jobs  seconds  compilations  peak MB in each quarter of the sweep")
    for jobs, run in runs:
        count = len(run.megabytes)
        quarters = [run.megabytes[count * index // 4 : count * (index + 1) // 4] for index in range(4)]
        peaks = "  ".join(f"{max(quarter, default=0):4.0f}" for quarter in quarters)
        print(f"{jobs:4}  {run.seconds:7.1f}  {run.compilations:12}  {peaks}")
    (_, one), (_, many) = runs
    print(
        f"{options.cases} cases are {one.seconds / many.seconds:.2f} times as fast with {options.jobs} jobs."
    )
    if one.table != many.table:
        sys.exit("The two tables differ.")
    print("The two tables are identical.")


if __name__ == "__main__":
    main()
