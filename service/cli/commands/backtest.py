"""`replan backtest`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.inputs import load_case
from service.cli.options import AsJson, CasePath, Dask, Gap, TimeLimit, Workers
from service.cli.scenario_files import read_log
from service.cli.studies import (
    DelayChance,
    DelayDays,
    DemandError,
    Seed,
    delays,
    from_flags,
    listed,
    working,
)

if TYPE_CHECKING:
    from horizon.stochastic.scenario import Apply


def backtest(
    path: CasePath,
    as_json: AsJson = False,
    periods: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Periods to roll through; by default to the calendar's end, or one window."
        ),
    ] = None,
    log: Annotated[
        Path | None,
        typer.Option("--log", "--events", metavar="EVENTS.json", help="Recorded events, with times."),
    ] = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Draw random disruptions for this many runs.")
    ] = None,
    seed: Seed = None,
    delay_chance: DelayChance = None,
    delay_days: DelayDays = None,
    demand_error: DemandError = None,
    horizons: Annotated[str | None, typer.Option(metavar="3,6", help="Window lengths to compare.")] = None,
    firm: Annotated[
        str | None, typer.Option(metavar="1,2", help="Numbers of firm periods to compare.")
    ] = None,
    tolerances: Annotated[
        str | None, typer.Option(metavar="0,0.01", help="Stability tolerances to compare.")
    ] = None,
    hedge: Annotated[bool, typer.Option("--hedge", help="Compare the hedged plan too.")] = False,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Replay a season on a simulated clock, and compare rolling replans with other ways of planning.

    Without --log, --runs, --seed or a flag for delays or demand, everything goes as forecast.
    """
    from horizon import apply_event, studies
    from service.cli.reports.uncertainty import show_backtest

    drawn = {"seed": seed, "delay_chance": delay_chance, "demand_error": demand_error}
    trouble = from_flags(studies.Trouble, delay_days=delays(delay_days), **drawn)
    options = from_flags(
        studies.BacktestOptions,
        periods=periods,
        log=log and read_log(log),
        surprises=trouble if trouble.model_fields_set or runs else None,
        runs=runs,
        horizons=listed(horizons),
        firm=listed(firm),
        tolerances=listed(tolerances),
        hedge=hedge,
    )
    case, apply = load_case(path, gap, time_limit), _logged() if log else apply_event
    with working(case, dask, workers) as pool:
        result = studies.backtest(case, options, workers=pool, apply=apply)
    if as_json:
        typer.echo(result.model_dump_json())
    else:
        show_backtest(result, case.language)


def _logged() -> Apply:
    """How to apply a daemon's log, which also holds its own entries, such as edits of the case's files."""
    from service.plans.events.ordering import apply

    return apply
