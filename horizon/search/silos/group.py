"""The silos of one site, and the room that a choice of items for them gives.

Once each silo's item is chosen, the silo rules come down to limits on the site's totals. For an item and
two period-ends `first` ≤ `last`: the stock at `first`, less all that the site gives out until `last`, fits
in the silos that hold the item the whole time. With `first` = `last` that is the room for closing stock;
otherwise it is the rule against hopping. So the search needs no variable for any one silo.

Time here is counted in period-ends: 0 is the opening, and `t` + 1 the end of period `t`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from horizon.blocks.inventory import safety
from horizon.blocks.silos import silos
from horizon.model import total
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.matrix import Floats, Ints, Row

EMPTY = -1
OPEN = -2
"""Not chosen yet: the silo is still part of its site's pool."""

_LONGEST_SPAN = 60
"""Longer spans are left to the exact model, which has the last word on every assignment."""


@dataclass(frozen=True)
class Moves:
    """Ways to give one silo another item over some period-ends. The first changes nothing."""

    silo: Ints
    schedule: Ints
    room: Floats
    """What each move adds to each limit."""
    rent: Floats
    changes: Floats
    """How many more times the silo changes item."""


class SiloGroup:
    """The silos of one site.

    `holds[k, u]` is the item in silo k at period-end u. `spans` has each limit's (item, first, last).
    """

    def __init__(self, compiled: Compiled, site: str, x: Floats) -> None:
        m, window = compiled.model, compiled.model.window
        self.site, self.ends = site, len(window.periods) + 1
        self.silos = [silo for silo, at in silos.sites(window).items() if at == site]
        self.items = sorted({item for item, at, t in m.vars["pooled"] if at == site and t == 0})
        self.capacity, self.rent, cut = (np.zeros((len(self.silos), self.ends)) for _ in range(3))
        self.holds = np.full((len(self.silos), self.ends), EMPTY)
        self.shares = np.full(self.holds.shape, -1)
        first = silos.contents(window, window.state)
        for k, silo in enumerate(self.silos):
            if silo in first and first[silo].item in self.items:
                self.holds[k, 0], self.capacity[k, 0] = (
                    self.items.index(first[silo].item),
                    first[silo].quantity,
                )
            for t in window.steps:
                cut[k, t + 1] = silos.cut(window, silo, t)
                if (silo, t) in m.vars["share"]:
                    self.shares[k, t + 1] = m.vars["share"][silo, t].column
                    columns, values, constant = compiled.linear(m.gates.get(("silos", silo, t), 1))
                    if x[columns] @ values + constant > 0.5:
                        self.capacity[k, t + 1] = silos.room(window, silo, t)
                        self.rent[k, t + 1] = silos.terms(window, silo, t).rent
        self.holds[:, 1:] = OPEN
        self._cuts = cut.cumsum(axis=1) if cut.any() else None

        cells = [(item, site, t) for item in self.items for t in window.steps]
        self.targets = np.array([safety.target(window, *cell) for cell in cells]).reshape(len(self.items), -1)
        self.pool_rows = np.array([compiled.rows["stock_lies_in_silos"][cell] for cell in cells], np.intp)
        self.spans = np.array(
            [(i, u, u) for i in range(len(self.items)) for u in range(1, self.ends)], np.intp
        )
        self.hop_rows: list[Row] = []
        """The rows of the spans that come after the rooms, less their limits."""
        self._stored = compiled.sums([m.vars["stock"][cell] - m.vars["over_silos"][cell] for cell in cells])
        self._given_out = compiled.sums([total(m.outflow.get(cell, ())) for cell in cells])
        self._opening = np.bincount(self.holds[:, 0] + 1, self.capacity[:, 0], len(self.items) + 1)[1:]

    def follow(self, levels: Mapping[tuple[str, int], str], periods: int) -> None:
        """Take the items of the first periods from a plan's levels, by silo and period.

        A silo that the plan leaves empty keeps its last item, or else gets its next, if that costs no rent.
        """
        number = {item: n for n, item in enumerate(self.items)}
        for k, silo in enumerate(self.silos):
            planned = [number.get(levels.get((silo, t), ""), EMPTY) for t in range(periods)]
            last = next((item for item in (self.holds[k, 0], *planned) if item != EMPTY), EMPTY)
            for end, item in enumerate(planned, 1):
                last = last if item == EMPTY else item
                self.holds[k, end] = item if self.rent[k, end] else last
        self.holds[:, 1 : periods + 1][self.capacity[:, 1 : periods + 1] == 0] = EMPTY

    def assignment(self, holds: Ints) -> dict[tuple[str, int], list[str]]:
        """A choice of items for these silos, by name."""
        cells = zip(*np.nonzero(holds[:, 1:] >= 0), strict=True)
        return {(self.silos[k], int(t)): [self.items[holds[k, t + 1]]] for k, t in cells}

    def room(self, spans: Ints | None = None) -> Floats:
        """The limit of each span."""
        spans = self.spans if spans is None else spans
        room: Floats = self._room(np.arange(len(self.silos)), self.holds, spans).sum(axis=0)
        return room

    def _room(self, silo: Ints, schedule: Ints, spans: Ints) -> Floats:
        """What some silos, each on a schedule, give to each span."""
        item, first, last = spans.T
        changes = (schedule[:, 1:] != schedule[:, :-1]) & (schedule[:, 1:] != OPEN)
        changes = np.concatenate([changes, np.ones((len(silo), 1), bool)], axis=1)
        until = np.minimum.accumulate(np.where(changes, np.arange(self.ends), self.ends)[:, ::-1], axis=1)[
            :, ::-1
        ]
        capacity, holding = self.capacity[silo][:, first], schedule[:, first] == item
        stays = until[:, first] >= last
        if self._cuts is None:
            return np.where(holding & stays, capacity, 0.0)
        cuts = self._cuts[silo]
        exempt = np.take_along_axis(cuts, np.minimum(until + 1, self.ends - 1), axis=1) - cuts
        return np.where(holding, np.where(stays, capacity, np.minimum(capacity, exempt[:, first])), 0.0)

    def rent_due(self) -> float:
        """The rent of the silos that have an item."""
        return float(self.rent[self.holds >= 0].sum())

    def moves(self, first: int, last: int, spans: Ints) -> Moves:
        """Every way to give one silo one item, or a rented one none, from one period-end to another."""
        silo, item = np.divmod(np.arange(len(self.silos) * (len(self.items) + 1)), len(self.items) + 1)
        item, window = item - 1, slice(first, last + 1)
        useful = (self.holds[silo, window] != item[:, None]).any(axis=1) & self.capacity[silo, window].any(
            axis=1
        )
        useful &= (item != EMPTY) | self.rent[silo, window].any(axis=1)
        silo, item = np.append(0, silo[useful]), item[useful]
        before = self.holds[silo]
        schedule = before.copy()
        schedule[1:, window] = item[:, None]
        room = (
            self._room(silo, schedule, spans)
            - self._room(np.arange(len(self.silos)), self.holds, spans)[silo]
        )
        rent = (self.rent[silo] * ((schedule >= 0) * 1.0 - (before >= 0))).sum(axis=1)
        changes = np.count_nonzero(np.diff(schedule), axis=1) - np.count_nonzero(np.diff(before), axis=1)
        return Moves(silo, schedule, room, rent, changes * 1.0)

    def needs(self, x: Floats) -> tuple[Ints, Floats]:
        """Of all possible spans, those in which a solution needs any room, and how much."""
        count = len(self.items)
        stored = np.column_stack([self._opening, (self._stored @ x).reshape(count, -1)])
        gone = np.column_stack([np.zeros(count), (self._given_out @ x).reshape(count, -1).cumsum(axis=1)])
        first = np.arange(self.ends)[:, None]
        last = first + np.arange(min(self.ends, _LONGEST_SPAN))
        need = (stored + gone)[:, :, None] - np.where(last < self.ends, gone[:, last % self.ends], np.inf)
        item, first, length = np.nonzero(need > 1e-6)
        return np.column_stack([item, first, first + length]), need[item, first, length]

    def add_broken_spans(self, x: Floats) -> int:
        """Add the limits on hopping that a solution breaks, the worst by item and end. Gives how many."""
        spans, need = self.needs(x)
        item, first, last = spans.T
        # Only the end at which a silo gives up an item can be the first at which that item lacks room.
        left = np.zeros((len(self.items) + 2, self.ends), bool)
        silo, end = np.nonzero((self.holds[:, 1:] != self.holds[:, :-1]) & (self.holds[:, 1:] != OPEN))
        left[self.holds[silo, end], end + 1] = True
        relevant = (first < last) & left[item, last]
        spans, excess = spans[relevant], need[relevant] - self.room(spans[relevant])
        worst = {
            (spans[n, 0], spans[n, 2]): spans[n]
            for n in np.argsort(excess, kind="stable")
            if excess[n] > 1e-3
        }
        known = set(map(tuple, self.spans[len(self.pool_rows) :].tolist())) if worst else set()
        new = [span for span in worst.values() if tuple(span.tolist()) not in known]
        self.hop_rows += [self._row(*span) for span in new]
        self.spans = np.vstack([self.spans, *new])
        return len(new)

    def _row(self, item: int, first: int, last: int) -> Row:
        at = item * (self.ends - 1) + first
        parts = [_rows(self._given_out, at, at + last - first, -1)]
        parts += [_rows(self._stored, at - 1, at, 1)] if first else []
        columns, position = np.unique(np.concatenate([part[0] for part in parts]), return_inverse=True)
        values = np.bincount(position, np.concatenate([part[1] for part in parts]), len(columns))
        return columns, values.astype(np.float64), -np.inf, 0.0 if first else -float(self._opening[item])


def _rows(sums: sparse.csr_array, start: int, stop: int, sign: int) -> tuple[Ints, Floats]:
    part = slice(sums.indptr[start], sums.indptr[stop])
    return sums.indices[part].astype(np.intp), sign * sums.data[part]
