"""Cases and plans, from the paths on a command line."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from adapters.files import CaseFolder
    from horizon import Case, Plan

EXAMPLES = Path(__file__).parent.parent / "examples"


def load_case(path: Path, gap: float | None = None, time_limit: float | None = None) -> Case:
    """A case, with the solver settings that the command line overrides. Notes go to standard error."""
    return load_folder(path, gap, time_limit).case


def load_folder(path: Path, gap: float | None = None, time_limit: float | None = None) -> CaseFolder:
    """As `load_case`, with the files and the other settings."""
    from pydantic import ValidationError

    from adapters.files import read_case_folder
    from horizon import InputError, Problem
    from horizon.case import Solver
    from horizon.inputs.validation import explain

    given = {name: value for name, value in (("gap", gap), ("time_limit", time_limit)) if value is not None}
    try:
        Solver.model_validate(given)
    except ValidationError as error:
        flags = (Problem(p.message, f"--{p.column}".replace("_", "-")) for p in explain(error, Solver))
        raise InputError(flags) from None
    folder = read_case_folder(path)
    for note in folder.notes:
        typer.echo(f"Note: {note}", err=True)
    solver = folder.case.solver.model_copy(update=given)
    return replace(folder, case=folder.case.model_copy(update={"solver": solver}))


def load_plan(path: Path) -> tuple[Plan, int | None]:
    """A plan that was saved as JSON, and its version if it came from the API."""
    from adapters.files.plans import read_plan

    return read_plan(path)
