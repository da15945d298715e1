"""`replan actions`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from service.cli.options import CasePath
from service.cli.outputs import check_target, show_bytes, write_file
from service.cli.studies import Study, with_study


@with_study
def actions(
    study: Study,
    path: CasePath,
    periods: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="List N periods' lines.")] = 1,
    supplier: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this supplier's or subcontractor's lines.")
    ] = None,
    exact: Annotated[
        int, typer.Option(metavar="N", min=0, help="Check the N largest savings by a replan.")
    ] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a .xlsx, .csv or .json file.")
    ] = None,
) -> None:
    """List the orders to place, runs to start, shipments to send, and open orders to move or cancel."""
    from adapters.export import FORMATS, export_actions
    from horizon.formatter import PlanFormatter
    from horizon.studies import Situation, list_actions
    from service.cli.reports.actions import show_actions

    now = study.situation(path)
    suffix = check_target(out, [f".{each}" for each in FORMATS]) if out else ""
    with study.working(now.case) as pool:
        plan = now.current(pool)
        found = list_actions(Situation(now.case, plan, is_solved=True), periods, exact=exact, workers=pool)
    fmt = PlanFormatter(plan, study.language or now.case.language)
    if out:
        options: dict[str, Any] = {"supplier": supplier, "language": fmt.language}
        write_file(out, export_actions(plan, found, cast(Any, suffix[1:]), **options).content)
    if study.as_json:
        show_bytes(export_actions(plan, found, "json", supplier=supplier).content)
    else:
        show_actions([each for each in found if supplier in (None, each.supplier)], fmt)
