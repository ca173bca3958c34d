"""The figures of docs/clusters.md: the inlet on one and two ranks, its messages, and the model.

usage: ranks.py [speed] [model]; by default both.
"""
import json
import math
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

ROOT = pathlib.Path(__file__).resolve().parents[2]
LAUNCHER = "mpirun --allow-run-as-root --mca btl self,vader --mca oob_tcp_if_include lo"
CROWDED = "--oversubscribe --bind-to none --mca mpi_yield_when_idle 1"

# What the model assumes of a cluster, for each rank.
LATENCY, BANDWIDTH = 2e-6, 1e9  # seconds, and bytes a second
NEIGHBOURS = 26


class Launch(NamedTuple):
    seconds: float
    megabytes: float  # of the largest rank
    stats: dict


def launch(ranks: int, arguments: str, options: str = "") -> Launch:
    command = (f"{LAUNCHER} {options} -n {ranks} /usr/bin/time -f peak=%M "
               f"build/rothe run --json --set output=none --set solver=petsc {arguments}")
    started = time.perf_counter()
    done = subprocess.run(command.split(), cwd=ROOT, env=os.environ | {"OMP_NUM_THREADS": "1"},
                          capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stderr}")
    peak = max(map(int, re.findall(r"peak=(\d+)", done.stderr))) / 1024
    return Launch(time.perf_counter() - started, peak, json.loads(done.stdout)["stats"])


def speed() -> None:
    print("| ranks | steps | iterations | seconds | speed-up | MB a rank | of one rank's |\n" + "|---" * 7 + "|")
    runs = {ranks: launch(ranks, "problems/inlet.lua") for ranks in (1, 2)}
    for ranks, run in runs.items():
        print(f"| {ranks} | {run.stats['steps']} | {run.stats['linear_iterations']} | {run.seconds:.0f} |",
              f"{runs[1].seconds / run.seconds:.2f} | {run.megabytes:.0f} | {run.megabytes / runs[1].megabytes:.0%} |")


class Traffic(NamedTuple):
    """Of the busiest rank, in one step."""
    exchanges: float
    exchanged_bytes: float
    reductions: float
    iterations: float
    seconds: float
    megabytes: float


def count_messages(profile: str) -> tuple[float, float, float]:
    """Open MPI's monitoring has a line E for each neighbour, and a line A2A for each communicator."""
    sent = [(int(count), int(size)) for source, target, size, count
            in re.findall(r"^E\t(\d+)\t(\d+)\t(\d+) bytes\t(\d+) msgs", profile, re.MULTILINE) if source != target]
    reductions = re.findall(r"procs: \d+,.*\n.*\n.*\nA2A\t\d+\t\d+ bytes\t(\d+) msgs", profile)
    return max((count for count, _ in sent), default=0), sum(size for _, size in sent), sum(map(int, reductions))


def monitored(cells: int, ranks: int, steps: int) -> Traffic:
    with tempfile.TemporaryDirectory() as folder:
        run = launch(ranks, f"tests/bench/inlet_steps.lua --param cells={cells} --param steps={steps}",
                     f"{CROWDED} --mca pml_monitoring_enable 2 --mca pml_monitoring_enable_output 3"
                     f" --mca pml_monitoring_filename {folder}/rank")
        counts = [count_messages(path.read_text()) for path in pathlib.Path(folder).iterdir()] or [(0, 0, 0)]
    return Traffic(*map(max, zip(*counts)), run.stats["linear_iterations"], run.stats["seconds"], run.megabytes)


def traffic(cells: int, ranks: int) -> Traffic:
    """The difference of two runs leaves out the start."""
    short, long = monitored(cells, ranks, 2), monitored(cells, ranks, 6)
    return Traffic(*[(b - a) / 4 for a, b in zip(short, long)][:-1], long.megabytes)


def step_parts(measured: dict, cells: int, ranks: int) -> tuple[float, float, float]:
    """The seconds of a step in computing, in exchanges and in reductions."""
    one, eight = measured[32, 1], measured[32, 8]
    width = cells / ranks ** (1 / 3)
    # The iterations go on growing as they did from 1 to 8 ranks, by the same amount for each halving of the width.
    iterations = one.iterations + (eight.iterations - one.iterations) * math.log(ranks, 8)
    sides = 0 if ranks == 1 else 1 if ranks <= 8 else 2  # along each axis, with neighbours
    computing = one.seconds * ((width + sides) / 32) ** 3 * iterations / one.iterations
    surface = sides * (width / 16) ** 2
    exchanges = (eight.exchanges * NEIGHBOURS * LATENCY * (ranks > 1) + eight.exchanged_bytes * surface / BANDWIDTH)
    reductions = eight.reductions * 2 * math.log2(ranks) * LATENCY
    return computing, exchanges * iterations / eight.iterations, reductions * iterations / eight.iterations


def model() -> None:
    measured = {case: traffic(*case) for case in [(16, 2), (16, 8), (32, 1), (32, 2), (32, 8)]}
    print("| cells a side | ranks | iterations | exchanges | kB in each | reductions | MB a rank |\n" + "|---" * 7 + "|")
    for (cells, ranks), step in measured.items():
        print(f"| {cells} | {ranks} | {step.iterations:.0f} | {step.exchanges:.0f} |",
              f"{step.exchanged_bytes / max(step.exchanges, 1) / 1e3:.0f} | {step.reductions:.0f} | {step.megabytes:.0f} |")
    print(f"\nA step on one rank takes {measured[32, 1].seconds:.2f} s.\n")
    print("| cells a side | unknowns | ranks | computing | exchanges | reductions | speed-up |\n" + "|---" * 7 + "|")
    for cells in (32, 160):
        for ranks in (8, 64, 1000):
            parts = step_parts(measured, cells, ranks)
            print(f"| {cells} | {(2 * cells + 1) ** 3:.2g} | {ranks} |", " | ".join(f"{1e3 * part:.1f} ms" for part in parts),
                  f"| {sum(step_parts(measured, cells, 1)) / sum(parts):.0f} |")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["speed", "model"]:
        {"speed": speed, "model": model}[name]()
        print()
