"""`replan promise`."""

from __future__ import annotations

from typing import Annotated

import typer

from service.cli.options import AsJson, CasePath, Dask, Gap, TimeLimit, Workers
from service.cli.outputs import show_paragraph
from service.cli.studies import Language, Previous, from_flags, load_situation, working


def promise(
    path: CasePath,
    item: Annotated[str, typer.Option(metavar="NAME", help="The item that is asked for.")],
    quantity: Annotated[float, typer.Option(metavar="N", help="How much more of it.")],
    site: Annotated[str | None, typer.Option(metavar="NAME", help="The site that serves it.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="NAME", help="The quantity's unit.")] = None,
    date: Annotated[
        str | None, typer.Option(metavar="DAY", help="When it is wanted; by default at once.")
    ] = None,
    previous: Previous = None,
    language: Language = None,
    as_json: AsJson = False,
    gap: Gap = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Find the earliest date for a new order that makes no other late, its cost and what limits it."""
    from horizon import studies

    inquiry = from_flags(studies.Inquiry, item=item, quantity=quantity, site=site, unit=unit, date=date)
    now = load_situation(path, previous, gap, time_limit)
    with working(now.case, dask, workers) as pool:
        found = studies.promise(now, inquiry, language=language, workers=pool)
    if as_json:
        typer.echo(found.model_dump_json())
    else:
        show_paragraph(found.text)
