"""`replan risk`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import AsJson, CasePath, Dask, Gap, TimeLimit, Workers
from service.cli.outputs import check_target, show_columns, show_heading, show_paragraph, write_file
from service.cli.scenario_files import read_scenarios
from service.cli.studies import (
    DelayChance,
    DelayDays,
    DemandError,
    Previous,
    Seed,
    delays,
    from_flags,
    load_situation,
    money,
    working,
)

if TYPE_CHECKING:
    from horizon.studies import RiskReport
    from horizon.studies.risk import Exposure

_SHOWN = 15


def risk(
    path: CasePath,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SCENARIO.json...]", help="Scenarios. By default they are drawn at random."),
    ] = None,
    as_json: AsJson = False,
    scenarios: Annotated[int | None, typer.Option(metavar="N", help="How many scenarios to draw.")] = None,
    seed: Seed = None,
    delay_chance: DelayChance = None,
    delay_days: DelayDays = None,
    demand_error: DemandError = None,
    hedge: Annotated[bool, typer.Option("--hedge", help="Also make a hedged plan, and assess it.")] = False,
    near: Annotated[
        int | None, typer.Option(metavar="N", help="Periods decided before the scenario is known.")
    ] = None,
    caution: Annotated[
        float | None, typer.Option(metavar="0..1", help="The weight on the worst cases.")
    ] = None,
    tail: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The share that counts as worst.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="PLAN.json", help="Save the hedged plan.")] = None,
    previous: Previous = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Show the plan's chance of shortages and the spread of its cost. Flags override [risk] in case.toml."""
    from horizon import studies
    from horizon.case import Risk

    drawn = {"scenarios": scenarios, "seed": seed, "delay_chance": delay_chance, "demand_error": demand_error}
    asked = from_flags(Risk, delay_days=delays(delay_days), near=near, caution=caution, tail=tail, **drawn)
    now = load_situation(path, previous, gap, time_limit)
    given = [scenario for file in files or () for scenario in read_scenarios(file)]
    if out:
        check_target(out, (".json",), [*(files or ()), *filter(None, [previous])])
    with working(now.case, dask, workers) as pool:
        settings = asked.model_dump(exclude_unset=True)
        report = studies.assess(now, given, settings=settings, hedge=hedge or bool(out), workers=pool)
    if out and report.hedged:
        write_file(out, report.hedged.plan.model_dump_json().encode())
    if as_json:
        typer.echo(report.model_dump_json())
    else:
        _show(report)


def _show(report: RiskReport) -> None:
    typer.secho(f"Risk of {report.name} over {report.scenarios} scenarios", bold=True)
    planned = f"{money(report.planned_cost)} {report.currency or ''}".strip()
    near = "first period is" if report.near == 1 else f"first {report.near} periods are"
    show_paragraph(
        f"The plan costs {planned} if all goes as forecast. Followed, it is carried out to its end. "
        f"Replanned, its {near} carried out, and the rest is planned again with the scenario known."
    )
    readings = {"followed": report.followed, "replanned": report.replanned}
    if hedged := report.hedged:
        readings |= {"hedged, followed": hedged.followed, "hedged, replanned": hedged.replanned}
    show_heading("Net cost")
    rows = [
        [name, *map(money, (r.cost.mean, r.cost.p05, r.cost.p95, r.worst_cost)), f"{r.shortage_chance:.0%}"]
        for name, r in readings.items()
    ]
    show_columns([["", "mean", "5%", "95%", "worst cases", "any shortage"], *rows])
    _show_shortages(readings)
    if hedged:
        show_heading("Hedge")
        show_paragraph(
            f"As forecast it costs {money(hedged.plan.net_cost - report.planned_cost, '+')}. On "
            f"{'scenarios that it has not seen' if hedged.unseen else 'the scenarios that it was made from'} "
            f"it saves {money(hedged.saving.mean)} on average, from {money(hedged.saving.low)} to "
            f"{money(hedged.saving.high)}."
        )
        for warning in () if hedged.plan.hedge else hedged.plan.warnings[-1:]:
            show_paragraph(f"Warning: {warning}.")


def _show_shortages(readings: dict[str, Exposure]) -> None:
    chances = [{(s.period, s.item): s.chance for s in reading.shortages} for reading in readings.values()]
    keys = sorted(
        {key for c in chances for key in c}, key=lambda k: (-chances[1].get(k, 0), -chances[0].get(k, 0), k)
    )
    if keys:
        part = f" (the {_SHOWN} likeliest of {len(keys):,}; --json has them all)" * (len(keys) > _SHOWN)
        show_heading(f"Chance of a shortage{part}")
        rows = [
            [str(key[0]), key[1], *(f"{c.get(key, 0):.0%}" for c in chances)] for key in sorted(keys[:_SHOWN])
        ]
        show_columns([["period", "item", *readings], *rows], left=2)
