"""The hedged plan of `mill` against the plain one, on scenarios that it has not seen.

Run as `python -m benchmarks.hedge`.
"""

import time
from functools import partial

from benchmarks.backtest import mill
from horizon import Case, Plan, solve
from horizon.studies import Situation, Workers, assess
from service.executor import deadline_for, open_executor


def _timed(case: Case) -> tuple[Plan, float]:
    started = time.monotonic()
    return solve(case), time.monotonic() - started


def main() -> None:
    """Print the time that hedging takes, and a row for the plain plan and for each hedge."""
    case = mill().with_settings(solver={"time_limit": 60})
    (_, plain), (_, hedged) = _timed(case), _timed(case.with_settings(risk={"hedge": True}))
    print(
        f"A hedge over {case.risk.scenarios} scenarios takes {hedged:.1f} s; a plain solve {plain:.1f} s.\n"
    )
    with open_executor() as executor:
        workers = Workers(partial(executor.map, deadline=deadline_for(case)))
        report = assess(Situation(case), hedge=True, workers=workers)
    assert report.hedged
    print(
        f"| million, {report.scenarios} unseen scenarios | as forecast | mean | worst tenth | if followed |"
    )
    print("|---|---:|---:|---:|---:|")
    rows = (
        ("plain", report.planned_cost, report.replanned, report.followed),
        ("hedged", report.hedged.plan.net_cost, report.hedged.replanned, report.hedged.followed),
    )
    for name, planned, replanned, followed in rows:
        figures = (planned, replanned.cost.mean, replanned.worst_cost, followed.cost.mean)
        print(f"| {name} | {' | '.join(f'{figure / 1e6:,.0f}' for figure in figures)} |")
    saving = report.hedged.saving
    print(
        f"\nThe hedge saves {saving.mean / 1e6:,.0f} ± {saving.deviation / 1e6:,.0f} million "
        f"({saving.low / 1e6:,.0f} to {saving.high / 1e6:,.0f}), "
        f"which is {saving.mean / report.replanned.cost.mean:.2%}."
    )


if __name__ == "__main__":
    main()
