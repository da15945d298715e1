"""A better layout: change the items of one or two silos of a site over some periods, while that pays.

The cost is convex in the limits that a layout gives. So each solve, with its duals, bounds the cost of
every other move from below, and a handful of solves rules out thousands of moves.
"""

import numpy as np

from horizon.search.matrix import Floats
from horizon.search.pricing import Pricing
from horizon.search.yard import Yard

_MOST_TRIALS = 12


class Improver:
    """Holds the cost of the current layout, and the slopes of that cost for one yard."""

    def __init__(self, pricing: Pricing, yard: Yard, cost: float, least_gain: float) -> None:
        self.pricing, self.yard, self.cost, self.least_gain = pricing, yard, cost, least_gain
        self._slopes = pricing.slopes(yard)
        self._trials = 0

    def improve(self, first: int, last: int) -> None:
        """Make the moves that pay between two period-ends."""
        planes = [self._plane(self.cost, self._slopes)]
        self._trials = 0
        while self._try_moves(first, last, planes):
            pass
        self.pricing.follow(self.yard)

    def _plane(self, cost: float, slopes: Floats) -> tuple[float, Floats]:
        """A plane under the cost, less this yard's rent, that touches it at the limits as they stand."""
        return cost - self.yard.rent_due() - float(slopes @ self.pricing.room(self.yard)[: len(slopes)]), slopes

    def _try_moves(self, first: int, last: int, planes: list[tuple[float, Floats]]) -> bool:
        """Try the most promising pairs of moves. Says whether the layout or its limits changed."""
        yard, pricing = self.yard, self.pricing
        room, rent, holds = yard.room(), yard.rent_due(), yard.holds.copy()
        near = np.flatnonzero((yard.spans[:, 1] <= last) & (yard.spans[:, 2] >= first))
        moves = yard.moves(first, last, yard.spans[near])
        extra = moves.rent + self.least_gain / 10 * moves.changes

        def bounds(plane: tuple[float, Floats]) -> Floats:
            slopes = np.append(plane[1], np.zeros(len(room) - len(plane[1])))
            each = moves.room @ slopes[near] + extra
            return plane[0] + slopes @ room + rent - self.cost + each[one] + each[other]

        distinct = moves.silo[:, None] < moves.silo[None, :]
        distinct[0] = True
        one, other = np.nonzero(distinct)
        bound = np.full(len(one), -np.inf)
        used = 0
        while True:
            for plane in planes[used:]:
                bound = np.maximum(bound, bounds(plane))
                alive = bound < -self.least_gain
                one, other, bound = one[alive], other[alive], bound[alive]
            used = len(planes)
            if not len(bound) or self._trials >= _MOST_TRIALS:
                return False
            self._trials += 1
            best = int(bound.argmin())
            bound[best] = np.inf
            tried = room.copy()
            for move in filter(None, (one[best], other[best])):
                yard.holds[moves.silo[move]] = moves.schedule[move]
                tried[near] += moves.room[move]
            pricing.follow(yard, tried)
            if (cost := pricing.estimate()) is not None and cost < self.cost - self.least_gain / 2:
                cost = pricing.settle()
            if cost is not None:
                planes.append(self._plane(cost, pricing.slopes(yard)))
            if cost is not None and cost < self.cost - self.least_gain / 2:
                self.cost, self._slopes, self._trials = cost, planes[-1][1], 0
                return True
            yard.holds[:] = holds
            if len(yard.spans) > len(room):
                return True
