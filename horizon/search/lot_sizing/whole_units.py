"""Rounding the quantities of whole items all at once, by their running totals.

Rounding each running total down draws less of every component, loses under one unit of each supply, and adds
under one unit to any lot. So the linear program first leaves that much to spare, in stock and in hours.
"""

import numpy as np

from horizon.model import Kind
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix
from horizon.search.lot_sizing.structure import Structure
from horizon.search.lot_sizing.supplies import Supplies
from horizon.search.rounding import Rounding

_ROUNDS = 8


def make_whole(rounding: Rounding, structure: Structure) -> bool:
    """Fix the flows of whole items at whole numbers near a solution's. If that fails, nothing is changed."""
    matrix, width = structure.matrix, len(structure.matrix.cost)
    units = (rounding.matrix.kind == Kind.COUNT) & (rounding.matrix.multiple == 0)
    if not units[rounding.fractional(rounding.x)].any():
        return True
    closed = np.zeros(width, bool)
    closed[matrix.links[1, rounding.upper[matrix.links[0]] == 0]] = True
    counted = (units & rounding.whole & (rounding.lower < rounding.upper))[:width] & ~closed
    lower, program, split = rounding.lower.copy(), rounding.program, np.zeros(width, bool)
    for _ in range(_ROUNDS):  # What is spared of one item can make a fraction of its components.
        x = rounding.x[:width]
        more = counted & _from_first(matrix, counted & (np.abs(x - x.round()) > 1e-6)) & ~split
        if not more.any():
            break
        split |= more
        stock, margin, rows, spare = _margins(structure, x, split)
        program.limit(rows, matrix.limit[rows] - spare, matrix.floor[rows] + spare)
        if not rounding.attempt(stock, np.maximum(lower[stock], margin), rounding.upper[stock]):
            break
    rows = np.flatnonzero(~structure.balance & ((matrix.place >= 0) | structure.is_limit))
    program.limit(rows, matrix.limit[rows], matrix.floor[rows])
    stock, rounding.lower = np.flatnonzero(rounding.lower != lower), lower
    program.bound(stock, lower[stock], rounding.upper[stock])
    columns = np.flatnonzero(counted)
    lots = rounded_down(np.maximum(rounding.x[columns], 0), matrix.series[columns], matrix.period[columns])
    if not (done := rounding.attempt(columns, lots, lots)):
        rounding.solve()
    return done


def _from_first(matrix: Matrix, columns: Flags) -> Flags:
    """Some columns, and all the later ones of their series."""
    first = np.full(matrix.series.max(initial=0) + 2, np.iinfo(np.intp).max)
    np.minimum.at(first, matrix.series[columns], matrix.period[columns])
    found: Flags = matrix.period >= first[matrix.series]
    return found


def rounded_down(lots: Floats, series: Ints, period: Ints) -> Floats:
    """Whole lots whose running totals are those of some lots, rounded down."""
    _, row = np.unique(series, return_inverse=True)
    table = np.zeros((row.max(initial=0) + 1, period.max(initial=0) + 2))
    table[row, period] = lots
    return np.asarray(np.diff(np.floor(table.cumsum(axis=1) + 1e-6), prepend=0)[row, period], np.float64)


def _margins(structure: Structure, x: Floats, split: Flags) -> tuple[Ints, Floats, Ints, Floats]:
    """For some flows to be rounded: columns of stock and what each must hold, and rows and their slack."""
    matrix, supplies, row = structure.matrix, Supplies(structure, x), structure.row
    flows = supplies.of(x * split)
    series, t = np.nonzero((flows.cumsum(axis=1) >= 1) & (flows.cumsum(axis=1) - flows < 1))
    margin = np.zeros(structure.stock.shape)
    np.add.at(margin, (supplies.place[series], supplies.arrival[series, t]), 1)
    margin = margin.cumsum(axis=1)
    # Where every figure is whole, one supply that is rounded down still covers all that it did.
    fractions = np.bincount(row, matrix.a.data % 1, len(matrix.floor)) + np.nan_to_num(matrix.floor) % 1
    even = ~np.isin(np.arange(len(margin)), matrix.place[(fractions > 0) & (matrix.place >= 0)])
    margin -= (margin > 0) & even[:, None]
    held = (structure.stock >= 0) & (margin > 0)
    minimums = (matrix.place >= 0) & ~structure.balance
    spare = np.where(minimums, margin[matrix.place, matrix.step], 0)
    hours = structure.is_limit & np.isinf(matrix.floor) & ~structure.linking
    spare += hours * (matrix.a.maximum(0) @ (split & (x > 0)))
    rows = np.flatnonzero(spare)
    return structure.stock[held], margin[held], rows, spare[rows]
