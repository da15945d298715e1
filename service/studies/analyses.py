"""Analyses of a served plan that take many solves. Each validates its request, and then starts a job."""

import datetime as dt
import operator
from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from horizon import Case, Diff, InputError, Plan, Problem, diff, solve, studies
from horizon.case import Risk
from horizon.messages import Language
from horizon.rows import Frozen, Name
from horizon.stochastic.scenario import weighted
from horizon.studies import BacktestOptions, Scenario, Situation, Sweep, Update, Workers
from horizon.studies.worth import solve_again
from service.executor.replan_job import with_time_limit
from service.messages import StudyText
from service.plans import LivePlan
from service.plans.events.effects import redo
from service.plans.replanning.schedules import search_of
from service.studies import jobs, scenarios
from service.studies.jobs import Job

Chosen = Annotated[tuple[Name | Scenario, ...], Field(max_length=200)]
"""Scenarios, each given in full or by the name under which it was saved."""


class CompareRequest(Frozen):
    """The scenarios to compare. `ships` adds scenarios on how often ships should come."""

    scenarios: Chosen = ()
    ships: bool = False
    language: Language | None = None


class SweepRequest(Sweep):
    """A sweep, and the language of its summaries."""

    language: Language | None = None


class BacktestRequest(BacktestOptions):
    """The options of a backtest. With `recorded`, it replays the plan's own event log from the start."""

    recorded: bool = False


class RiskRequest(Frozen):
    """The options of a risk study.

    With no `scenarios`, they are drawn at random. `settings` override the case's `[risk]`.
    """

    scenarios: Chosen = ()
    hedge: bool = False
    settings: Risk = Risk()


class WorthRequest(Frozen):
    """How many of the costliest bottlenecks to check by solving again, and how many units to add to each."""

    count: Annotated[int, Field(ge=1, le=50)] = 5
    step: Annotated[int, Field(ge=1, le=10**9)] = 1


class Resolved(Frozen):
    """A version solved again. `diff` leads from the stored plan to the new one."""

    version: int
    same: bool
    diff: Diff
    plan: Plan


def compare(plan: LivePlan, request: CompareRequest, actor: str) -> Job:
    """Start a job that compares scenarios with the current plan."""
    now, chosen = scenarios.situation_of(plan.view()), _chosen(plan, request.scenarios)
    if not (chosen := chosen + (studies.ship_scenarios(now) if request.ships else [])):
        raise InputError([Problem(StudyText.nothing_to_compare(), column="scenarios")])
    work = _comparing(now, chosen, not request.ships, request.language)
    return jobs.start(plan, "comparison", now.case, work, actor)


def sweep(plan: LivePlan, request: SweepRequest, actor: str) -> Job:
    """Start a job that solves for each value of a parameter."""
    now = scenarios.situation_of(plan.view())
    work = _comparing(now, studies.sweep_scenarios(now, request), False, request.language)
    return jobs.start(plan, "sweep", now.case, work, actor)


def backtest(plan: LivePlan, request: BacktestRequest, actor: str) -> Job:
    """Start a backtest from the calendar's start.

    With a log it uses the case as first loaded, and otherwise as it is now.
    """
    view = plan.view()
    case = plan.first_case() if request.recorded or request.log else view.case
    if not request.recorded:
        return jobs.start(plan, "backtest", case, lambda w: studies.backtest(case, request, workers=w), actor)
    if request.log or request.surprises:
        raise InputError([Problem(StudyText.recorded_alone(), column="recorded")])
    recorded = {"log": tuple(_recorded(plan, case)), "periods": request.periods or len(view.history) + 1}
    options = request.model_copy(update=recorded)
    return jobs.start(
        plan,
        "backtest",
        case,
        lambda w: studies.backtest(case, options, workers=w, apply=_redo),
        actor,
    )


def risk(plan: LivePlan, request: RiskRequest, actor: str) -> Job:
    """Start a job that assesses the current plan's risk, and a hedged plan's if that is asked for."""
    view, chosen = plan.view(), _chosen(plan, request.scenarios)
    settings = request.settings.model_dump(exclude_unset=True, exclude={"hedge"})
    now = scenarios.situation_of(view)
    for _, scenario in weighted(chosen):
        now.request(scenario)

    def work(workers: Workers) -> studies.RiskReport:
        return studies.assess(now, chosen, settings=settings, hedge=request.hedge, workers=workers)

    return jobs.start(plan, "risk", view.case, work, actor)


def worth(plan: LivePlan, request: WorthRequest, actor: str) -> Job:
    """Start a job that measures what the bottlenecks are worth, by solving again with more of each."""
    now = scenarios.situation_of(plan.view())
    return jobs.start(
        plan,
        "worth",
        now.case,
        lambda w: solve_again(now, request.count, request.step, workers=w),
        actor,
    )


def resolve(plan: LivePlan, number: int, actor: str) -> Job:
    """Start a job that solves a stored version again from its recorded inputs."""
    inputs, stored = plan.inputs(number), plan.version(number).plan
    full, time_limit = search_of(plan.events_of(number), inputs.case)
    case = with_time_limit(inputs.case, time_limit)

    def work(workers: Workers) -> Resolved:
        workers.expect(1)
        call = partial(solve, case, inputs.state, previous=inputs.previous, full=full)
        (again,) = workers.run(operator.call, [call])
        changes = diff(stored, again, versions=(number, None), cases=(inputs.case, inputs.case))
        return Resolved(version=number, same=again.same_as(stored), diff=changes, plan=again)

    return jobs.start(plan, "resolve", case, work, actor)


def _chosen(plan: LivePlan, wanted: Sequence[str | Scenario]) -> list[Scenario]:
    return [scenarios.get(plan, each) if isinstance(each, str) else each for each in wanted]


def _comparing(now: Situation, chosen: list[Scenario], steady: bool, language: str | None) -> jobs.Work:
    for scenario in chosen:
        now.request(scenario)  # A bad event is refused now, not in a job that fails.
    return lambda workers: studies.compare(now, chosen, steady=steady, language=language, workers=workers)


def _recorded(plan: LivePlan, case: Case) -> list[Update]:
    """The effect of each logged event, dated when the daemon received it."""
    return [
        Update(
            type=row.type,
            data=row.effect,
            time=min(row.received_at, case.closes_at(row.first_open) - dt.timedelta(seconds=1)),
        )
        for row in plan.events()
        if row.effect and row.status != "failed"
    ]


def _redo(case: Case, _type: str, effect: Any, _first_open: dt.date) -> Case:
    return redo(case, [effect])
