"""A Pyomo model compiled once into arrays, which the search then changes and solves many times."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import numpy.typing as npt
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from horizon.blocks import BLOCKS
from horizon.blocks.logistics.transport import Carrier
from horizon.errors import InputError
from horizon.model import Expr, Kind, Layout, Model, total
from horizon.rows import Key
from horizon.window import Window

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.intp]
Row = tuple[Sequence[int] | Ints, Sequence[float] | Floats, float, float]
"""Columns, their coefficients, and a lower and an upper limit."""

_LARGEST_COEFFICIENT = 1e14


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
    lower: Floats
    upper: Floats
    cost: Floats
    offset: float
    kind: Ints
    """The `Kind` of each column."""
    rank: Ints
    """The `Rank` of each column that measures a broken must, and 0 for the others."""
    period: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    """The period of each choice."""
    owner: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    """A number that the choices of one route, supplier or silo share."""
    nudge: tuple[Ints, Floats] | None = None
    """Columns of lost demand, and a tie-break between 0 and 1 that is highest for the earliest."""
    switches: Sequence[tuple[int, list[int]]] = ()
    fleets: Sequence[Fleet] = ()

    def but(self, **changes: Any) -> Self:
        """A copy with some arrays replaced."""
        return dataclasses.replace(self, **changes)

    def value(self, x: Floats) -> float:
        """What a solution costs."""
        return float(self.cost @ x + self.offset)

    def fixing(self, columns: Any, values: Floats | float) -> Self:
        """A copy with some columns held at some values."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return self.but(lower=lower, upper=upper)

    def restricted(self, free: Ints, x: Floats, also: Ints | None = None) -> tuple[Self, Ints]:
        """The matrix over some columns, with the others held as in `x`; and the rows that it keeps.

        Rows with no free column are dropped, unless they are in `also`.
        """
        held = x.copy()
        held[free] = 0
        a, shift = self.a[:, free], self.a @ held
        kept = np.union1d(np.flatnonzero(np.diff(a.indptr)), [] if also is None else also).astype(np.intp)
        columns = {name: getattr(self, name)[free] for name in ("lower", "upper", "cost", "kind", "rank")}
        rows = {"floor": (self.floor - shift)[kept], "limit": (self.limit - shift)[kept]}
        return self.but(
            a=a[kept], offset=self.value(held), nudge=None, switches=(), fleets=(), **rows, **columns
        ), kept

    def with_rows(self, rows: Sequence[Row]) -> Self:
        """A copy with more rows."""
        if not rows:
            return self
        more = _sparse(rows, len(self.cost))
        floor, limit = (
            np.append(old, [row[n] for row in rows]) for old, n in ((self.floor, 2), (self.limit, 3))
        )
        return self.but(a=sparse.vstack([self.a, more], format="csr"), floor=floor, limit=limit)

    def with_columns(self, count: int, upper: float = np.inf, kind: int = 0) -> Self:
        """A copy with more columns, which cost nothing and are in no row yet."""
        a = sparse.csr_array(
            (self.a.data, self.a.indices, self.a.indptr), (self.a.shape[0], len(self.cost) + count)
        )
        fill = {"lower": 0, "upper": upper, "cost": 0, "kind": kind, "rank": 0, "period": 0, "owner": 0}
        return self.but(
            a=a, **{name: np.append(getattr(self, name), np.full(count, x)) for name, x in fill.items()}
        )


def _sparse(rows: Sequence[Row], width: int) -> sparse.csr_array:
    starts = np.cumsum([0, *(len(row[0]) for row in rows)])
    columns = np.fromiter((column for row in rows for column in row[0]), np.int32)
    values = np.fromiter((value for row in rows for value in row[1]), np.float64)
    return sparse.csr_array((values, columns, starts), (len(rows), width))


def build(window: Window, layout: Layout | None = None) -> Model:
    """State a window's whole model in Pyomo."""
    m = Model(window, layout)
    for block in BLOCKS:
        block.declare(m)
    for block in BLOCKS:
        for rule in block.rules:
            m.state(rule)
    m.pyomo.net_cost = pyo.Objective(expr=total(term for terms in m.money.values() for term in terms))
    return m


