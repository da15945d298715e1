"""A lower bound from the whole relaxation with echelon cuts, for a plant of some hundred items.

Unlike the Lagrangian bound, it counts the setups and multiples of components. The simplex method would take
minutes over it, so each round is solved afresh by the interior-point method.
"""

import numpy as np
from scipy import sparse

from horizon.model import Kind
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Program
from horizon.search.backend.matrix import Floats, Matrix
from horizon.search.lot_sizing.inequalities import Separator
from horizon.search.lot_sizing.structure import Structure

_ROUNDS = 4
_COLUMNS_A_SECOND = 2500
"""A round takes about a second for so many columns in a plant of 200 items, and longer in a larger one."""
_TOLERANCE = 1e-6
"""The share of the optimum that is given up, as the method stops just short of it."""


def is_in_reach(matrix: Matrix, goal: Goal) -> bool:
    """Whether there is time for a round."""
    return len(matrix.cost) < _COLUMNS_A_SECOND * min(goal.left, (20 * goal.left) ** 0.5)


def echelon_bound(matrix: Matrix, x: Floats, plan_cost: float, goal: Goal) -> float:
    """The bound of the last round that ends in time or proves a plan's cost near enough; or −∞.

    The first cuts are those that `x` violates.
    """
    matrix = _without_details(matrix)
    separator, bound, took = Separator(matrix), -np.inf, 0.0
    rows, floor = sparse.csr_array((0, len(x))), np.zeros(0)
    for _ in range(_ROUNDS):
        (more, needs), began = separator.violated(x), goal.elapsed
        if not len(needs) or goal.left <= took or goal.met(plan_cost, bound):
            break
        tight = np.asarray(rows @ x) < 1.05 * floor
        rows, floor = sparse.vstack([rows[tight], more], format="csr"), np.append(floor[tight], needs)
        program = Program(matrix.with_block(rows, floor), solver="ipm", run_crossover="off")
        if (cost := program.run(goal.left)) is None:
            break
        x, bound, took = program.x(), max(bound, cost - _TOLERANCE * abs(cost)), goal.elapsed - began
    return bound


def _without_details(matrix: Matrix) -> Matrix:
    """The matrix without the rows that only split an item's goods, as into lots by date. They add little."""
    structure = Structure(matrix)
    counts = abs(matrix.a).T @ (structure.shared | (matrix.place >= 0) | matrix.money) > 0
    details = ~counts & (matrix.cost == 0) & (matrix.kind == Kind.CONTINUOUS)
    return matrix.only_rows(abs(matrix.a) @ details == 0)
