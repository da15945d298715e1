"""Prioritised soft constraints: all hold if they can, or else each rank is violated as little as can be."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from horizon.model import Rank
from horizon.rows import DUST
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import NoPlanError, Solution, solve_lp, solve_mip
from horizon.search.backend.matrix import Floats, Ints, Matrix, Row
from horizon.search.integers import solve_integers
from horizon.search.messages import Text

_UNBROKEN = DUST / 10


def ranks(matrix: Matrix) -> list[int]:
    """The ranks of a matrix's soft constraints, the highest priority first."""
    found: list[int] = np.unique(matrix.rank[matrix.rank > 0]).tolist()
    return found


def strict(matrix: Matrix) -> Matrix:
    """The matrix with every soft constraint kept."""
    return matrix.fixing(matrix.rank > 0, 0)


def violating_as(matrix: Matrix, amounts: Mapping[int, float]) -> Matrix:
    """The matrix with some ranks of soft constraints violated by no more than given amounts."""
    for rank, amount in amounts.items():
        columns = np.flatnonzero(matrix.rank == rank)
        if amount <= 1e-9:
            matrix = matrix.fixing(columns, 0)
        else:  # Firm figures were rounded when published, so even dust may be needed.
            matrix = matrix.with_rows([at_most(columns, max(amount, min(4 * amount, _UNBROKEN)))])
    return matrix


def violations(matrix: Matrix, x: Floats) -> dict[int, float]:
    """How far a solution violates each rank of soft constraints, in the order of the ranks."""
    return {rank: float(x[matrix.rank == rank].sum()) for rank in ranks(matrix)}


def at_most(columns: Ints | list[int], amount: float, weights: Floats | None = None) -> Row:
    """A row that caps a sum at what some solution has, with just enough room for that solution's rounding."""
    weights = np.ones(len(columns)) if weights is None else weights
    return columns, weights, -np.inf, amount + 1e-7 + 1e-12 * abs(amount)


def solve_by_priority(
    compiled: Compiled,
    matrix: Matrix,
    goal: Goal,
    start: Floats | None = None,
    *,
    nodes: int | None = None,
    safety_yields: bool = True,
) -> tuple[Solution, Matrix]:
    """The cheapest of the solutions that violate the soft constraints least, and the matrix of those."""
    unserved = _unserved(compiled) if safety_yields and (matrix.rank == Rank.SAFETY).any() else {}
    kept = solve_integers(strict(matrix), goal.part(0.6 if unserved else 1), start, nodes=nodes)
    if kept and not any(kept.x[column] > DUST for cells in unserved.values() for _, _, column in cells):
        return kept, strict(matrix)
    ranking = _Ranking(matrix, kept.x if kept else None, nodes)
    for rank in ranks(matrix):
        if rank == Rank.SAFETY and unserved:
            eager = ranking.minimise(_eager(matrix, unserved), goal.part(0.4))
            ranking.matrix = ranking.matrix.with_rows(list(_service_rows(unserved, eager.x)))
        x = ranking.x
        if x is None or violations(matrix, x)[rank] > _UNBROKEN:
            x = ranking.minimise((matrix.rank == rank) * 1.0, goal.part(0.3)).x
        ranking.matrix = violating_as(ranking.matrix, {rank: violations(matrix, x)[rank]})
    return ranking.minimise(None, goal), ranking.matrix


class _Ranking:
    """Objectives minimised in turn, each among the solutions that do as well on those before it."""

    def __init__(self, matrix: Matrix, x: Floats | None, nodes: int | None) -> None:
        self.matrix, self.x, self._nodes, self._own_rows = matrix, x, nodes, len(matrix.limit)

    def minimise(self, cost: Floats | None, goal: Goal) -> Solution:
        """The best solution under some costs, or with None under the matrix's own."""
        # An earlier solution may have leant on the solver's tolerance, and so set a cap that none can meet.
        for leeway in (0, 1e-6, 1e-5, 5e-5):
            if leeway:
                capped = np.arange(len(self.matrix.limit)) >= self._own_rows
                upper = self.matrix.upper + leeway * (self.matrix.rank > 0)
                self.matrix = self.matrix.but(limit=self.matrix.limit + leeway * capped, upper=upper)
            matrix = self.matrix if cost is None else self.matrix.but(cost=cost, offset=0)
            if solution := solve_integers(matrix, goal, self.x, nodes=self._nodes) or self._near(
                matrix, goal
            ):
                self.x = solution.x
                return solution
        raise NoPlanError(Text.no_plan())

    def _near(self, matrix: Matrix, goal: Goal) -> Solution | None:
        """When a search finds nothing, for want of time or by a hair, the last solution's integers serve.

        If there is none yet, the search goes on past the deadline until it has one.
        """
        whole, x = matrix.kind > 0, self.x
        if x is None and (first := solve_mip(matrix, Goal(1, np.inf), mip_max_improving_sols=1)):
            x = np.where(whole, first.x.round(), first.x)
        near = None if x is None else solve_integers(matrix.fixing(whole, x[whole]), goal)
        return near and Solution(near.x, near.cost, (solve_lp(matrix) or near).bound)


Unserved = dict[str, list[tuple[int, bool, int]]]
"""For each item, the columns of demand that goes unserved at a cost: period, whether it is lost, column."""


def _unserved(compiled: Compiled) -> Unserved:
    cells: Unserved = defaultdict(list)
    for name in ("lost", "backlog"):
        for (item, _, t), column in compiled.columns(name).items():
            if not compiled.matrix.rank[column]:
                cells[item].append((t, name == "lost", column))
    return cells


def _eager(matrix: Matrix, unserved: Unserved) -> Floats:
    """Costs that break ties towards serving demand, and serving it early."""
    cost, nudge = matrix.cost.copy(), 1e-4 * np.abs(matrix.cost[matrix.cost != 0]).min(initial=1e3)
    for cells in unserved.values():
        for t, _, column in cells:
            cost[column] += nudge * (1 + 1 / (1 + t))
    return cost


def _service_rows(unserved: Unserved, x: Floats) -> Iterator[Row]:
    """Safety stock gives way to demand: by no period has an item served less than it would with no target."""
    for cells in unserved.values():
        for period in sorted({t for t, _, _ in cells}):
            columns = [column for t, lost, column in cells if t == period or (lost and t < period)]
            yield at_most(columns, float(x[columns].sum()))
