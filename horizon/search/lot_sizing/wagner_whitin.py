"""A first choice of setups: Wagner–Whitin lot sizing of the relaxation's flows, level by level, as in MRP.

Shared limits such as hours are priced by an augmented Lagrangian, which staggers the lots of the items that
use them. The result is only a pattern of setups; a linear program then finds the quantities.
"""

import numpy as np

from horizon.search.backend.matrix import Flags, Floats, Ints
from horizon.search.lot_sizing.changeovers import with_changeovers
from horizon.search.lot_sizing.departures import with_departures
from horizon.search.lot_sizing.structure import Structure, spans
from horizon.search.lot_sizing.supplies import Supplies

_LONGEST_LOT = 60
"""The most periods that one lot covers."""
_PASSES = 4
_MOST_BATCHES = 40
_STIFFNESS = 0.15
"""An overload of one typical lot raises a limit's price by this many periods' holding cost."""


def lot_pattern(structure: Structure, relaxed: Floats) -> Floats:
    """A solution of the relaxation with its flows gathered into lots, and their setups on."""
    if (charged := with_changeovers(structure)) is not structure.matrix:
        structure = Structure(charged)
    structure = with_departures(structure, relaxed)
    matrix, supplies, x = structure.matrix, Supplies(structure, relaxed), relaxed.copy()
    draws = -matrix.a[structure.balance].minimum(0)
    cell = (matrix.place * structure.periods + matrix.step)[structure.balance]
    spare = _spare_stock(structure, relaxed)
    for level in np.unique(supplies.level):
        drawn = np.bincount(cell, draws @ (x - relaxed), spare.size).reshape(spare.shape).cumsum(axis=1)
        series = np.flatnonzero(supplies.level == level)
        lots = _Lots(supplies, series, supplies.needs(series, spare, drawn), x).sized()
        flows = supplies.flow[series]
        x[flows[flows >= 0]] = lots[flows >= 0]
    x[structure.setups] = matrix.switched(x)[structure.setups] > 1e-6
    return x


def _spare_stock(structure: Structure, x: Floats) -> Floats:
    """The closing stock above its minimum, by place and period."""
    matrix = structure.matrix
    spare = np.append(x, 0)[structure.stock]
    rows = np.flatnonzero((matrix.place >= 0) & ~structure.balance)
    np.minimum.at(spare, (matrix.place[rows], matrix.step[rows]), matrix.a[rows] @ x - matrix.floor[rows])
    return np.asarray(np.maximum(spare, 0), np.float64)


