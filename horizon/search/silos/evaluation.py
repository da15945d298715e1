"""What a layout of the silos costs: the pooled model as a linear program whose limits follow the layout."""

from collections.abc import Sequence

import numpy as np

from horizon.search.backend.highs import Program
from horizon.search.backend.matrix import Floats, Ints, Matrix, Row
from horizon.search.silos.group import OPEN, Yard


class Pricing:
    """Only the `free` columns move; the others stay as in `x`. So a few sites make a small program."""

    def __init__(
        self, matrix: Matrix, yards: Sequence[Yard], x: Floats, free: Ints, basis: object = None
    ) -> None:
        self.yards, self._free = yards, free
        self._x = x.copy()
        self._x[free] = 0
        self._position = np.full(len(x), -1)
        self._position[free] = np.arange(len(free))
        pool_rows = np.concatenate([yard.pool_rows for yard in yards])
        small, kept = matrix.restricted(free, self._x, also=pool_rows)
        self._program = Program(small)
        self._program.start_from(basis, free, kept)
        self._rows = {yard.site: np.searchsorted(kept, yard.pool_rows) for yard in yards}
        self._shift = {yard.site: small.limit[self._rows[yard.site]] for yard in yards}
        self._room = {yard.site: np.zeros(len(yard.pool_rows)) for yard in yards}
        self._rent = dict.fromkeys(self._rows, 0.0)
        for yard in yards:
            self.follow(yard)

    def follow(self, yard: Yard, room: Floats | None = None) -> None:
        """Bring the limits into line with a yard's layout and spans. `room` saves working that out again."""
        site = yard.site
        if new := yard.hop_rows[len(self._rows[site]) - len(yard.pool_rows) :]:
            added = [self._add(row) for row in new]
            self._rows[site] = np.append(self._rows[site], [number for number, _ in added])
            self._shift[site] = np.append(self._shift[site], [shift for _, shift in added])
            self._room[site] = np.append(self._room[site], np.zeros(len(new)))
        room = yard.room() if room is None else room
        changed = np.flatnonzero(room != self._room[site])
        self._program.limit(self._rows[site][changed], (self._shift[site] + room)[changed])
        self._room[site], self._rent[site] = room, yard.rent_due()

    def _add(self, row: Row) -> tuple[int, float]:
        columns, values = np.asarray(row[0], np.intp), np.asarray(row[1])
        moving, limit = self._position[columns] >= 0, row[3] - float(self._x[columns] @ values)
        return self._program.add((self._position[columns[moving]], values[moving], -np.inf, limit)), limit

    def close_pool(self, yard: Yard) -> None:
        """Take the silos whose item is chosen out of the pool."""
        shares = yard.shares[(yard.holds != OPEN) & (yard.shares >= 0)]
        self._program.bound(self._position[shares], 0, 0)

    def room(self, yard: Yard) -> Floats:
        """The limits as they stand."""
        return self._room[yard.site]

    def estimate(self) -> float | None:
        """The cost under the limits known so far, which is at most the true one. None if there is no plan."""
        cost = self._program.run()
        return None if cost is None else cost + sum(self._rent.values())

    def settle(self) -> float | None:
        """The true cost of the layout: limits on hopping are added until none is broken."""
        while (cost := self.estimate()) is not None:
            x = self.x()
            if not (tightened := [yard for yard in self.yards if yard.add_broken_spans(x)]):
                break
            for yard in tightened:
                self.follow(yard)
        return cost

    def x(self) -> Floats:
        """The last solution, over all the columns of the pooled model."""
        x = self._x.copy()
        x[self._free] = self._program.x()
        return x

    def slopes(self, yards: Sequence[Yard]) -> list[Floats]:
        """What one more unit of each limit of each yard adds to the cost, at the last solution."""
        duals = self._program.duals()
        return [duals[self._rows[yard.site]] for yard in yards]
