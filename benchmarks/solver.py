"""The search beside the plain model: time, cost against the bound, and peak memory.

Each solve runs alone in a new process. Name parts (silos, seeds, footwear, lots) to run only those.
"""

import itertools
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import horizon
from benchmarks.generate import find, load, reseeded, scattered, solving
from benchmarks.plain import solve_plain

MILLS = {"mill": 5, "mill-quarterly": 10, "mill-weekly": 30, "mill-10x": 60}
"""For each, the seconds allowed."""
LOTS = ("pp08a", "set1ch", "trigeiro-g53", "trigeiro-g57")
PLAIN_SECONDS = 60


@dataclass(frozen=True)
class Run:
    """One solve. `first` is the time to the first plan."""

    cost: float | None
    bound: float | None
    seconds: float
    megabytes: float
    first: float | None = None

    def above(self, bound: float | None) -> str:
        """The cost, as a share above a bound."""
        return "no plan" if self.cost is None or bound is None else f"{(self.cost - bound) / abs(bound):.3%}"


def _measure(case: horizon.Case, plain: bool) -> Run:
    steps: list[horizon.Progress] = []
    started = time.perf_counter()
    if plain:
        cost, bound = vars(solve_plain(case)).values()
    else:
        plan = horizon.solve(case, progress=steps.append)
        cost, bound = plan.net_cost, plan.bound
    seconds, first = (
        time.perf_counter() - started,
        next((s.seconds for s in steps if s.cost is not None), None),
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(cost, bound, seconds, peak, first)


def run(case: horizon.Case, *, plain: bool = False) -> Run:
    """Solve a case in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, case, plain).result()


def header(*columns: str) -> None:
    """Start a Markdown table."""
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def silos() -> None:
    header("case", "limit", "above the bound", "first plan", "time", "memory", "plain model", "its memory")
    for name, seconds in MILLS.items():
        ours = run(solving(load(name), time_limit=seconds))
        theirs = run(solving(load(name), time_limit=PLAIN_SECONDS), plain=True)
        bound = max(each for each in (ours.bound, theirs.bound) if each is not None)
        row(
            *(f"`{name}`", f"{seconds} s", ours.above(bound)),
            *(f"{ours.first:.2f} s", f"{ours.seconds:.1f} s", f"{ours.megabytes:.0f} MB"),
            *(f"{theirs.above(bound)} after {theirs.seconds:.0f} s", f"{theirs.megabytes:.0f} MB"),
        )


def seeds() -> None:
    header("generated from", "limit", "above its own bound, by seed", "longest")
    for name, seconds in MILLS.items():
        cases = [reseeded(load(name), seed) for seed in range(1, 6 if seconds <= 10 else 3)]
        runs = [run(solving(case, time_limit=seconds)) for case in cases]
        gaps = ", ".join(each.above(each.bound) for each in runs)
        row(f"`{name}`", f"{seconds} s", gaps, f"{max(each.seconds for each in runs):.1f} s")


def footwear() -> None:
    case = solving(load("footwear"), gap=1e-4, time_limit=PLAIN_SECONDS)
    ours, theirs = run(case), run(case, plain=True)
    header("`footwear` to 0.01%", "gap", "time", "memory")
    for name, each in (("Replan", ours), ("plain model", theirs)):
        row(name, each.above(each.bound), f"{each.seconds:.2f} s", f"{each.megabytes:.0f} MB")
    print(f"\nReplan is {theirs.seconds / ours.seconds:.1f} times as fast.")
    header("lot", "patterns proven to 0.01%", "median", "slowest")
    for lot in (500, 2000, 3500):
        patterns = itertools.product((0.08, 0.10, 0.12, 0.14, 0.16), range(3))
        times, proven = [], 0
        for share, seed in patterns:
            pattern, started = scattered(case, share, lot, seed), time.perf_counter()
            proven += horizon.solve(pattern).status == "optimal"
            times.append(time.perf_counter() - started)
        row(lot, f"{proven} of {len(times)}", f"{statistics.median(times):.2f} s", f"{max(times):.2f} s")


def lots() -> None:
    header("case", "optimum", "time", "plain model", "its time", "ratio")
    ratios = []
    for name in filter(find, LOTS):
        case = solving(load(name), gap=1e-7, time_limit=2 * PLAIN_SECONDS)
        ours, theirs = run(case), run(case, plain=True)
        ratios.append(theirs.seconds / ours.seconds)
        costs = [f"{each.cost:,.2f}" + ("" if _proven(each) else " (unproven)") for each in (ours, theirs)]
        row(
            f"`{name}`",
            costs[0],
            f"{ours.seconds:.1f} s",
            costs[1],
            f"{theirs.seconds:.1f} s",
            f"{ratios[-1]:.1f}",
        )
    if ratios:
        print(f"\nIn the geometric mean, Replan is {statistics.geometric_mean(ratios):.1f} times as fast.")


def _proven(each: Run) -> bool:
    return (
        each.cost is not None and each.bound is not None and each.cost - each.bound <= 1e-6 * abs(each.cost)
    )


PARTS: dict[str, Callable[[], None]] = {part.__name__: part for part in (silos, seeds, footwear, lots)}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
