"""What-if analysis: scenarios tried against the current plan, with nothing published."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from horizon.case import Case
from horizon.explain.decision_changes import changed_decisions
from horizon.explain.diffs import Diff, diff
from horizon.plan import Cause, Plan, Shortage
from horizon.rolling.closing import Closed, current_state
from horizon.rows import Frozen, clean
from horizon.state import State
from horizon.stochastic.scenario import Scenario
from horizon.studies.workers import Request, Workers


@dataclass(frozen=True)
class Situation:
    """What a study starts from: a `case`, its current `plan` if it has one, and its closed periods."""

    case: Case
    plan: Plan | None = None
    history: Sequence[Closed] = ()
    is_solved: bool = False
    """Whether the plan is known to be made from this very case, so that no solve need check it."""

    @cached_property
    def state(self) -> State:
        """The state that the first open period starts from."""
        return current_state(self.case, self.history)

    def request(self, scenario: Scenario) -> Request:
        """The solve that would follow if a scenario's events were real."""
        case = scenario.applied(self.case, self.state.period)
        return Request(case, current_state(case, self.history), self.plan)

    def current(self, workers: Workers) -> Plan:
        """The current plan; or a new one, if there is none or the case has changed since."""
        if self.plan and self.is_solved:
            workers.skip()
            return self.plan
        return workers.solve([Request(self.case, self.state, self.plan)])[0]


class Trial(Frozen):
    """The `plan` that a scenario would lead to, and its `diff` from the current plan."""

    diff: Diff
    plan: Plan


class Outcome(Frozen):
    """One column of a comparison. The shortages are totals over items, sites and periods."""

    name: str
    status: str
    net_cost: float
    cost_change: float
    gap: float
    lost: float
    backlog: float
    below_safety: float
    changes: int
    costs: dict[str, float]
    summary: str


class Comparison(Frozen):
    """The outcome of the `current` plan, and of each of the `scenarios`."""

    currency: str | None
    current: Outcome
    scenarios: tuple[Outcome, ...]


def what_if(
    situation: Situation, scenario: Scenario, *, language: str | None = None, workers: Workers | None = None
) -> Trial:
    """Replan as if a scenario's events were real: from the current plan, and with its firm lines held.

    Args:
        situation: The case, its plan and its closed periods.
        scenario: The events to try.
        language: `en` or `es`, for the diff's summary. By default, the case's.
        workers: Runs the solves and reports progress. By default they run here, one after another.

    Raises:
        InputError: An event does not fit the case.
        SolveError: One of the solves failed.
    """
    return _trials(situation, [scenario], language, workers or Workers())[1][0]


def compare(
    situation: Situation,
    scenarios: Sequence[Scenario],
    *,
    steady: bool = True,
    language: str | None = None,
    workers: Workers | None = None,
) -> Comparison:
    """Replan for each of some scenarios, and put their costs and shortages side by side.

    Args:
        situation: The case, its plan and its closed periods.
        scenarios: The scenarios to try.
        steady: Whether a replan may pay, within the case's tolerance, to stay near the current plan.
        language: `en` or `es`, for the summaries. By default, the case's.
        workers: Runs the solves and reports progress. By default they run here, one after another.

    Raises:
        InputError: An event does not fit the case.
        SolveError: One of the solves failed.
    """
    if not steady:
        situation = replace(
            situation, case=situation.case.with_settings(stability={"tolerance": 0}), is_solved=False
        )
    base, trials = _trials(situation, scenarios, language, workers or Workers())
    return Comparison(
        currency=base.currency,
        current=_outcome("current", base, base, ""),
        scenarios=tuple(
            _outcome(scenario.name, base, trial.plan, trial.diff.summary)
            for scenario, trial in zip(scenarios, trials, strict=True)
        ),
    )


def _trials(
    situation: Situation, scenarios: Sequence[Scenario], language: str | None, workers: Workers
) -> tuple[Plan, list[Trial]]:
    requests = [situation.request(scenario) for scenario in scenarios]
    workers.expect(1 + len(requests))
    base = situation.current(workers)
    plans = workers.solve([request._replace(previous=base) for request in requests])
    trials = []
    for scenario, request, plan in zip(scenarios, requests, plans, strict=True):
        causes = [Cause(id=event.id or scenario.name, type=event.type) for event in scenario.events]
        changes = diff(base, plan, causes=causes, cases=(situation.case, request.case), language=language)
        trials.append(Trial(diff=changes, plan=plan))
    return base, trials


def _outcome(name: str, base: Plan, plan: Plan, summary: str) -> Outcome:
    short = {
        column: clean(math.fsum(getattr(row, column) for row in plan.rows(Shortage)))
        for column in ("lost", "backlog", "below_safety")
    }
    return Outcome(
        name=name,
        status=plan.status,
        net_cost=plan.net_cost,
        cost_change=round(plan.net_cost - base.net_cost, 6),
        gap=plan.gap,
        changes=len(changed_decisions(base, plan)),
        costs=plan.costs,
        summary=summary,
        **short,
    )
