"""The lot-sizing structure of a matrix, read from what the blocks declared of its columns and rows."""

import copy
from functools import cached_property

import numpy as np
from scipy import sparse

from horizon.model import Role
from horizon.rows import DUST
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix


def spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """All the numbers of some ranges in one array, and for each the range that it is from."""
    source = np.repeat(np.arange(len(starts)), stops - starts)
    return np.arange(len(source)) + (stops - np.cumsum(stops - starts))[source], source


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """An array with a 1 at each pair of a row and a column."""
    array = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)
    array.data[:] = 1
    return array


class Structure:
    """Which items go into which, which share a limit, and which switches are plain setups."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        matrix.a.sum_duplicates()  # SciPy would otherwise sort the entries later, after they are numbered.
        self.items = int(max(matrix.item.max(initial=-1), matrix.place_items.max(initial=-1))) + 1
        self.periods = int(max(matrix.period.max(initial=0), matrix.step.max(initial=0))) + 1
        self.row = np.repeat(np.arange(len(matrix.limit)), np.diff(matrix.a.indptr))
        """The row of each entry of the matrix."""
        self.column = matrix.a.indices.astype(np.intp)
        self.balance: Flags = (matrix.place >= 0) & (matrix.floor == matrix.limit)
        """The rows that balance goods."""

    def priced(self, cost: Floats) -> "Structure":
        """The same structure with penalties added to the costs. What was worked out already is kept."""
        twin = copy.copy(self)
        twin.matrix = self.matrix.but(cost=cost)
        return twin

    @cached_property
    def shared(self) -> Flags:
        """The rows that have columns of several items, or of an item and of none."""
        item = self.matrix.item[self.column]
        differs = item != item[self.matrix.a.indptr[self.row]]
        return np.bincount(self.row[differs], minlength=len(self.balance)) > 0

    @cached_property
    def components(self) -> sparse.csr_array:
        """For each item, the items that making it draws."""
        matrix = self.matrix
        user = matrix.item[self.column]
        entries = np.flatnonzero(self.balance[self.row] & (user >= 0) & (matrix.a.data < 0))
        user, used = user[entries], matrix.place_items[matrix.place[self.row[entries]]]
        return incidence(user[user != used], used[user != used], (self.items, self.items))

    @cached_property
    def draws_goods(self) -> Flags:
        """The columns that take goods from some place, as a run does and a purchase does not."""
        takes = self.balance[self.row] & (self.matrix.a.data < 0)
        return np.bincount(self.column[takes], minlength=len(self.matrix.cost)) > 0

    @cached_property
    def products(self) -> sparse.csr_array:
        """For each item, the items that draw it."""
        return self.components.T.tocsr()

    @cached_property
    def levels(self) -> Ints:
        """Each item's low-level code: 0 for an end product, and for a component one more than any user's."""
        level, (user, used) = np.zeros(self.items, np.intp), self.components.nonzero()
        for _ in range(self.items):
            if (level[used] > level[user]).all():
                break
            np.maximum.at(level, used, level[user] + 1)
        return level

    @cached_property
    def echelons(self) -> sparse.csr_array:
        """For each item and place, how much of the item a unit there holds, itself or as a component."""
        matrix, items, places = self.matrix, self.items, len(self.matrix.place_items)
        entries = np.flatnonzero(self.balance[self.row] & (matrix.lower < matrix.upper)[self.column])
        column, value = self.column[entries], matrix.a.data[entries]
        item, user = matrix.place_items[matrix.place[self.row[entries]]], matrix.item[column]
        made = np.bincount(column[item == user], value[item == user], len(matrix.cost))
        draws = np.flatnonzero((value < 0) & (user >= 0) & (user != item) & (made[column] > 0))
        draws = draws[np.unique(item[draws] * items + user[draws], return_index=True)[1]]
        shares = -value[draws] / made[column[draws]]
        bill = sparse.csr_array((shares, (item[draws], user[draws])), (items, items))
        echelons = step = incidence(matrix.place_items, np.arange(places), (items, places))
        for _ in range(self.levels.max(initial=0)):
            step = bill @ step
            echelons = echelons + step
        return echelons

    @cached_property
    def is_limit(self) -> Flags:
        """The shared rows that balance neither goods nor money, such as the hours of a resource."""
        found: Flags = self.shared & (self.matrix.place < 0) & ~self.matrix.money
        return found

    @cached_property
    def stores(self) -> Flags:
        """The shared limits on stock."""
        matrix = self.matrix
        found: Flags = self.is_limit & np.isinf(matrix.floor) & (matrix.a @ (matrix.role == Role.STOCK) > 0)
        return found

    @cached_property
    def limits(self) -> sparse.csr_array:
        """For each item, the shared limits that it takes part in."""
        item = self.matrix.item[self.column]
        entries = self.is_limit[self.row] & (item >= 0)
        return incidence(item[entries], self.row[entries], (self.items, len(self.balance)))

    @cached_property
    def users(self) -> sparse.csr_array:
        """For each such row, the items that share it."""
        return self.limits.T.tocsr()

    @cached_property
    def setups(self) -> Flags:
        """The free switches that only allow their flows, cost money and use capacity: setups and orders."""
        matrix, setups = self.matrix, np.zeros(len(self.matrix.cost), bool)
        setups[matrix.links[0]] = True
        setups[matrix.tiers.columns[0]] = False
        uses_capacity = np.isinf(matrix.floor)[self.row] & (matrix.a.data > 0)
        setups[self.column[~uses_capacity & ~(self._linking_rows | matrix.money)[self.row]]] = False
        found: Flags = setups & matrix.choices & (matrix.cost >= 0)
        return found

    @cached_property
    def linking(self) -> Flags:
        """The big-M and minimum-quantity rows of the setups."""
        has_setup = np.bincount(self.row[self.setups[self.column]], minlength=len(self.balance)) > 0
        return self._linking_rows & has_setup

    @cached_property
    def big_m(self) -> tuple[Ints, Ints]:
        """For each row that says `flow` − M × `setup` ≤ 0, the flow's column and the entry that holds −M."""
        rows, (flow, setup) = self._pairs
        data = self.matrix.a.data
        caps = np.isinf(self.matrix.floor[rows]) & (data[flow] == 1)
        return self.column[flow[caps]], setup[caps]

    @cached_property
    def minimums(self) -> Floats:
        """The least that each flow can be, once its own setup is on."""
        (rows, (flow, setup)), least = self._pairs, np.zeros(len(self.matrix.cost))
        data = self.matrix.a.data
        floors = (data[flow] < 0) == np.isinf(self.matrix.floor[rows])
        np.maximum.at(least, self.column[flow[floors]], (-data[setup] / data[flow])[floors])
        return least

    @cached_property
    def joint_limits(self) -> tuple[Floats, Floats]:
        """For each setup of several flows, the least and the most that they add up to when it is on."""
        matrix, width = self.matrix, len(self.matrix.cost)
        least, most = np.zeros(width), np.full(width, np.inf)
        sums = self.linking & (np.diff(matrix.a.indptr) > 2)
        entries = np.flatnonzero(sums[self.row] & self.setups[self.column])
        column, value = self.column[entries], matrix.a.data[entries]
        floors = (value > 0) == np.isinf(matrix.floor[self.row[entries]])
        least[column[floors]], most[column[~floors]] = np.abs(value[floors]), np.abs(value[~floors])
        return least, most

    @cached_property
    def holding(self) -> Floats:
        """For each flow, what a unit costs to hold for a period where it arrives."""
        matrix, holding = self.matrix, np.zeros(len(self.matrix.cost))
        entries = self.balance[self.row] & (matrix.a.data > 0)
        stock = self.stock[matrix.place[self.row[entries]], matrix.step[self.row[entries]]]
        holding[self.column[entries]] = np.append(np.maximum(matrix.cost, 0), 0)[stock]
        return holding

    @cached_property
    def _pairs(self) -> tuple[Ints, Ints]:
        """The linking rows with one flow; and their entries, the flows' first and then the setups'."""
        rows = np.flatnonzero(self.linking & (np.diff(self.matrix.a.indptr) == 2))
        entries = self.matrix.a.indptr[rows] + np.arange(2)[:, None]
        return rows, np.where(self.setups[self.column[entries[0]]], entries[::-1], entries)

    @cached_property
    def _linking_rows(self) -> Flags:
        """The rows that hold one switch and nothing else but flows that need it."""
        matrix, width = self.matrix, len(self.matrix.cost)
        switch = np.full(len(self.balance), -1)
        switches = (np.bincount(matrix.links[0], minlength=width) > 0)[self.column]
        switch[self.row[switches]] = self.column[switches]
        entries = np.flatnonzero(switch[self.row] >= 0)
        own, column = switch[self.row[entries]], self.column[entries]
        foreign = (own != column) & ~np.isin(own * width + column, matrix.links[0] * width + matrix.links[1])
        switch[self.row[entries[foreign]]] = -1
        alone = np.flatnonzero((switch >= 0) & (np.diff(matrix.a.indptr) == 1))
        switch[alone[matrix.a.data[matrix.a.indptr[alone]] > 0]] = -1  # What is left of a row of hours.
        found: Flags = switch >= 0
        return found

    @cached_property
    def stock(self) -> Ints:
        """The column of the closing stock of each place and period, or −1."""
        matrix, stock = self.matrix, np.full((len(self.matrix.place_items), self.periods), -1)
        entries = self.balance[self.row] & (matrix.role[self.column] == Role.STOCK) & (matrix.a.data < 0)
        rows = self.row[entries]
        stock[matrix.place[rows], matrix.step[rows]] = self.column[entries]
        return stock

    def trimmed(self, x: Floats, before: Floats) -> Floats:
        """A changed solution without the setups and overtime that the change has left idle.

        Replay charges for neither, so they must not stay.
        """
        matrix = self.matrix
        x = np.where((matrix.switched(before) >= DUST) & (matrix.switched(x) < DUST), matrix.lower, x)
        trimmed: Floats = x - self._excess(x) * (self._excess(before) == 0)
        return trimmed

    def _excess(self, x: Floats) -> Floats:
        """How far each costly column that only makes room in limits, such as overtime, is above its need."""
        matrix, excess = self.matrix, np.zeros(len(x))
        entries = self._making_room
        row, column, value = self.row[entries], self.column[entries], matrix.a.data[entries]
        activity, excess[column] = (matrix.a @ x)[row], (x - matrix.lower)[column]
        side = np.where(value < 0, matrix.limit[row], matrix.floor[row])
        np.minimum.at(excess, column, (activity - side) / value)
        return np.where((excess > 1e-7) & (matrix.cost > 0), excess, 0)

    @cached_property
    def _making_room(self) -> Ints:
        """The entries, outside accounts, of the continuous columns that are in no other equation."""
        matrix, width = self.matrix, len(self.matrix.cost)
        physical = ~matrix.money[self.row]
        tied = np.bincount(self.column[physical & (matrix.floor == matrix.limit)[self.row]], minlength=width)
        return np.flatnonzero(physical & ((tied == 0) & (matrix.kind == 0))[self.column])

    def with_components(self, items: Flags) -> Flags:
        """Some items, and all that go into them."""
        return _closure(self.products, items)

    def with_products(self, items: Flags) -> Flags:
        """Some items, and all that they go into."""
        return _closure(self.components, items)


def _closure(sources: sparse.csr_array, items: Flags) -> Flags:
    items = items.copy()
    while (more := (sources @ items > 0) & ~items).any():
        items |= more
    return items
