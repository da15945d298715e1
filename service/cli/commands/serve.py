"""`replan serve`."""

from __future__ import annotations

import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.options import Dask, Db, Host, Port, Workers, env_option, given_token
from service.runtime.settings import Settings

if TYPE_CHECKING:
    from service.daemon import Daemon


def serve(
    cases: Annotated[
        list[Path],
        typer.Argument(metavar="CASE...", envvar="REPLAN_CASES", help="Case folders or workbooks."),
    ],
    host: Host = Settings.host,
    port: Port = Settings.port,
    db: Db = Settings.db,
    now: Annotated[
        str | None, env_option("now", "TIME", "Start a simulated clock, which only POST /v1/clock moves.")
    ] = None,
    allow_private_webhooks: Annotated[
        bool,
        env_option("allow-private-webhooks", None, "Send webhooks to private and loopback addresses too."),
    ] = False,
    public_url: Annotated[
        str | None, env_option("public-url", "URL", "Where others reach the daemon, for links in webhooks.")
    ] = None,
    debounce: Annotated[
        float,
        env_option("debounce", "S", "Replan once events have paused for this many seconds.", min=0, max=3600),
    ] = Settings.debounce,
    workers: Workers = None,
    worker_memory: Annotated[
        int | None, env_option("worker-memory", "MB", "The most memory that one solve may take.", min=1)
    ] = None,
    solve_deadline: Annotated[
        float | None,
        env_option(
            "solve-deadline",
            "S",
            "Kill a solve after this long. By default, only one that has gone silent.",
            min=0.001,
        ),
    ] = None,
    dask: Dask = None,
    rate_limit: Annotated[
        int, env_option("rate-limit", "N", "Requests a second that one token may make.", min=1)
    ] = Settings.rate_limit,
) -> None:
    """Keep the plans of some cases up to date, and serve them over HTTP.

    REPLAN_TOKEN sets an administrator's token.
    """
    flags: dict[str, Any] = locals() | {"cases": tuple(cases), "token": given_token()}
    from service import server
    from service.runtime import logs

    logs.configure()
    server.serve(Settings(**flags), _greet)
    # Python waits for every thread before it exits, and a source may be in the middle of a slow request.
    (last_call := threading.Timer(2, os._exit, [0])).daemon = True
    last_call.start()


def _greet(daemon: Daemon) -> None:
    typer.echo(f"Replan is serving {', '.join(daemon.plans)} at {daemon.settings.url}")
    if daemon.clock.simulated:
        typer.echo(f"The clock is simulated, and stands at {daemon.clock.now().astimezone(daemon.zone)}")
    if token := daemon.tokens.first():
        typer.echo(f"The administrator's token, which is shown only this once: {token}")
