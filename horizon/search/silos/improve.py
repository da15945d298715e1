"""A better assignment: change the items of a few silos over some periods, while that pays.

The cost is convex in the limits that an assignment gives. So each solve, with its duals, bounds the cost of
every other change from below, and a handful of solves rules out thousands of changes.
"""

from collections.abc import Sequence

import numpy as np

from horizon.search.backend.matrix import Floats, Ints
from horizon.search.silos.evaluation import Evaluation
from horizon.search.silos.group import SiloGroup

_MOST_TRIALS = 30
"""For each site that takes part."""
_MOST_SWAPS = 600

Plane = tuple[float, list[Floats]]
"""A constant, and for each group a slope for each of its limits."""


class Improver:
    """A local search over the silos of some sites. It holds the current cost and its slopes.

    A change is one move or two. In a `wide` search it may also be a swap of two silos' items with a
    move or another swap, at any of the sites.
    """

    def __init__(
        self,
        evaluation: Evaluation,
        groups: Sequence[SiloGroup],
        cost: float,
        least_gain: float,
        *,
        wide: bool,
    ) -> None:
        self.evaluation, self.groups, self.least_gain, self._wide = evaluation, groups, least_gain, wide
        self._stand(cost)

    def _stand(self, cost: float) -> None:
        """Take the assignment that was solved last as the current one."""
        self.cost, self._plane, self._trials = cost, self._last_plane(cost), 0

    def _last_plane(self, cost: float) -> Plane:
        """A plane under the cost, less these groups' rent, that touches it at the limits solved last."""
        slopes = self.evaluation.slopes(self.groups)
        pairs = zip(self.groups, slopes, strict=True)
        return cost - sum(
            group.rent_due() + float(s @ self.evaluation.room(group)) for group, s in pairs
        ), slopes

    def improve(self, first: int, last: int) -> bool:
        """Make the changes that pay between two period-ends. Says whether there were any."""
        planes, self._trials, before = [self._plane], 0, self.cost
        while self._try(_Changes(self.groups, first, last, self.least_gain, self._wide), planes):
            pass
        for group in self.groups:
            self.evaluation.follow(group)
        return self.cost < before

    def _try(self, changes: "_Changes", planes: list[Plane]) -> bool:
        """Try the most promising changes in turn. Says whether the assignment or its limits changed."""
        holds, enough = [group.holds.copy() for group in self.groups], self.cost - self.least_gain
        limits = sum(len(group.spans) for group in self.groups)
        for plane in planes:
            changes.rule_out(plane, enough)
        while len(changes.bound) and self._trials < _MOST_TRIALS * len(self.groups):
            self._trials += 1
            for group, room in zip(self.groups, changes.make_best(), strict=True):
                self.evaluation.follow(group, room)
            if (cost := self.evaluation.estimate()) is not None and cost < enough + self.least_gain / 2:
                cost = self.evaluation.settle()
            if cost is not None:
                planes.append(self._last_plane(cost))
                if cost < enough + self.least_gain / 2:
                    self._stand(cost)
                    return True
            for group, before in zip(self.groups, holds, strict=True):
                group.holds[:] = before
            if sum(len(group.spans) for group in self.groups) > limits:
                return True
            changes.rule_out(planes[-1], enough)
        return False


class _Changes:
    """The sets of moves that may still pay, each with a lower bound on its cost.

    The moves of all the groups are numbered in turn. Move 0 changes nothing, and fills up a short set.
    """

    def __init__(
        self, groups: Sequence[SiloGroup], first: int, last: int, least_gain: float, wide: bool
    ) -> None:
        self._groups, self._rent = groups, sum(group.rent_due() for group in groups)
        self._room = [group.room() for group in groups]
        self._near = [np.flatnonzero((y.spans[:, 1] <= last) & (y.spans[:, 2] >= first)) for y in groups]
        self._moves = [
            y.moves(first, last, y.spans[near]) for y, near in zip(groups, self._near, strict=True)
        ]
        # Of equal moves, the one that changes a silo's item less often comes first.
        self._extra = np.concatenate([each.rent + least_gain / 10 * each.changes for each in self._moves])
        self._group = np.concatenate([np.full(len(each.silo), n) for n, each in enumerate(self._moves)])
        self._own = np.concatenate([np.arange(len(each.silo)) for each in self._moves])
        silo = np.concatenate([each.silo for each in self._moves]) * len(groups) + self._group
        silo[self._own == 0] = -1
        self._sets = self._linked(silo, first) if wide else np.array(np.nonzero(silo[:, None] < silo))
        self.bound = np.full(self._sets.shape[1], -np.inf)

    def _linked(self, silo: Ints, end: int) -> Ints:
        """Each move or swap, alone or with another that passes room between the same items."""
        number = {
            item: n for n, item in enumerate(sorted({i for group in self._groups for i in group.items}))
        }
        parts = [
            (names[moves.schedule[:, end]], names[y.holds[moves.silo, end]], y.capacity[moves.silo, end])
            for y, moves in zip(self._groups, self._moves, strict=True)
            for names in [np.array([*(number[item] for item in y.items), -1])]
        ]
        takes, gives, size = map(np.concatenate, zip(*parts, strict=True))
        opposite = (
            (takes[:, None] == gives) & (gives[:, None] == takes) & (self._group[:, None] == self._group)
        )
        one, other = np.nonzero(opposite & (silo[:, None] >= 0) & (silo[:, None] < silo))
        finest = np.argsort(np.abs(size[one] - size[other]), kind="stable")[:_MOST_SWAPS]
        single = np.append(0, np.flatnonzero(silo >= 0))
        one, other = np.append(single, one[finest]), np.append(0 * single, other[finest])
        takes, gives, swap = takes[one], gives[one], other > 0
        passed = (takes[:, None] == gives) * 1 + (gives[:, None] == takes)
        passed += ((takes[:, None] == takes) * 1 + (gives[:, None] == gives)) * (swap[:, None] | swap)
        linked = passed > swap[:, None] * swap
        for mine in (silo[one], silo[other]):
            for theirs in (silo[one], silo[other]):
                linked &= (mine[:, None] != theirs) | (theirs < 0)
        linked[0] = True
        a, b = np.nonzero(np.triu(linked, 1))
        return np.stack([one[a], other[a], one[b], other[b]])

    def rule_out(self, plane: Plane, enough: float) -> None:
        """Drop the sets that a plane shows cannot bring the cost down to `enough`."""
        base, effects = plane[0] + self._rent, []
        for known, room, near, moves in zip(plane[1], self._room, self._near, self._moves, strict=True):
            slopes = np.append(known, np.zeros(len(room) - len(known)))
            base += float(slopes @ room)
            effects.append(moves.room @ slopes[near])
        bound = np.maximum(self.bound, base + (np.concatenate(effects) + self._extra)[self._sets].sum(axis=0))
        self._sets, self.bound = self._sets[:, bound < enough], bound[bound < enough]

    def make_best(self) -> list[Floats]:
        """Make the most promising set's moves, and give the limits of each group that result."""
        best, rooms = int(self.bound.argmin()), [room.copy() for room in self._room]
        self.bound[best] = np.inf
        for move in filter(None, self._sets[:, best]):
            n, own = self._group[move], self._own[move]
            self._groups[n].holds[self._moves[n].silo[own]] = self._moves[n].schedule[own]
            rooms[n][self._near[n]] += self._moves[n].room[own]
        return rooms
