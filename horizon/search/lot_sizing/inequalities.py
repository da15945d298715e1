"""Cuts for lot sizing. Every plan meets them, but a setup that is only a fraction on does not.

Over any run of periods, the demand that falls before the first setup in the run must be in stock when it
starts, come some other way, wait or be lost. Likewise the demand after the last setup. These are the
Wagner–Whitin inequalities and their forms for backlog. Only those that the relaxation leans on are kept.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from horizon.blocks.demand.demand import wanted
from horizon.blocks.inventory.stock import on_hand
from horizon.model import total
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import Program
from horizon.search.backend.matrix import Floats, Matrix, Row

_LONGEST_RUN = 12
_MOST_CANDIDATES = 60_000
_ROUNDS = 20


@dataclass(frozen=True)
class _Period:
    """The columns of one item at one site in one period. Each list may be empty."""

    demand: float
    given: float
    """What comes whatever is decided, with the opening stock in the first period."""
    setups: list[int]
    otherwise: list[tuple[int, float]]
    """What meets or removes demand with no setup: other inflows, and lost demand."""
    stock_before: list[int]
    backlog: list[int]


def with_lot_cuts(compiled: Compiled, matrix: Matrix) -> Matrix:
    """The matrix with the cuts that tighten its relaxation."""
    places = list(_places(compiled))
    longest = min(_LONGEST_RUN, _MOST_CANDIDATES // max(3 * sum(map(len, places)), 1))
    cuts = [
        cut
        for periods in places
        for first in range(len(periods))
        for last in range(first, min(first + longest, len(periods)))
        for cut in _cuts(periods[first : last + 1])
    ]
    if not cuts:
        return matrix
    own, everything = len(matrix.limit), matrix.with_rows(cuts)
    a, floor = everything.a[own:], everything.floor[own:]
    program, added = Program(matrix.fixing(matrix.rank > 0, 0)), list[int]()
    for _ in range(_ROUNDS):
        if program.run() is None:
            return matrix
        slack = a @ program.x() / floor - 1
        broken = np.argsort(slack, kind="stable")[: min((slack < -1e-4).sum(), 2 * own)].tolist()
        if not broken:
            break
        added += broken
        for cut in broken:
            program.add(cuts[cut])
    leaning = {cut for cut, dual in zip(added, program.duals()[own:], strict=False) if abs(dual) > 1e-9}
    short = {cut for cut in np.flatnonzero(slack < 1e-7).tolist() if len(cuts[cut][0]) <= 5}
    return matrix.with_rows([cuts[cut] for cut in sorted(leaning | short)])


def _places(compiled: Compiled) -> Iterator[list[_Period]]:
    """Each item and site that has demand, and an inflow that takes a setup or an order."""
    m, window = compiled.model, compiled.model.window
    switch_of = dict(compiled.matrix.links[::-1].T.tolist())
    stock, lost, backlog = (compiled.columns(name) for name in ("stock", "lost", "backlog"))
    opening = on_hand(window.state)
    for item, site in sorted({place for demand in wanted(window) for place in demand}) if switch_of else ():
        periods = []
        for t in window.steps:
            cell = (item, site, t)
            columns, values, given = compiled.linear(total(m.inflow.get(cell, ())))
            free = [(column, value) for column, value in zip(columns, values, strict=True) if value > 0]
            periods.append(
                _Period(
                    demand=wanted(window)[t].get((item, site), 0),
                    given=max(given, 0) + (0 if t else opening.get((item, site), 0)),
                    setups=sorted({switch_of[column] for column, _ in free if column in switch_of}),
                    otherwise=[flow for flow in free if flow[0] not in switch_of]
                    + ([(lost[cell], 1.0)] if cell in lost else []),
                    stock_before=[stock[item, site, t - 1]] if t else [],
                    backlog=[backlog[cell]] if cell in backlog else [],
                )
            )
        if any(period.setups for period in periods):
            yield periods


def _cuts(run: list[_Period]) -> Iterator[Row]:
    demand = np.array([period.demand for period in run])
    need = float(demand.sum()) - sum(period.given for period in run)
    waits = [column for period in run for column in period.backlog]
    if need <= 1e-6 or not (demand[-1] or waits):
        return

    def cut(covers: Floats, others: list[int]) -> Row:
        terms: defaultdict[int, float] = defaultdict(float, dict.fromkeys(others, 1.0))
        for period, cover in zip(run, np.minimum(covers, need).tolist(), strict=True):
            for column, value in (*period.otherwise, *((setup, cover) for setup in period.setups)):
                terms[column] += value
        return list(terms), list(terms.values()), need, np.inf

    yield cut(demand[::-1].cumsum()[::-1], run[0].stock_before + waits)
    if waits and len(run) > 1:
        yield cut(
            demand.cumsum(), [column for period in run for column in period.stock_before] + run[-1].backlog
        )
        yield cut(np.full(len(run), need), run[0].stock_before + run[-1].backlog)
