"""`replan solve`."""

import typer

from service.cli.inputs import load_case
from service.cli.options import AsJson, CasePath, Gap, TimeLimit


def solve(path: CasePath, as_json: AsJson = False, gap: Gap = None, time_limit: TimeLimit = None) -> None:
    """Make one plan, with no daemon and no database."""
    import horizon

    typer.echo(horizon.solve(load_case(path, gap, time_limit)).model_dump_json())


def register(app: typer.Typer) -> None:
    app.command()(solve)
