"""The lower bound of a large model, among the plans that violate no soft constraint more than a given one."""

import numpy as np
from scipy import sparse

from horizon.model import Rank
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import solve_lp
from horizon.search.backend.matrix import Floats
from horizon.search.lot_sizing.lagrangian import Certificate, Decomposition
from horizon.search.lot_sizing.relaxation import UNVIOLATED, Priorities, Relaxation
from horizon.search.lot_sizing.structure import Structure

_GRACE = 1.5
"""A plan with no certificate has next to no bound, so its linear program may overrun by these seconds."""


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

    def certificate(self, relaxed: Relaxation, goal: Goal) -> Certificate | None:
        """Prices from the relaxation, improved for as long as there is time."""
        decomposition, x = self._around(relaxed.x, margin=1e-4), relaxed.x
        duals = np.append(relaxed.duals, np.zeros(len(self._ranks)))
        # The relaxation's own prices would include its penalties and its limits on unserved demand.
        if x[self._matrix.rank > 0].sum() > UNVIOLATED or self._service.any():
            rows = np.append(~self._structure.linking, np.ones(len(self._ranks), bool))
            solution = solve_lp(
                decomposition.matrix.only_rows(rows).fixing(self._structure.setups, 0), goal.left + _GRACE
            )
            if solution is None or solution.duals is None:
                return None
            x, duals[:], duals[rows] = solution.x, 0, solution.duals
        return decomposition.tightened(x, duals, goal)

    def of(self, x: Floats, certificate: Certificate | None, goal: Goal) -> tuple[Certificate | None, float]:
        """A certificate brought up to date for a solution, and the bound that it proves."""
        decomposition = self._around(x)
        certificate = certificate and decomposition.updated(certificate, goal)
        return certificate, decomposition.bound(certificate) if certificate else -np.inf

    def _around(self, x: Floats, margin: float = 0) -> Decomposition:
        matrix = self._matrix
        amounts = np.array([x[matrix.rank == rank].sum() for rank in self._ranks], np.float64)
        limit, upper = matrix.limit.copy(), matrix.upper.copy()
        limit[len(limit) - len(amounts) :] = amounts * (1 + margin)
        upper[np.isin(matrix.rank, self._ranks[amounts <= 1e-9])] = 0
        if x[matrix.rank == Rank.SAFETY].sum() > UNVIOLATED:
            upper[self._service] = np.maximum(x[self._service], 0)
        return Decomposition(matrix.but(limit=limit, upper=upper), self._shared, self._structure.items)
