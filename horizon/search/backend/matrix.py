"""A mixed-integer program as arrays, with what the search knows of each column and row."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import numpy.typing as npt
from scipy import sparse

from horizon.model import Kind
from horizon.search.backend.tiers import Tiers

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.intp]
Flags = npt.NDArray[np.bool_]
Row = tuple[Sequence[int] | Ints, Sequence[float] | Floats, float, float]
"""Columns, their coefficients, and a lower and an upper limit."""

COLUMN_FIELDS = {
    "lower": 0.0,
    "upper": np.inf,
    "cost": 0.0,
    "kind": 0,
    "rank": 0,
    "role": 0,
    "item": -1,
    "period": -1,
    "series": -1,
    "multiple": 0.0,
    "life": np.inf,
}
ROW_FIELDS = {"floor": -np.inf, "limit": np.inf, "place": -1, "step": -1, "money": False}
"""The arrays that have an entry for each column or row, with the value of a new entry."""


@dataclass(frozen=True)
class Fleet:
    """One carrier in one period: the columns of its shipments and of their trips."""

    shipped: Ints
    trips: Ints
    truck: float
    most: int

    def needed(self, x: Floats) -> Floats:
        """The whole trips that the shipments of a solution take."""
        return np.maximum(np.ceil((x[self.shipped] - 1e-6) / self.truck), 0)


@dataclass(frozen=True)
class Matrix:
    """Minimise `cost` · x + `offset`, with `floor` ≤ `a` x ≤ `limit` and `lower` ≤ x ≤ `upper`."""

    a: sparse.csr_array
    floor: Floats
    limit: Floats
    place: Ints
    """For a balance of goods or a minimum stock, the number of its item and site; for other rows, −1."""
    step: Ints
    """The period of each such row."""
    money: Flags
    """The rows that only add up money."""
    place_items: Ints
    """The item of each place."""
    lower: Floats
    upper: Floats
    cost: Floats
    offset: float
    kind: Ints
    """The `Kind` of each column."""
    rank: Ints
    """The `Rank` of each column that is the slack of a soft constraint, and 0 for the others."""
    role: Ints
    """The `Role` of each column."""
    item: Ints
    """The number of each column's item, or −1 if it has none."""
    period: Ints
    """The period of each column, or −1."""
    series: Ints
    """A number shared by the columns that differ only in their period, such as the setups of one route."""
    multiple: Floats
    """For a flow that comes in whole lots, their size; for the count of those lots, −1; and otherwise 0."""
    life: Floats
    """How many periods a fresh lot of each column's item can serve."""
    links: Ints
    """Two rows of columns: switches, and under each a flow that needs it."""
    fleets: Sequence[Fleet] = ()
    tiers: Tiers = dataclasses.field(default_factory=Tiers)

    def but(self, **changes: Any) -> Self:
        """A copy with some arrays replaced."""
        copy = dataclasses.replace(self, **changes)
        if "a" not in changes and "by_column" in vars(self):
            vars(copy)["by_column"] = self.by_column
        return copy

    @cached_property
    def by_column(self) -> sparse.csc_array:
        """`a`, stored by column."""
        return self.a.tocsc()

    @property
    def choices(self) -> Flags:
        """The integer columns that must be searched for, and are not fixed."""
        found: Flags = (self.kind == Kind.CHOICE) & (self.lower < self.upper)
        return found

    def value(self, x: Floats) -> float:
        """What a solution costs."""
        return float(self.cost @ x + self.offset)

    def switched(self, x: Floats) -> Floats:
        """For each column that is a switch, the sum of the flows that need it; 0 for other columns."""
        return np.bincount(self.links[0], x[self.links[1]], len(self.cost)).astype(np.float64)

    def with_choices_of(self, x: Floats) -> Self:
        """A copy with the choices fixed as in a solver's solution.

        Within a solver's tolerance, a switch of nearly 0 times a large big-M lets a flow through. It is on.
        """
        choices = self.kind == Kind.CHOICE
        return self.fixing(choices, np.where(self.switched(x) > 1e-4, 1, x.round())[choices])

    def violated(self, x: Floats) -> Flags:
        """The rows that a solution violates by more than a solver's tolerance."""
        activity = self.a @ x
        found: Flags = np.maximum(self.floor - activity, activity - self.limit) > 5e-6
        return found

    def fixing(self, columns: Any, values: Floats | float) -> Self:
        """A copy with some columns held at some values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return self.but(lower=lower, upper=upper)

    def restricted(self, free: Ints, x: Floats, also: Ints | None = None) -> tuple[Self, Ints]:
        """The matrix over some columns, with the others held as in `x`; and the rows that it keeps.

        Rows with no free column are dropped, unless they are in `also`.
        """
        part, held, position = self.by_column[:, free], x.copy(), np.full(len(x), -1)
        held[free], position[free] = 0, np.arange(len(free))
        kept = np.union1d(part.indices, [] if also is None else also).astype(np.intp)
        a = sparse.csc_array(
            (part.data, np.searchsorted(kept, part.indices), part.indptr), (len(kept), len(free))
        )
        shift, links = self.a[kept] @ held, position[self.links]
        arrays = {name: getattr(self, name)[free] for name in COLUMN_FIELDS}
        arrays |= {name: getattr(self, name)[kept] for name in ROW_FIELDS}
        needed = (self.switched(held) > 1e-6)[free] & (arrays["upper"] >= 1)
        arrays["lower"] = np.where(needed, 1, arrays["lower"])
        arrays["floor"], arrays["limit"] = arrays["floor"] - shift, arrays["limit"] - shift
        return self.but(
            a=a.tocsr(),
            offset=self.value(held),
            links=links[:, (links >= 0).all(axis=0)],
            fleets=[left for fleet in self.fleets if (left := _part_of(fleet, position, x))],
            tiers=self.tiers.part(position),
            **arrays,
        ), kept

    def with_rows(self, rows: Sequence[Row]) -> Self:
        """A copy with more rows."""
        if not rows:
            return self
        floor, limit = (np.array([row[n] for row in rows], np.float64) for n in (2, 3))
        return self.with_block(stacked_rows(rows, len(self.cost)), floor, limit)

    def with_block(self, more: sparse.csr_array, floor: Floats, limit: Floats | float = np.inf) -> Self:
        """A copy with more rows, given as a sparse array and their limits."""
        new = ROW_FIELDS | {"floor": floor, "limit": limit}
        arrays = {name: np.append(getattr(self, name), np.full(len(floor), new[name])) for name in new}
        return self.but(a=sparse.vstack([self.a, more], format="csr"), **arrays)

    def only_rows(self, rows: Ints | Flags) -> Self:
        """A copy with only some rows."""
        return self.but(a=self.a[rows], **{name: getattr(self, name)[rows] for name in ROW_FIELDS})

    def with_columns(self, count: int, upper: float = np.inf, kind: int = 0) -> Self:
        """A copy with more columns, which cost nothing and are in no row yet."""
        a = sparse.csr_array(
            (self.a.data, self.a.indices, self.a.indptr), (self.a.shape[0], len(self.cost) + count)
        )
        fill = COLUMN_FIELDS | {"upper": upper, "kind": kind}
        return self.but(
            a=a, **{name: np.append(getattr(self, name), np.full(count, x)) for name, x in fill.items()}
        )


def _part_of(fleet: Fleet, position: Ints, x: Floats) -> Fleet | None:
    """A fleet's shipments that stay free in a restricted matrix, with the trips that the others leave."""
    free = (position[fleet.shipped] >= 0) & (position[fleet.trips] >= 0)
    most = fleet.most - int(np.ceil(x[fleet.trips[~free]].sum() - 1e-6))
    shipped, trips = position[fleet.shipped[free]], position[fleet.trips[free]]
    return Fleet(shipped, trips, fleet.truck, most) if free.any() else None


def stacked_rows(rows: Sequence[Row], width: int) -> sparse.csr_array:
    """Some rows as a sparse array."""
    starts = np.cumsum([0, *(len(row[0]) for row in rows)])
    columns = np.concatenate([np.zeros(0, np.int32), *(np.asarray(row[0], np.int32) for row in rows)])
    values = np.concatenate([np.zeros(0), *(np.asarray(row[1], np.float64) for row in rows)])
    return sparse.csr_array((values, columns, starts), (len(rows), width))
