"""`replan why`."""

from __future__ import annotations

import json
from typing import Annotated

import typer

from service.cli.options import CasePath
from service.cli.studies import Study, with_study


@with_study
def why(
    study: Study,
    path: CasePath,
    exact: Annotated[
        int, typer.Option(metavar="N", min=0, help="Solve again with more of the N costliest bottlenecks.")
    ] = 0,
    step: Annotated[int, typer.Option(metavar="N", min=1, help="How much more, with --exact.")] = 1,
    most: Annotated[int, typer.Option(metavar="N", min=1, help="The most lines of each list to print.")] = 20,
) -> None:
    """Explain each shortage, and show what more trucks, hours and storage would save."""
    from horizon.explain.why import explain
    from horizon.studies import Situation
    from horizon.studies.worth import solve_again
    from service.cli.reports.whatif import show_explanation

    now = study.situation(path)
    with study.working(now.case) as pool:
        plan = now.current(pool)
        told = explain(plan, study.language or now.case.language)
        worths = solve_again(Situation(now.case, plan), exact, step, workers=pool) if exact else None
    if study.as_json:
        typer.echo(
            json.dumps(told.model_dump(mode="json") | (worths.model_dump(mode="json") if worths else {}))
        )
    else:
        show_explanation(told, worths, most, study.language or now.case.language)
