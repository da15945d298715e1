"""What a silo assignment costs: the pooled model as a linear program, with the limits that it gives."""

from collections.abc import Sequence

import numpy as np

from horizon.search.backend.highs import Program
from horizon.search.backend.matrix import Floats, Ints, Matrix, Row
from horizon.search.silos.group import OPEN, SiloGroup


class Evaluation:
    """The linear program that prices assignments. Only the `free` columns move; the rest stay as in `x`."""

    def __init__(
        self, matrix: Matrix, groups: Sequence[SiloGroup], x: Floats, free: Ints, basis: object = None
    ) -> None:
        self.groups, self._free = groups, free
        self._x = x.copy()
        self._x[free] = 0
        self._position = np.full(len(x), -1)
        self._position[free] = np.arange(len(free))
        pool_rows = np.concatenate([group.pool_rows for group in groups])
        small, kept = matrix.restricted(free, self._x, also=pool_rows)
        self._program = Program(small)
        self._program.start_from(basis, free, kept)
        self._rows = {group.site: np.searchsorted(kept, group.pool_rows) for group in groups}
        self._shift = {group.site: small.limit[self._rows[group.site]] for group in groups}
        self._room = {group.site: np.zeros(len(group.pool_rows)) for group in groups}
        self._rent = dict.fromkeys(self._rows, 0.0)
        for group in groups:
            self.follow(group)

    def follow(self, group: SiloGroup, room: Floats | None = None) -> None:
        """Set the limits to those of a group's assignment and spans. `room` saves working them out again."""
        site = group.site
        if new := group.hop_rows[len(self._rows[site]) - len(group.pool_rows) :]:
            added = [self._add(row) for row in new]
            self._rows[site] = np.append(self._rows[site], [number for number, _ in added])
            self._shift[site] = np.append(self._shift[site], [shift for _, shift in added])
            self._room[site] = np.append(self._room[site], np.zeros(len(new)))
        room = group.room() if room is None else room
        changed = np.flatnonzero(room != self._room[site])
        self._program.limit(self._rows[site][changed], (self._shift[site] + room)[changed])
        self._room[site], self._rent[site] = room, group.rent_due()

    def _add(self, row: Row) -> tuple[int, float]:
        columns, values = np.asarray(row[0], np.intp), np.asarray(row[1])
        moving, limit = self._position[columns] >= 0, row[3] - float(self._x[columns] @ values)
        return self._program.add((self._position[columns[moving]], values[moving], -np.inf, limit)), limit

    def close_pool(self, group: SiloGroup) -> None:
        """Take the silos whose item is chosen out of the pool."""
        shares = group.shares[(group.holds != OPEN) & (group.shares >= 0)]
        self._program.bound(self._position[shares], 0, 0)

    def room(self, group: SiloGroup) -> Floats:
        """The limits as they stand."""
        return self._room[group.site]

    def estimate(self) -> float | None:
        """The cost under the limits known so far, which is at most the true one. None if there is no plan."""
        cost = self._program.run()
        return None if cost is None else cost + sum(self._rent.values())

    def settle(self) -> float | None:
        """The true cost of the assignment: limits on hopping are added until none is broken."""
        while (cost := self.estimate()) is not None:
            x = self.x()
            if not (tightened := [group for group in self.groups if group.add_broken_spans(x)]):
                break
            for group in tightened:
                self.follow(group)
        return cost

    def x(self) -> Floats:
        """The last solution, over all the columns of the pooled model."""
        x = self._x.copy()
        x[self._free] = self._program.x()
        return x

    def slopes(self, groups: Sequence[SiloGroup]) -> list[Floats]:
        """What one more unit of each limit of each group adds to the cost, at the last solution."""
        duals = self._program.duals()
        return [duals[self._rows[group.site]] for group in groups]
