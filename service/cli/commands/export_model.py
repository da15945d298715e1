"""`replan export-model`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from service.cli.inputs import load_case
from service.cli.options import CasePath
from service.cli.outputs import check_target, show_bytes, write_file

Out = Annotated[
    Path | None,
    typer.Option(metavar="PATH", help="A .lp or .mps file. Without it, LP goes to standard output."),
]


def export_model(path: CasePath, out: Out = None) -> None:
    """Write a case's model as LP or MPS, with readable names."""
    from adapters.export import models

    format: Literal["lp", "mps"] = "mps" if out and check_target(out, (".lp", ".mps")) == ".mps" else "lp"
    content = models.export_model(load_case(path), format)
    if out:
        write_file(out, content)
        typer.echo(f"Saved to {out}", err=True)
    else:
        show_bytes(content)
