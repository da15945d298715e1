"""Lot sizes that fit shared stores: room gets a price, which rises for as long as the lots overfill it."""

import numpy as np

from horizon.model import Role
from horizon.search.backend.matrix import Floats
from horizon.search.lot_sizing.structure import Structure
from horizon.search.lot_sizing.wagner_whitin import lot_pattern

_ROUNDS = 8
_DEAREST = 30
"""Room is priced at no more than so many times the usual holding cost of what fills it."""


def fitting_pattern(structure: Structure, relaxed: Floats) -> Floats:
    """What `lot_pattern` gives, at the prices of room under which it costs least with its overflow."""
    matrix, rows = structure.matrix, np.flatnonzero(structure.stores)
    best = x = lot_pattern(structure, relaxed)
    if not len(rows):
        return x
    is_stock, a = matrix.role == Role.STOCK, matrix.a[rows]
    volumes, extra = a.maximum(0) * is_stock, -a.minimum(0)
    room = np.maximum(matrix.limit[rows] + extra @ relaxed, 1e-9)
    usual = np.maximum((volumes > 0) @ np.maximum(matrix.cost, 0), 1e-9) / np.maximum(
        volumes.sum(axis=1), 1e-9
    )
    rent = np.where(extra.sum(axis=1) > 0, extra @ matrix.cost, np.inf).clip(0, _DEAREST * usual)
    price, least = np.zeros(len(rows)), np.inf
    for _ in range(_ROUNDS):
        load = volumes @ (x := _with_stock(structure, x))
        if (cost := matrix.value(x) + rent @ np.maximum(load - room, 0)) < least:
            best, least = x, cost
        # A lot's size goes with the inverse square root of its holding cost.
        higher = np.minimum((usual + price) * np.clip(1.05 * load / room, 1, 2) ** 2 - usual, rent)
        if (load <= room).all() or np.allclose(higher, price):
            break
        price = higher
        x = lot_pattern(structure.priced(matrix.cost + price @ volumes), relaxed)
    return best


def _with_stock(structure: Structure, x: Floats) -> Floats:
    """A pattern with the stock that its lots lead to."""
    matrix, rows, x = structure.matrix, structure.balance, x.copy()
    more = np.zeros(structure.stock.shape)
    more[matrix.place[rows], matrix.step[rows]] = (matrix.a @ x - matrix.floor)[rows]
    held = structure.stock >= 0
    x[structure.stock[held]] = np.maximum(x[structure.stock[held]] + more.cumsum(axis=1)[held], 0)
    return x
