"""`replan why`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.options import AsJson, CasePath, Dask, Gap, TimeLimit, Workers
from service.cli.outputs import show_columns, show_heading, show_paragraph
from service.cli.studies import Language, Previous, load_situation, money, working

if TYPE_CHECKING:
    from horizon.studies.worth import Worths


def why(
    path: CasePath,
    previous: Previous = None,
    exact: Annotated[
        int, typer.Option(metavar="N", min=0, help="Solve again with more of the N costliest bottlenecks.")
    ] = 0,
    step: Annotated[int, typer.Option(metavar="N", min=1, help="How much more, with --exact.")] = 1,
    most: Annotated[int, typer.Option(metavar="N", min=1, help="The most lines of each list to print.")] = 20,
    language: Language = None,
    as_json: AsJson = False,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Explain each shortage, and show what more trucks, hours and storage would save."""
    from horizon.explain.why import explain
    from horizon.studies import Situation
    from horizon.studies.worth import solve_again

    now = load_situation(path, previous, gap, time_limit)
    with working(now.case, dask, workers) as pool:
        plan = now.current(pool)
        told = explain(plan, language or now.case.language)
        worths = solve_again(Situation(now.case, plan), exact, step, workers=pool) if exact else None
    if as_json:
        typer.echo(
            json.dumps(told.model_dump(mode="json") | (worths.model_dump(mode="json") if worths else {}))
        )
        return
    _show("Shortages", [row.text for row in told.shortages], most)
    _show("Bottlenecks, at the margin", [row.text for row in told.bottlenecks], most)
    if worths and worths.checks:
        _show_worths(worths)


def _show(heading: str, sentences: list[str], most: int) -> None:
    show_heading(heading)
    for sentence in sentences[:most] or ["None."]:
        show_paragraph(sentence, "  - ")
    if len(sentences) > most:
        typer.echo(f"  ... and {len(sentences) - most:,} more; raise --most to see them")


def _show_worths(worths: Worths) -> None:
    show_heading(f"Solved again with {worths.step:,} more; savings for each unit")
    rows = [
        [
            f"{limit.kind}: {limit.name}",
            str(limit.period),
            *map(money, (limit.value, c.saving, c.least, c.most)),
        ]
        for c in worths.checks
        for limit in [c.bottleneck]
    ]
    show_columns([["", "period", "at the margin", "found", "at least", "at most"], *rows], left=2)