class _Lots:
    """The lots of the series of one level, and the load that they put on the limits that they share."""

    def __init__(self, supplies: Supplies, series: Ints, needs: Floats, x: Floats) -> None:
        matrix, flows = supplies.structure.matrix, supplies.flow[series]
        self._open: Flags = (flows >= 0) & (supplies.of(np.minimum(matrix.upper, 1))[series] > 0)
        self._needs = np.pad(_in_time(needs, self._open), ((0, 0), (1, 0)))
        self._setup_cost = supplies.of(matrix.cost @ supplies.setups)[series]
        self._unit_cost = supplies.of(matrix.cost)[series]
        self._least, self._most = supplies.minimum[series], supplies.of(matrix.upper)[series]
        self._cover = supplies.cover[series]
        self._holding = np.pad(supplies.holding[series], ((0, 0), (1, 0))).cumsum(axis=1)
        self._held = np.pad(np.diff(self._needs) * self._holding[:, :-1], ((0, 0), (1, 0))).cumsum(axis=1)
        self._lumpy = supplies.of(supplies.setups.sum(axis=0))[series].any(axis=1)
        self._tiers = supplies.tiers()[:, :, series]
        self._lumpy |= np.isfinite(self._tiers[0]).any(axis=(0, 2))
        self._lots = np.diff(self._needs)
        self._limits = _Limits(supplies, series, x)

    def sized(self) -> Floats:
        """The lots by series and period."""
        limits, lumpy = self._limits, np.flatnonzero(self._lumpy)
        if not len(lumpy):
            return self._lots
        limits.start(self._lots, self._holding[:, -1] / self._lots.shape[1])
        batches = limits.batches(lumpy)
        for _ in range(_PASSES if limits.count else 1):
            for batch in batches:
                limits.add(batch, self._lots[batch], -1)
                self._lots[batch] = self._cheapest(batch)
                limits.add(batch, self._lots[batch], 1)
            limits.reprice()
        return self._lots

    def _cheapest(self, batch: Ints) -> Floats:
        """Wagner and Whitin's dynamic program, for several series at once."""
        periods, needs = self._lots.shape[1], self._needs[batch]
        start = np.arange(periods)[:, None]
        stop = np.minimum(start + np.arange(1, min(_LONGEST_LOT, periods) + 1), periods)
        net = needs[:, stop] - needs[:, start]
        lot = np.where(net > 1e-6, np.maximum(net, self._least[batch, :, None]), 0)
        holding, held, unit = self._holding[batch], self._held[batch], self._unit_cost[batch, :, None]
        cost = held[:, stop] - held[:, start] - net * holding[:, start] + lot * unit
        cost += (lot - net) * (holding[:, -1:, None] - holding[:, start]) + self._limits.cost(batch, lot)
        cost += np.maximum(lot - self._most[batch, :, None], 0) * (unit + holding[:, -1:, None] + 1e-6)
        cost += (lot > 0) * self._setup_cost[batch, :, None] + self._price_change(batch, lot)
        cost[(lot > 0) & (~self._open[batch, :, None] | (stop - start > self._cover[batch, None, None]))] = (
            np.inf
        )
        best, length = np.zeros((len(batch), periods + 1)), np.zeros((len(batch), periods), np.intp)
        each = np.arange(len(batch))
        for t in reversed(range(periods)):
            options = cost[:, t] + best[:, stop[t]]
            length[:, t] = options.argmin(axis=1)
            best[:, t] = options[each, length[:, t]]
        lots, due, got = np.zeros(length.shape), np.zeros(len(batch), np.intp), np.zeros(len(batch))
        for t in range(periods):
            starts = due == t
            due[starts] = stop[t, length[starts, t]]
            # What an earlier minimum quantity left over is used first.
            runs = starts & (needs[:, t + 1] - got > 1e-6 if t else True) & (needs[each, due] - got > 1e-6)
            runs |= ~starts & (needs[:, t + 1] - got > 1e-6)
            lots[runs, t] = np.maximum(needs[each, due] - got, self._least[batch, t])[runs]
            got += lots[:, t]
        return lots

    def _price_change(self, batch: Ints, lot: Floats) -> Floats:
        """What its price tier adds to the cost of each possible lot."""
        change = np.zeros(1)
        for below, per_unit, per_lot in self._tiers[:, :, batch, :, None].swapaxes(0, 1):
            change = np.where(lot > below, per_unit * lot + per_lot, change)
        return change


def _in_time(needs: Floats, is_open: Flags) -> Floats:
    """Cumulative needs moved to the last open period before each, or else to the first one."""
    needs = needs.copy()
    for t in reversed(range(needs.shape[1] - 1)):
        needs[:, t] = np.where(is_open[:, t + 1], needs[:, t], needs[:, t + 1])
    return needs * (is_open.cumsum(axis=1) > 0)


