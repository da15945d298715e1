"""The actions and the promises of a served plan."""

import datetime as dt
import uuid
from collections.abc import Sequence
from typing import Literal
from weakref import WeakKeyDictionary

from horizon import Case, InputError, Plan, Problem, studies
from horizon.messages import Language
from horizon.rows import Amount, Frozen, Name
from horizon.studies import Action, Inquiry, Promise, Situation, Update
from service.errors import ConflictError, UnavailableError
from service.messages import PlanText, StudyText
from service.plans import Event, LivePlan, Receipt, View
from service.studies.jobs import workers_for
from service.studies.scenarios import situation_of

Step = Literal["firm", "placed"]

_LISTS: WeakKeyDictionary[LivePlan, tuple[Situation, dict[int, list[Action]]]] = WeakKeyDictionary()
"""For each plan, its last solve, and that solve's actions by the number of periods that they cover."""


class Chosen(Frozen):
    """An action to carry out. A line of the plan may be given another `quantity`."""

    id: Name
    quantity: Amount | None = None


class PromiseRequest(Inquiry):
    """An inquiry. With `book`, the order is booked for the date that is found."""

    book: bool = False
    language: Language | None = None


class Promised(Promise):
    """A promise, made against `version`. It has a `receipt` if the order was booked."""

    version: int
    receipt: Receipt | None = None


def _solved(plan: LivePlan, view: View) -> tuple[Situation, dict[int, list[Action]]]:
    if view.plan is None:
        raise UnavailableError(PlanText.not_planned_yet(plan=plan.name))
    case, last = view.settled or view.case, _LISTS.get(plan)
    if not (last and last[0].plan is view.plan and last[0].case is case):
        last = _LISTS[plan] = Situation(case, view.plan, view.history, is_solved=True), {}
    return last


def current(plan: LivePlan, view: View, periods: int = 1, exact: int = 0) -> list[Action]:
    """The actions of the last solve. Unless savings are to be `exact`, they are worked out once."""
    now, lists = _solved(plan, view)
    if exact:
        return studies.list_actions(now, periods, exact=exact, workers=workers_for(plan, now.case))
    if periods not in lists:
        lists[periods] = studies.list_actions(now, periods)
    return lists[periods]


def of_version(plan: LivePlan, number: int, solved: Plan) -> list[Action]:
    """The actions of a published version. Those of the current one leave out what is placed since."""
    if (view := plan.view()).version == number:
        return current(plan, view)
    history = [closed for closed in view.history if closed.period < solved.first_period]
    return studies.list_actions(Situation(plan.inputs(number).case, solved, history, is_solved=True))


def events_for(plan: LivePlan, view: View, chosen: list[Chosen], step: Step, periods: int) -> list[Update]:
    """The events that carry out some of the current actions.

    Raises `ConflictError` while events are pending, since they may have carried them out already.
    """
    if view.pending:
        raise ConflictError(StudyText.replanning())
    known = {each.id: each for each in current(plan, view, periods)}
    if gone := [each.id for each in chosen if each.id not in known]:
        raise ConflictError(StudyText.no_action(ids=gone[:10]))
    for number, each in enumerate(chosen):
        if known[each.id].arrival and each.quantity is not None:
            raise InputError([Problem(StudyText.open_quantity(), column=f"actions.{number}.quantity")])
    quantities = {each.id: each.quantity for each in chosen if each.quantity is not None}
    actions = [known[id] for id in dict.fromkeys(each.id for each in chosen)]
    return studies.action_events(
        _solved(plan, view)[0], actions, step, quantities=quantities, today=_today(plan, view.case)
    )


def submit(plan: LivePlan, view: View, events: Sequence[Update], source: str, actor: str) -> list[Receipt]:
    """Send events, all or none. Raises `ConflictError` if the plan has moved on from the view."""
    batch = uuid.uuid4().hex[:12]
    sent = [Event(f"{source}-{batch}-{n}", each.type, each.data, source) for n, each in enumerate(events, 1)]
    return plan.submit(sent, actor, expect=(view.version, view.sequence))


def promise(plan: LivePlan, view: View, inquiry: Inquiry, language: str | None) -> Promised:
    """The earliest date for a new order, with every accepted event counted. Nothing is stored."""
    _solved(plan, view)
    today, workers = _today(plan, view.case), workers_for(plan, view.case)
    found = studies.promise(situation_of(view), inquiry, today=today, language=language, workers=workers)
    return Promised(**vars(found), version=view.version)


def _today(plan: LivePlan, case: Case) -> dt.date:
    return case.local_date(plan.runtime.clock.now())
