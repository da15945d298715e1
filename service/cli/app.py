"""The Typer app, and the one place where an exception becomes a message and an exit status."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from service.cli.commands import database, scenario, sources
from service.cli.commands.actions import actions
from service.cli.commands.backtest import backtest
from service.cli.commands.check import check
from service.cli.commands.demo import demo
from service.cli.commands.diff import diff
from service.cli.commands.export_model import export_model
from service.cli.commands.init import init
from service.cli.commands.promise import promise
from service.cli.commands.risk import risk
from service.cli.commands.serve import serve
from service.cli.commands.size import size
from service.cli.commands.solve import solve
from service.cli.commands.whatif import compare, sweep, what_if
from service.cli.commands.why import why
from service.cli.inputs import CaseError

BAD_INPUT, FAILURE = 2, 1


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"replan {version('replan')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Rolling-horizon supply planning. Start with `replan demo` or `replan init`."""


def build_app() -> typer.Typer:
    """The app, with its commands in the order in which a new user needs them."""
    app = typer.Typer(
        name="replan",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    planning = (demo, init, check, solve, diff, serve, export_model)
    for command in (*planning, actions, why, promise, what_if, compare, sweep, risk, backtest, size):
        app.command()(command)
    for group in (scenario, sources, database):
        group.register(app)
    return app


def main(args: Sequence[str] | None = None) -> None:
    """Run the command and exit: with 0 on success, 2 for bad input or usage, and 1 for any other failure."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A legacy console must not fail on a name.
    try:
        build_app()(args, prog_name="replan")
    except Exception as error:
        if os.environ.get("REPLAN_DEBUG"):
            raise
        sys.exit(_report(error))


def _report(error: Exception, language: str = "en") -> int:
    from horizon import InputError, ReplanError
    from horizon.messages import translate
    from service.cli.messages import Text

    if isinstance(error, CaseError):
        return _report(error.error, error.language)
    if isinstance(error, InputError):
        typer.echo(translate(error.text, language), err=True)
        if len(error.problems) > 1:
            typer.echo(translate(Text.problems(count=len(error.problems)), language), err=True)
        return BAD_INPUT
    if isinstance(error, ReplanError | OSError):
        reason = error.text if isinstance(error, ReplanError) else str(error)
        typer.echo(translate(Text.error(reason=reason), language), err=True)
    else:
        typer.echo(f"Error: {type(error).__name__}: {error}\nSet REPLAN_DEBUG=1 to see where.", err=True)
    return FAILURE
