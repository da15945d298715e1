"""`replan demo`."""

from typing import Annotated

import typer

from service.cli.options import Host, given_token
from service.runtime.settings import Settings


def demo(
    host: Host = Settings.host,
    port: Annotated[
        int | None,
        typer.Option(
            envvar="REPLAN_PORT",
            metavar="P",
            min=0,
            max=65535,
            help="The port; by default 8000, or a free one.",
        ),
    ] = None,
) -> None:
    """Run the daemon on a flour mill and a food plant, send them a few events, and keep serving."""
    typer.echo(
        "Starting Replan on the examples `mill` and `plant`, with a simulated clock and a throwaway database."
    )
    from service.cli.demo_story import run

    run(host, port, given_token())
