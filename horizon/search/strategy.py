"""Which search a model gets: the silo search, the search for large plants, or HiGHS on the whole of it."""

from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import UnboundedError
from horizon.search.decisions import Anchor, decisions_of
from horizon.search.lot_sizing import local, search
from horizon.search.lot_sizing.inequalities import with_lot_cuts
from horizon.search.lot_sizing.structure import Structure
from horizon.search.priorities import solve_by_priority
from horizon.search.result import Best
from horizon.search.silos.strategy import has_silos, solve_with_silos
from horizon.search.unbounded import growing, unbounded_error
from horizon.search.warm_start import packed, unpacked


def best_of(compiled: Compiled, goal: Goal) -> Best:
    """The cheapest solution found for a model. A replan of a small one is still to be steadied."""
    previous = compiled.model.window.previous
    before_steadying = goal.part(0.75 if previous and not search.has_many_choices(compiled.matrix) else 1)
    try:
        if has_silos(compiled.model.window):
            best = solve_with_silos(compiled, before_steadying)
        elif search.is_large(compiled.matrix):
            best = _large(compiled, goal)
        else:
            goal.report("solving")
            matrix = with_lot_cuts(compiled.matrix, before_steadying.part(0.3))
            solution, matrix = solve_by_priority(compiled, matrix, before_steadying)
            best = Best(compiled, matrix, solution)
    except UnboundedError:
        raise unbounded_error(compiled, growing(compiled.matrix)) from None
    x, limits = best.solution.x, best.compiled.model.unbounded
    if reached := [var.column for var, most in limits if x[var.column] > 0.99 * most]:
        raise unbounded_error(best.compiled, reached)
    return best


def _large(compiled: Compiled, goal: Goal) -> Best:
    window, structure = compiled.model.window, Structure(compiled.matrix)
    found = start = anchor = None
    forgone = 0.0
    if window.previous:
        anchor = Anchor(decisions_of(compiled, window.previous), window.case.stability.tolerance)
        start, warm = unpacked(compiled, window.previous, anchor.decisions)
        if warm and not goal.full and (found := local.replan(structure, goal, warm, anchor)):
            forgone = warm.forgone
    is_local, found = bool(found), found or search.search(structure, goal, start, anchor)
    text = packed(compiled, structure, found, forgone + found.solution.cost - found.cheapest)
    steadied = anchor.decisions if anchor else None
    return Best(
        compiled,
        compiled.matrix,
        found.solution,
        found.cheapest,
        steadied=steadied,
        warm_start=text,
        is_local=is_local,
    )
