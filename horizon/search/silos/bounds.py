"""Lower bounds for a case with silos that are tighter than the pooled model's, and still true."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from horizon.model import Kind
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import root_bound
from horizon.search.backend.matrix import Matrix, Row
from horizon.search.silos.group import SiloGroup

_MOST_COLUMNS = 8000
"""Beyond this, cutting planes take longer than a planner would wait for a better bound alone."""


def with_whole_rents(pooled: Compiled, matrix: Matrix, goal: Goal) -> float:
    """A silo that is used at all pays all its rent."""
    rented = [column for column in pooled.columns("share").values() if matrix.cost[column]]
    if not rented or len(matrix.cost) > _MOST_COLUMNS:
        return -np.inf
    kind = matrix.kind.copy()
    kind[rented] = Kind.CHOICE
    return root_bound(matrix.but(kind=kind), goal)


def with_whole_silos(pooled: Compiled, matrix: Matrix, groups: Sequence[SiloGroup], goal: Goal) -> float:
    """Each item takes a whole number of the silos of each size. Counting them leaves no symmetry."""
    if len(matrix.cost) > _MOST_COLUMNS or pooled.model.gates:
        return -np.inf
    stock, rows, sizes = pooled.columns("pooled"), list[Row](), list[tuple[int, float]]()
    for group in groups:
        for end in range(1, group.ends):
            alike = Counter(zip(group.capacity[:, end], group.rent[:, end], strict=True))
            counts = (
                len(matrix.cost)
                + len(sizes)
                + np.arange(len(alike) * len(group.items)).reshape(len(alike), -1)
            )
            for columns, ((_, rent), number) in zip(counts, alike.items(), strict=True):
                rows.append((columns, np.ones(len(columns)), -np.inf, number))
                sizes += [(number, rent)] * len(columns)
            for columns, item in zip(counts.T, group.items, strict=True):
                room = [-capacity for capacity, _ in alike]
                rows.append(([stock[item, group.site, end - 1], *columns], [1, *room], -np.inf, 0))
    counted = matrix.with_columns(len(sizes), kind=Kind.CHOICE).with_rows(rows)
    counted.cost[list(pooled.columns("share").values())] = 0
    counted.upper[len(matrix.cost) :], counted.cost[len(matrix.cost) :] = np.array(sizes).T
    return root_bound(counted, goal)
