"""The whole search: from a window to the lines of a plan, their cost and a true lower bound."""

import copy
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from horizon.blocks import BLOCKS
from horizon.inputs.span import span_of
from horizon.plan import Steadiness
from horizon.rolling.replay import replay
from horizon.rows import Key, Line
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Floats
from horizon.search.decisions import without_dust
from horizon.search.estimates import corrected
from horizon.search.priorities import strict
from horizon.search.result import Best
from horizon.search.silos.levels import anchor_of, settle_levels
from horizon.search.stability import allowance, steady
from horizon.search.strategy import best_of
from horizon.search.ties import settle_ties
from horizon.search.unbounded import within_reach
from horizon.window import Window

_MARGINS = (0, 1, 4)
"""For each further search of a window, how far it overshoots the last correction of the estimates. An error
moves with the plan, so that exact corrections alone would always leave cash a little short."""


@dataclass(frozen=True)
class Proposal:
    """What the solver offers to replay. `prices` are the shadow prices of capacities, by rule and index."""

    lines: list[Line]
    cost: float
    bound: float
    steadiness: Steadiness | None = None
    prices: dict[str, dict[Key, float]] = field(default_factory=dict)
    best: Best | None = None
    """The search's result, with the model behind the lines."""
    x: Floats | None = None
    """The lines, in the columns of that model."""
    published_bound: float | None = None
    """With lookahead, a lower bound for the published periods alone."""


def propose(window: Window, goal: Goal, margins: Sequence[float] = _MARGINS) -> Proposal:
    """The best lines found for a window, kept as near to the previous plan as the tolerance allows."""
    if not window.periods:
        return Proposal([], 0, 0)
    goal.report("building the model")
    began = goal.elapsed
    pooled = within_reach(window, lambda: goal.report("building the model"))
    # Reading, replaying and explaining a plan take about as long as building its model.
    audit = (goal.elapsed - began) * (1 if window.published == len(window.periods) else 1.5)
    published_bound, goal = _published_bound(window, goal), goal.part(reserve=audit)
    best = best_of(pooled, goal)
    compiled, solution, decisions = best.compiled, best.solution, best.steadied
    x, cheapest, steadiness = solution.x, min(best.cheapest, solution.cost), None
    if decisions is None and (anchor := anchor_of(compiled)):
        goal.report("steadying", solution.cost, solution.bound)
        budget = min(cheapest, best.expected) + allowance(anchor, cheapest, window.previous)
        decisions = anchor.decisions
        x = steady(compiled, best.matrix, x, max(budget, solution.cost), decisions, goal)
    x = settle_ties(compiled, settle_levels(compiled, x))
    estimated = compiled.matrix.value(x)
    if compiled.model.estimates:
        exact = corrected(compiled, x, replay(window, _lines(compiled, x), len(window.periods)), goal)
        if exact.violates_more and margins and goal.left > goal.elapsed - began:
            again = copy.copy(window)
            again.errors = tuple(exact.errors + margins[0] * exact.change)
            return propose(again, goal, margins[1:])
        x = exact.x
    cost = compiled.matrix.value(x)
    bound = min(solution.bound + (cost - estimated), cost)
    if decisions:
        steadiness = Steadiness(cost=round(max(estimated - cheapest, 0), 2), changes=decisions.count(x))
    goal.report("auditing", cost, bound)
    lines = _lines(compiled, x)
    if window.previous and not best.is_local:
        lines = list(without_dust(lines, window.previous))
    return Proposal(
        lines,
        cost,
        bound,
        steadiness,
        _prices(compiled, solution.duals),
        best,
        x,
        published_bound.result() if published_bound else None,
    )


def _lines(compiled: Compiled, x: Floats) -> list[Line]:
    compiled.load(x)
    return [line for block in BLOCKS for line in block.read(compiled.model)]


def _published_bound(window: Window, goal: Goal) -> Future[float] | None:
    """With lookahead, a lower bound for the published periods alone, which another thread works out."""
    if window.published == len(window.periods) or span_of(window):
        return None
    shorter = Window(window.case, window.state, window.published, previous=window.previous)
    matrix = within_reach(shorter, lambda: goal.report("building the model")).matrix

    def bound() -> float:
        relaxed = solve_lp(strict(matrix)) or solve_lp(matrix)
        return relaxed.bound if relaxed else -np.inf

    return goal.start(bound)


def _prices(compiled: Compiled, duals: Floats | None) -> dict[str, dict[Key, float]]:
    if duals is None:
        return {}
    priced = np.abs(duals) > 1e-9
    rules = {capacity.rule.__name__ for block in BLOCKS for capacity in block.capacities}
    return {
        rule: {index: float(duals[row]) for index, row in compiled.rows[rule].items() if priced[row]}
        for rule in sorted(rules)
    }
