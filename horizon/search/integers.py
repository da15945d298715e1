"""Whole numbers: choices are searched, and counts are rounded from a relaxation."""


from horizon.search.goal import Goal
from horizon.search.highs import Solution, solve_lp, solve_mip
from horizon.search.matrix import Floats, Matrix


def solve_integers(matrix: Matrix, goal: Goal, start: Floats | None = None) -> Solution | None:
    """The best whole solution found, or None."""
    relaxed = solve_lp(matrix)
    if relaxed is None or not matrix.kind.any():
        return relaxed
    found = solve_mip(matrix, goal, start)
    return found and Solution(found.x, found.cost, max(found.bound, relaxed.bound))
