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
                _round_period(rounding, structure, columns[now & (matrix.period[columns] == period)])


def _levels(structure: Structure) -> Ints:
    """The order in which to round: an item's shipments, its runs, its components, and all purchases last."""
    matrix = structure.matrix
    own = structure.balance[structure.row] & (matrix.a.data < 0)
    own &= matrix.place_items[matrix.place[structure.row]] == matrix.item[structure.column]
    level = 2 * structure.levels[matrix.item] + 1
    level[structure.column[own]] -= 1
    return np.where(structure.draws_goods, level, 2 * structure.items)


def _round_period(rounding: Rounding, structure: Structure, columns: Ints) -> None:
    """Round up as many flows of one period as capacity allows, the nearest first, and the rest down.

    If that fails, they are rounded one by one, and the flows that use their goods may have to give way.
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
        if not (_fix(rounding, column, most) or _fix(rounding, column, least) or rounding.is_late):
            _cut_back(rounding, structure, column, least)


def _cut_back(rounding: Rounding, structure: Structure, column: Ints, value: Floats) -> None:
    """Fix a flow at a value that leaves its users short of goods, and take as little as can be from them.

    Its users may be fixed at whole lots, or held at a minimum. One that falls below that loses its setup.
    """
    matrix, level, least = structure.matrix, _levels(structure), structure.minimums
    lower, upper, x = (each[: len(level)] for each in (rounding.lower, rounding.upper, rounding.x))
    is_fixed = (matrix.multiple > 0) & (lower == upper)
    among = (level < level[column]) & (matrix.period >= matrix.period[column]) & (x > 1e-6)
    users = np.flatnonzero(among & (is_fixed | (least > 0)))
    links = matrix.links[:, np.isin(matrix.links[1], users) & structure.setups[matrix.links[0]]]
    setups, flows = links[:, np.bincount(matrix.links[0])[links[0]] == 1] if links.size else links
    columns, size = np.concatenate([column, users, setups]), matrix.multiple[users]
    bounds, kept = (lower[columns], upper[columns]), x.copy()
    kept[column], kept[setups] = value, 1
    rounding.program.price(users, rounding.matrix.cost[users] - np.abs(rounding.matrix.cost).max())
    for _ in range(_ROUNDS):
        if not rounding.attempt(columns, np.append(value, matrix.lower[columns[1:]]), kept[columns]):
            break
        left = rounding.x[users]
        lots = np.where(size > 0, np.floor(left / np.maximum(size, 1e-9) + 1e-6) * size, left)
        kept[users] = lots * (lots > least[users] - 1e-6)
        if np.abs(kept[users] - left).max(initial=0) < 1e-6:
            kept[setups] = kept[flows] > 0
            free = np.isin(columns, users[~is_fixed[users]])
            bounds = np.where(free, bounds[0], kept[columns]), np.where(free, bounds[1], kept[columns])
            break
    rounding.program.price(users, rounding.matrix.cost[users])
    rounding.attempt(columns, *bounds)


def _fix(rounding: Rounding, columns: Ints, values: Floats) -> bool:
    values = np.clip(values, rounding.lower[columns], rounding.upper[columns])
    return rounding.attempt(columns, values, values)
