"""`replan solve`."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.inputs import errors_in_language_of, load_folder, load_plan
from service.cli.options import AsJson, CasePath, Gap, TimeLimit
from service.cli.outputs import check_target, show_bytes, write_file
from service.cli.progress import showing_progress
from service.cli.watchdog import watchdog

if TYPE_CHECKING:
    from horizon import Case, Plan

_SUFFIXES = (".json", ".xlsx", ".csv", ".html", "")

Out = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH",
        help="Save the plan as .json, .xlsx, .csv or an .html report, or in a folder, a CSV a table.",
    ),
]
Previous = Annotated[
    Path | None, typer.Option(metavar="PLAN.json", help="A plan to change as little as possible.")
]
Full = Annotated[
    bool, typer.Option("--full", help="With --previous, search the whole plan and not only what has changed.")
]


def solve(
    path: CasePath,
    as_json: AsJson = False,
    out: Out = None,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    previous: Previous = None,
    full: Full = False,
) -> None:
    """Make one plan, with no daemon and no database."""
    import horizon
    from adapters.export import export_plan
    from horizon.messages import translate
    from service.cli.messages import Text
    from service.cli.reports.plan import show_changes_since, show_plan
    from service.executor import deadline_for

    folder = load_folder(path, gap, time_limit)
    case, language = folder.case, folder.case.language
    with errors_in_language_of(path):
        old = load_plan(previous)[0] if previous else None
        if old and old.name != case.name:
            note = Text.other_plan(path=previous, other=old.name, name=case.name)
            typer.echo(translate(Text.note(note=note), language), err=True)
        suffix = check_target(out, _SUFFIXES, folder.files) if out else ""
        with (
            nullcontext() if as_json else showing_progress(language) as show,
            watchdog(deadline_for(case), show, language) as progress,
        ):
            plan = horizon.solve(case, previous=old, progress=progress, full=full)
    if as_json:
        show_bytes(export_plan(plan, "json").content)
    else:
        show_plan(plan, language)
        if old:
            show_changes_since(old, plan, language)
    if out:
        _save(plan, case, out, suffix)
        typer.echo(f"\n{translate(Text.saved(path=out), language)}", err=True)


def _save(plan: Plan, case: Case, out: Path, suffix: str) -> None:
    from adapters.export import FORMATS, export_plan
    from horizon.rows import Line
    from horizon.studies import Situation, list_actions

    if suffix == ".html":
        from service.web import report

        write_file(out, report.render(plan, case).encode())
    for format in FORMATS:
        if suffix == f".{format}":
            actions = list_actions(Situation(case, plan)) if format == "xlsx" else None
            write_file(out, export_plan(plan, format, case=case, actions=actions).content)
    for table in () if suffix else Line.kinds:
        file = out / f"{table}.csv"
        if table in plan.tables or file.exists():  # Empty a file that an earlier plan left.
            write_file(file, export_plan(plan, "csv", table).content)
