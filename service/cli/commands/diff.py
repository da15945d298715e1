"""`replan diff`."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.inputs import load_plan
from service.cli.options import AsJson
from service.cli.outputs import check_target, show_bytes, write_file


def diff(
    old: Annotated[Path, typer.Argument(metavar="A.json", help="The older plan.")],
    new: Annotated[Path, typer.Argument(metavar="B.json", help="The newer plan.")],
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="PATH", help="Save it as .json, .xlsx or .csv.")] = None,
    language: Annotated[str, typer.Option(metavar="en|es", help="The language of the summary.")] = "en",
) -> None:
    """Show what changed between two plans."""
    import horizon
    from adapters.export import FORMATS, export_diff
    from service.cli.reports.plan import show_diff

    (before, first), (after, second) = load_plan(old), load_plan(new)
    formats = {f".{format}": format for format in FORMATS}
    changes = horizon.diff(before, after, versions=(first, second), language=language)
    if out:
        write_file(out, export_diff(changes, formats[check_target(out, formats, (old, new))]).content)
    if as_json:
        show_bytes(export_diff(changes, "json").content)
    else:
        show_diff(changes)
