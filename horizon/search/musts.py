"""Musts: all are kept if they can be, and otherwise each rank is broken as little as the ranks above allow."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from horizon.errors import SolveError
from horizon.model import Rank
from horizon.rows import DUST
from horizon.search.goal import Goal
from horizon.search.highs import Solution, solve_lp
from horizon.search.integers import solve_integers
from horizon.search.matrix import Compiled, Floats, Ints, Matrix, Row


def strict(matrix: Matrix) -> Matrix:
    """The matrix with every must kept."""
    return matrix.fixing(matrix.rank > 0, 0)


def breaking_as(matrix: Matrix, amounts: dict[int, float]) -> Matrix:
    """The matrix with some ranks of musts broken by no more than given amounts."""
    for rank, amount in amounts.items():
        columns = np.flatnonzero(matrix.rank == rank)
        if amount < DUST / 10:
            matrix = matrix.fixing(columns, 0)
        else:
            matrix = matrix.with_rows([at_most(columns, amount)])
    return matrix


def breaks(matrix: Matrix, x: Floats) -> dict[int, float]:
    """How far a solution breaks each rank of musts, in the order of the ranks."""
    return {rank: float(x[matrix.rank == rank].sum()) for rank in Rank}


def at_most(columns: Ints | list[int], amount: float) -> Row:
    """A row that caps a sum at what some solution has, with just enough room for that solution's rounding."""
    return columns, np.ones(len(columns)), -np.inf, amount + 1e-7 + 1e-12 * abs(amount)


def solve_musts(compiled: Compiled, matrix: Matrix, goal: Goal, start: Floats | None = None) -> Solution:
    """The cheapest solution among those that break the musts least."""
    unserved = _unserved(compiled) if (matrix.rank == Rank.SAFETY).any() else {}
    kept = solve_integers(strict(matrix), goal.part(0.9), start)
    if kept and not any(kept.x[column] > DUST for cells in unserved.values() for _, _, column in cells):
        return kept
    x = None if kept is None else kept.x
    ranks = [rank for rank in Rank if (matrix.rank == rank).any()]
    for rank in ranks:
        if rank == Rank.SAFETY and unserved:
            x = _found(_eager(matrix, unserved), goal.part(0.4), x).x
            matrix = matrix.with_rows(list(_service_rows(unserved, x)))
        if x is None or breaks(matrix, x)[rank] > DUST / 10:
            x = _found(matrix.but(cost=(matrix.rank == rank) * 1.0, offset=0), goal.part(0.3), x).x
        matrix = breaking_as(matrix, {rank: breaks(matrix, x)[rank]})
    return _found(matrix, goal, x)


def _found(matrix: Matrix, goal: Goal, start: Floats | None) -> Solution:
    if solution := solve_integers(matrix, goal, start):
        return solution
    if start is not None and (relaxed := solve_lp(matrix)):
        return Solution(start, matrix.value(start), relaxed.bound)
    raise SolveError("the solver found no plan, even with the musts relaxed")


Unserved = dict[str, list[tuple[int, bool, int]]]
"""For each item, the columns of demand that goes unserved at a cost: period, whether it is lost, column."""


def _unserved(compiled: Compiled) -> Unserved:
    cells: Unserved = defaultdict(list)
    for name in ("lost", "backlog"):
        for (item, _, t), column in compiled.columns(name).items():
            if not compiled.matrix.rank[column]:
                cells[item].append((t, name == "lost", column))
    return cells


def _eager(matrix: Matrix, unserved: Unserved) -> Matrix:
    """Costs that break ties towards serving demand, and serving it early."""
    cost, nudge = matrix.cost.copy(), 1e-4 * np.abs(matrix.cost[matrix.cost != 0]).min(initial=1e3)
    for cells in unserved.values():
        for t, _, column in cells:
            cost[column] += nudge * (1 + 1 / (1 + t))
    return matrix.but(cost=cost)


def _service_rows(unserved: Unserved, x: Floats) -> Iterator[Row]:
    """Safety stock gives way to demand: by no period has an item served less than it would with no target."""
    for cells in unserved.values():
        for period in sorted({t for t, _, _ in cells}):
            columns = [column for t, lost, column in cells if t == period or (lost and t < period)]
            yield at_most(columns, float(x[columns].sum()))
