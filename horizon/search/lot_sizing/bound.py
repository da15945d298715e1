"""The lower bound of a large model, among the plans that violate no soft constraint more than a given one."""

import numpy as np
from scipy import sparse

from horizon.model import Rank
from horizon.search.backend.goal import Goal
from horizon.search.backend.matrix import Floats
from horizon.search.lot_sizing.lagrangian import Certificate, Decomposition
from horizon.search.lot_sizing.relaxation import UNVIOLATED, Priorities, Relaxation
from horizon.search.lot_sizing.structure import Structure


class Bound:
    """Adds a row for each rank of soft constraints, which caps its violations, and decomposes the result."""

    def __init__(self, structure: Structure) -> None:
        self._structure, matrix = structure, structure.matrix
        slacks = np.flatnonzero(matrix.rank)
        self._ranks, row = np.unique(matrix.rank[slacks], return_inverse=True)
        caps = sparse.csr_array((np.ones(len(row)), (row, slacks)), (len(self._ranks), len(matrix.cost)))
        self._matrix = matrix.with_block(caps, np.full(len(self._ranks), -np.inf))
        self._shared = np.append(structure.shared, np.ones(len(self._ranks), bool))
        self._service = Priorities.of(matrix).service

    def certificate(self, relaxed: Relaxation, goal: Goal) -> Certificate:
        """Prices from the relaxation, improved for as long as there is time."""
        duals = np.append(relaxed.duals, [relaxed.rank_prices.get(rank, 0) for rank in self._ranks.tolist()])
        # The relaxation holds unserved demand down for safety stock, but the bound only if that is short.
        same = not self._service.any() or self._short_of_safety(relaxed.x)
        return self._around(relaxed.x).tightened(relaxed.x, duals, goal, is_optimal=same)

    def _short_of_safety(self, x: Floats) -> bool:
        return bool(x[self._matrix.rank == Rank.SAFETY].sum() > UNVIOLATED)

    def of(self, x: Floats, certificate: Certificate | None, goal: Goal) -> tuple[Certificate | None, float]:
        """A certificate brought up to date for a solution, and the bound that it proves."""
        decomposition = self._around(x)
        certificate = certificate and decomposition.updated(certificate, goal)
        return certificate, decomposition.bound(certificate) if certificate else -np.inf

    def _around(self, x: Floats) -> Decomposition:
        matrix = self._matrix
        amounts = np.array([x[matrix.rank == rank].sum() for rank in self._ranks], np.float64)
        limit, upper = matrix.limit.copy(), matrix.upper.copy()
        limit[len(limit) - len(amounts) :] = amounts
        upper[np.isin(matrix.rank, self._ranks[amounts <= 1e-9])] = 0
        if self._short_of_safety(x):
            upper[self._service] = np.maximum(x[self._service], 0)
        return Decomposition(matrix.but(limit=limit, upper=upper), self._shared, self._structure.items)
