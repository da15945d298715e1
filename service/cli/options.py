"""Arguments and options that several commands share."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

CasePath = Annotated[Path, typer.Argument(metavar="CASE", help="A case folder, or a workbook.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Gap = Annotated[
    float | None, typer.Option(metavar="G", help="Stop at this proven relative gap, such as 0.001.")
]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Stop after this many seconds.")]
EventsFile = Annotated[Path, typer.Argument(metavar="EVENTS.json", help="An event, or a list of events.")]


def env_option(name: str, metavar: str | None, help: str, **more: Any) -> Any:
    """An option that can also be set by an environment variable, named after it."""
    variable = f"REPLAN_{name.upper().replace('-', '_')}"
    return typer.Option(f"--{name}", envvar=variable, metavar=metavar, help=help, **more)


Host = Annotated[str, env_option("host", "H", "The address to listen on.")]
Port = Annotated[int, env_option("port", "P", "The port to listen on; 0 takes a free one.", min=0, max=65535)]
Db = Annotated[str, env_option("db", "URL", "A SQLite file, or a postgresql:// URL.")]
Dask = Annotated[
    str | None, env_option("dask", "ADDRESS", "Solve on this Dask scheduler, not on this machine.")
]
Workers = Annotated[int | None, env_option("workers", "N", "How many solves run at once.", min=1)]


def given_token() -> str | None:
    """The token in REPLAN_TOKEN. It has no flag, since other users of a machine can read command lines."""
    return os.environ.get("REPLAN_TOKEN", "").strip() or None
