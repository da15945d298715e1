"""How a plan fares over scenarios, and how a hedged one would."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from horizon.blocks.demand.demand import Shortage
from horizon.case import Case
from horizon.errors import InputError
from horizon.plan import Plan
from horizon.planner import solve, solve_hedged, window_of
from horizon.rolling.replay import state_after
from horizon.rows import Frozen, Line, clean, exceeds
from horizon.state import State
from horizon.stochastic.draws import drawn_scenarios
from horizon.stochastic.hedge import Weighed, near_periods
from horizon.stochastic.scenario import Scenario, season, weighted
from horizon.stochastic.simulation import as_expected, follow
from horizon.studies.spread import Spread, spread_of
from horizon.studies.whatif import Situation
from horizon.studies.workers import Request, Workers


class ShortageRisk(Frozen):
    """The chance that some demand for an item is lost or kept waiting in a period, and the mean quantity."""

    item: str
    period: dt.date
    chance: float
    expected: float


class Exposure(Frozen):
    """`worst_cost` is the mean over the worst `tail` of the scenarios. `shortage_chance` is of any at all."""

    cost: Spread
    worst_cost: float
    shortage_chance: float
    shortages: tuple[ShortageRisk, ...]


class Hedged(Frozen):
    """The hedged plan, and what it saves in each scenario against the plain one when both are replanned.

    With `unseen`, it is scored on other draws than those that it was made from.
    """

    plan: Plan
    unseen: bool
    saving: Spread
    followed: Exposure
    replanned: Exposure


class RiskReport(Frozen):
    """Real life lies between two readings of a plan.

    `followed`: it is carried out to its end, whatever happens. `replanned`: its `near` first periods are,
    and the rest is planned again with the scenario known.
    """

    name: str
    currency: str | None
    scenarios: int
    near: int
    planned_cost: float
    followed: Exposure
    replanned: Exposure
    hedged: Hedged | None = None


class _Test(NamedTuple):
    case: Case
    state: State
    plan: Plan
    near: int


class _Result(NamedTuple):
    cost: float
    short: dict[tuple[dt.date, str], float]


def assess(
    situation: Situation,
    scenarios: Sequence[Scenario] = (),
    *,
    settings: Mapping[str, Any] | None = None,
    hedge: bool = False,
    workers: Workers | None = None,
) -> RiskReport:
    """Weigh the plan in force over some scenarios, or over as many as the case's risk settings draw.

    `settings` are laid over those. With `hedge`, the plain plan is weighed, and the hedged one beside it.
    """
    workers, state = workers or Workers(), situation.state
    case = situation.case.with_settings(risk=settings or {})
    window = window_of(case, state, situation.plan)
    if not window.periods:
        raise InputError("every period is closed, so there is no plan to weigh")
    futures = [(p, situation.request(s)) for p, s in weighted(scenarios or drawn_scenarios(window, "risk"))]
    workers.expect((1 + len(futures)) * (1 + hedge))
    plain = situation.case.with_settings(risk={"hedge": False} if hedge else {})
    plans = workers.solve([Request(plain, state, situation.plan)])
    if hedge:
        given = [(p, future.case, future.state or state) for p, future in futures] if scenarios else None
        plans += workers.run(_hedged, [(Request(case, state, situation.plan), given)])
    near, chances = near_periods(window), [p for p, _ in futures]
    tests = [_Test(future.case, future.state or state, plan, near) for plan in plans for _, future in futures]
    results = workers.run(_test, tests)
    ours, theirs = results[: len(futures)], results[len(futures) :]
    report = RiskReport(
        name=case.name,
        currency=case.currency,
        scenarios=len(futures),
        near=near,
        planned_cost=plans[0].net_cost,
        **_readings(ours, chances, case.risk.tail),
    )
    if not hedge:
        return report
    saving = spread_of([a.cost - b.cost for (_, a), (_, b) in zip(ours, theirs, strict=True)], chances)
    hedged = Hedged(
        plan=plans[1], unseen=not scenarios, saving=saving, **_readings(theirs, chances, case.risk.tail)
    )
    return report.model_copy(update={"hedged": hedged})


def _hedged(job: tuple[Request, Weighed | None]) -> Plan:
    request, futures = job
    return solve_hedged(window_of(*request), futures)


def _test(test: _Test) -> tuple[_Result, _Result]:
    """One plan in one scenario: followed to its end, and replanned after its near periods."""
    plan, state, lines = test.plan, test.state, list(test.plan.lines())
    case = season(as_expected(test.case, state), plan.periods[-1]).with_settings(risk={"hedge": False})
    costs, shown, states = list[float](), list[Line](), list[State]()
    for _ in plan.periods:
        _, books = follow(case, state, lines)
        costs.append(math.fsum(books.money.values()))
        shown += books.shown
        states.append(state := state_after(books))
    followed = _result(costs, shown)
    if test.near >= len(plan.periods):
        return followed, followed
    rest = solve(case, states[test.near - 1])
    near = (line for line in shown if line.period < rest.first_period)
    return followed, _result([*costs[: test.near], rest.net_cost], [*near, *rest.rows(Shortage)])


def _result(costs: Iterable[float], lines: Iterable[Line]) -> _Result:
    short: defaultdict[tuple[dt.date, str], float] = defaultdict(float)
    for line in lines:
        if isinstance(line, Shortage) and exceeds(line.lost + line.backlog, 0.001):
            short[line.period, line.item] += line.lost + line.backlog
    return _Result(math.fsum(costs), dict(short))


def _readings(results: list[tuple[_Result, _Result]], chances: list[float], tail: float) -> dict[str, Any]:
    followed, replanned = (_exposure(list(each), chances, tail) for each in zip(*results, strict=True))
    return {"followed": followed, "replanned": replanned}


def _exposure(results: list[_Result], chances: list[float], tail: float) -> Exposure:
    weighed = list(zip(chances, results, strict=True))
    shortages = (
        ShortageRisk(
            item=item,
            period=period,
            chance=round(math.fsum(p for p, result in weighed if (period, item) in result.short), 6),
            expected=clean(math.fsum(p * result.short.get((period, item), 0) for p, result in weighed)),
        )
        for period, item in sorted({key for result in results for key in result.short})
    )
    worst, left = 0.0, tail
    for p, result in sorted(weighed, key=lambda pair: -pair[1].cost):
        worst, left = worst + min(p, left) * result.cost, max(left - p, 0)
    return Exposure(
        cost=spread_of([result.cost for result in results], chances),
        worst_cost=round(worst / tail, 6),
        shortage_chance=round(math.fsum(p for p, result in weighed if result.short), 6),
        shortages=tuple(shortages),
    )
