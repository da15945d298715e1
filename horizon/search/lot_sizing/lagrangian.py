"""A lower bound that splits by item: the Lagrangian relaxation of the rows that items share.

With a price on each shared row, every item is a small problem of its own, which lot-sizing cuts make tight.
The sum is a true bound at any prices, so a replan keeps them and solves again only the items that changed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from horizon.model import Role
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Solution, UnboundedError
from horizon.search.backend.matrix import Flags, Floats, Ints, Matrix
from horizon.search.lot_sizing.inequalities import cut_relaxation
from horizon.search.lot_sizing.structure import incidence

Digests = npt.NDArray[np.uint64]

_PIECE = 2500
_LARGEST_GROUP = 12_000
"""Items that share limits are solved together, which improves those prices, if they have no more columns."""
_ROUNDS = 4
_PIECES_OVER_TIME = 20
"""So many pieces are solved even after the deadline, as they take about a second."""


@dataclass(frozen=True)
class Certificate:
    """The prices of the shared rows; and for each item, after the columns of none, the optimum of its
    problem at those prices and a digest of that problem."""

    prices: Floats
    values: Floats
    digests: Digests


class Decomposition:
    """A matrix as one problem for each item. The `shared` rows are those that get a price."""

    def __init__(self, matrix: Matrix, shared: Flags, items: int) -> None:
        alike = matrix.item[matrix.links[0]] == matrix.item[matrix.links[1]]
        self.matrix, self._shared, self._owners = matrix.but(links=matrix.links[:, alike]), shared, items + 1
        self._owner = matrix.item + 1

    def bound(self, certificate: Certificate) -> float:
        """The bound that a certificate of this matrix proves."""
        matrix, prices = self.matrix, certificate.prices
        sides = np.where(prices > 0, matrix.floor[self._shared], matrix.limit[self._shared])
        return float(matrix.offset + certificate.values.sum() + prices[prices != 0] @ sides[prices != 0])

    def tightened(self, x: Floats, duals: Floats, goal: Goal, *, is_optimal: bool) -> Certificate:
        """The certificate of a relaxation's solution, improved group by group while there is time.

        Unless the solution `is_optimal` for this very matrix, the items left over are marked as out of date.
        """
        x, duals = x.copy(), self._signed(duals * self._shared)
        first, solved, improved = duals.copy(), np.full(self._owners, is_optimal), np.zeros(len(x), bool)
        for columns, keeps in self._groups() if goal.left else ():
            if not goal.left:
                break
            rows, solution = self._solve(columns, keeps, first, goal)
            if solution and solution.duals is not None:
                x[columns], duals[rows] = solution.x, solution.duals
                solved[self._owner[columns]] = improved[columns] = True
        solved[0] = is_optimal
        duals = self._signed(duals * self._shared)
        cost = _priced(self.matrix, duals)
        solved[self._owner[self.matrix.choices & (cost < 0) & (x == 0) & ~improved]] = False
        return Certificate(duals[self._shared], self._values(cost, x), self._digests(cost) * solved)

    def updated(self, old: Certificate, goal: Goal) -> Certificate | None:
        """A certificate of an earlier matrix, brought up to date; or None, if its prices no longer serve
        or there is no time."""
        if len(old.prices) != np.count_nonzero(self._shared):
            return None
        duals = np.zeros(len(self._shared))
        duals[self._shared] = old.prices
        cost = _priced(self.matrix, duals := self._signed(duals))
        digests, values = self._digests(cost), old.values.copy()
        pieces = self._pieces(np.flatnonzero(digests != old.digests))
        for done, owners in enumerate(pieces):
            if not goal.left and len(pieces) - done > _PIECES_OVER_TIME:
                return None
            columns, x = np.flatnonzero(np.isin(self._owner, owners)), np.zeros(len(cost))
            if len(columns):
                if (solution := self._solve(columns, ~self._shared, duals, goal)[1]) is None:
                    return None
                x[columns] = solution.x
            values[owners] = self._values(cost, x)[owners]
        return Certificate(duals[self._shared], values, digests)

    def _signed(self, duals: Floats) -> Floats:
        """Duals with any of the wrong sign for their row set to 0."""
        return np.where(np.isinf(np.where(duals > 0, self.matrix.floor, self.matrix.limit)), 0, duals)

    def _values(self, cost: Floats, x: Floats) -> Floats:
        return np.bincount(self._owner, cost * x, self._owners).astype(np.float64)

    def _digests(self, cost: Floats) -> Digests:
        return digests(self.matrix.only_rows(~self._shared).but(cost=cost), self._owners)

    def _solve(self, columns: Ints, keeps: Flags, duals: Floats, goal: Goal) -> tuple[Ints, Solution | None]:
        """The problem of some columns with the rows that it `keeps`, and a price on the others."""
        part, rows = self.matrix.restricted(columns, np.zeros(len(self._owner)))
        cost = _priced(part, duals[rows] * ~keeps[rows])
        try:
            _, solution = cut_relaxation(part.only_rows(keeps[rows]).but(cost=cost), goal, rounds=_ROUNDS)
        except UnboundedError:
            solution = None
        return rows[keeps[rows]], solution

    def _groups(self) -> Iterator[tuple[Ints, Flags]]:
        """The columns of the items that have setups or share limits with those, and the rows to keep."""
        matrix, width = self.matrix, len(self._owner)
        node = np.where(matrix.item >= 0, matrix.item, self._owners + np.arange(width))
        nodes = incidence(np.arange(width), node, (width, self._owners + width))
        short = np.diff(matrix.a.indptr) < _LARGEST_GROUP // 20
        stores = self._shared & (matrix.a @ (matrix.role == Role.STOCK) > 0)  # They would tie all items.
        ties = abs(matrix.a[(matrix.place < 0) & ~matrix.money & short & ~stores]) @ nodes
        graph = sparse.block_array([[None, ties.T], [ties, None]], format="csr")
        group = connected_components(graph, directed=False)[1][node]
        own_rows = (matrix.place >= 0) & ~self._shared
        lumpy = np.zeros(width, bool)
        lumpy[matrix.links[1]] = True
        lumpy &= own_rows @ abs(matrix.a) > 0
        sizes, alone = np.bincount(group), np.zeros(self._owners, bool)
        for each in np.unique(group[lumpy]):
            inside = group == each
            if _PIECE // 5 < sizes[each] <= _LARGEST_GROUP and not self._splits_a_row(inside, ~self._shared):
                within = (abs(matrix.a) @ ~inside == 0) & (matrix.place < 0)
                yield np.flatnonzero(inside), ~self._shared | within
            else:
                alone[self._owner[inside & lumpy]] = True
        for owners in self._pieces(np.flatnonzero(alone[1:]) + 1):
            yield np.flatnonzero(np.isin(self._owner, owners)), ~self._shared

    def _splits_a_row(self, inside: Flags, rows: Flags) -> bool:
        a = abs(self.matrix.a)
        return bool(((a @ inside > 0) & (a @ ~inside > 0) & rows).any())

    def _pieces(self, owners: Ints) -> list[Ints]:
        piece = np.bincount(self._owner, minlength=self._owners)[owners].cumsum() // _PIECE
        return [owners[piece == each] for each in np.unique(piece)]


def _priced(matrix: Matrix, duals: Floats) -> Floats:
    """The costs of the columns with the rows' prices taken off, less the noise of that subtraction."""
    cost: Floats = matrix.cost - duals @ matrix.a
    noise = 1e-9 * (1 + np.abs(matrix.cost) + np.abs(duals) @ abs(matrix.a))
    return np.where(np.abs(cost) < noise, 0, cost)


