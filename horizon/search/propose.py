"""The whole search: from a window to the lines of a plan, their cost and a true lower bound."""

from dataclasses import dataclass

import numpy as np

from horizon.blocks import BLOCKS, silos
from horizon.plan import Steadiness
from horizon.rows import Line
from horizon.search.goal import Goal
from horizon.search.highs import solve_lp
from horizon.search.matrix import Compiled, build
from horizon.search.musts import solve_musts, strict
from horizon.window import Window


@dataclass(frozen=True)
class Proposal:
    """What the solver offers to replay."""

    lines: list[Line]
    cost: float
    bound: float
    steadiness: Steadiness | None = None


def propose(window: Window, goal: Goal) -> Proposal:
    """The best lines found for a window."""
    if not window.periods:
        return Proposal([], 0, 0)
    compiled = Compiled(build(window))
    if silos.sites(window):
        items = {(i, s) for i, s, _ in compiled.model.vars["pooled"]}
        layout = {
            (k, t): sorted(i for i, s in items if s == site)
            for k, site in silos.sites(window).items()
            for t in window.steps
        }
        compiled = Compiled(build(window, layout))
    best = solve_musts(compiled, compiled.matrix, goal)
    x = best.x.copy()
    for switch, flows in compiled.switches:
        if x[flows].sum() < 1e-4:
            x[switch] = 0
    compiled.load(x)
    return Proposal(
        [line for block in BLOCKS for line in block.read(compiled.model)],
        compiled.matrix.value(x),
        best.bound,
    )


def window_bound(window: Window) -> float:
    """A lower bound for the published periods alone."""
    matrix = Compiled(
        build(Window(window.case, window.state, window.published, previous=window.previous))
    ).matrix
    relaxed = solve_lp(strict(matrix)) or solve_lp(matrix)
    return relaxed.bound if relaxed else -np.inf
