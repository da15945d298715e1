"""A first layout: period by period, fit the silos to the pooled plan, and let the later periods adapt."""

import numpy as np

from horizon.search.backend.matrix import Floats
from horizon.search.silos.evaluation import Pricing
from horizon.search.silos.group import EMPTY, OPEN, Yard

_SAFETY_WEIGHT = 1.5
_HOP_WEIGHT = 1.0
_OPENING_WEIGHT = 1e4


def dive(pricing: Pricing, worth: float) -> float | None:
    """Choose an item for every open silo, and give the cost. `worth` is a price for a unit of room."""
    for yard in pricing.yards:
        pricing.close_pool(yard)
    cost = pricing.settle()
    for end in range(1, pricing.yards[0].ends):
        if cost is None:
            break
        if yards := [yard for yard in pricing.yards if (yard.holds[:, end] == OPEN).any()]:
            x = pricing.x()
            for yard in yards:
                _fit(yard, end, x, worth)
                pricing.close_pool(yard)
                pricing.follow(yard)
            cost = pricing.settle()
    return cost


def _fit(yard: Yard, end: int, x: Floats, worth: float) -> None:
    """Start from the period before, and move or swap silos while that leaves less stock without room."""
    spans, need = yard.needs(x)
    spans, need = spans[spans[:, 2] == end], need[spans[:, 2] == end]
    rooms = spans[:, 1] == end
    weight = np.where(rooms, 1, np.where(spans[:, 1] == 0, _OPENING_WEIGHT, _HOP_WEIGHT))
    safe = np.minimum(need[rooms], yard.targets[spans[rooms, 0], end - 1])
    spans, need = np.vstack([spans, spans[rooms]]), np.append(need, safe)
    weight = np.append(weight, np.full(len(safe), _SAFETY_WEIGHT))
    yard.holds[:, end] = np.where(yard.capacity[:, end] > 0, yard.holds[:, end - 1], EMPTY)
    for _ in range(4 * len(yard.silos)):
        moves, lack = yard.moves(end, end, spans), need - yard.room(spans)
        takes, gives = moves.schedule[:, end], yard.holds[moves.silo, end]
        # A pair is a move alone, or a move and another that hands a silo to the item that lost one.
        pairs = (takes[None, :] == gives[:, None]) & (moves.silo[None, :] != moves.silo[:, None])
        pairs[0], pairs[:, 0] = False, True
        one, other = np.nonzero(pairs)
        extra = moves.rent / worth + 1e-3 * moves.changes
        loss = np.maximum(lack - moves.room[one] - moves.room[other], 0) @ weight + extra[one] + extra[other]
        if loss[best := int(loss.argmin())] > loss[0] - 1e-6:
            return
        for move in filter(None, (one[best], other[best])):
            yard.holds[moves.silo[move]] = moves.schedule[move]
