"""The cheapest plan for a case with silos: first an assignment of items to silos, and then its flows."""

import dataclasses

import numpy as np

from horizon.blocks.silos import silos
from horizon.model import Kind, Rank
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.goal import Goal, relative_gap
from horizon.search.backend.highs import NoPlanError, Solution, solve_lp
from horizon.search.backend.matrix import Matrix
from horizon.search.integers import solve_integers
from horizon.search.lot_sizing import search as lot_sizing
from horizon.search.lot_sizing.inequalities import with_lot_cuts
from horizon.search.lot_sizing.structure import Structure
from horizon.search.priorities import solve_by_priority, strict, violating_as, violations
from horizon.search.result import Best
from horizon.search.silos.assignment import AssignmentSearch, every_item
from horizon.search.silos.levels import anchor_of
from horizon.window import Window

_TINY = 150
_SMALL = 700
"""With up to this many binaries for its silos, the exact model is worth handing to HiGHS."""
_SMALL_NODES = 200


def has_silos(window: Window) -> bool:
    """Whether a window needs the silo search."""
    return bool(silos.sites(window))


def solve_with_silos(pooled: Compiled, goal: Goal) -> Best:
    """The cheapest solution found for a pooled model, with every silo rule kept."""
    goal.report("solving")
    window, search, whole = pooled.model.window, AssignmentSearch(pooled, goal), every_item(pooled.model)
    binaries = sum(map(len, whole.values()))
    try:
        # Building and solving the last model takes about twice as long as the pooled one did.
        search.run(goal.part(0.5 if binaries <= _SMALL or search.is_large else 1, reserve=2.2 * goal.elapsed))
        incumbent = search.steadiest() if window.previous else search.best
        best = _solve_assignment(Compiled(build(window, search.assignment(incumbent))), search, goal)
        best = dataclasses.replace(
            best,
            cheapest=min(best.cheapest, best.solution.cost) - (incumbent.cost - search.best.cost),
            expected=search.bound + goal.gap * abs(search.bound) if search.unbeatable else np.inf,
        )
    except NoPlanError:  # Each silo can always keep what it opens with.
        first = silos.contents(window, window.state)
        kept = {
            (silo, t): [first[silo].item] if silo in first else items[:1]
            for (silo, t), items in whole.items()
        }
        best = _solve_assignment(Compiled(build(window, kept)), search, goal)
    broken, bound = violations(best.matrix, best.solution.x), search.bound
    needlessly = sum(broken.values()) > sum(violations(pooled.matrix, search.relaxed.x).values()) + 1e-4
    unproven = needlessly or not goal.met(best.solution.cost, bound)
    tiny = binaries + 3 * np.count_nonzero(pooled.matrix.kind == Kind.CHOICE) <= _TINY
    if tiny or (binaries <= _SMALL and unproven and goal.left and not search.is_large):
        # Proving a silo plan is slow, so it is only pressed for when a fine gap or a violation asks for it.
        nodes = None if tiny or needlessly or goal.gap < 1e-4 else _SMALL_NODES
        return _solve_exactly(Compiled(build(window, whole)), best, bound, goal, nodes)
    if any(amount > 1e-5 for amount in broken.values()) and (needlessly or not search.is_large):
        bound = (solve_lp(violating_as(pooled.matrix, broken)) or best.solution).bound
    return dataclasses.replace(best, solution=dataclasses.replace(best.solution, bound=bound))


def _solve_assignment(compiled: Compiled, search: AssignmentSearch, goal: Goal) -> Best:
    """The best flows for an assignment. The search has chosen which silos to rent."""
    rented = np.array(list(compiled.columns("holds").values()), np.intp)
    if search.is_large:
        start = compiled.carried_over(search.pooled, search.x)
        anchor = anchor_of(compiled)
        found = lot_sizing.search(Structure(compiled.matrix.fixing(rented, 1)), goal, start, anchor)
        steadied = anchor.decisions if anchor else None
        return Best(compiled, compiled.matrix, found.solution, found.cheapest, steadied=steadied)
    solution, matrix = _solve_flows(compiled, compiled.matrix.fixing(rented, 1), search, goal)
    lower = matrix.lower.copy()
    lower[rented] = solution.x[rented].round()  # A silo that turns out to stand empty need not be rented.
    return Best(compiled, matrix.but(lower=lower), solution)


def _solve_flows(
    compiled: Compiled, matrix: Matrix, search: AssignmentSearch, goal: Goal
) -> tuple[Solution, Matrix]:
    """The pooled model's other choices are often good enough, and are searched again if not."""
    choices, start = (matrix.kind == Kind.CHOICE) & (matrix.lower < matrix.upper), None
    if choices.any():
        chosen = compiled.carried_over(search.pooled, search.x)[choices].round()
        if quick := solve_integers(strict(matrix).fixing(choices, chosen), goal, nodes=0):
            if goal.met(quick.cost, search.bound) and not (matrix.rank == Rank.SAFETY).any():
                return quick, strict(matrix)
            start = quick.x
    return solve_by_priority(compiled, with_lot_cuts(matrix, goal), goal, start, nodes=0)


def _solve_exactly(exact: Compiled, best: Best, bound: float, goal: Goal, nodes: int | None) -> Best:
    start = exact.carried_over(best.compiled, best.solution.x)
    solution, matrix = solve_by_priority(exact, with_lot_cuts(exact.matrix, goal), goal, start, nodes=nodes)
    if solution.x[matrix.rank > 0].sum() < 1e-5:
        solution = dataclasses.replace(solution, bound=max(solution.bound, bound))
    before, now = violations(best.matrix, best.solution.x), violations(matrix, solution.x)
    dearer = relative_gap(solution.cost, best.solution.cost) > 1e-7
    if dearer and all(abs(now.get(rank, 0) - before.get(rank, 0)) < 1e-5 for rank in now | before):
        return dataclasses.replace(best, solution=dataclasses.replace(best.solution, bound=solution.bound))
    return Best(exact, matrix, solution)
