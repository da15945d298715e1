"""Loading cases and plans from the paths on a command line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from adapters.files import CaseFolder
    from horizon import Case, Plan, ReplanError

EXAMPLES = Path(__file__).parent.parent / "examples"


class CaseError(Exception):
    """An error about a case, to be reported in that case's language."""

    def __init__(self, error: ReplanError, language: str) -> None:
        super().__init__(error)
        self.error, self.language = error, language


@contextmanager
def errors_in_language_of(path: Path) -> Iterator[None]:
    """Turn a `ReplanError` into a `CaseError`. The language is read even from a case that has problems."""
    from adapters.files.folder import language_of
    from horizon import ReplanError

    try:
        yield
    except ReplanError as error:
        raise CaseError(error, language_of(path)) from error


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
    from horizon.messages import translate
    from service.cli.messages import Text

    given = {name: value for name, value in (("gap", gap), ("time_limit", time_limit)) if value is not None}
    try:
        Solver.model_validate(given)
    except ValidationError as error:
        flags = (Problem(p.message, f"--{p.column}".replace("_", "-")) for p in explain(error, Solver))
        raise InputError(flags) from None
    with errors_in_language_of(path):
        folder = read_case_folder(path)
    for note in folder.notes:
        typer.echo(translate(Text.note(note=note), folder.case.language), err=True)
    solver = folder.case.solver.model_copy(update=given)
    return replace(folder, case=folder.case.model_copy(update={"solver": solver}))


def load_plan(path: Path) -> tuple[Plan, int | None]:
    """A plan that was saved as JSON, and its version if it came from the API."""
    from adapters.files.plans import read_plan

    return read_plan(path)