class Compiled:
    """A model, its matrix, and where each variable and each row of a rule lies in it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._column = {id(var): column for column, var in enumerate(model.columns)}
        self.rows: dict[str, dict[Key, int]] = {}
        """The rows of each rule, by the rule's name and the row's index."""
        rows: list[Row] = []
        for rule in model.pyomo.component_objects(pyo.Constraint):
            self.rows[rule.name] = {index: len(rows) + n for n, index in enumerate(rule.keys())}
            rows += map(self._row, rule.values())
        self.matrix = self._matrix(rows)

    def column(self, var: Any) -> int:
        """The column of a variable."""
        return self._column[id(var)]

    def columns(self, name: str) -> dict[Key, int]:
        """The columns of the variables of one name, by index."""
        return {index: self._column[id(var)] for index, var in self.model.vars[name].items()}

    def linear(self, expression: Expr) -> tuple[list[int], list[float], float]:
        """An expression as columns, coefficients and a constant."""
        form = generate_standard_repn(expression, quadratic=False)
        return [self._column[id(var)] for var in form.linear_vars], list(form.linear_coefs), form.constant

    def sums(self, expressions: Sequence[Expr]) -> sparse.csr_array:
        """Expressions with no constant, as the rows of a matrix that gives their values from a solution."""
        return _sparse([(*self.linear(each)[:2], 0, 0) for each in expressions], len(self._column))

    def carried_over(self, other: "Compiled", x: Floats) -> Floats:
        """A solution of another model of the window, in this one's columns. Switches follow their flows."""
        mine = np.zeros(len(self._column))
        for name in list(self.model.vars):
            theirs = other.columns(name)
            for index, column in self.columns(name).items():
                mine[column] = x[theirs[index]] if index in theirs else 0
        for switch, flows in self.matrix.switches:
            mine[switch] = max(mine[switch], mine[flows].sum() > 1e-7)
        return mine

    def load(self, x: Floats) -> None:
        """Give the Pyomo variables the values of a solution."""
        for var, value in zip(self.model.columns, x.tolist(), strict=False):
            var.set_value(value, skip_validation=True)

    def _row(self, constraint: Any) -> Row:
        floor, body, limit = constraint.to_bounded_expression(evaluate_bounds=True)
        columns, values, constant = self.linear(body)
        return (
            columns,
            values,
            -np.inf if floor is None else floor - constant,
            np.inf if limit is None else limit - constant,
        )

    def _matrix(self, rows: list[Row]) -> Matrix:
        variables = self.model.columns
        columns, values, offset = self.linear(self.model.pyomo.net_cost.expr)
        cost, rank = np.zeros(len(variables)), np.zeros(len(variables), np.intp)
        cost[columns] = values
        for level, var in self.model.breaks:
            rank[self.column(var)] = level
        a = _sparse(rows, len(variables))
        if max(np.abs(a.data).max(initial=0), np.abs(cost).max(initial=0)) > _LARGEST_COEFFICIENT:
            raise InputError("the case's figures multiply to more than a solver can weigh; use larger units")
        period, owner = self._whose()
        lost, periods = self.columns("lost"), len(self.model.window.periods)
        bounds = np.array([var.bounds for var in variables], np.float64).reshape(-1, 2)
        return Matrix(
            a=a,
            floor=np.array([row[2] for row in rows], np.float64),
            limit=np.array([row[3] for row in rows], np.float64),
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            cost=cost,
            offset=float(offset),
            kind=np.array(self.model.kinds, np.intp),
            rank=rank,
            period=period,
            owner=owner,
            nudge=(np.array(list(lost.values()), np.intp), 1 - np.array([t for _, _, t in lost]) / periods),
            switches=[(self.column(on), list(map(self.column, flows))) for on, flows in self.model.switches],
            fleets=self._fleets(),
        )

    def _whose(self) -> tuple[Ints, Ints]:
        """The first number in a choice's index is its period, and the names in it say whose it is."""
        period, owner = np.zeros((2, len(self._column)), np.intp)
        owners: dict[Key, int] = {}
        for variables in self.model.vars.values():
            for index, var in variables.items():
                if self.model.kinds[column := self.column(var)] == Kind.CHOICE:
                    period[column] = next((part for part in index if isinstance(part, int)), 0)
                    owner[column] = owners.setdefault(
                        tuple(p for p in index if isinstance(p, str)), len(owners)
                    )
        return period, owner

    def _fleets(self) -> list[Fleet]:
        shipped, pairs = self.columns("shipped"), defaultdict(list)
        for index, column in self.columns("trips").items():
            pairs[index[-2:]].append((shipped[index], column))
        fleets = []
        for (carrier, t), columns in pairs.items():
            row, (loads, trips) = self.model.window.at(Carrier, t)[carrier,], np.array(columns).T
            fleets.append(Fleet(loads, trips, row.truck_capacity or 1, row.max_trips or 0))
        return fleets
