"""A better layout: change the items of one or two silos of a site over some periods, while that pays.

The cost is convex in the limits that a layout gives. So each solve, with its duals, bounds the cost of
every other move from below, and a handful of solves rules out thousands of moves.
"""

import numpy as np

from horizon.search.matrix import Floats
from horizon.search.pricing import Pricing
from horizon.search.yard import Yard

_MOST_TRIALS = 30

Plane = tuple[float, Floats]
"""A constant, and a slope for each of a yard's limits."""


class Improver:
    """Holds the cost of the current layout and its slopes for one yard."""

    def __init__(self, pricing: Pricing, yard: Yard, cost: float, least_gain: float) -> None:
        self.pricing, self.yard, self.least_gain = pricing, yard, least_gain
        self._stand(cost)

    def _stand(self, cost: float) -> None:
        """Take the layout that was solved last as the current one."""
        self.cost, self._plane, self._trials = cost, self._last_plane(cost), 0

    def _last_plane(self, cost: float) -> Plane:
        """A plane under the cost, less this yard's rent, that touches it at the limits solved last."""
        slopes = self.pricing.slopes(self.yard)
        return cost - self.yard.rent_due() - float(slopes @ self.pricing.room(self.yard)), slopes

    def improve(self, first: int, last: int) -> None:
        """Make the moves that pay between two period-ends."""
        planes, self._trials = [self._plane], 0
        while self._try_pairs(_Pairs(self.yard, first, last, self.least_gain), planes):
            pass
        self.pricing.follow(self.yard)

    def _try_pairs(self, pairs: "_Pairs", planes: list[Plane]) -> bool:
        """Try the most promising pairs in turn. Says whether the layout, or its list of limits, changed."""
        yard, holds, enough = self.yard, self.yard.holds.copy(), self.cost - self.least_gain
        for plane in planes:
            pairs.rule_out(plane, enough)
        while len(pairs.bound) and self._trials < _MOST_TRIALS:
            self._trials += 1
            self.pricing.follow(yard, pairs.make_best())
            if (cost := self.pricing.estimate()) is not None and cost < enough + self.least_gain / 2:
                cost = self.pricing.settle()
            if cost is not None:
                planes.append(self._last_plane(cost))
                if cost < enough + self.least_gain / 2:
                    self._stand(cost)
                    return True
            yard.holds[:] = holds
            if len(yard.spans) > len(pairs.room):
                return True
            pairs.rule_out(planes[-1], enough)
        return False


class _Pairs:
    """The moves of one silo or of two that may still pay, each with a lower bound on its cost."""

    def __init__(self, yard: Yard, first: int, last: int, least_gain: float) -> None:
        self._yard, self.room, self._rent = yard, yard.room(), yard.rent_due()
        self._near = np.flatnonzero((yard.spans[:, 1] <= last) & (yard.spans[:, 2] >= first))
        self._moves = moves = yard.moves(first, last, yard.spans[self._near])
        # Of equal moves, the one that changes a silo's item less often comes first.
        self._extra = moves.rent + least_gain / 10 * moves.changes
        distinct = moves.silo[:, None] < moves.silo[None, :]
        distinct[0] = True
        self._one, self._other = np.nonzero(distinct)
        self.bound = np.full(len(self._one), -np.inf)

    def rule_out(self, plane: Plane, enough: float) -> None:
        """Drop the pairs that a plane shows cannot bring the cost down to `enough`."""
        slopes = np.append(plane[1], np.zeros(len(self.room) - len(plane[1])))
        each = self._moves.room @ slopes[self._near] + self._extra
        under = plane[0] + slopes @ self.room + self._rent + each[self._one] + each[self._other]
        bound = np.maximum(self.bound, under)
        alive = bound < enough
        self._one, self._other, self.bound = self._one[alive], self._other[alive], bound[alive]

    def make_best(self) -> Floats:
        """Make the most promising pair's moves in the yard, and give the limits that result."""
        best, room = int(self.bound.argmin()), self.room.copy()
        self.bound[best] = np.inf
        for move in filter(None, (self._one[best], self._other[best])):
            self._yard.holds[self._moves.silo[move]] = self._moves.schedule[move]
            room[self._near] += self._moves.room[move]
        return room
