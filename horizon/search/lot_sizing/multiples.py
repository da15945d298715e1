"""Rounding flows to their multiples, such as pallets and batches: level by level, as in MRP.

Each running total is rounded up, so what one lot has left over goes towards the next. The linear program is
then solved again, which gives the next level its needs.
"""

import numpy as np

from horizon.search.backend.matrix import Flags, Floats, Ints
from horizon.search.lot_sizing.structure import Structure
from horizon.search.lot_sizing.whole_units import make_whole, rounded_down
from horizon.search.rounding import Rounding

_ROUNDS = 12
_BOTH_WAYS = (np.floor, 1e-6), (np.ceil, -1e-6)


def make_lots_whole(rounding: Rounding, structure: Structure) -> bool:
    """Round batches and truckloads, then whole items, and then purchases, which must cover the others.

    Says whether the whole items could be rounded.
    """
    _round_to_multiples(rounding, structure, structure.draws_goods)
    if done := make_whole(rounding, structure):
        _round_to_multiples(rounding, structure, ~structure.draws_goods)
    return done


def _round_to_multiples(rounding: Rounding, structure: Structure, among: Flags) -> None:
    """Fix those of some flows that have a multiple at whole lots, as far as that keeps a solution."""
    matrix = structure.matrix
    columns = np.flatnonzero(among & (matrix.multiple > 0))
    size, series = matrix.multiple[columns], matrix.series[columns]
    level = _levels(structure)[columns] if len(columns) else columns
    tried = np.zeros(len(columns), bool)
    for _ in range(_ROUNDS):
        lots = np.maximum(rounding.x[columns], 0) / size
        if not (split := (np.abs(lots - lots.round()) > 1e-6) & ~tried).any():
            return
        now = np.isin(series, series[split & (level == level[split].min())])
        tried |= now
        whole = -rounded_down(-lots[now], series[now], matrix.period[columns[now]]) * size[now]
        if not _fix(rounding, columns[now], whole):
            for period in np.unique(matrix.period[columns[now]]):
                users = tried & (level < level[now].min()) & (matrix.period[columns] >= period)
                _round_period(rounding, columns[now & (matrix.period[columns] == period)], columns[users])


def _levels(structure: Structure) -> Ints:
    """The order in which to round: an item's shipments, its runs, its components, and all purchases last."""
    matrix = structure.matrix
    own = structure.balance[structure.row] & (matrix.a.data < 0)
    own &= matrix.place_items[matrix.place[structure.row]] == matrix.item[structure.column]
    level = 2 * structure.levels[matrix.item] + 1
    level[structure.column[own]] -= 1
    return np.where(structure.draws_goods, level, 2 * structure.items)


def _round_period(rounding: Rounding, columns: Ints, users: Ints) -> None:
    """Round up as many flows of one period as capacity allows, the nearest first, and the rest down.

    If that fails, they are rounded one by one, and the `users`, which are rounded already, may lose a lot.
    """
    size = rounding.matrix.multiple[columns]
    lots = np.maximum(rounding.x[columns], 0) / size
    down = np.floor(lots + 1e-6)
    count = np.count_nonzero(lots - down > 1e-6)
    place = np.argsort(np.argsort(down - lots, kind="stable"))
    if not count:
        return
    while not (done := _fix(rounding, columns, (down + (place < count)) * size)) and count:
        count //= 2
    for column in () if done else columns[np.argsort(place), None]:
        lot = rounding.matrix.multiple[column]
        least, most = (each(rounding.x[column] / lot + by) * lot for each, by in _BOTH_WAYS)
        if not (_fix(rounding, column, most) or _fix(rounding, column, least)):
            _cut_back(rounding, column, least, users[rounding.lower[users] == rounding.upper[users]])


def _cut_back(rounding: Rounding, column: Ints, value: Floats, users: Ints) -> None:
    """Fix a flow at a value that leaves some fixed flows short of goods, and take few lots from those."""
    matrix, size = rounding.matrix, rounding.matrix.multiple[users]
    columns, kept = np.append(column, users), rounding.upper[users]
    bounds = rounding.lower[columns], rounding.upper[columns]
    rounding.program.price(users, matrix.cost[users] - np.abs(matrix.cost).max())
    for _ in range(_ROUNDS):
        if not rounding.attempt(columns, np.append(value, matrix.lower[users]), np.append(value, kept)):
            break
        kept = np.floor(rounding.x[users] / size + 1e-6) * size
        if np.abs(kept - rounding.x[users]).max(initial=0) < 1e-6:
            bounds = np.append(value, kept), np.append(value, kept)
            break
    rounding.program.price(users, matrix.cost[users])
    rounding.attempt(columns, *bounds)


def _fix(rounding: Rounding, columns: Ints, values: Floats) -> bool:
    values = np.clip(values, rounding.lower[columns], rounding.upper[columns])
    return rounding.attempt(columns, values, values)
