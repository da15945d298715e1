"""Whole solutions from the linear relaxation: rounding, and then winning back what that wasted.

A rounded solution leaves a fraction of a unit unused on each full resource. Making a few more of one item
and a few fewer of another often fills it. Each such trade is tried on the linear program.
"""

import numpy as np

from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Solution
from horizon.search.backend.matrix import Floats, Ints, Matrix
from horizon.search.rounding import Rounding

_MOST_UNITS = 6
_TRIALS = 3
_PASSES = 3
_DOUBT = 0.03
"""The share of a unit's worth that moving it is expected to lose."""


def rounded(matrix: Matrix, goal: Goal, bound: float = -np.inf) -> Solution | None:
    """A whole solution near the relaxation, whose cost is the solution's bound."""
    rounding = Rounding(matrix)
    if not rounding.solve():
        return None
    relaxed, duals = rounding.cost, rounding.program.duals()
    rounding.serve_early()
    if not rounding.dive():
        return None
    if not goal.met(rounding.cost, bound := relaxed if np.isinf(bound) else bound):
        repack(rounding, duals, bound, goal)
    x = rounding.finish()
    return Solution(x, matrix.value(x), relaxed, duals, rounding.program.highs.getBasis())


def repack(rounding: Rounding, prices: Floats, bound: float, goal: Goal) -> None:
    """Improve a whole solution until it meets the goal. `prices` are the duals of the relaxation."""
    matrix, a = rounding.matrix, rounding.matrix.a
    # What adds to a capacity, such as overtime, is taken at its most.
    capacity = matrix.limit - a.minimum(0) @ np.minimum(matrix.upper, 1e30)
    using = a.maximum(0)
    full = capacity - using @ rounding.x < using.max(axis=1).toarray() * _MOST_UNITS
    cells: dict[int, tuple[Ints, Floats]] = {}
    for row in np.flatnonzero(rounding.packing & full & (prices < -1e-9)):
        columns, sizes = (part[a.indptr[row] : a.indptr[row + 1]] for part in (a.indices, a.data))
        counted = rounding.whole[columns] & (sizes > 0) & (matrix.lower[columns] < matrix.upper[columns])
        if counted.sum() > 1:
            cells[int(row)] = (columns[counted].astype(np.intp), sizes[counted].astype(np.float64))
    if not cells:
        return
    # With every full resource shared out in whole units, the rest of the program tends to stay whole.
    shared = np.unique(np.concatenate([columns for columns, _ in cells.values()]))
    if not _accept(rounding, shared, rounding.x[shared].round(), rounding.cost + 1e-9 * abs(rounding.cost)):
        return
    rows = np.array(list(cells))
    for _ in range(_PASSES):
        before, waste = rounding.cost, (capacity - using @ rounding.x)[rows] * -prices[rows]
        for row in rows[np.argsort(-waste, kind="stable")]:
            if goal.met(rounding.cost, bound) or not goal.left:
                return
            slack = float(capacity[row] - (using[[row]] @ rounding.x)[0])
            _trade(
                rounding, *cells[row], slack, -float(prices[row]), (rounding.cost - bound) / len(rows) / 10
            )
        if before - rounding.cost < (before - bound) / 20:
            return


def _trade(
    rounding: Rounding, columns: Ints, sizes: Floats, slack: float, price: float, least: float
) -> None:
    """Try the most promising ways to swap some units of one column for some of another."""
    count, now = len(columns), rounding.x[columns].round()
    more, fewer, units = (grid.ravel() for grid in np.mgrid[:count, :count, 1 : _MOST_UNITS + 1])
    given = np.maximum(np.ceil((units * sizes[more] - slack) / sizes[fewer] - 1e-9), 0)
    spare, room = now - rounding.lower[columns], rounding.matrix.upper[columns] - now
    possible = (more != fewer) & (given <= spare[fewer]) & (units <= room[more])
    more, fewer, units, given = more[possible], fewer[possible], units[possible], given[possible]
    worth = price * sizes
    gain = (1 - _DOUBT) * units * worth[more] - (1 + _DOUBT) * given * worth[fewer]
    gain -= np.where(now[more] > 0, 0, 2 * _DOUBT * units * worth[more])
    for _ in range(_TRIALS):
        if not len(gain) or gain[best := int(gain.argmax())] < least:
            return
        trial = now.copy()
        trial[more[best]] += units[best]
        trial[fewer[best]] -= given[best]
        before = rounding.cost
        if _accept(rounding, columns, trial, before - least / 10):
            return
        # The failed solve bounds the gain of every other trade here, since cost is convex in the bounds.
        if (failed := rounding.program.last) is not None:
            slope = np.minimum(rounding.program.reduced_costs()[columns], 0)
            plane = before - failed - slope @ (now - trial) - units * slope[more] + given * slope[fewer]
            gain = np.minimum(gain, plane)
        gain[best] = -np.inf
        rounding.program.bound(columns, rounding.lower[columns], rounding.upper[columns])


def _accept(rounding: Rounding, columns: Ints, upper: Floats, below: float) -> bool:
    """Keep new upper bounds if they give a whole solution that costs less than `below`."""
    rounding.program.bound(columns, rounding.lower[columns], upper)
    cost = rounding.program.run()
    if cost is None or cost > below:
        return False
    x = rounding.program.x()
    if len(rounding.fractional(x)) or rounding.overbooked(x):
        return False
    rounding.upper[columns], rounding.cost, rounding.x = upper, cost, x
    return True
