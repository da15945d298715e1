"""What-if scenarios on a served plan: previewing them, saving them, and promoting them to real events."""

import uuid
from collections.abc import Sequence

from sqlmodel import Session

from horizon import InputError, Problem
from horizon.errors import suggestion
from horizon.studies import Scenario, Situation, Trial, Update, what_if
from service.errors import ConflictError, NotFoundError
from service.messages import StudyText
from service.plans import Event, LivePlan, Receipt, View
from service.runtime import limits
from service.store import documents
from service.store.audit import record
from service.studies.jobs import workers_for

MOST_SAVED, MOST_EVENTS = 200, 1000
_KIND = "scenario"


class Preview(Trial):
    """The plan and the diff that some events would give. They were tried against `version`."""

    version: int


class Saved(Scenario):
    """A saved scenario, with its outcome when it was saved. It can be promoted only while it is `current`."""

    version: int
    sequence: int
    summary: str
    cost_change: float
    saved_by: str
    promoted: bool = False
    current: bool = True


def situation_of(view: View) -> Situation:
    """A snapshot of a served plan, in the form that `horizon.studies` takes."""
    return Situation(view.case, view.plan, view.history, is_solved=bool(view.plan) and not view.pending)


def preview(
    plan: LivePlan, events: Sequence[Update], language: str | None = None, view: View | None = None
) -> Preview:
    """Replan as if some events were real, from a view or from now. Nothing is stored or published."""
    return _tried(plan, view or plan.view(), Scenario(name="what-if", events=tuple(events)), language)


def save(plan: LivePlan, scenario: Scenario, actor: str, language: str | None = None) -> Saved:
    """Try a scenario against the current plan, and save it in place of any with the same name."""
    if "/" in scenario.name or not scenario.name.strip("."):
        raise InputError([Problem(StudyText.bad_name(), column="name")])
    view = plan.view()
    changes = _tried(plan, view, scenario, language).diff
    saved = Saved(
        **vars(scenario),
        version=view.version,
        sequence=view.sequence,
        summary=changes.summary,
        cost_change=changes.cost_change,
        saved_by=actor,
    )
    with plan.db.write() as session:
        plan.row(session, lock=True)
        if len(_stored(session, plan).keys() - {saved.name}) >= MOST_SAVED:
            raise ConflictError(StudyText.too_many_scenarios(plan=plan.name, limit=MOST_SAVED))
        documents.put(session, plan.name, _KIND, saved.name, saved.model_dump(mode="json"))
        record(session, actor, "scenario.saved", f"{plan.name}/{saved.name}")
        return _one(session, plan, saved.name)


def all_of(plan: LivePlan) -> list[Saved]:
    """The saved scenarios, by name."""
    with plan.db.read() as session:
        return list(_stored(session, plan).values())


def get(plan: LivePlan, name: str) -> Saved:
    """A saved scenario. Raises `NotFoundError` if there is none of this name."""
    with plan.db.read() as session:
        return _one(session, plan, name)


def delete(plan: LivePlan, name: str, actor: str) -> None:
    """Delete a saved scenario. If it was promoted, its events stay."""
    with plan.db.write() as session:
        documents.delete(session, plan.name, _KIND, _one(session, plan, name).name)
        record(session, actor, "scenario.deleted", f"{plan.name}/{name}")


def promote(plan: LivePlan, name: str, actor: str) -> list[Receipt]:
    """Submit a scenario's events, all or none.

    Raises `ConflictError` if the plan has changed since it was saved.
    """
    with plan.db.write() as session:
        version, saved = plan.row(session, lock=True).version, _one(session, plan, name)
        if saved.promoted:
            raise ConflictError(StudyText.promoted(name=name))
        if not saved.current:
            newer = (
                StudyText.newer_events()
                if version == saved.version
                else StudyText.newer_version(version=str(version))
            )
            raise ConflictError(
                StudyText.out_of_date(plan=plan.name, name=name, version=str(saved.version), newer=newer)
            )
        batch = uuid.uuid4().hex[:12]
        events = [
            Event(
                id=f"scenario-{batch}-{number}", type=event.type, data=event.data, source=f"scenario:{name}"
            )
            for number, event in enumerate(saved.events, 1)
        ]
        receipts = plan.submit(events, actor, session)
        documents.put(session, plan.name, _KIND, name, saved.model_dump(mode="json") | {"promoted": True})
        record(session, actor, "scenario.promoted", f"{plan.name}/{name}")
    return receipts


def _tried(plan: LivePlan, view: View, scenario: Scenario, language: str | None) -> Preview:
    if not 0 < len(scenario.events) <= MOST_EVENTS:
        raise InputError([Problem(StudyText.event_count(limit=MOST_EVENTS), column="events")])
    for event in scenario.events:
        limits.check_rows(event.data)
    trial = what_if(situation_of(view), scenario, language=language, workers=workers_for(plan, view.case))
    changes = trial.diff.model_copy(update={"from_version": view.version or None})
    return Preview(version=view.version, diff=changes, plan=trial.plan)


def _stored(session: Session, plan: LivePlan) -> dict[str, Saved]:
    row = plan.row(session)
    return {
        name: Saved.model_validate(
            saved | {"current": (saved["version"], saved["sequence"]) == (row.version, row.sequence)}
        )
        for name, saved in documents.all_of(session, plan.name, _KIND).items()
    }


def _one(session: Session, plan: LivePlan, name: str) -> Saved:
    if name not in (stored := _stored(session, plan)):
        raise NotFoundError(StudyText.no_scenario(plan=plan.name, name=name, hint=suggestion(name, stored)))
    return stored[name]
