"""The whole search: from a window to the lines of a plan, their cost and a true lower bound."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np

from horizon.blocks import BLOCKS, silos
from horizon.errors import InputError
from horizon.model import Kind
from horizon.plan import Steadiness
from horizon.rows import Key, Line
from horizon.search.goal import Goal
from horizon.search.highs import Solution, UnboundedError, solve_lp
from horizon.search.layouts import LayoutSearch, every_item
from horizon.search.levels import settle_levels
from horizon.search.lots import with_lot_cuts
from horizon.search.matrix import Compiled, Floats, Matrix, build
from horizon.search.musts import NoPlanError, breaking_as, breaks, solve_musts, strict
from horizon.search.steady import decisions_of, steady
from horizon.window import Window

_TINY = 150
_SMALL = 700
"""With up to this many binaries for its silos, the exact model is worth handing to HiGHS."""


@dataclass(frozen=True)
class Proposal:
    """What the solver offers to replay. `prices` are the non-zero duals of each rule, by the row's index."""

    lines: list[Line]
    cost: float
    bound: float
    steadiness: Steadiness | None = None
    prices: dict[str, dict[Key, float]] = field(default_factory=dict)
    solved: tuple[Compiled, Matrix, Floats] | None = None
    """The model behind the lines, its solutions that break no more musts than they do, and their own."""


@dataclass(frozen=True)
class Best:
    """The best solution of a model. `matrix` holds the solutions that break the musts no more than it does."""

    compiled: Compiled
    matrix: Matrix
    solution: Solution
    cheapest: float = np.inf
    """The least that any plan found costs, which may be one with another layout."""


def propose(window: Window, goal: Goal) -> Proposal:
    """The best lines found for a window, kept as near to the previous plan as the tolerance allows."""
    if not window.periods:
        return Proposal([], 0, 0)
    goal.report("building the model")
    best = best_of(Compiled(build(window)), goal.part(0.75 if window.previous else 1))
    compiled, solution = best.compiled, best.solution
    x, cheapest, steadiness = solution.x, min(best.cheapest, solution.cost), None
    if window.previous:
        goal.report("steadying", solution.cost, solution.bound)
        budget = max(cheapest + window.case.stability.tolerance * abs(cheapest), solution.cost)
        x = steady(compiled, best.matrix, x, budget, window.previous, goal)
    x = settle_levels(compiled, x)
    cost = compiled.matrix.value(x)
    if window.previous:
        changes = decisions_of(compiled, window.previous).count(x)
        steadiness = Steadiness(cost=round(max(cost - cheapest, 0), 2), changes=changes)
    compiled.load(x)
    goal.report("auditing", cost, solution.bound)
    lines = [line for block in BLOCKS for line in block.read(compiled.model)]
    return Proposal(
        lines,
        cost,
        min(solution.bound, cost),
        steadiness,
        _prices(compiled, solution.duals),
        (compiled, best.matrix, x),
    )


def best_of(compiled: Compiled, goal: Goal) -> Best:
    """The cheapest solution found for a pooled model, with every silo rule kept."""
    goal.report("solving")
    try:
        if silos.sites(compiled.model.window):
            best = _with_silos(compiled, goal)
        else:
            solution, matrix = solve_musts(compiled, with_lot_cuts(compiled, compiled.matrix), goal)
            best = Best(compiled, matrix, solution)
    except UnboundedError:
        raise _unbounded(compiled, _ray(compiled.matrix)) from None
    x, limits = best.solution.x, best.compiled.model.unbounded
    if reached := [
        best.compiled.column(var) for var, most in limits if x[best.compiled.column(var)] > 0.99 * most
    ]:
        raise _unbounded(best.compiled, reached)
    return best


def window_bound(window: Window) -> float:
    """A lower bound for the published periods alone."""
    matrix = Compiled(
        build(Window(window.case, window.state, window.published, previous=window.previous))
    ).matrix
    relaxed = solve_lp(strict(matrix)) or solve_lp(matrix)
    return relaxed.bound if relaxed else -np.inf


