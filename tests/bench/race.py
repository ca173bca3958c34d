"""Times Rothe and its peers in turn, and prints the tables of docs/performance.md.

usage: race.py [NAME...], where a name is a workload, `scaling`, `bandwidth` or `ranks`; by default all but the last.
"""
import json
import math
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple, Optional

ROOT = pathlib.Path(__file__).resolve().parents[2]
REFERENCES = {"integral of Y": 171.206, "Q": 171.206, "energy": 209.42}
LOOSEST, RUNGS = 1e-2, 16  # of the ladder of tolerances


class Workload(NamedTuple):
    target: float
    peer: str                   # the arguments of peers/run
    problem: Optional[str]      # in problems/, for the run that gets only a tolerance
    tolerance: str = "tolerance"
    large: bool = False
    parameters: str = ""
    tuned: bool = True          # it has a file in problems/bench/


WORKLOADS = {
    "allen_cahn": Workload(1e-4, "allen_cahn", "allen_cahn"),
    "burgers2d": Workload(1e-5, "burgers2d", "burgers2d", "tolerance.absolute"),
    "pulse": Workload(1e-5, "pulse", "pulse", "tolerance.absolute"),
    "flame": Workload(0.5, "flame", "flame"),
    "rotating_bodies": Workload(6e-5, "rotating_bodies", None),
    "burgers2d_large": Workload(1e-4, "burgers2d dolfinx 4 30 400 3 0.001", "burgers2d",
                                "tolerance.absolute", True, "--param D=0.001"),
    "flame_large": Workload(0.03, "flame dolfinx p=4 hx=0.7 hy=2 layers=2 steps=3000", "flame", large=True),
    "moving_source": Workload(1e-4, "moving_source", "moving_source", "tolerance.absolute", True),
    "cube": Workload(1e-4, "cube", "quenched_cube", large=True, tuned=False),
    "spinodal": Workload(0.1, "spinodal", "spinodal", large=True, tuned=False),
}


class Result(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    spread: float = 0  # half the range of the rounds, over their median

    def error(self) -> float:
        if self.output.startswith("{"):
            run = json.loads(self.output)
            if "error" in run["stats"]:
                return run["stats"]["error"]
            [(name, value)] = run["observed"].items()
        else:
            name, value = re.findall(r"^(error|Q) (\S+)", self.output, re.MULTILINE)[-1]
        return abs(float(value) - REFERENCES.get(name, 0))


class Command(NamedTuple):
    words: list[str]
    threads: int = 1

    def measure(self) -> Result:
        environment = os.environ | {"OMP_NUM_THREADS": str(self.threads), "OPENBLAS_NUM_THREADS": "1"}
        with tempfile.NamedTemporaryFile("r") as memory:
            started = time.perf_counter()
            done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", memory.name, *self.words],
                                  env=environment, cwd=ROOT, capture_output=True, text=True)
            seconds = time.perf_counter() - started
            if done.returncode != 0:
                sys.exit(f"{' '.join(self.words)} failed:\n{done.stderr}")
            return Result(seconds, int(memory.read()) / 1024, done.stdout)


def rothe(arguments: str, threads: int = 1) -> Command:
    return Command(f"build/rothe run --json --set output=none {arguments}".split(), threads)


def medians(commands: dict[str, Command], rounds: int) -> dict[str, Result]:
    """The sides take turns. A peer's first round may compile, so it is left out."""
    if "peer" in commands:
        commands["peer"].measure()
    results = [{side: command.measure() for side, command in commands.items()} for _ in range(rounds)]

    def median(side: str) -> Result:
        times = [result[side].seconds for result in results]
        middle = statistics.median(times)
        return results[0][side]._replace(seconds=middle, spread=(max(times) - min(times)) / 2 / middle)

    return {side: median(side) for side in commands}


def plain_run(workload: Workload, tolerance: float, threads: int = 1) -> Command:
    return rothe(f"problems/{workload.problem}.lua {workload.parameters} --set {workload.tolerance}={tolerance}", threads)