class _Limits:
    """The shared limits that some series load, with a price for each. The last one is a dummy."""

    def __init__(self, supplies: Supplies, series: Ints, x: Floats) -> None:
        structure, matrix, flows = supplies.structure, supplies.structure.matrix, supplies.flow[series]
        rows = np.flatnonzero(structure.is_limit & np.isinf(matrix.floor) & ~structure.linking)
        a, columns = matrix.a[rows], flows[flows >= 0]
        loads = (a.maximum(0)[:, columns] + 1j * (a.maximum(0) @ supplies.setups)[:, columns]).tocsc()
        used, row = np.unique(loads.indices, return_inverse=True)
        entry, flow = spans(loads.indptr[:-1], loads.indptr[1:])
        self.count, depth = len(used), entry - loads.indptr[flow]
        self._row = np.full((*flows.shape, depth.max(initial=0) + 1), self.count)
        self._per_unit, self._per_setup = np.zeros((2, *self._row.shape))
        cells = (*(part[flow] for part in np.nonzero(flows >= 0)), depth)
        self._row[cells], self._per_unit[cells], self._per_setup[cells] = (
            row,
            loads.data.real,
            loads.data.imag,
        )
        others = x.copy()
        others[columns] = 0
        a, adds = a[used], -a[used].minimum(0)
        self._over = np.append(a.maximum(0) @ others - matrix.limit[rows[used]], 0)
        """How far each limit's load is above its regular capacity."""
        self._extra = np.append(adds @ np.minimum(matrix.upper, 1e12), 0)
        per_unit = adds @ np.maximum(matrix.cost, 0) / np.maximum(adds.sum(axis=1), 1e-9)
        self._extra_cost = np.append(per_unit, 0)
        self._price, self._stiffness = np.zeros((2, self.count + 1))

    def start(self, lots: Floats, holding: Floats) -> None:
        """Take the first loads, and scale the prices to what building ahead costs."""
        everything, rows, size = np.arange(len(lots)), self._row.ravel(), self.count + 1
        self.add(everything, lots, 1)
        mean = np.repeat(lots.mean(axis=1, keepdims=True), lots.shape[1], axis=1)
        load = np.bincount(rows, self._load(everything, mean[..., None]).ravel(), size)
        cost = np.bincount(
            rows, np.broadcast_to((mean * holding[:, None])[..., None], self._row.shape).ravel(), size
        )
        self._stiffness = _STIFFNESS * cost * np.bincount(rows, minlength=size) / np.maximum(load, 1e-9) ** 2
        self._stiffness = np.maximum(self._stiffness, 1e-9)

    def batches(self, series: Ints) -> list[Ints]:
        """Groups of series that share few limits, and so can be sized at the same time."""
        main = self._row[series].min(axis=(1, 2))
        order = np.argsort(main, kind="stable")
        turn = np.arange(len(series)) - np.searchsorted(main[order], main[order])
        turn = np.where(main[order] == self.count, turn // 200, turn % _MOST_BATCHES)
        return [series[order[turn == each]] for each in np.unique(turn)]

    def add(self, series: Ints, lots: Floats, sign: int) -> None:
        """Put the load of some lots on the limits, or take it off."""
        np.add.at(self._over, self._row[series], sign * self._load(series, lots[..., None])[..., 0])

    def cost(self, series: Ints, lots: Floats) -> Floats:
        """What each possible lot would add to the penalty on its limits."""
        row = self._row[series][..., None]
        over = self._over[row]
        rise: Floats = (self._penalty(row, over + self._load(series, lots)) - self._penalty(row, over)).sum(
            axis=2
        )
        return rise

    def reprice(self) -> None:
        """Raise the prices of the overloaded limits, and lower the others."""
        price = np.maximum(self._price + self._stiffness * self._over, 0)
        beyond = self._price + self._stiffness * (self._over - self._extra)
        self._price = np.maximum(np.minimum(price, self._extra_cost), beyond)

    def _load(self, series: Ints, lots: Floats) -> Floats:
        lots = lots[:, :, None, :]
        load: Floats = self._per_unit[series][..., None] * lots + self._per_setup[series][..., None] * (
            lots > 0
        )
        return load

    def _penalty(self, row: Ints, over: Floats) -> Floats:
        """The integral of the price, which stays at the cost of overtime for as long as there is any."""
        stiffness, extra_cost = self._stiffness[row], self._extra_cost[row]
        price = np.maximum(self._price[row] + stiffness * over, 0)
        beyond = np.maximum(price - stiffness * self._extra[row] - extra_cost, 0)
        penalty: Floats = (price**2 - np.maximum(price - extra_cost, 0) ** 2 + beyond**2) / (2 * stiffness)
        return penalty
