"""Figures that a linear model can only estimate, such as the value of stock, put right by replay."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from horizon.blocks import BLOCKS
from horizon.books import Books
from horizon.rows import DUST
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import NoPlanError
from horizon.search.backend.matrix import Flags, Floats
from horizon.search.messages import Text
from horizon.search.priorities import solve_by_priority


class Corrected(NamedTuple):
    """A solution whose estimates are exact, and the error that each had."""

    x: Floats
    errors: Floats
    change: Floats
    """How far those errors are from the ones that the search assumed."""
    violates_more: bool
    """Whether soft constraints suffer, so that a new search with these errors might do better."""


def corrected(compiled: Compiled, x: Floats, ledger: Sequence[Books], goal: Goal) -> Corrected:
    """Put replay's figures in place of the estimates, and settle the money again with the goods held."""
    model, matrix = compiled.model, compiled.matrix
    columns = np.array([each.error.column for each in model.estimates], np.intp)
    off = np.array([each.actual(ledger) - x[each.figure.column] for each in model.estimates])
    x = x[: len(matrix.cost)].copy()
    if np.abs(off).max() < DUST:
        return Corrected(x, x[columns], off, violates_more=False)
    x[columns] += off
    money = _money(compiled)
    money[columns] = False
    decided = np.isin(np.arange(len(x)), [var.column for var in model.decisions.values()])
    continuous, before = money & (matrix.kind == 0), x[matrix.rank > 0].sum()

    def holds(solution: Floats) -> bool:
        return bool(solution[matrix.rank > 0].sum() <= before + DUST)

    best = _solved(compiled, x, continuous, goal)
    if best is None or not holds(best):
        best = _solved(compiled, x, money, goal)
    elif model.window.previous and (kept := _solved(compiled, x, continuous & ~decided, goal)) is not None:
        allowed = model.window.case.stability.tolerance * abs(matrix.value(best))
        best = kept if holds(kept) and matrix.value(kept) <= matrix.value(best) + allowed / 10 else best
    if best is None:
        raise NoPlanError(Text.no_plan())
    return Corrected(best, x[columns], off, not holds(best))


def _money(compiled: Compiled) -> Flags:
    """The columns of the blocks that keep accounts, and the slacks of the rows that they are in."""
    matrix, money = compiled.matrix, np.zeros(len(compiled.matrix.cost), bool)
    for name in (name for block in BLOCKS if block.accounts for name in block.variables or ()):
        money[list(compiled.columns(name).values())] = True
    beside = matrix.a[np.unique(matrix.by_column[:, np.flatnonzero(money)].indices)].indices
    money[beside[matrix.rank[beside] > 0]] = True
    return money


def _solved(compiled: Compiled, x: Floats, free: Flags, goal: Goal) -> Floats | None:
    part, _ = compiled.matrix.restricted(np.flatnonzero(free), x)
    try:
        solution, _ = solve_by_priority(compiled, part, goal.quiet(), safety_yields=False)
    except NoPlanError:
        return None
    x = x.copy()
    x[free] = solution.x
    return x