def choose_tolerance(workload: Workload) -> float:
    """The loosest of a ladder of halvings at which this rung and the next meet the target."""
    met = False
    for tolerance in (LOOSEST / 2**rung for rung in range(RUNGS)):
        meets = plain_run(workload, tolerance).measure().error() <= workload.target
        if met and meets:
            return 2 * tolerance
        met = meets
    sys.exit(f"no tolerance brings {workload.problem} to {workload.target}")


def race(name: str, workload: Workload) -> dict[str, Result]:
    commands = {"peer": Command(["tests/bench/peers/run", *workload.peer.split()])}
    tolerance = choose_tolerance(workload) if workload.problem else None
    if workload.tuned:
        commands["tuned"] = rothe(f"problems/bench/{name}.lua {workload.parameters}")
    if tolerance:
        commands["plain"] = plain_run(workload, tolerance)
    if tolerance and workload.large:
        commands["threads"] = plain_run(workload, tolerance, threads=2)
    found = medians(commands, 3 if workload.large else 5)

    def cell(side: str) -> str:
        if side not in found:
            return ""
        result = found[side]
        text = f"{result.seconds:.3g} s ± {result.spread:.0%}, {result.megabytes:.0f} MB, {result.error():.1e}"
        return text.replace("e-0", "e-") + ("" if result.error() <= workload.target else " MISSED")

    def ratio(slower: str, faster: str) -> str:
        return f"{found[slower].seconds / found[faster].seconds:.2g}" if faster in found else ""

    cells = [name, f"{workload.target:g}", cell("peer"), cell("tuned"), ratio("peer", "tuned"),
             f"{tolerance:.1e}".replace("e-0", "e-") if tolerance else "", cell("plain"), ratio("peer", "plain"),
             ratio("plain", "threads")]
    print("|", " | ".join(cells), "|", flush=True)
    return found


def print_mean(races: dict[str, dict[str, Result]]) -> None:
    gains = [found["peer"].seconds / found["plain"].seconds for found in races.values()
             if "plain" in found and "tuned" in found]
    if gains:
        print(f"With a tolerance alone, the {len(gains)} workloads that also have a tuned file are",
              f"{statistics.geometric_mean(gains):.2g} times as fast as their peers in the geometric mean.")


def scaling() -> None:
    sizes = {"small": 100, "large": round(100 * math.sqrt(10))}
    found = medians({size: rothe(f"tests/bench/scaling.lua --param cells={cells}") for size, cells in sizes.items()}, 3)
    small, large = found["small"], found["large"]
    unknowns = [json.loads(result.output)["stats"]["dofs"] for result in (small, large)]
    print(f"From {unknowns[0]} to {unknowns[1]} unknowns the time grows {large.seconds / small.seconds:.1f} times",
          f"and the memory {large.megabytes / small.megabytes:.1f} times.")


def main(names: list[str]) -> int:
    known = [*WORKLOADS, "scaling", "bandwidth"]
    for name in set(names) - {*known, "ranks"}:
        sys.exit(f"unknown workload '{name}' (valid: {', '.join(known)}, ranks)")
    if "ranks" in names:
        subprocess.run([sys.executable, ROOT / "tests/bench/ranks.py"], check=True)
        if names == ["ranks"]:
            return 0
    names = names or known
    print("| workload | target | peer | tuned | speed-up | tolerance | with that alone | speed-up | two threads |")
    print("|---" * 9 + "|")
    races = {name: race(name, WORKLOADS[name]) for name in names if name in WORKLOADS}
    accurate = [result.error() <= WORKLOADS[name].target for name in races for result in races[name].values()]
    print()
    print_mean(races)
    if "scaling" in names:
        scaling()
    if "bandwidth" in names:
        print(Command(["build/tests/solvers/bandwidth"]).measure().output, end="")
    return 0 if all(accurate) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