def digests(matrix: Matrix, owners: int) -> Digests:
    """For the columns of no item and then for each item, a hash of those columns and of their rows."""
    owner = matrix.item + 1
    order = np.argsort(owner, kind="stable")
    position = np.empty(len(owner))
    position[order] = np.arange(len(owner)) - np.searchsorted(owner[order], owner[order])
    columns = _mixed(position, matrix.cost, matrix.lower, matrix.upper, matrix.kind)
    row, column = np.repeat(np.arange(len(matrix.limit)), np.diff(matrix.a.indptr)), matrix.a.indices
    rows = _mixed(matrix.floor, matrix.limit, matrix.step)
    np.add.at(rows, row, _mixed(position[column], matrix.a.data))
    found = np.zeros(owners, np.uint64)
    np.add.at(found, owner, columns)
    np.add.at(found, owner[column], _mixed(rows[row].view(np.float64)))
    return found


def _mixed(*arrays: npt.NDArray[np.generic]) -> Digests:
    """A 64-bit hash of each tuple of some arrays' entries, by the SplitMix64 finaliser."""
    state = np.zeros(len(arrays[0]), np.uint64)
    for array in arrays:
        state = state + np.uint64(0x9E3779B97F4A7C15) + array.astype(np.float64).view(np.uint64)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state
