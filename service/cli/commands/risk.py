"""`replan risk`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from service.cli.options import AsJson, CasePath, Dask, Gap, TimeLimit, Workers
from service.cli.outputs import check_target, write_file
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
    working,
)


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
    from service.cli.reports.uncertainty import show_risk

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
        show_risk(report, now.case.language)
