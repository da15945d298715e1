"""`replan backtest`."""

from __future__ import annotations

from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.inputs import load_case
from service.cli.options import AsJson, CasePath, Dask, Gap, TimeLimit, Workers
from service.cli.outputs import show_columns, show_paragraph
from service.cli.scenario_files import read_log
from service.cli.studies import (
    DelayChance,
    DelayDays,
    DemandError,
    Seed,
    delays,
    from_flags,
    listed,
    money,
    working,
)

if TYPE_CHECKING:
    from horizon.stochastic.scenario import Apply
    from horizon.studies import Backtest
    from horizon.studies.spread import Spread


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
        _show(result)


def _logged() -> Apply:
    """How to apply a daemon's log, which also holds its own entries, such as edits of the case's files."""
    from service.plans.events.ordering import apply

    return apply


def _show(result: Backtest) -> None:
    typer.secho(f"Backtest of {result.name}: {result.periods} periods from {result.first_period}", bold=True)
    if trouble := result.surprises:
        days = fmean(trouble.delay_days) if isinstance(trouble.delay_days, tuple) else trouble.delay_days
        show_paragraph(
            f"{result.runs} run{'s' * (result.runs > 1)} from seed {trouble.seed}. "
            f"A ship is late with chance {trouble.delay_chance:.0%}, by {days:.3g} days on average; "
            f"demand is off by {trouble.demand_error:.0%}."
        )
    else:
        show_paragraph(f"Events replayed: {result.events:,}." if result.events else "All goes as forecast.")
    head = ["", f"net cost {result.currency or ''}".strip(), "rolling saves", "service", "replans", "changes"]
    rows = [
        [
            *(score.name, money(score.net_cost.mean), _share(score.saving) * (number > 0)),
            *(f"{score.service_level.mean:.2%}", money(score.replans), money(score.changes)),
        ]
        for number, score in enumerate(result.policies)
    ]
    typer.echo()
    show_columns([head, *rows])
    typer.echo()
    show_paragraph(f"The regret against perfect foresight is {_share(result.regret)}.")
    if broken := [f"{s.name} ({money(s.broken_musts)})" for s in result.policies if s.broken_musts]:
        show_paragraph(f"Broken musts have no price, so these cost more than they show: {', '.join(broken)}.")


def _share(spread: Spread) -> str:
    mean = f"{round(spread.mean, 4) + 0.0:.2%}"
    return f"{mean} ± {spread.deviation:.2%}" if spread.deviation else mean
