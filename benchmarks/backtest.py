"""`mill` through a year of seeded ship delays and forecast errors, and how often its ships should come.

Run as `python -m benchmarks.backtest [RUNS]`.
"""

import sys
import time
from functools import partial
from importlib.resources import files
from pathlib import Path

from adapters.files import read_case
from horizon import Case
from horizon.studies import BacktestOptions, Situation, Trouble, Workers, backtest, compare, ship_scenarios
from horizon.studies.spread import Spread
from service.executor import deadline_for, open_executor


def mill() -> Case:
    """The bundled case."""
    return read_case(Path(str(files("service") / "examples" / "mill")))


def _share(spread: Spread) -> str:
    return f"{spread.mean:.1%} ± {spread.deviation:.1%} ({spread.low:.1%} to {spread.high:.1%})"


def _policies(case: Case, runs: int, workers: Workers) -> None:
    result = backtest(case, BacktestOptions(surprises=Trouble(), runs=runs), workers=workers)
    print(f"{runs} runs of {result.periods} months, with {result.surprises}\n")
    print("| way of planning | net cost, million | the rolling plan saves | service | decisions changed |")
    print("|---|---:|---:|---:|---:|")
    for number, score in enumerate(result.policies):
        cost = f"{score.net_cost.mean / 1e6:,.0f} ± {score.net_cost.deviation / 1e6:,.0f}"
        saving = _share(score.saving) if number else ""
        print(f"| {score.name} | {cost} | {saving} | {score.service_level.mean:.1%} | {score.changes:.0f} |")
    print(f"\nRegret against perfect foresight: {_share(result.regret)}\n")


def _ships(case: Case, workers: Workers) -> None:
    now = Situation(case)
    result = compare(now, ship_scenarios(now), steady=False, workers=workers)
    print("| ships | net cost, million | change | gap | tonnes lost |")
    print("|---|---:|---:|---:|---:|")
    for row in result.scenarios:
        change = row.cost_change / result.current.net_cost
        print(f"| {row.name} | {row.net_cost / 1e6:,.0f} | {change:+.1%} | {row.gap:.2%} | {row.lost:,.0f} |")


def main(runs: int = 8) -> None:
    """Print both tables."""
    case, started = mill(), time.monotonic()
    with open_executor() as executor:
        workers = Workers(partial(executor.map, deadline=deadline_for(case)))
        _policies(case, runs, workers)
        _ships(case, workers)
        print(f"\n{time.monotonic() - started:.0f} s on {executor.workers} workers")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
