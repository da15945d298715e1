"""A solve's progress on standard error: one live line in a terminal, and a line for each stage in a log."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from service.cli.outputs import figure

if TYPE_CHECKING:
    from horizon import Progress

_QUIET_SECONDS = 5


@contextmanager
def showing_progress(language: str) -> Iterator[Callable[[Progress], None]]:
    """A progress listener to pass to `horizon.solve`."""
    if not sys.stderr.isatty():
        yield _Log(language)
        return
    from rich.console import Console
    from rich.progress import Progress as Bar
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("")
        yield lambda step: bar.update(task, description=_describe(step, language))


class _Log:
    def __init__(self, language: str) -> None:
        self._language = language
        self._last: dict[str, float] = {}

    def __call__(self, step: Progress) -> None:
        if step.seconds - self._last.get(step.stage, -_QUIET_SECONDS) >= _QUIET_SECONDS:
            self._last[step.stage] = step.seconds
            typer.echo(f"{step.seconds:5.1f} s  {_describe(step, self._language)}", err=True)


def _describe(step: Progress, language: str) -> str:
    """The stage, with the cost, the bound and the gap as far as they are known."""
    from horizon.messages import join, translate
    from horizon.search.backend.goal import relative_gap
    from service.cli.messages import Text
    from service.messages import stage_text

    stage, figures = stage_text(step.stage), []
    if step.cost is not None:
        figures.append(Text.cost(cost=figure(step.cost, ",.0f", language)))
    if step.bound is not None:
        figures.append(Text.bound(bound=figure(step.bound, ",.0f", language)))
    if step.cost is not None and step.bound is not None:
        figures.append(Text.gap(gap=figure(relative_gap(step.cost, step.bound), ".2%", language)))
    return translate(join(": ", [stage, figures]) if figures else stage, language)
