"""A hedged plan: the near-term decisions that do best over many scenarios, and then the forecast's plan.

It is a two-stage model. The near-term decisions keep every rule under the forecast, silo by silo and in
whole trucks. Each scenario carries them out and then plans the rest knowing its facts, with silos pooled and
counts relaxed.
"""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from horizon.block import up_to_date
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.commitments import Pin, firm_periods
from horizon.blocks.silos import silos
from horizon.case import Case
from horizon.model import Assignment, Kind, Rank
from horizon.plan import decided
from horizon.rolling.replay import state_after
from horizon.rows import Address, Line, exceeds
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Solution
from horizon.search.backend.matrix import Matrix
from horizon.search.backend.tiers import Tiers
from horizon.search.integers import solve_integers
from horizon.search.lot_sizing.relaxation import penalised
from horizon.search.propose import Proposal, propose
from horizon.search.silos.assignment import every_item
from horizon.search.unbounded import within_reach
from horizon.state import State
from horizon.stochastic.draws import drawn_scenarios
from horizon.stochastic.extensive_form import Branch, stacked
from horizon.stochastic.simulation import as_expected, simulate_period
from horizon.window import Window

Weighted = Sequence[tuple[float, Case, State]]
"""Scenarios, each with its probability."""

_TIED = ("shipments", "purchases", "production", "resources")


def near_periods(window: Window) -> int:
    """The periods decided before the scenario is known: by default the firm ones, and one more."""
    return min(window.case.risk.near or firm_periods(window) + 1, window.published)


def drawn_cases(window: Window) -> Weighted:
    """The scenarios that the case's risk settings give."""
    scenarios, state = drawn_scenarios(window, "hedge"), window.state
    return [(1 / len(scenarios), each.applied(window.case, state.period), state) for each in scenarios]


def hedged(window: Window, plain: Proposal, scenarios: Weighted, goal: Goal) -> Proposal | None:
    """The hedged lines for a window, or None if time runs out. Bound and prices are the plain plan's."""
    goal.report("hedging", plain.cost, plain.bound)
    lead = _leading(window, plain.lines)
    tied = _near_columns(lead, near_periods(window))
    branches = [_branch(window, plain.lines, tied, *scenario) for scenario in scenarios]
    matrix = stacked(_near_rules(lead), branches, window.case.risk.caution, window.case.risk.tail)
    was = decided(iter(plain.lines))
    as_plain = matrix.fixing(list(tied.values()), np.array([was.get(address, 0) for address in tied]))
    lumpy = any(branch.matrix.kind.any() for branch in branches)
    if (best := _best(matrix, as_plain if lumpy else None, goal.part(0.7))) is None:
        return None
    pinned = _pinned(window, {address: float(best.x[column]) for address, column in tied.items()})
    return dataclasses.replace(
        propose(pinned, goal), bound=plain.bound, prices=plain.prices, best=plain.best, x=plain.x
    )


def _best(matrix: Matrix, as_plain: Matrix | None, goal: Goal) -> Solution | None:
    """A search that may be cut short starts from the plain decisions, so that it ends no worse."""
    start = solve_integers(as_plain, goal.part(0.4), nodes=0) if as_plain else None
    found = solve_integers(matrix, goal.part(gap=goal.gap / 10), start.x if start else None, nodes=0)
    return min(filter(None, (start, found)), key=lambda solution: solution.cost, default=None)


def _leading(window: Window, plain: Sequence[Line]) -> Compiled:
    pooled = within_reach(window).model
    return Compiled(
        build(window, _assignment(window, every_item(pooled), plain)) if silos.sites(window) else pooled
    )


def _assignment(window: Window, possible: Assignment, plain: Sequence[Line]) -> Assignment:
    """The plain plan's silos keep their items, and its empty ones are open to any."""
    holds = {
        (line.silo, window.step(line.period)): line.item for line in plain if isinstance(line, silos.Level)
    }
    last = near_periods(window) - 1
    return {
        (silo, t): [holds[silo, min(t, last)]] if (silo, min(t, last)) in holds else items
        for (silo, t), items in possible.items()
    }


def _near_columns(compiled: Compiled, near: int) -> dict[Address, int]:
    window = compiled.model.window
    return {
        (table, key): var.column
        for (table, key), var in compiled.model.decisions.items()
        if table in _TIED and window.step(key[0]) < near
    }


