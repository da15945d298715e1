"""A first choice of the periods in which a lane runs, where several items share its fixed cost or minimum.

No one item's lots can fill a truck or pay for it, so the lane's total is sized first, by Wagner–Whitin.
"""

import numpy as np

from horizon.search.backend.matrix import Flags, Floats, Ints
from horizon.search.lot_sizing.structure import Structure

_LONGEST_LOT = 60


def with_departures(structure: Structure, relaxed: Floats) -> Structure:
    """The structure with such lanes free of charge in the chosen periods, and closed in the others."""
    matrix = structure.matrix
    switch, flow = matrix.links[:, structure.setups[matrix.links[0]] & structure.draws_goods[matrix.links[1]]]
    joint = np.flatnonzero(np.bincount(switch) > 1)
    if not len(joint):
        return structure
    width, load = len(matrix.cost), matrix.switched(relaxed)
    held = np.bincount(switch, (relaxed * structure.holding)[flow], width)
    least, most = structure.joint_limits
    cost, upper, closed = matrix.cost.copy(), matrix.upper.copy(), np.zeros(width, bool)
    for series in np.unique(matrix.series[joint]):
        lane = joint[matrix.series[joint] == series]
        lane = lane[np.argsort(matrix.period[lane])]
        holding = held[lane].sum() / max(load[lane].sum(), 1e-9) * matrix.period[lane]
        closed[lane] = ~_runs(load[lane], holding, cost[lane], least[lane], most[lane])
    cost[joint] = upper[flow[closed[switch]]] = 0
    twin = structure.priced(cost)
    twin.matrix = twin.matrix.but(upper=upper)
    return twin


def _runs(load: Floats, holding: Floats, fixed: Floats, least: Floats, most: Floats) -> Flags:
    """The cheapest periods in which to send some loads, none late. `holding` is cumulative, for a unit.

    A lot outside its limits is taken only where no other will do.
    """
    count, steep = len(load), 1e3 * (holding.max() + fixed.max() / max(load.mean(), 1e-9) + 1)
    best: Floats = np.zeros(count + 1)
    stop: Ints = np.zeros(count, np.intp)
    for t in reversed(range(count)):
        covered = slice(t, t + _LONGEST_LOT)
        lot = load[covered].cumsum()
        cost = (load[covered] * (holding[covered] - holding[t])).cumsum() + best[t + 1 : t + 1 + len(lot)]
        cost += (lot > 1e-6) * (fixed[t] + steep * np.abs(lot - np.clip(lot, least[t], most[t])))
        best[t], stop[t] = cost.min(), t + 1 + cost.argmin()
    runs, t = np.zeros(count, bool), 0
    while t < count:
        runs[t], t = load[t : stop[t]].sum() > 1e-6, int(stop[t])
    return runs