def _with_silos(pooled: Compiled, goal: Goal) -> Best:
    window, search, whole = pooled.model.window, LayoutSearch(pooled, goal), every_item(pooled.model)
    binaries = sum(map(len, whole.values()))
    try:
        # Building and solving the last model takes about twice as long as the pooled one did.
        search.run(goal.part(0.5 if binaries <= _SMALL else 1, reserve=2.2 * goal.elapsed))
        stop = search.steadiest() if window.previous else search.best
        best = _solve_layout(Compiled(build(window, search.layout(stop))), search, goal)
        best = dataclasses.replace(best, cheapest=best.solution.cost - (stop.cost - search.best.cost))
    except NoPlanError:  # Each silo can always keep what it opens with.
        first = silos.contents(window, window.state)
        kept = {
            (silo, t): [first[silo].item] if silo in first else items[:1]
            for (silo, t), items in whole.items()
        }
        best = _solve_layout(Compiled(build(window, kept)), search, goal)
    broken, bound = breaks(best.matrix, best.solution.x), search.bound
    needlessly = sum(broken.values()) > sum(breaks(pooled.matrix, search.relaxed.x).values()) + 1e-4
    unproven = needlessly or not goal.met(best.solution.cost, bound)
    tiny = binaries + 3 * np.count_nonzero(pooled.matrix.kind == Kind.CHOICE) <= _TINY
    if tiny or (binaries <= _SMALL and unproven and goal.left):
        return _solve_exactly(Compiled(build(window, whole)), best, bound, goal)
    if any(amount > 1e-5 for amount in broken.values()):
        bound = (solve_lp(breaking_as(pooled.matrix, broken)) or best.solution).bound
    return dataclasses.replace(best, solution=dataclasses.replace(best.solution, bound=bound))


def _solve_layout(compiled: Compiled, search: LayoutSearch, goal: Goal) -> Best:
    """The best flows for a layout. The search has chosen which silos to rent; other choices are open again."""
    matrix = compiled.matrix.fixing(list(compiled.columns("holds").values()), 1)
    choices = (matrix.kind == Kind.CHOICE) & (matrix.lower < matrix.upper)
    if choices.any():
        start = compiled.carried_over(search.pooled, search.x)
        try:
            solution, capped = solve_musts(
                compiled, matrix.fixing(choices, start[choices].round()), goal, nodes=0
            )
            if goal.met(solution.cost, search.bound) and solution.x[matrix.rank > 0].sum() < 1e-5:
                lower, upper = (
                    np.where(choices, getattr(matrix, s), getattr(capped, s)) for s in ("lower", "upper")
                )
                return Best(compiled, capped.but(lower=lower, upper=upper), solution)
        except NoPlanError:
            solution = None
    solution, capped = solve_musts(
        compiled, matrix, goal, solution.x if choices.any() and solution else None, nodes=0
    )
    return Best(compiled, capped, solution)


def _solve_exactly(exact: Compiled, best: Best, bound: float, goal: Goal) -> Best:
    start = exact.carried_over(best.compiled, best.solution.x)
    solution, matrix = solve_musts(exact, exact.matrix, goal, start)
    if solution.x[matrix.rank > 0].sum() < 1e-5:
        solution = dataclasses.replace(solution, bound=max(solution.bound, bound))
    return Best(exact, matrix, solution)


def _prices(compiled: Compiled, duals: Floats | None) -> dict[str, dict[Key, float]]:
    if duals is None:
        return {}
    values = duals.tolist()
    return {
        rule: {index: values[row] for index, row in rows.items() if abs(values[row]) > 1e-9}
        for rule, rows in compiled.rows.items()
    }


def _ray(matrix: Matrix) -> list[int]:
    """The columns that can grow without limit while the cost falls."""
    limits = {
        side: np.where(np.isinf(getattr(matrix, side)), getattr(matrix, side), 0)
        for side in ("floor", "limit")
    }
    bounds = {
        side: np.sign(getattr(matrix, side)) * np.isinf(getattr(matrix, side)) for side in ("lower", "upper")
    }
    ray = solve_lp(matrix.but(**limits, **bounds))
    return [] if ray is None else np.flatnonzero(np.abs(ray.x) > 1e-9).tolist()


def _unbounded(compiled: Compiled, columns: list[int]) -> InputError:
    growing = set(columns)
    lines = {
        f"{table} of {', '.join(filter(None, map(str, key[1:])))}": None
        for (table, key), var in compiled.model.decisions.items()
        if compiled.column(var) in growing
    }
    return InputError(
        f"the case is unbounded: the more {' and '.join(list(lines)[:3]) or 'it does'}, the more it earns. "
        "Usually a closing_value is above what the item costs; lower it, or set max_stock or max_quantity"
    )
