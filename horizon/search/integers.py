"""Whole numbers: choices are searched, counts are rounded, and then any gap that is left is searched."""

import dataclasses

import numpy as np

from horizon.model import Kind
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Solution, solve_lp, solve_mip
from horizon.search.backend.matrix import Floats, Matrix
from horizon.search.lot_sizing.proof import solve_choices
from horizon.search.repack import rounded

_FEW = 60
"""With no more integers than this, the very best solution takes no longer than a near one."""


def solve_integers(
    matrix: Matrix, goal: Goal, start: Floats | None = None, *, nodes: int | None = None
) -> Solution | None:
    """The best whole solution found, or None. `nodes` limits each search; with 0, counts are only rounded."""
    free = (matrix.kind > 0) & (matrix.lower < matrix.upper)
    if free.sum() <= _FEW:
        nodes = nodes or (2000 if goal.gap > 1e-6 else None)
        goal = goal.part(gap=min(goal.gap, 1e-9)) if goal.gap < 1 else goal
    choices, counted = free & (matrix.kind == Kind.CHOICE), (free & (matrix.kind == Kind.COUNT)).any()
    best, bound = None, -np.inf
    if choices.any():
        step = goal.part(0.8, gap=goal.gap * 0.8) if counted else goal
        if chosen := solve_choices(matrix.but(kind=matrix.kind * choices), step, start, nodes or None):
            best = rounded(matrix.with_choices_of(chosen.x), goal, chosen.bound)
            bound = chosen.bound if best else bound
    if best is None:
        best = rounded(matrix, goal, -np.inf)
        if (relaxed := best or solve_lp(matrix)) is None:
            return None
        bound = max(bound, relaxed.bound)
    unproven = best is None or (counted and nodes != 0 and goal.left and not goal.met(best.cost, bound))
    if unproven and (found := solve_mip(matrix, goal, best.x if best else start, nodes=nodes or None)):
        whole = matrix.kind > 0
        if best and found.cost >= best.cost - 1e-9 * abs(best.cost):
            bound = max(bound, found.bound)
        # HiGHS calls a start optimal if the model is infeasible by a hair, so its answer is solved again.
        elif exact := rounded(matrix.fixing(whole, found.x[whole].round()), goal, found.bound):
            best = dataclasses.replace(exact, duals=best.duals if best else None)
            bound = max(bound, found.bound)
    return best and dataclasses.replace(best, bound=min(bound, best.cost))
