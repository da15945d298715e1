"""The previous plan's decisions as columns of a model, and how far a solution moves them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from horizon.plan import Plan, Shortage, decided
from horizon.rows import Line
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix

SAME = 1e-5
"""Figures that differ by no more than this are the same decision."""


@dataclass(frozen=True)
class Decisions:
    """The columns that the previous plan had a figure for, those figures, and the weight of a change."""

    columns: Ints
    was: Floats
    weight: Floats
    published: Flags
    """Whether a planner saw the figure and acts on it. The others are shortages and the lookahead."""

    def moved(self, x: Floats) -> Floats:
        """How far a solution moves each one."""
        distance = np.abs(x[self.columns] - self.was)
        return np.where(distance > SAME + 1e-9 * self.was, distance, 0)

    def count(self, x: Floats) -> int:
        """How many published decisions a solution changes."""
        return int(np.count_nonzero(self.moved(x)[self.published]))

    def nervousness(self, x: Floats) -> float:
        """The changes that a solution makes, each by its weight."""
        return float(self.weight @ (self.moved(x) > 0))

    def part(self, free: Ints) -> "Decisions":
        """Those among some columns, which are in order, numbered as in the restricted matrix."""
        inside = np.isin(self.columns, free)
        position = np.searchsorted(free, self.columns[inside])
        return Decisions(position, self.was[inside], self.weight[inside], self.published[inside])

    def measured(self, matrix: Matrix) -> tuple[Matrix, Ints, Ints]:
        """The matrix with columns for how far each decision rises, and how far each that is not 0 falls."""
        falls, rise = np.flatnonzero(self.was), self.columns.copy()
        rise[falls], fall = len(matrix.cost) + np.arange(2 * len(falls)).reshape(2, -1)
        entries = np.tile(np.arange(len(falls)), 3), np.concatenate([self.columns[falls], rise[falls], fall])
        wide = matrix.with_columns(2 * len(falls))
        rows = sparse.csr_array((np.repeat([1.0, -1, 1], len(falls)), entries), (len(falls), len(wide.cost)))
        return wide.with_block(rows, self.was[falls], self.was[falls]), rise, fall


@dataclass(frozen=True)
class Anchor:
    """The previous plan's decisions, and the share of cost that a replan may give up to keep them."""

    decisions: Decisions
    tolerance: float


def decisions_of(compiled: Compiled, previous: Plan, others: Iterable[tuple[int, int]] = ()) -> Decisions:
    """The lines that a planner acts on. `others` are further columns that were 0, each with its period."""
    window, earlier = compiled.model.window, previous.with_lookahead()
    tables = {table for table, kind in Line.kinds.items() if kind.decided}
    figures = decided(line for table in tables for line in earlier.rows(Line.kinds[table]))
    steps = {day: window.step(day) for day in earlier.periods}
    cells = [
        (var.column, figures.get(address, 0), steps[address[1][0]])
        for address, var in compiled.model.decisions.items()
        if address[0] in tables and address[1][0] in steps
    ]
    cells += [(column, 0, t) for column, t in others]
    acted_on = len(cells)
    # A shortage is no decision, but one that wanders between sites and periods for nothing is noise too.
    for row in earlier.rows(Shortage):
        for name in ("lost", "backlog"):
            var = compiled.model.vars[name].get((row.item, row.site, steps.get(row.period)))
            if var is not None and getattr(row, name):
                cells.append((var.column, getattr(row, name), 0))
    columns, was, t = np.array(cells).reshape(-1, 3).T
    is_line, seen = np.arange(len(t)) < acted_on, np.isin(t, [steps[day] for day in previous.periods])
    return Decisions(columns.astype(np.intp), was, np.where(is_line, 1 + 3 * 0.75**t, 0.2), is_line & seen)


def without_dust(lines: Iterable[Line], previous: Plan) -> Iterator[Line]:
    """Lines with the previous plan's figures wherever they differ from those by rounding alone."""
    before = {line.address(): line for line in previous.with_lookahead().lines()}
    for line in lines:
        old = before.get(line.address())
        if old is None or vars(old) == vars(line):
            yield line
            continue
        figures = ((name, now, vars(old)[name]) for name, now in vars(line).items() if isinstance(now, float))
        yield line.but(
            **{name: was for name, now, was in figures if abs(now - was) <= 3 * SAME + 1e-9 * abs(now)}
        )
