"""`replan what-if`, `replan compare` and `replan sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from service.cli.options import CasePath, EventsFile
from service.cli.scenario_files import read_scenario, read_scenarios
from service.cli.studies import Study, from_flags, listed, with_study


@with_study
def what_if(
    study: Study,
    path: CasePath,
    events: EventsFile,
) -> None:
    """Show the diff that some events would make."""
    from horizon import studies
    from service.cli.reports.plan import show_diff

    now, scenario = study.situation(path), read_scenario(events)
    with study.working(now.case) as pool:
        trial = studies.what_if(now, scenario, language=study.language, workers=pool)
    if study.as_json:
        typer.echo(trial.model_dump_json())
    else:
        show_diff(trial.diff)


@with_study
def compare(
    study: Study,
    path: CasePath,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[SCENARIO.json...]", help="Scenarios.")
    ] = None,
    ships: Annotated[
        bool,
        typer.Option("--ships", help="Add a ship every 1, 2, 3 or 6 periods, and one that lacks an item."),
    ] = False,
) -> None:
    """Put scenarios side by side."""
    from horizon import InputError, studies
    from service.cli.reports.whatif import show_comparison

    now = study.situation(path)
    scenarios = [scenario for file in files or () for scenario in read_scenarios(file)]
    if not (scenarios := scenarios + (studies.ship_scenarios(now) if ships else [])):
        raise InputError("give some scenario files, or --ships")
    with study.working(now.case) as pool:
        comparison = studies.compare(now, scenarios, steady=not ships, language=study.language, workers=pool)
    show_comparison(comparison, study.as_json, study.language or now.case.language)


@with_study
def sweep(
    study: Study,
    path: CasePath,
    parameter: Annotated[str, typer.Argument(metavar="TABLE.COLUMN", help="Such as carriers.max_trips.")],
    values: Annotated[str | None, typer.Option(metavar="A,B,...", help="Set it to each of these.")] = None,
    factors: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="Multiply it by each of these.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=NAME", help="Only in these rows. It may be repeated.")
    ] = None,
) -> None:
    """Solve for several values of one parameter."""
    from horizon import InputError, studies
    from service.cli.reports.whatif import show_comparison

    if any("=" not in part for part in where or ()):
        raise InputError("--where takes a column and a name, as in carrier=own")
    cells = dict(part.split("=", 1) for part in where or ())
    asked = from_flags(
        studies.Sweep, parameter=parameter, where=cells, values=listed(values), factors=listed(factors)
    )
    now = study.situation(path)
    with study.working(now.case) as pool:
        comparison = studies.compare(
            now, studies.sweep_scenarios(now, asked), steady=False, language=study.language, workers=pool
        )
    show_comparison(comparison, study.as_json, study.language or now.case.language, summaries=False)
