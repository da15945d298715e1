"""Rounding the quantities of whole items all at once, by their running totals.

Rounding each running total down draws less of every component, loses under one unit of each supply, and adds
under one unit to any lot. So the linear program first leaves that much to spare, in stock and in hours.
"""

from collections.abc import Callable

import numpy as np

from horizon.model import Kind
from horizon.search.backend.matrix import Flags, Floats, Ints
from horizon.search.lot_sizing.structure import Structure
from horizon.search.lot_sizing.supplies import Supplies
from horizon.search.rounding import Rounding

Attempt = Callable[[Ints, Floats, Floats], bool]
"""Sets the bounds of some columns and solves, as `Rounding.attempt` does."""


def make_whole(rounding: Rounding, structure: Structure, attempt: Attempt) -> bool:
    """Fix the flows of whole items at whole numbers near a solution's. If that fails, nothing is changed."""
    matrix, width = structure.matrix, len(structure.matrix.cost)
    if not (rounding.matrix.kind[rounding.fractional(rounding.x)] == Kind.COUNT).any():
        return True
    closed = np.zeros(width, bool)
    closed[matrix.links[1, rounding.upper[matrix.links[0]] == 0]] = True
    counted = (
        (rounding.whole & (rounding.lower < rounding.upper))[:width] & (matrix.kind == Kind.COUNT) & ~closed
    )
    stock, margin, rows, spare = _margins(structure, rounding.x[:width], counted)
    lower, program = rounding.lower[stock].copy(), rounding.program
    program.limit(rows, matrix.limit[rows] - spare, matrix.floor[rows] + spare)
    attempt(stock, np.maximum(lower, margin), rounding.upper[stock])
    program.limit(rows, matrix.limit[rows], matrix.floor[rows])
    rounding.lower[stock] = lower
    program.bound(stock, lower, rounding.upper[stock])
    columns = np.flatnonzero(counted)
    lots = _rounded_down(rounding.x[columns], matrix.series[columns], matrix.period[columns])
    if not (done := attempt(columns, lots, lots)):
        rounding.solve()
    return done


def _rounded_down(lots: Floats, series: Ints, period: Ints) -> Floats:
    """Whole lots whose running totals are those of some lots, rounded down."""
    _, row = np.unique(series, return_inverse=True)
    table = np.zeros((row.max(initial=0) + 1, period.max(initial=0) + 2))
    table[row, period] = np.maximum(lots, 0)
    return np.asarray(np.diff(np.floor(table.cumsum(axis=1) + 1e-6), prepend=0)[row, period], np.float64)


def _margins(structure: Structure, x: Floats, counted: Flags) -> tuple[Ints, Floats, Ints, Floats]:
    """Columns of stock with the least that each must hold, and rows with the slack that each must leave."""
    matrix, supplies, row = structure.matrix, Supplies(structure, x), structure.row
    flows = supplies.of(x * counted)
    series, t = np.nonzero((flows.cumsum(axis=1) >= 1) & (flows.cumsum(axis=1) - flows < 1))
    margin = np.zeros(structure.stock.shape)
    np.add.at(margin, (supplies.place[series], supplies.arrival[series, t]), 1)
    margin = margin.cumsum(axis=1)
    # Where every figure is whole, one supply that is rounded down still covers all that it did.
    split = (np.where(matrix.place >= 0, matrix.floor, 0) % 1 != 0) | (
        np.bincount(row, matrix.a.data % 1, len(matrix.floor)) > 0
    )
    margin -= (margin > 0) & ~np.isin(np.arange(len(margin)), matrix.place[split & (matrix.place >= 0)])[
        :, None
    ]
    held = (structure.stock >= 0) & (margin > 0)
    minimums = (matrix.place >= 0) & ~structure.balance
    spare = np.where(minimums, margin[matrix.place, matrix.step], 0)
    hours = structure.is_limit & np.isinf(matrix.floor) & ~structure.linking
    spare += hours * (matrix.a.maximum(0) @ (counted & (x > 0)))
    rows = np.flatnonzero(spare)
    return structure.stock[held], margin[held], rows, spare[rows]
