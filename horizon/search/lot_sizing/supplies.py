"""The flows that bring goods to each place, laid out by series and period as in an MRP record."""

import numpy as np
from scipy import sparse

from horizon.model import Role
from horizon.search.backend.matrix import Floats, Ints
from horizon.search.lot_sizing.structure import Structure


class Supplies:
    """The series of flows that bring goods to a place in the relaxation, as arrays by series and period."""

    def __init__(self, structure: Structure, x: Floats) -> None:
        self.structure, matrix, periods = structure, structure.matrix, structure.periods
        row, column, value = structure.row, structure.column, matrix.a.data
        stocked = (structure.balance & (abs(matrix.a) @ (matrix.role == Role.STOCK) > 0))[row]
        gives = stocked & (value > 0) & (matrix.role[column] == Role.OTHER) & (matrix.period[column] >= 0)
        takes = stocked & (value < 0)
        gives &= np.bincount(matrix.series + 1, x)[matrix.series[column] + 1] > 1e-6
        flows, first = np.unique(column[gives], return_index=True)
        rows = row[gives][first]
        _, one, series = np.unique(matrix.series[flows], return_index=True, return_inverse=True)
        self.flow = np.full((len(one), periods), -1)
        self.flow[series, matrix.period[flows]] = flows
        self.place = matrix.place[rows[one]]
        lead = matrix.step[rows[one]] - matrix.period[flows[one]]
        self.arrival = np.minimum(np.arange(periods) + lead[:, None], periods - 1)
        self.planned = self.of(x).cumsum(axis=1)
        self.share = (
            self.planned[:, -1] / np.maximum(np.bincount(self.place, self.planned[:, -1]), 1e-9)[self.place]
        )
        supplied = np.full(len(x), -1)
        supplied[flows] = matrix.place[rows]
        feeds = takes & (supplied[column] >= 0)
        self.level = _levels(supplied[column[feeds]], matrix.place[row[feeds]], len(matrix.place_items))[
            self.place
        ]
        switch, flow = matrix.links[:, structure.setups[matrix.links[0]]]
        joint = 1 / np.sqrt(np.bincount(switch)[switch])
        self.setups = sparse.csr_array((joint, (switch, flow)), (len(x), len(x)))
        """For each flow's column, the share of each setup that it is charged."""
        self.holding = np.append(np.maximum(matrix.cost, 0), 0)[structure.stock][
            self.place[:, None], self.arrival
        ]
        item, travel = matrix.place_items[self.place], np.zeros(structure.items)
        moves = (matrix.place_items[matrix.place[row]] == matrix.item[column]) & takes
        np.maximum.at(travel, item, lead * np.isin(flows[one], column[moves]))
        self.cover = np.maximum(matrix.life[flows[one]] - travel[item], 1)
        """The most periods that a lot of each series covers, if it is to be fit after its longest trip."""
        self.minimum = self.of(structure.minimums)

    def of(self, values: Floats) -> Floats:
        """An array over the columns, by series and period."""
        found: Floats = np.append(values, 0)[self.flow]
        return found

    def tiers(self) -> Floats:
        """The price tiers, the lowest first: where each starts, and what it adds to a unit's cost and to
        a lot's. Each of the three is by tier, series and period."""
        matrix = self.structure.matrix
        switch, flow, part = matrix.tiers.columns
        _, first, order = np.unique(flow, return_index=True, return_inverse=True)
        number = np.arange(len(flow)) - first[order]
        found = np.zeros((3, number.max(initial=-1) + 1, len(matrix.cost) + 1))
        found[0] = np.inf
        found[:, number, flow] = matrix.tiers.below, matrix.cost[part], matrix.cost[switch]
        return found[:, :, self.flow]

    def needs(self, series: Ints, spare: Floats, drawn: Floats) -> Floats:
        """The cumulative net requirements of some series, once their users draw more, or sooner."""
        cells, planned = (self.place[series, None], self.arrival[series]), self.planned[series]
        sooner = self.share[series, None] * (drawn - spare)[cells]
        last = self.flow.shape[1] - 1 - np.argmax(self.flow[series, ::-1] >= 0, axis=1)
        ended = np.arange(self.flow.shape[1]) >= last[:, None]
        total = planned[:, -1:] + self.share[series, None] * drawn[self.place[series], -1:]
        needs = np.clip(np.where(ended, total, planned + sooner), 0, np.maximum(total, 0))
        return np.maximum.accumulate(needs, axis=1)


def _levels(user: Ints, used: Ints, count: int) -> Ints:
    """The low-level code of each place. Lanes that run both ways make cycles, which are cut short."""
    level = np.zeros(count, np.intp)
    for _ in range(12):
        np.maximum.at(level, used, level[user] + 1)
    return level
