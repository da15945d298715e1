"""Lot-sizing cuts: the (l,S) inequalities in their Wagner–Whitin form, with their variants for backlog.

Over any run of periods, the demand that falls before the first setup must be in stock when the run starts,
come some other way, wait or be lost. Every plan meets that, but a setup that is only a fraction on does not.

The cuts are derived from sums of the balance rows, so they hold whatever the blocks post there. Summing an
item's rows over its sites, and adding those of the products that it goes into, gives its echelon stock.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from horizon.model import Role
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Program, Solution
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix
from horizon.search.lot_sizing.rounding_cuts import rounding_cuts
from horizon.search.lot_sizing.structure import Structure, incidence, spans

_LONGEST_RUN = 12
_ROUNDS = 20
_DENSEST = 120
"""A sum of balances with more entries than this in a period gives cuts that slow the solver too much."""
_FIRST, _LAST, _ANY = range(3)
"""The three forms: demand before the first setup, demand after the last, and a run with no setup at all."""


def with_lot_cuts(matrix: Matrix, goal: Goal, rounds: int = _ROUNDS) -> Matrix:
    """The matrix with the cuts that tighten the relaxation in which every soft constraint holds."""
    cuts, _ = cut_relaxation(matrix.fixing(matrix.rank > 0, 0), goal, valid_for=matrix, rounds=rounds)
    return matrix.with_block(*cuts) if len(cuts[1]) else matrix


def cut_relaxation(
    matrix: Matrix, goal: Goal, *, valid_for: Matrix | None = None, rounds: int = _ROUNDS
) -> tuple[tuple[sparse.csr_array, Floats], Solution | None]:
    """The cuts that a relaxation rests on, as rows and floors, and the relaxation's solution with them.

    There is no solution if it is infeasible, or if `valid_for` is given and has no setups to cut.
    """
    separator, own = Separator(matrix if valid_for is None else valid_for), len(matrix.limit)
    rows, floor = sparse.csr_array((0, len(matrix.cost))), np.zeros(0)
    if valid_for is not None and not separator.groups:
        return (rows, floor), None
    program, solution, kept = Program(matrix), None, (rows, floor)
    for turn in range(rounds + 1):
        if (cost := program.run(goal.left if turn else None)) is None:
            break
        gain, duals = cost - (solution.cost if solution else -np.inf), program.duals()
        solution = Solution(program.x(), cost, cost, duals[:own])
        tight = np.asarray(rows @ solution.x) < floor + 1e-7 * np.abs(floor)
        useful = (np.abs(duals[own:]) > 1e-9) | (tight & (np.diff(rows.indptr) <= 5))
        kept = rows[useful], floor[useful]
        if turn == rounds or not goal.left or (turn > 2 and gain < min(goal.gap, 1e-3) / 50 * abs(cost)):
            break
        more, needs = separator.violated(solution.x)
        if not len(needs):
            break
        program.add_rows(more, needs)
        rows, floor = sparse.vstack([rows, more], format="csr"), np.append(floor, needs)
    return kept, solution


class _Terms(NamedTuple):
    """The positive entries of the summed balances, in order of group and period."""

    cell: Ints
    """The group times the number of periods, plus the period."""
    column: Ints
    value: Floats
    before: Ints
    """How many periods earlier a negative entry cancels it, as for opening stock; or the longest run."""
    after: Ints
    """How many periods later, as for backlog."""

    def only(self, entries: Flags | Ints) -> "_Terms":
        """Some of the entries."""
        return _Terms(
            self.cell[entries],
            self.column[entries],
            self.value[entries],
            self.before[entries],
            self.after[entries],
        )


class Separator:
    """Finds the cuts that a solution violates. A group is one sum of balance rows for each period."""

    def __init__(self, matrix: Matrix) -> None:
        structure = Structure(matrix)
        self._periods, self.groups = structure.periods, 0
        switch = np.full(len(matrix.cost), -1)
        links = matrix.links[:, matrix.choices[matrix.links[0]]]
        links = links[:, np.argsort(matrix.cost[links[0]], kind="stable")]
        switch[links[1]] = links[0]
        lumpy = (switch >= 0) | ((matrix.multiple > 0) & (matrix.lower < matrix.upper))
        if not lumpy.any() or not structure.balance.any():
            return
        equations, demand, self._columns, self._shift = _equations(structure)
        sums = sparse.kron(_groups(structure, lumpy), sparse.eye_array(self._periods), format="csr")
        summed, self._demand = (
            (sums @ equations).tocoo(),
            np.asarray(sums @ demand).reshape(-1, self._periods),
        )
        summed.data[np.abs(summed.data) < 1e-10] = 0
        summed.eliminate_zeros()
        self.groups = len(self._demand)
        in_lots = structure.echelons[np.unique(matrix.item[matrix.multiple > 0])]
        totals = sparse.kron(in_lots, np.ones((1, self._periods)), format="csr")
        multiple = np.pad(np.maximum(matrix.multiple, 0), (0, equations.shape[1] - len(switch)))
        self._rounding = rounding_cuts(totals @ equations, np.asarray(totals @ demand), multiple)
        switch = np.append(switch, np.full(equations.shape[1] - len(switch), -1))
        terms = _terms(summed, self._periods)
        switched = switch[terms.column] >= 0
        self._others = terms.only(~switched)
        pairs = np.unique(terms.cell[switched] * len(switch) + switch[terms.column[switched]])
        self._setup_cell, self._setup = np.divmod(pairs, len(switch))

    def violated(self, x: Floats) -> tuple[sparse.csr_array, Floats]:
        """The most violated cut of each form that starts in each period, and the violated rounding cuts, as
        rows and their floors."""
        rows, floors = [sparse.csr_array((0, len(x)))], [np.zeros(0)]
        if self.groups:
            x = np.maximum(self._columns @ x - self._shift, 0)
            waits = (self._others.after < _LONGEST_RUN).any()
            forms, (rounding, least) = (_FIRST, _LAST, _ANY) if waits else (_FIRST,), self._rounding
            cuts = [self._cuts(cells, n, form) for form in forms for n, cells in self._worst(x, form)]
            short = rounding @ x < least * (1 - 1e-6)
            for cut, need in (*cuts, (rounding[short], least[short])):
                rows.append(cut @ self._columns)
                floors.append(need + cut @ self._shift)
        return sparse.vstack(rows, format="csr"), np.concatenate(floors)

    def _worst(self, x: Floats, form: int) -> Iterator[tuple[int, Ints]]:
        """By the length of the run, the cells at which a violated cut starts."""
        terms, size, longest = self._others, self._demand.size, min(_LONGEST_RUN, self._periods)
        setups = np.bincount(self._setup_cell, x[self._setup], size)
        terms = terms.only(x[terms.column] > 1e-9)
        amounts = terms.value * x[terms.column]
        # What a period gives, less what is cancelled within so many periods before it or after it.
        given = np.bincount(terms.cell, amounts, size)
        before, after = (
            np.bincount(far * size + terms.cell, amounts, (_LONGEST_RUN + 1) * size)
            .reshape(-1, size)
            .cumsum(0)
            for far in (terms.before, terms.after)
        )
        worst, lengths = np.full(size, 1e-4), np.zeros(size, np.intp)
        for length in range(1, longest + 1):
            cells = np.flatnonzero(np.arange(size) % self._periods <= self._periods - length)
            need, cover = self._covers(cells, length, form)
            cells, cover, need = cells[need > 1e-6], cover[need > 1e-6], need[need > 1e-6]
            run, offset = cells[:, None] + np.arange(length), np.arange(length)
            parts = given[run] + cover * setups[run]
            parts -= before[offset, run] * (form != _LAST) + after[length - 1 - offset, run] * (
                form != _FIRST
            )
            lack = 1 - parts.sum(axis=1) / need
            better = lack > worst[cells] + 1e-9
            worst[cells[better]], lengths[cells[better]] = lack[better], length
        for length in np.unique(lengths[lengths > 0]).tolist():
            yield length, np.flatnonzero(lengths == length)

    def _covers(self, cells: Ints, length: int, form: int) -> tuple[Floats, Floats]:
        """The demand of each run, and how much of it a setup in each of its periods accounts for."""
        demand = self._demand.ravel()[cells[:, None] + np.arange(length)]
        need, order = demand.sum(axis=1), slice(None, None, -1 if form == _LAST else 1)
        if form == _ANY:
            return need, np.repeat(need[:, None], length, axis=1)
        earlier = np.maximum.accumulate(demand[:, order].cumsum(axis=1) - demand[:, order], axis=1)
        return need, np.maximum(need[:, None] - earlier, 0)[:, order]

    def _cuts(self, cells: Ints, length: int, form: int) -> tuple[sparse.csr_array, Floats]:
        terms, (need, cover) = self._others, self._covers(cells, length, form)
        entry, cut = spans(*np.searchsorted(terms.cell, [cells, cells + length]))
        offset = terms.cell[entry] - cells[cut]
        counts = ((form == _LAST) | (terms.before[entry] > offset)) & (
            (form == _FIRST) | (terms.after[entry] >= length - offset)
        )
        entry, cut = entry[counts], cut[counts]
        setup, its_cut = spans(*np.searchsorted(self._setup_cell, [cells, cells + length]))
        values = np.append(terms.value[entry], cover[its_cut, self._setup_cell[setup] - cells[its_cut]])
        where = np.append(cut, its_cut), np.append(terms.column[entry], self._setup[setup])
        return sparse.csr_array((values, where), (len(cells), self._columns.shape[0])), need


def _equations(structure: Structure) -> tuple[sparse.csr_array, Floats, sparse.csr_array, Floats]:
    """One equation for each place and period, with its demand; and its columns in terms of the matrix's.

    Stock is counted net of its minimum: each minimum gets one more column, for the stock above it.
    """
    matrix, periods = structure.matrix, structure.periods
    cell, shape = matrix.place * periods + matrix.step, (len(matrix.place_items) * periods, len(matrix.limit))
    balances = np.flatnonzero(structure.balance)
    has_stock = matrix.a @ (matrix.role == Role.STOCK) > 0
    minimums = np.flatnonzero((matrix.place >= 0) & ~structure.balance & has_stock)
    carried = minimums[matrix.step[minimums] + 1 < periods]
    net = incidence(cell[minimums], minimums, shape) - incidence(cell[carried] + 1, carried, shape)
    sums = incidence(cell[balances], balances, shape) + net
    goods, held = sums @ matrix.a, np.where(matrix.lower == matrix.upper, matrix.lower, 0)
    demand = sums @ np.where(matrix.place >= 0, matrix.floor, 0) - goods @ held
    goods = goods @ sparse.diags_array((matrix.lower < matrix.upper) * 1.0)
    columns = sparse.vstack([sparse.eye_array(len(held)), matrix.a[minimums]], format="csr")
    shift = np.append(np.zeros(len(held)), matrix.floor[minimums])
    return sparse.hstack([goods, -net[:, minimums]], format="csr"), demand, columns, shift


def _groups(structure: Structure, switched: Flags) -> sparse.csr_array:
    """The multipliers of the places: for each item's echelon, and for each place with demand of its own."""
    matrix, items, places = structure.matrix, structure.items, len(structure.matrix.place_items)
    entries = np.flatnonzero(
        structure.balance[structure.row] & (matrix.lower < matrix.upper)[structure.column]
    )
    column, value = structure.column[entries], matrix.a.data[entries]
    place = matrix.place[structure.row[entries]]
    own, echelon = incidence(matrix.place_items, np.arange(places), (items, places)), structure.echelons
    fed = np.unique(place[switched[column] & (value > 0)])
    whole = np.unique(matrix.place_items[fed])
    size = echelon.astype(bool) @ (np.bincount(place, minlength=places) / structure.periods)
    wanted = np.bincount(matrix.place[structure.balance], matrix.floor[structure.balance] > 0, places) > 0
    alone = fed[wanted[fed] & (np.diff(echelon.indptr)[matrix.place_items[fed]] > 1)]
    dense = whole[(size[whole] > _DENSEST) & (np.diff(own.indptr)[whole] > 1)]
    parts = [
        echelon[whole[size[whole] <= _DENSEST]],
        own[dense],
        sparse.eye_array(places, format="csr")[alone],
    ]
    return sparse.vstack(parts, format="csr")


def _terms(summed: sparse.coo_array, periods: int) -> _Terms:
    cell, column = summed.row.astype(np.intp), summed.col.astype(np.intp)
    order = np.lexsort((cell, column, cell // periods))
    cell, column, value = cell[order], column[order], summed.data[order]
    series = np.cumsum(np.append(True, (np.diff(column) != 0) | (np.diff(cell // periods) != 0))[: len(cell)])
    one = np.flatnonzero((np.diff(series) == 0) & (np.bincount(series)[series[:-1]] == 2))
    one = one[value[one] + value[one + 1] <= 1e-12]
    before, after = np.full((2, len(cell)), _LONGEST_RUN)
    before[one + 1] = after[one] = np.minimum(cell[one + 1] - cell[one], _LONGEST_RUN)
    order = np.flatnonzero(value > 0)[np.argsort(cell[value > 0], kind="stable")]
    return _Terms(cell[order], column[order], value[order], before[order], after[order])
