"""The whole search: from a window to the lines of a plan, their cost and a true lower bound."""

from dataclasses import dataclass, field

import numpy as np

from horizon.blocks import BLOCKS
from horizon.plan import Steadiness
from horizon.rows import Key, Line
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Floats, Matrix
from horizon.search.priorities import strict
from horizon.search.silos.levels import settle_levels
from horizon.search.stability import decisions_of, steady, without_dust
from horizon.search.strategy import best_of
from horizon.window import Window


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
        budget = min(cheapest, best.expected) + window.case.stability.tolerance * abs(cheapest)
        x = steady(compiled, best.matrix, x, max(budget, solution.cost), window.previous, goal)
    x = settle_levels(compiled, x)
    cost = compiled.matrix.value(x)
    if window.previous:
        changes = decisions_of(compiled, window.previous).count(x)
        steadiness = Steadiness(cost=round(max(cost - cheapest, 0), 2), changes=changes)
    compiled.load(x)
    goal.report("auditing", cost, solution.bound)
    lines = [line for block in BLOCKS for line in block.read(compiled.model)]
    lines = list(without_dust(lines, window.previous)) if window.previous else lines
    return Proposal(
        lines,
        cost,
        min(solution.bound, cost),
        steadiness,
        _prices(compiled, solution.duals),
        (compiled, best.matrix, x),
    )


def window_bound(window: Window) -> float:
    """A lower bound for the published periods alone."""
    matrix = Compiled(
        build(Window(window.case, window.state, window.published, previous=window.previous))
    ).matrix
    relaxed = solve_lp(strict(matrix)) or solve_lp(matrix)
    return relaxed.bound if relaxed else -np.inf


def _prices(compiled: Compiled, duals: Floats | None) -> dict[str, dict[Key, float]]:
    if duals is None:
        return {}
    values = duals.tolist()
    return {
        rule: {index: values[row] for index, row in rows.items() if abs(values[row]) > 1e-9}
        for rule, rows in compiled.rows.items()
    }
