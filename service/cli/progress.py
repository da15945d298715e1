"""A solve's progress on standard error: one live line in a terminal, and a line a stage in a log."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from horizon import Progress

_QUIET_SECONDS = 5


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A listener to give to `horizon.solve`."""
    if not sys.stderr.isatty():
        yield _Log()
        return
    from rich.console import Console
    from rich.progress import Progress as Bar
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting")
        yield lambda step: bar.update(task, description=_words(step))


class _Log:
    def __init__(self) -> None:
        self._last: dict[str, float] = {}

    def __call__(self, step: Progress) -> None:
        if step.seconds - self._last.get(step.stage, -_QUIET_SECONDS) >= _QUIET_SECONDS:
            self._last[step.stage] = step.seconds
            typer.echo(f"{step.seconds:5.1f} s  {_words(step)}", err=True)


def _words(step: Progress) -> str:
    from horizon.search.backend.goal import relative_gap

    if step.cost is None:
        return step.stage
    gap = "" if step.bound is None else f", gap {relative_gap(step.cost, step.bound):.2%}"
    return f"{step.stage}: net cost {step.cost:,.0f}{gap}"
