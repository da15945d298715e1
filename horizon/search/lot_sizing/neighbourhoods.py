"""The parts of a plan that fix-and-optimise frees: a few related items, over some periods."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from horizon.model import Kind, Role
from horizon.search.backend.matrix import Flags, Floats, Ints
from horizon.search.lot_sizing.structure import Structure, incidence

_MOST_COMPONENTS = 24
_MATES = 3
_MARGIN = 3
"""Quantities may move for this many periods on either side of those whose setups are searched."""


class Shape(NamedTuple):
    """How many items have their setups searched, over how many periods, and how the items are related."""

    items: int
    periods: int
    by_limits: bool = False
    """Whether they share hours or another limit. Otherwise they go into one another, where any do."""
    nodes: int = 40
    """The most branch-and-bound nodes for one search."""

    def grown(self, steps: int) -> "Shape":
        """A larger shape, which is searched for longer."""
        items = self.items + steps * (1 + self.items // 8)
        return Shape(items, self.periods + steps, self.by_limits, self.nodes * 3**steps)


class Neighbourhoods:
    """Chooses the columns to free. Its draws are seeded, so the same matrix gives the same ones."""

    def __init__(self, structure: Structure) -> None:
        self._structure, matrix = structure, structure.matrix
        self._movable = matrix.lower < matrix.upper
        owned = np.flatnonzero(self._movable & (matrix.item >= 0))
        self._columns = incidence(matrix.item[owned], owned, (structure.items, len(matrix.cost)))
        switch, flow = matrix.links[:, (matrix.item[matrix.links[1]] >= 0) & matrix.choices[matrix.links[0]]]
        self.searchable: Flags = np.bincount(matrix.item[flow], minlength=structure.items) > 0
        """The items that have setups or orders."""
        self._switches = incidence(flow, switch, (len(matrix.cost), len(matrix.cost)))
        self._has_counts = bool((matrix.kind == Kind.COUNT).any())
        self._random = np.random.default_rng(0)

    def sweep(self, shape: Shape, seeds: Ints) -> Iterator[tuple[Ints, range]]:
        """Items and periods of one shape, which together cover some items over the whole window."""
        periods, step = self._structure.periods, max(2 * shape.periods // 3, 1)
        shift = int(self._random.integers(step)) if shape.periods < periods else 0
        firsts = range(-shift, max(periods - shape.periods, 0) + step, step)
        windows = [range(max(first, 0), min(first + shape.periods, periods)) for first in firsts]
        windows = windows[:1] if shape.periods >= periods else [w for w in windows if len(w) > 1]
        covered = np.zeros((len(windows), self._structure.items), bool)
        # Windows that are searched at the same time lie far apart, so that their changes combine.
        order = np.argsort(np.arange(len(windows)) % 3, kind="stable")
        for seed in seeds:
            for n in order:
                if not covered[n, seed]:
                    items = self._related(seed, shape, covered[n])
                    covered[n, items] = True
                    yield items, windows[n]

    def free(self, items: Ints, periods: range, x: Floats) -> Ints:
        """The choices of some items in some periods, and the quantities that must adapt to them."""
        structure, matrix = self._structure, self._structure.matrix
        parts = self._below(items)
        mates = np.union1d(self._some(_next(structure.products, items), 2 * _MATES), self._mates(items))
        moving = self._of(np.union1d(np.union1d(items, parts), mates))
        drawn = self._of(
            np.setdiff1d(_next(structure.components, np.union1d(mates, parts)), matrix.item[moving])
        )
        columns = np.concatenate([moving, drawn[matrix.role[drawn] == Role.STOCK]])
        period = matrix.period[columns]
        # Whole lots cannot leave just the stock that they did, so the later stock must follow.
        follows = (matrix.role[columns] == Role.STOCK) & self._has_counts
        inside = (period >= periods.start - _MARGIN) & ((period < periods.stop + _MARGIN) | follows)
        columns = columns[(period < 0) | inside]
        columns = self.with_shared(columns)
        own = columns[np.isin(matrix.item[columns], items)]
        searched = np.union1d(own, _next(self._switches, own))
        others = columns[(matrix.item[columns] < 0) & ~self._is_switch[columns]]
        searched = np.union1d(searched, others)
        period = matrix.period[searched]
        searched = searched[(period < 0) | ((period >= periods.start) & (period < periods.stop))]
        columns = np.union1d(columns[matrix.kind[columns] != Kind.CHOICE], searched[self._movable[searched]])
        off = (x < 0.5) * 1.0
        off[searched] = 0
        return np.compress(self._switches[columns] @ off == 0, columns)

    def with_shared(self, columns: Ints) -> Ints:
        """Some columns, and those of no item that share a row with them, such as overtime."""
        rows = np.unique(self._structure.matrix.by_column[:, columns].indices).astype(np.intp)
        return np.union1d(columns, _next(self._shared_columns, rows))

    @cached_property
    def _is_switch(self) -> Flags:
        return np.bincount(self._structure.matrix.links[0], minlength=len(self._movable)) > 0

    @cached_property
    def _shared_columns(self) -> sparse.csr_array:
        """For each row, its columns of no item, with all that they are tied to among such columns."""
        structure, matrix = self._structure, self._structure.matrix
        entries = ((matrix.item < 0) & self._movable)[structure.column]
        a = incidence(structure.row[entries], structure.column[entries], matrix.a.shape)
        count, group = connected_components(a.T @ a, directed=False)
        groups = incidence(group.astype(np.intp), np.arange(len(group)), (count, len(group)))
        return sparse.csr_array(a @ groups.T @ groups)

    def _of(self, items: Ints) -> Ints:
        return self._columns[items].indices.astype(np.intp)

    def _below(self, items: Ints) -> Ints:
        """The components of some items, level by level, as far as that stays a small problem."""
        parts = np.zeros(0, np.intp)
        while len(more := np.setdiff1d(_next(self._structure.components, np.union1d(items, parts)), parts)):
            parts = np.append(parts, self._some(more, _MOST_COMPONENTS - len(parts)))
            if len(parts) == _MOST_COMPONENTS:
                break
        return parts

    def _mates(self, items: Ints) -> Ints:
        """A few of the items that share a limit with these."""
        users = _next(self._structure.users, _next(self._structure.limits, items))
        return self._some(np.setdiff1d(users, items), _MATES if self._structure.items > 24 else 24)

    def _related(self, seed: int, shape: Shape, covered: Flags) -> Ints:
        structure, items = self._structure, np.array([seed], np.intp)
        while len(items) < shape.items:
            bill = np.union1d(_next(structure.components, items), _next(structure.products, items))
            users = _next(structure.users, _next(structure.limits, items))
            for near in (users, bill) if shape.by_limits else (bill, users):
                near = np.setdiff1d(near[self.searchable[near]], items)
                if len(near):
                    break
            else:
                break
            fresh = near[~covered[near]]
            items = np.append(items, self._some(fresh if len(fresh) else near, shape.items - len(items)))
        return items

    def _some(self, items: Ints, count: int) -> Ints:
        return items if len(items) <= count else self._random.choice(items, count, replace=False)


def _next(edges: sparse.csr_array, nodes: Ints) -> Ints:
    """The neighbours of some nodes of a graph."""
    return np.unique(edges[nodes].indices).astype(np.intp)
