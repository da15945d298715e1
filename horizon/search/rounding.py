"""From a relaxed solution to a whole one, by tightening bounds and solving the linear program again."""

from typing import Any

import numpy as np

from horizon.model import Kind, Role
from horizon.rows import DUST
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Program
from horizon.search.backend.matrix import Fleet, Floats, Ints, Matrix

_MOST_ROUNDS = 600
_WHOLE = 1e-6


class Rounding:
    """A linear program, its bounds as they tighten, and its last solution.

    With a `deadline`, a solve that would pass it counts as having no solution.
    """

    def __init__(self, matrix: Matrix, deadline: Goal | None = None, **options: Any) -> None:
        self._deadline = deadline
        self.matrix, self.program = matrix, Program(matrix, restarts=True, **options)
        self.lower, self.upper = matrix.lower.copy(), matrix.upper.copy()
        self.cost, self.x = np.inf, np.zeros(len(matrix.cost))
        self.whole = matrix.kind > 0
        """The whole columns, but for trips, which follow from their shipments."""
        for fleet in matrix.fleets:
            self.whole[fleet.trips] = False
        a, rows = matrix.a, np.repeat(np.arange(len(matrix.limit)), np.diff(matrix.a.indptr))
        self.packing = np.isinf(matrix.floor)
        """The rows that share out a capacity among counts, such as the hours of a resource."""
        self.packing[rows[(a.data < 0) & (matrix.kind[a.indices] == Kind.COUNT)]] = False
        self._packed = np.zeros(len(matrix.cost), bool)
        self._packed[a.indices[self.packing[rows] & (a.data > 0)]] = True
        self._packed &= matrix.kind == Kind.COUNT

    @property
    def is_late(self) -> bool:
        """Whether the deadline has passed, after which every attempt fails at once."""
        return self._deadline is not None and not self._deadline.left

    def attempt(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> bool:
        """Set some bounds and solve. If that has no solution, all stays as it was."""
        if self.is_late:
            return False
        self.program.bound(columns, lower, upper)
        cost = self.program.run(self._deadline.left if self._deadline else None)
        if cost is None:
            self.program.bound(columns, self.lower[columns], self.upper[columns])
            return False
        self.lower[columns], self.upper[columns] = lower, upper
        self.cost, self.x = cost, self.program.x()
        return True

    def solve(self) -> bool:
        """Solve with the bounds as they are."""
        return self.attempt(np.zeros(0, np.intp), 0, 0)

    def serve_early(self) -> None:
        """Where it costs the same, run short later rather than sooner: there is time for news to cure it."""
        columns = np.flatnonzero(self.matrix.role == Role.LOST)
        if self.x[columns].sum() > DUST:
            earliness = 1 - self.matrix.period[columns] / (self.matrix.period.max() + 1)
            self.program.price(columns, self.matrix.cost[columns] + 1e-5 * self.program.scale * earliness)
            self.solve()

    def fractional(self, x: Floats) -> Ints:
        """The columns that should be whole and are not."""
        leaks = (x < 0.5) & (x > 0) & (self.matrix.switched(x) > DUST / 10)  # By way of a large big-M.
        return np.flatnonzero(self.whole & ((np.abs(x - x.round()) > _WHOLE) | leaks))

    def overbooked(self, x: Floats) -> list[Fleet]:
        """The fleets whose shipments take more whole trips than they have."""
        return [fleet for fleet in self.matrix.fleets if fleet.needed(x).sum() > fleet.most]

    def dive(self, rounds: int = _MOST_ROUNDS) -> bool:
        """Round until the solution is whole. Says whether that came about."""
        for _ in range(rounds):
            if len(columns := self.fractional(self.x)):
                moved = self._round(columns)
            elif fleets := self.overbooked(self.x):
                moved = self.allot(fleets)
            else:
                return True
            if not moved:
                break
        return False

    def _round(self, columns: Ints) -> bool:
        """What uses up a capacity goes down, and anything else goes up; the nearest first.

        Price tiers come last, and follow their flows.
        """
        if len(others := np.setdiff1d(columns, self.matrix.tiers.columns[0])):
            columns = others
        elif self._settle_tiers():
            return True
        choices, packed = columns[self.matrix.kind[columns] == Kind.CHOICE], columns[self._packed[columns]]
        down = not len(choices) and bool(len(packed))
        columns = packed if down else choices if len(choices) else columns
        columns = columns[np.argsort((self.x[columns] % 1) * (1 if down else -1), kind="stable")]
        count = max(len(columns) // 3, 1)
        while count:
            if self._push(columns[:count], down):
                return True
            count //= 2
        return self._push(columns[:1], not down)

    def _settle_tiers(self) -> bool:
        switches, reached = self.matrix.tiers.columns[0], self.matrix.tiers.reached(self.x)
        values = np.clip(reached.astype(np.float64), self.lower[switches], self.upper[switches])
        return self.attempt(switches, values, values)

    def _push(self, columns: Ints, down: bool) -> bool:
        if down:
            return self.attempt(columns, self.lower[columns], np.floor(self.x[columns]))
        return self.attempt(columns, np.ceil(self.x[columns]), self.upper[columns])

    def allot(self, fleets: list[Fleet]) -> bool:
        """Share out each fleet's trips: full trucks first, and then the fullest of the rest."""
        columns = np.concatenate([fleet.trips for fleet in fleets])
        for one_each in (False, True):
            trips = np.concatenate([self._share(fleet, one_each) for fleet in fleets])
            if self.attempt(columns, self.lower[columns], trips):
                return True
        return False

    def _share(self, fleet: Fleet, one_each: bool) -> Floats:
        loads = np.maximum(self.x[fleet.shipped], 0) / fleet.truck
        least = np.maximum(fleet.needed(self.lower), self.lower[fleet.trips])
        least = np.maximum(least, np.minimum(fleet.needed(self.x), 1)) if one_each else least
        trips = np.maximum(np.floor(loads + _WHOLE), least)
        while trips.sum() > fleet.most and (trips > least).any():
            trips[np.argmax(np.where(trips > least, trips, -1))] -= 1
        spare = max(fleet.most - int(trips.sum()), 0)
        trips[np.argsort(trips - loads, kind="stable")[:spare]] += 1
        return np.minimum(trips, self.upper[fleet.trips])

    def finish(self) -> Floats:
        """The whole solution with no dust in its integers, and every idle switch off."""
        self._deadline = None  # Replay would not confirm the cost of an idle setup that the clock left on.
        self.program.bound(np.arange(len(self.x)), self.lower, self.upper)
        if len(whole := np.flatnonzero(self.whole)):
            self._fix(whole, self.x[whole].round())
        while self._turn_off(self._idle()):
            pass
        x = self.x.copy()
        for fleet in self.matrix.fleets:
            x[fleet.trips] = np.maximum(fleet.needed(x), self.lower[fleet.trips])
        return x

    def _idle(self) -> Ints:
        """The switches that are on, though their flows are too small to be published."""
        switch, flow = self.matrix.links
        small = flow[(self.x[flow] > 0) & (self.x[flow] < DUST)]
        published = self.x >= DUST
        if len(small):  # A flow keeps more decimals where large hours or components multiply it.
            used = abs(self.matrix.a[(self.matrix.place >= 0) | self.packing][:, small])
            weight = np.maximum(used.max(axis=0).toarray() if used.shape[0] else 0, 1)
            published[small] = self.x[small] * 10 ** np.ceil(np.log10(weight)) >= DUST
        return np.setdiff1d(switch[self.x[switch] > 0.5], switch[published[flow]])

    def _turn_off(self, switches: Ints) -> bool:
        """Turn off as many of some switches as can be, letting their dust through. Says whether any was."""
        if not len(switches):
            return False
        if (dust := np.maximum(self.matrix.switched(self.x)[switches], 0)).any():
            columns, matrix = self.matrix.by_column[:, switches], self.matrix
            lower, higher = (
                (columns > 0) @ dust * np.isinf(matrix.limit),
                (columns < 0) @ dust * np.isinf(matrix.floor),
            )
            rows = np.flatnonzero(lower + higher)
            self.program.limit(rows, (matrix.limit + higher)[rows], (matrix.floor - lower)[rows])
        if self._fix(switches, np.zeros(len(switches))):
            return True
        halves = np.array_split(switches, 2) if len(switches) > 1 else ()
        return sum(map(self._turn_off, halves)) > 0

    def _fix(self, columns: Ints, values: Floats) -> bool:
        for fleet in self.matrix.fleets:  # A new solve must not spread its loads over more trucks.
            trips = fleet.needed(self.x)
            self.upper[fleet.trips] = np.maximum(trips, self.lower[fleet.trips])
            self.program.bound(fleet.trips, self.lower[fleet.trips], self.upper[fleet.trips])
        return self.attempt(columns, values, values)
