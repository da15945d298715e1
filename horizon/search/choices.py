"""Setups, orders and other choices: a good solution is found first, by small searches, and then proven.

HiGHS spends most of a lot-sizing search on its own heuristics. Given a near-best solution to start from,
and with those off, it has little left to do.
"""

from collections.abc import Iterator

import numpy as np

from horizon.search.goal import Goal
from horizon.search.highs import LIGHT, Solution, solve_lp, solve_mip
from horizon.search.matrix import Floats, Ints, Matrix

_MANY = 40
"""With fewer choices than this, the whole search is as quick as a small one."""
_SMALL_NODES = 100
_PROVING_NODES = 6000
_BARE = LIGHT | {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 1,
}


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
    if search.best and len(choices) >= _MANY and len(matrix.period) == len(matrix.cost):
        search.polish(goal.part(0.35))
    if search.best and not search.finished(goal):
        options = _BARE | {"mip_allow_restart": True, "mip_pscost_minreliable": 2}
        limit = min(nodes or _PROVING_NODES, _PROVING_NODES)
        search.take(solve_mip(matrix, goal.part(0.6), search.best.x, nodes=limit, **options), proves=True)
    if search.best is None or (nodes is None and not search.finished(goal)):
        search.take(solve_mip(matrix, goal, search.best and search.best.x, nodes=nodes), proves=True)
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

    def near(self, x: Floats, free: Ints, goal: Goal) -> bool:
        """Search a few choices, with the others as in `x`. Says whether that found better."""
        if self.finished(goal):
            return False
        held = np.setdiff1d(self.choices, free)
        values = x[held].round()
        if (values < self.matrix.lower[held]).any() or (values > self.matrix.upper[held]).any():
            return False
        start = x if self.best and x is self.best.x else None
        step = goal.part(gap=goal.gap / 10)
        return self.take(
            solve_mip(self.matrix.fixing(held, values), step, start, nodes=_SMALL_NODES, **_BARE)
        )

    def polish(self, goal: Goal) -> None:
        """Search one kind of neighbourhood after another, going back to the first whenever one gains."""
        kinds, level = (self._periods(4), self._periods(6), None), 0
        while self.best and level < len(kinds) and not self.finished(goal):
            parts = kinds[level] or list(self._owners(self.best.x))
            gained = [
                self.near(self.best.x, free, goal) for free in parts if 0 < len(free) < len(self.choices)
            ]
            level = 0 if any(gained) else level + 1
            if level and self.best.cost - self.bound < 1e-3 * abs(self.bound) * level:
                return

    def _periods(self, length: int) -> list[Ints]:
        period, step = self.matrix.period[self.choices], length // 2
        firsts = range(0, max(period.max() + 1 - step, 1), step)
        return [self.choices[(first <= period) & (period < first + length)] for first in firsts]

    def _owners(self, x: Floats) -> Iterator[Ints]:
        """All the periods of the routes and suppliers that stray furthest from the relaxation, four at a time."""
        owner = self.matrix.owner[self.choices]
        order = np.argsort(-np.bincount(owner, np.abs(x - self.relaxed.x)[self.choices]), kind="stable")
        for n in range(2, min(len(order), 12), 2):
            yield self.choices[np.isin(owner, [*order[:2], *order[n : n + 2]])]
