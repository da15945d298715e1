"""From a case and a state to an audited plan."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Literal

from pyomo.common.gc_manager import PauseGC

from horizon.block import BLOCKS, up_to_date
from horizon.books import Books
from horizon.case import Case, Item
from horizon.explain.appraisals import appraisals_of, is_appraised
from horizon.explain.bottlenecks import bottlenecks_of
from horizon.explain.messages import Text as ExplainText
from horizon.explain.root_causes import traced
from horizon.inputs.alerts import input_alerts, warnings
from horizon.inputs.fingerprint import fingerprint
from horizon.inputs.span import span_of, span_warnings, spanning
from horizon.plan import LATER_CASH, WIDE_GAP, Alert, Hedge, Plan, Restart
from horizon.rolling.replay import (
    audit_window,
    costs_of,
    judge,
    net_cost,
    opening_state,
    present_cost,
    replay,
    tables_of,
)
from horizon.rows import exceeds, tabulate
from horizon.search.backend.goal import Goal, Progress, relative_gap
from horizon.search.messages import Text as SearchText
from horizon.search.propose import Proposal, propose
from horizon.state import State
from horizon.stochastic.hedge import Weighted, drawn_cases, hedged, near_periods
from horizon.stochastic.messages import Text
from horizon.window import Window

_STEADIED = ("silos", "shortages")
"""The tables that a replan keeps steady, besides those with decisions."""


def solve(
    case: Case,
    state: State | None = None,
    *,
    previous: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    full: bool = False,
) -> Plan:
    """Make an audited plan for the window that opens with a state.

    Args:
        case: The settings and tables.
        state: What the first open period starts from, as `current_state` gives it. By default, the case's
            opening state.
        previous: The plan to replace. Its firm lines are held, and the rest changes as little as the case's
            tolerance allows. If nothing that matters has changed, it is returned as it is.
        progress: Called from time to time while the search runs.
        full: Whether a replan searches the whole plan, even where nothing has changed since `previous`. By
            default, a replan of a large case searches only what has changed.

    Raises:
        InputError: The case has no best plan, because its profit has no bound.
        AuditError: Replay does not confirm the solver's plan.
        SolveError: The solver failed.
    """
    goal = Goal(case.solver.gap, case.solver.time_limit, progress, full=full)
    with goal, PauseGC():  # Looking for garbage among a model's objects would take a quarter of the time.
        window = window_of(case, state, previous)
        unchanged = previous is not None and previous.fingerprint == fingerprint(window)
        if previous and unchanged and not (full and previous.gap > case.solver.gap + 1e-9):
            return previous
        if case.risk.hedge and window.periods:
            return solve_hedged(window, progress=progress)
        fingerprint(window)  # Now, so that the time that it takes comes out of the search's.
        return publish(window, propose(window, goal.part(0.6) if is_appraised(window) else goal), goal)


def solve_hedged(
    window: Window, scenarios: Weighted | None = None, progress: Callable[[Progress], None] | None = None
) -> Plan:
    """The plan whose near periods do best over some scenarios; by default, those that the case draws."""
    goal = Goal(window.case.solver.gap, window.case.solver.time_limit, progress)
    proposal, scenarios = propose(window, goal.part(0.25)), scenarios or drawn_cases(window)
    plain, other = publish(window, proposal, goal.part(0.3)), hedged(window, proposal, scenarios, goal)
    plan = publish(window, other) if other else None
    if plan is None:
        why = Text.hedge_timed_out()
    elif any(exceeds(amount, _broken(plain)[kind]) for kind, amount in _broken(plan).items()):
        why = Text.hedge_violates()
    else:
        premium = round(plan.net_cost - plain.net_cost, 2)
        hedge = Hedge(scenarios=len(scenarios), periods=near_periods(window), premium=premium)
        return plan.model_copy(update={"hedge": hedge, "appraisals": plain.appraisals})
    return plain.with_warnings([why])


def audit(case: Case, plan: Plan, state: State | None = None) -> None:
    """Check a plan by replaying its decisions, with no solver.

    Args:
        case: The case that it was made from.
        plan: The plan.
        state: The state that it starts from. By default, the case's opening state.

    Raises:
        AuditError: The plan violates a constraint, or misstates a line or a cost.
    """
    audit_window(window_of(case, state), plan)


def window_of(case: Case, state: State | None = None, previous: Plan | None = None) -> Window:
    """The window that a solve covers. It looks ahead no further than the blocks have data, or to the end of
    the span if the case has long-term commitments.
    """
    state, calendar = state or opening_state(case), case.calendar
    last = max(filter(None, (block.data_until(case) for block in BLOCKS)), default=state.period)
    beyond = calendar.number(last) - calendar.number(state.period) + 1 - calendar.horizon
    lookahead = max(min(calendar.lookahead, beyond), 0)
    window = Window(case, state, calendar.horizon, lookahead=lookahead, previous=previous)
    return up_to_date(spanning(window))


def publish(window: Window, proposal: Proposal, goal: Goal | None = None) -> Plan:
    """Replay a proposal and, if it stands, write it as a plan. With a `goal`, its options are appraised."""
    whole = ledger = replay(window, proposal.lines, len(window.periods))
    judge(whole, proposal.cost)
    if window.published < len(window.periods):
        ledger = replay(window.as_published(), proposal.lines, window.published)
    judged = whole if span_of(window) else ledger
    bound = proposal.bound if proposal.published_bound is None else proposal.published_bound
    bound += net_cost(ledger) - present_cost(judged)
    gap, alerts = relative_gap(proposal.cost, proposal.bound), _alerts(window, whole)
    appraisals = appraisals_of(whole, proposal, goal) if goal and whole and is_appraised(window) else ()
    advice = [*_wide_gap(window, proposal, gap), *span_warnings(window), *warnings(window.case)]
    status: Literal["optimal", "feasible", "relaxed"] = (
        "optimal" if gap <= window.case.solver.gap + 1e-9 else "feasible"
    )
    costs = _by_category(ledger)
    cost = round(math.fsum(costs.values()), 6)
    return Plan(
        name=window.case.name,
        status="relaxed" if any(alert.must for alert in alerts) else status,
        net_cost=cost,
        bound=min(round(bound, 6), cost),
        gap=round(gap, 9),
        first_period=window.state.period,
        present_cost=None if window.case.finance.discount_rate is None else round(present_cost(judged), 6),
        judged_until=window.periods[-1] if span_of(window) else None,
        appraisals=appraisals or (),
        language=window.case.language,
        currency=window.case.currency,
        units={row.item: row.unit for row in window.sorted(Item) if row.unit},
        period=window.case.calendar.period,
        periods=tuple(books.period for books in ledger),
        costs=costs,
        period_costs={books.period: costs_of(books) for books in ledger},
        alerts=(*input_alerts(window), *alerts),
        bottlenecks=bottlenecks_of(whole, proposal),
        steadiness=proposal.steadiness,
        fingerprint=fingerprint(window),
        tables=tables_of(ledger),
        restart=_restart(window, whole, proposal),
        **traced(whole),
        **{name: value for block in BLOCKS for name, value in block.plan_fields(window).items()},
    ).with_warnings([*advice, *[ExplainText.not_appraised()] * (appraisals is None)])


def _alerts(window: Window, ledger: list[Books]) -> list[Alert]:
    """The published periods' alerts, and later violations.

    Past the lookahead, a violation does not make the plan `relaxed`, and only the first of its kind is told.
    """
    alerts, later = list[Alert](), dict[str, Alert]()
    for books in ledger:
        for alert in books.alerts:
            if books.t < window.published or (alert.must and books.t < window.seen):
                alerts.append(alert)
            elif alert.must or alert.kind == LATER_CASH:
                later.setdefault(alert.kind, alert.model_copy(update={"must": False}))
    return [*alerts, *later.values()]


def _restart(window: Window, ledger: list[Books], proposal: Proposal) -> Restart | None:
    lookahead = ledger[window.published :]
    fields = {name: value for block in BLOCKS for name, value in block.restart_fields(ledger).items()}
    kept = (line for books in lookahead for line in books.shown if line.decided or line.table in _STEADIED)
    search = proposal.best.warm_start if proposal.best else ""
    restart = Restart(periods=tuple(books.period for books in lookahead), search=search, **fields)
    return restart.replacing(tabulate(kept)) if lookahead or search or fields else None


def _wide_gap(window: Window, proposal: Proposal, gap: float) -> list[str]:
    if gap <= WIDE_GAP:
        return []
    percent = round(100 * gap, 1)
    if proposal.best and proposal.best.is_local:
        return [SearchText.wide_gap_after_news(percent=percent)]
    return [SearchText.wide_gap(percent=percent, seconds=window.case.solver.time_limit)]


def _by_category(ledger: list[Books]) -> dict[str, float]:
    amounts: defaultdict[str, list[float]] = defaultdict(list)
    for books in ledger:
        for category, amount in costs_of(books).items():
            amounts[category].append(amount)
    return {category: round(math.fsum(amounts[category]), 6) for category in sorted(amounts)}


def _broken(plan: Plan) -> defaultdict[str, float]:
    """How far a plan violates each kind of soft constraint, and moves its firm lines."""
    amounts: defaultdict[str, float] = defaultdict(float)
    for alert in plan.alerts:
        amounts[alert.kind] += (alert.quantity or 0) if alert.must else alert.kind == "firm"
    return amounts
