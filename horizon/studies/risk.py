"""Risk assessment: a plan's cost and shortages over scenarios, beside those of a hedged plan."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from horizon.case import Case
from horizon.errors import InputError
from horizon.plan import Plan, Shortage
from horizon.planner import solve, solve_hedged, window_of
from horizon.rolling.replay import state_after
from horizon.rows import Frozen, Line, clean, exceeds
from horizon.state import State
from horizon.stochastic.draws import drawn_scenarios
from horizon.stochastic.hedge import Weighted, near_periods
from horizon.stochastic.scenario import Scenario, season, weighted
from horizon.stochastic.simulation import as_expected, simulate_period
from horizon.studies.messages import Text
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
    """The distribution of a plan's cost and shortages over the scenarios."""

    cost: Spread
    """Its net cost."""
    worst_cost: float
    """The mean cost of the worst `tail` of the scenarios (CVaR)."""
    shortage_chance: float
    """The probability of any shortage at all."""
    shortages: tuple[ShortageRisk, ...]
    """The risk for each item and period that has one."""


class Hedged(Frozen):
    """The hedged plan, and how it fares over the scenarios."""

    plan: Plan
    unseen: bool
    """Whether it is scored on other draws than those that it was made from."""
    saving: Spread
    """What it saves against the unhedged plan, when both are replanned."""
    followed: Exposure
    replanned: Exposure


class RiskReport(Frozen):
    """How a plan fares over scenarios. What really happens lies between `followed` and `replanned`."""

    name: str
    currency: str | None
    scenarios: int
    """How many scenarios there are."""
    near: int
    """How many periods are carried out before the scenario is known."""
    planned_cost: float
    """The plan's net cost if all goes as forecast."""
    followed: Exposure
    """If the plan is carried out to its end, whatever happens."""
    replanned: Exposure
    """If its `near` periods are carried out, and the rest is planned again with the scenario known."""
    hedged: Hedged | None = None
    """The hedged plan, if one was asked for."""


class _Trial(NamedTuple):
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
    """Simulate the current plan in each of some scenarios, and report its costs and shortages.

    Args:
        situation: The case, its plan and its closed periods.
        scenarios: The scenarios. With none, they are drawn as the case's risk settings say.
        settings: Values that override the case's risk settings.
        hedge: Whether to make a hedged plan too, and assess it beside the unhedged one.
        workers: Runs the solves and reports progress. By default they run here, one after another.

    Raises:
        InputError: Every period is closed, an event does not fit the case, or the probabilities are wrong.
        SolveError: One of the solves failed.
    """
    workers, state = workers or Workers(), situation.state
    case = situation.case.with_settings(risk=settings or {})
    window = window_of(case, state, situation.plan)
    if not window.periods:
        raise InputError(Text.all_closed())
    outcomes = [(p, situation.request(s)) for p, s in weighted(scenarios or drawn_scenarios(window, "risk"))]
    workers.expect((1 + len(outcomes)) * (1 + hedge))
    plain = situation.case.with_settings(risk={"hedge": False} if hedge else {})
    plans = workers.solve([Request(plain, state, situation.plan)])
    if hedge:
        given = [(p, outcome.case, outcome.state or state) for p, outcome in outcomes] if scenarios else None
        plans += workers.run(_hedged, [(Request(case, state, situation.plan), given)])
    near, chances = near_periods(window), [p for p, _ in outcomes]
    trials = [
        _Trial(outcome.case, outcome.state or state, plan, near) for plan in plans for _, outcome in outcomes
    ]
    results = workers.run(_evaluate, trials)
    ours, theirs = results[: len(outcomes)], results[len(outcomes) :]
    report = RiskReport(
        name=case.name,
        currency=case.currency,
        scenarios=len(outcomes),
        near=near,
        planned_cost=plans[0].net_cost,
        **_exposures(ours, chances, case.risk.tail),
    )
    if not hedge:
        return report
    saving = spread_of([a.cost - b.cost for (_, a), (_, b) in zip(ours, theirs, strict=True)], chances)
    hedged = Hedged(
        plan=plans[1], unseen=not scenarios, saving=saving, **_exposures(theirs, chances, case.risk.tail)
    )
    return report.model_copy(update={"hedged": hedged})


def _hedged(job: tuple[Request, Weighted | None]) -> Plan:
    request, outcomes = job
    return solve_hedged(window_of(*request), outcomes)


def _evaluate(trial: _Trial) -> tuple[_Result, _Result]:
    """One plan in one scenario: followed to its end, and replanned after its near periods."""
    plan, state, lines = trial.plan, trial.state, list(trial.plan.lines())
    case = season(as_expected(trial.case, state), plan.periods[-1]).with_settings(risk={"hedge": False})
    costs, shown, states = list[float](), list[Line](), list[State]()
    for _ in plan.periods:
        _, books = simulate_period(case, state, lines)
        costs.append(math.fsum(books.money.values()))
        shown += books.shown
        states.append(state := state_after(books))
    followed = _result(costs, shown)
    if trial.near >= len(plan.periods):
        return followed, followed
    rest = solve(case, states[trial.near - 1])
    near = (line for line in shown if line.period < rest.first_period)
    return followed, _result([*costs[: trial.near], rest.net_cost], [*near, *rest.rows(Shortage)])


def _result(costs: Iterable[float], lines: Iterable[Line]) -> _Result:
    short: defaultdict[tuple[dt.date, str], float] = defaultdict(float)
    for line in lines:
        if isinstance(line, Shortage) and exceeds(line.lost + line.backlog, 0.001):
            short[line.period, line.item] += line.lost + line.backlog
    return _Result(math.fsum(costs), dict(short))


def _exposures(results: list[tuple[_Result, _Result]], chances: list[float], tail: float) -> dict[str, Any]:
    followed, replanned = (_exposure(list(each), chances, tail) for each in zip(*results, strict=True))
    return {"followed": followed, "replanned": replanned}


def _exposure(results: list[_Result], chances: list[float], tail: float) -> Exposure:
    weighted_results = list(zip(chances, results, strict=True))
    shortages = (
        ShortageRisk(
            item=item,
            period=period,
            chance=round(math.fsum(p for p, result in weighted_results if (period, item) in result.short), 6),
            expected=clean(
                math.fsum(p * result.short.get((period, item), 0) for p, result in weighted_results)
            ),
        )
        for period, item in sorted({key for result in results for key in result.short})
    )
    worst, left = 0.0, tail
    for p, result in sorted(weighted_results, key=lambda pair: -pair[1].cost):
        worst, left = worst + min(p, left) * result.cost, max(left - p, 0)
    return Exposure(
        cost=spread_of([result.cost for result in results], chances),
        worst_cost=round(worst / tail, 6),
        shortage_chance=round(math.fsum(p for p, result in weighted_results if result.short), 6),
        shortages=tuple(shortages),
    )