def _near_rules(lead: Compiled) -> Matrix:
    """The leading copy, with whole numbers and silo room only where they bear on the near periods."""
    near, matrix = near_periods(lead.model.window), penalised(lead.matrix)
    kind, cost = np.zeros_like(matrix.kind), matrix.cost.copy()
    tied = list(_near_columns(lead, near).values())
    trips = [column for index, column in lead.columns("trips").items() if index[-1] < near]
    holds = [column for index, column in lead.columns("holds").items() if index[-1] < near]
    switch, flow = matrix.links
    links = matrix.links[:, ~np.isin(switch, switch[~np.isin(flow, tied)])]
    lots = [
        each for named in lead.model.multiples.values() for index, each in named.items() if index[-1] < near
    ]
    counts = [var.column for each in lots for var in (each.count, each.odd) if var is not None]
    whole = [*tied, *trips, *holds, *links[0], *counts]
    kind[whole] = matrix.kind[whole]
    cost[[column for index, column in lead.columns("over_silos").items() if index[-1] >= near]] = 0
    fleets = [fleet for fleet in matrix.fleets if kind[fleet.trips].all()]
    return matrix.but(kind=kind, cost=cost, fleets=fleets, links=links, tiers=Tiers())


def _branch(
    window: Window, plain: Sequence[Line], tied: dict[Address, int], chance: float, case: Case, state: State
) -> Branch:
    near, lookahead = near_periods(window), len(window.periods) - window.published
    compiled = within_reach(up_to_date(Window(case, state, window.published, lookahead=lookahead)))
    matrix = _priced(compiled, near)
    dearest = 4 * float(np.abs(matrix.cost).max(initial=1))
    cut = set(_cut_short(case.replacing({Demand.table: window.case.rows(Demand)}), state, plain, near))
    ties = {
        column: (tied.get((table, key)), 0 if (table, key[1]) in cut else dearest)
        for (table, key), column in _near_columns(compiled, near).items()
    }
    return Branch(chance, matrix.but(kind=matrix.kind * (matrix.kind == Kind.CHOICE)), ties)


def _priced(compiled: Compiled, near: int) -> Matrix:
    """A scenario's matrix with a penalty on each soft constraint, as it may not keep them all."""
    matrix = compiled.matrix
    cost, stock = penalised(matrix).cost, compiled.columns("stock")
    cost[np.isin(matrix.rank, (Rank.DONE, Rank.FIRM))] = 0  # The leading copy keeps those.
    unserved = [matrix.cost[c] for name in ("lost", "backlog") for c in compiled.columns(name).values()]
    if cheapest := min(filter(None, unserved), default=0):
        cost[matrix.rank == Rank.SAFETY] = cheapest / 2  # Safety stock gives way to demand.
    holding: dict[str, float] = {}
    for (item, _, t), column in stock.items():
        holding[item] = max(holding.get(item, 0), matrix.cost[column] * (t < near))
    for name in ("over_silos", "over_max"):  # A load with nowhere to go waits where it came from.
        for (item, _, t), column in compiled.columns(name).items():
            cost[column] = holding[item] if t < near else cost[column]
    return matrix.but(cost=cost)


def _cut_short(case: Case, state: State, plain: Sequence[Line], near: int) -> Iterator[tuple[str, str]]:
    """The items, suppliers and routes whose near-term lines a scenario makes impossible, as a late ship does.

    There the lines may fall short at no price, as they would in life.
    """
    case, planned = as_expected(case, state), decided(iter(plain))
    for _ in range(near):
        _, books = simulate_period(case, state, plain)
        done, state = decided(iter(books.shown)), state_after(books)
        for (table, key), quantity in planned.items():
            if key[0] == books.period and exceeds(quantity, done.get((table, key), 0)):
                yield table, key[1]


def _pinned(window: Window, figures: dict[Address, float]) -> Window:
    pins = {
        window.case.slot(pin): pin for pin in (*window.case.rows(Pin), *map(_pin, figures, figures.values()))
    }
    case, lookahead = (
        window.case.replacing({Pin.table: pins.values()}),
        len(window.periods) - window.published,
    )
    return Window(case, window.state, window.published, lookahead=lookahead, previous=window.previous)


def _pin(address: Address, quantity: float) -> Pin:
    table, key = address
    cells = {column: cell for column, cell in zip(Line.kinds[table].key, key, strict=True) if cell}
    return Pin.model_validate(cells | {"decision": table, "quantity": quantity if quantity > 1e-7 else 0})
