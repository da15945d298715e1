"""A first assignment: period by period, fit the silos to the pooled plan, and let the later periods adapt."""

import numpy as np

from horizon.search.backend.matrix import Floats
from horizon.search.silos.evaluation import Evaluation
from horizon.search.silos.group import EMPTY, OPEN, SiloGroup

_SAFETY_WEIGHT = 1.5
_HOP_WEIGHT = 1.0
_OPENING_WEIGHT = 1e4


def dive(evaluation: Evaluation, worth: float) -> float | None:
    """Choose an item for every open silo, and give the cost. `worth` is a price for a unit of room."""
    for group in evaluation.groups:
        evaluation.close_pool(group)
    cost = evaluation.settle()
    for end in range(1, evaluation.groups[0].ends):
        if cost is None:
            break
        if groups := [group for group in evaluation.groups if (group.holds[:, end] == OPEN).any()]:
            x = evaluation.x()
            for group in groups:
                _fit(group, end, x, worth)
                evaluation.close_pool(group)
                evaluation.follow(group)
            cost = evaluation.settle()
    return cost


def _fit(group: SiloGroup, end: int, x: Floats, worth: float) -> None:
    """Start from the period before, and move or swap silos while that leaves less stock without room."""
    spans, need = group.needs(x)
    spans, need = spans[spans[:, 2] == end], need[spans[:, 2] == end]
    rooms = spans[:, 1] == end
    weight = np.where(rooms, 1, np.where(spans[:, 1] == 0, _OPENING_WEIGHT, _HOP_WEIGHT))
    safe = np.minimum(need[rooms], group.targets[spans[rooms, 0], end - 1])
    spans, need = np.vstack([spans, spans[rooms]]), np.append(need, safe)
    weight = np.append(weight, np.full(len(safe), _SAFETY_WEIGHT))
    group.holds[:, end] = np.where(group.capacity[:, end] > 0, group.holds[:, end - 1], EMPTY)
    for _ in range(4 * len(group.silos)):
        moves, lack = group.moves(end, end, spans), need - group.room(spans)
        takes, gives = moves.schedule[:, end], group.holds[moves.silo, end]
        # A pair is a move alone, or a move and another that hands a silo to the item that lost one.
        pairs = (takes[None, :] == gives[:, None]) & (moves.silo[None, :] != moves.silo[:, None])
        pairs[0], pairs[:, 0] = False, True
        one, other = np.nonzero(pairs)
        extra = moves.rent / worth + 1e-3 * moves.changes
        loss = np.maximum(lack - moves.room[one] - moves.room[other], 0) @ weight + extra[one] + extra[other]
        if loss[best := int(loss.argmin())] > loss[0] - 1e-6:
            return
        for move in filter(None, (one[best], other[best])):
            group.holds[moves.silo[move]] = moves.schedule[move]
