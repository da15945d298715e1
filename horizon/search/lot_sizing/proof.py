"""The choices of a small model: fix-and-optimise finds a good solution, and HiGHS then proves it.

HiGHS spends most of a lot-sizing search on its own heuristics. Given a near-best solution to start from,
and with those off, it has little left to do.
"""

from collections.abc import Iterator

import numpy as np

from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import BARE, Solution, solve_lp, solve_mip
from horizon.search.backend.matrix import Floats, Ints, Matrix

_MANY = 40
"""With fewer choices than this, the whole search is as quick as a small one."""
_NEIGHBOURHOODS = ((4, 100), (6, 100), (0, 100), (8, 300), (10, 300))
"""How many periods are searched at once, or with 0 a few routes over all periods; and for how many nodes."""
_PROVING_NODES = 6000


def solve_choices(matrix: Matrix, goal: Goal, start: Floats | None, nodes: int | None) -> Solution | None:
    """The best solution found, with a true bound; or None."""
    choices = np.flatnonzero((matrix.kind > 0) & (matrix.lower < matrix.upper))
    if (relaxed := solve_lp(matrix)) is None:
        return None
    search = _Search(matrix, choices, relaxed)
    if start is not None:
        search.near(start, choices[:0], goal)
    search.near(
        relaxed.x, choices[np.abs(relaxed.x[choices] - relaxed.x[choices].round()) > 1e-6], goal.part(0.2)
    )
    if search.best and len(choices) >= _MANY and matrix.period[choices].min() >= 0:
        search.polish(goal.part(0.35))
    if search.best and not search.finished(goal):
        options = BARE | {"mip_allow_restart": True, "mip_pscost_minreliable": 2}
        limit = min(nodes or _PROVING_NODES, _PROVING_NODES)
        search.take(solve_mip(matrix, goal.part(0.6), search.best.x, nodes=limit, **options), proves=True)
    if search.best is None or (nodes is None and not search.finished(goal)):
        search.take(solve_mip(matrix, goal, search.x if search.best else None, nodes=nodes), proves=True)
    return search.best and Solution(search.best.x, search.best.cost, min(search.bound, search.best.cost))


class _Search:
    def __init__(self, matrix: Matrix, choices: Ints, relaxed: Solution) -> None:
        self.matrix, self.choices, self.relaxed = matrix, choices, relaxed
        self.best: Solution | None = None
        self.bound = relaxed.bound

    def finished(self, goal: Goal) -> bool:
        return self.best is not None and (not goal.left or goal.met(self.best.cost, self.bound))

    def take(self, found: Solution | None, *, proves: bool = False) -> bool:
        """Keep a solution if it is better. Only the search of the whole problem `proves` a bound."""
        if found and proves:
            self.bound = max(self.bound, found.bound)
        if found and (self.best is None or found.cost < self.best.cost - 1e-9 * abs(self.best.cost)):
            self.best = found
            return True
        return False

    def near(self, x: Floats, free: Ints, goal: Goal, nodes: int = 100) -> bool:
        """Search a few choices, with the others as in `x`. Says whether that found better."""
        if self.finished(goal):
            return False
        held = np.setdiff1d(self.choices, free)
        values = x[held].round()
        if (values < self.matrix.lower[held]).any() or (values > self.matrix.upper[held]).any():
            return False
        start = x if self.best and x is self.best.x else None
        step = goal.part(gap=goal.gap / 10)
        return self.take(solve_mip(self.matrix.fixing(held, values), step, start, nodes=nodes, **BARE))

    def polish(self, goal: Goal) -> None:
        """Search ever larger neighbourhoods, for as long as the whole search looks dearer than they are."""
        typical = np.median(np.abs(self.matrix.cost[self.choices]))
        for length, nodes in _NEIGHBOURHOODS:
            for _ in range(2 if length == _NEIGHBOURHOODS[0][0] else 1):
                parts = self._periods(length) if length else list(self._owners())
                if not sum(self.near(self.x, free, goal, nodes) for free in parts if len(free)):
                    break
            if len(self.choices) < 3 * _MANY or self.matrix.value(self.x) - self.bound < typical / 10:
                return

    @property
    def x(self) -> Floats:
        return (self.best or self.relaxed).x

    def _periods(self, length: int) -> list[Ints]:
        period, step = self.matrix.period[self.choices], length // 2
        firsts = range(0, period.max() + 1 - step, step) if length <= period.max() else ()
        return [self.choices[(first <= period) & (period < first + length)] for first in firsts]

    def _owners(self) -> Iterator[Ints]:
        """The choices of the routes and suppliers that stray furthest from the relaxation, in fours."""
        owner = np.unique(self.matrix.series[self.choices], return_inverse=True)[1]
        order = np.argsort(-np.bincount(owner, np.abs(self.x - self.relaxed.x)[self.choices]), kind="stable")
        for n in range(2, min(len(order), 12), 2):
            yield self.choices[np.isin(owner, [*order[:2], *order[n : n + 2]])]
