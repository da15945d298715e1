"""The extensive form: a copy of the model for each scenario, tied to a leading copy in the near periods."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from horizon.search.backend.matrix import COLUMN_FIELDS, Matrix, Row

_LEAD_WEIGHTS = 100, 1e-3
"""The leading copy's soft constraints outweigh the scenarios', and its cost only breaks ties."""


class Branch(NamedTuple):
    """One scenario. `ties` maps its columns to the leading ones, each with a price for falling short."""

    probability: float
    matrix: Matrix
    ties: Mapping[int, tuple[int | None, float]]


def stacked(lead: Matrix, branches: Sequence[Branch], caution: float, tail: float) -> Matrix:
    """Minimises (1 − caution) × the mean cost + caution × the mean cost of the worst `tail`.

    The leading copy keeps its column numbers. The tail is the usual linear form of conditional value at risk.
    """
    parts = [lead, *(branch.matrix for branch in branches)]
    starts = np.cumsum([0, *(len(part.cost) for part in parts)])
    costs = [(1 - caution) * branch.probability * branch.matrix.cost for branch in branches]
    sides = ("floor", "limit", "money", *(COLUMN_FIELDS.keys() - {"cost", "role"}))
    rows = sum(len(part.limit) for part in parts)
    whole = lead.but(
        role=np.append(lead.role, np.zeros(starts[-1] - starts[1], np.intp)),
        place=np.full(rows, -1),
        step=np.full(rows, -1),
        a=sparse.block_diag([part.a for part in parts], format="csr"),
        cost=np.concatenate([lead.cost * np.where(lead.rank > 0, *_LEAD_WEIGHTS), *costs]),
        offset=(1 - caution) * sum(branch.probability * branch.matrix.offset for branch in branches),
        **{side: np.concatenate([getattr(part, side) for part in parts]) for side in sides},
    )
    whole = _tied(whole, branches, starts[1:-1].tolist())
    return _cautious(whole, branches, starts[1:-1].tolist(), caution, tail) if caution else whole


def _tied(whole: Matrix, branches: Sequence[Branch], starts: list[int]) -> Matrix:
    """line[s] + short[s] = line, or with no such line in the leading copy, line[s] = 0."""
    rows: list[Row] = []
    prices: list[float] = []
    for branch, start in zip(branches, starts, strict=True):
        for column, (leading, price) in branch.ties.items():
            if leading is None:
                rows.append(([start + column], [1], 0, 0))
            else:
                rows.append(([start + column, len(whole.cost) + len(prices), leading], [1, 1, -1], 0, 0))
                prices.append(branch.probability * price)
    return whole.with_columns(len(prices)).with_rows(rows).but(cost=np.append(whole.cost, prices))


def _cautious(
    whole: Matrix, branches: Sequence[Branch], starts: list[int], caution: float, tail: float
) -> Matrix:
    """excess[s] ≥ cost[s] − threshold, in units of a typical cost so that the rows are well scaled."""
    costs = np.abs(branches[0].matrix.cost)
    unit, threshold = float(np.median(costs[costs > 0])) if costs.any() else 1.0, len(whole.cost)
    rows: list[Row] = []
    for number, ((_, matrix, _), start) in enumerate(zip(branches, starts, strict=True), 1):
        priced = np.flatnonzero(matrix.cost)
        columns = np.append(start + priced, [threshold, threshold + number])
        rows.append(
            (columns, np.append(matrix.cost[priced] / unit, [-1, -1]), -np.inf, -matrix.offset / unit)
        )
    chances = np.array([branch.probability for branch in branches])
    prices = caution * unit * np.append(1, chances / chances.sum() / tail)
    wider = whole.with_columns(len(prices)).with_rows(rows)
    wider.lower[threshold] = -np.inf
    return wider.but(cost=np.append(whole.cost, prices))
