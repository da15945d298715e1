"""`replan promise`."""

from __future__ import annotations

from typing import Annotated

import typer

from service.cli.options import CasePath
from service.cli.outputs import show_paragraph
from service.cli.studies import Study, from_flags, with_study


@with_study
def promise(
    study: Study,
    path: CasePath,
    item: Annotated[str, typer.Option(metavar="NAME", help="The item that is asked for.")],
    quantity: Annotated[float, typer.Option(metavar="N", help="How much more of it.")],
    site: Annotated[str | None, typer.Option(metavar="NAME", help="The site that serves it.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="NAME", help="The quantity's unit.")] = None,
    date: Annotated[
        str | None, typer.Option(metavar="DAY", help="When it is wanted; by default at once.")
    ] = None,
) -> None:
    """Find the earliest date for a new order that makes no other late, its cost and what limits it."""
    from horizon import studies

    inquiry = from_flags(studies.Inquiry, item=item, quantity=quantity, site=site, unit=unit, date=date)
    now = study.situation(path)
    with study.working(now.case) as pool:
        found = studies.promise(now, inquiry, language=study.language, workers=pool)
    if study.as_json:
        typer.echo(found.model_dump_json())
    else:
        show_paragraph(found.text)
