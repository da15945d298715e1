"""What the commands that take many solves share: flags, workers and progress."""

from __future__ import annotations

import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from service.cli import options
from service.cli.inputs import load_case, load_plan

if TYPE_CHECKING:
    from pydantic import BaseModel

    from horizon import Case
    from horizon.studies import Situation, Workers

M = TypeVar("M", bound="BaseModel")
_QUIET_SECONDS = 5

Previous = Annotated[
    Path | None, typer.Option(metavar="PLAN.json", help="The current plan. By default the case is solved.")
]
Language = Annotated[str | None, typer.Option(metavar="en|es", help="The language; by default the case's.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of the random draws.")]
DelayChance = Annotated[float | None, typer.Option(metavar="P", help="The chance that a ship is late.")]
DelayDays = Annotated[
    str | None, typer.Option(metavar="D[,D...]", help="A late ship's mean delay, or delays to draw from.")
]
DemandError = Annotated[
    float | None, typer.Option(metavar="SHARE", help="The standard deviation of demand, such as 0.1.")
]


@dataclass(frozen=True)
class Study:
    """The options that the commands on a plan in force share. `with_study` declares them."""

    previous: Previous = None
    language: Language = None
    as_json: options.AsJson = False
    gap: options.Gap = None
    time_limit: options.TimeLimit = None
    workers: options.Workers = None
    dask: options.Dask = None

    def situation(self, path: Path) -> Situation:
        return load_situation(path, self.previous, self.gap, self.time_limit)

    def working(self, case: Case) -> AbstractContextManager[Workers]:
        return working(case, self.dask, self.workers)


def with_study(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Study` as options, after its own. It gets them as `study`."""
    own, shared = (inspect.signature(each, eval_str=True).parameters for each in (command, Study))
    parameters = [each for each in (*own.values(), *shared.values()) if each.name != "study"]

    @wraps(command)
    def run(**given: Any) -> None:
        study = Study(**{name: given.pop(name) for name in shared})
        command(study, **given)

    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def listed(text: str | None) -> list[str] | None:
    """The parts of a flag such as 3,6,12."""
    return None if text is None else [part.strip() for part in text.split(",")]


def delays(text: str | None) -> str | list[str] | None:
    """The value of `--delay-days`: a mean delay, or a list of delays to draw from."""
    return listed(text) if text and "," in text else text


def from_flags(model: type[M], **flags: Any) -> M:
    """A model from the flags that were given, with each problem under its flag's name."""
    from pydantic import ValidationError

    from horizon import InputError, Problem
    from horizon.inputs.validation import explain

    try:
        return model.model_validate({name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        problems = {(p.column or "").split(".")[0]: p.message for p in reversed(list(explain(error, model)))}
        raise InputError(
            Problem(message, name and f"--{name}".replace("_", "-")) for name, message in problems.items()
        ) from None


def load_situation(
    path: Path, previous: Path | None, gap: float | None, time_limit: float | None
) -> Situation:
    """A case at its start, and the plan in force if one is given."""
    from horizon.studies import Situation

    return Situation(load_case(path, gap, time_limit), load_plan(previous)[0] if previous else None)


@contextmanager
def working(case: Case, dask: str | None, workers: int | None) -> Iterator[Workers]:
    """Workers on this machine or on a cluster, whose progress shows on standard error."""
    from horizon.studies import Workers
    from service.executor import deadline_for, open_executor

    with open_executor(dask, workers) as executor, counting() as progress:
        yield Workers(partial(executor.map, deadline=deadline_for(case)), progress)


@contextmanager
def counting() -> Iterator[Callable[[int, int], None]]:
    """A listener for solves done and expected.

    It shows a bar in a terminal, and an occasional line in a log.
    """
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("solving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class _Log:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() - self._last >= _QUIET_SECONDS:
            self._last = time.monotonic()
            typer.echo(f"{done:,} of {total:,} solves", err=True)
