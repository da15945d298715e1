"""Events take effect in the order in which they happened, whatever the order in which they come."""

import contextlib
import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from sqlmodel import Session, col, func, select

from adapters.sources.edits import apply_edit
from horizon import Case, InputError, Problem, apply_event
from service import limits
from service.plans.effects import undo
from service.store.tables import EventRow

CASE_EDITED, REQUESTED, SCHEDULED = "case.edited", "replan.requested", "replan.scheduled"
INTERNAL_TYPES = (CASE_EDITED, REQUESTED, SCHEDULED)
"""Only the daemon itself writes these to the log."""

_NOTHING, _ANYTHING = "", "*"
_SUBJECTS = {
    "arrival.updated": "arrivals",
    "demand.updated": "demand",
    "project.postponed": "demand",
    REQUESTED: _NOTHING,
    SCHEDULED: _NOTHING,
}


def apply(case: Case, kind: str, data: Any, first_open: dt.date) -> Case:
    """The case after any entry of the log, the daemon's own included."""
    if kind == CASE_EDITED:
        return apply_edit(case, data, first_open)
    return case if kind in INTERNAL_TYPES else apply_event(case, kind, data, first_open)


def subject_of(kind: str, data: Any) -> str:
    """The table that a valid event is about."""
    if kind in _SUBJECTS or kind == CASE_EDITED or "table" not in data:
        return _SUBJECTS.get(kind, _ANYTHING)
    return ("actual_" if kind == "actuals.reported" else "") + str(data["table"]).strip()


def overtaken(session: Session, case: Case, event: EventRow) -> Case | None:
    """The case with an event put in its place in time; or None, if nothing newer is about the same table.

    `case` holds all the events that came before this one.
    """
    earlier = (EventRow.plan == event.plan, EventRow.sequence < event.sequence, EventRow.status != "failed")
    rivals = col(EventRow.subject).in_((event.subject, _ANYTHING))
    newer = select(func.min(EventRow.sequence)).where(*earlier, EventRow.ordered_at > event.ordered_at)
    first = session.exec(newer.where(rivals)).one()
    if first is None:
        return None
    # Among the events to undo may be others that came late, and that belong further back still.
    tail: Sequence[EventRow] = ()
    while first is not None and (not tail or first < tail[0].sequence):
        if event.sequence - first > limits.REORDERED_EVENTS:
            message = (
                f"it is older than the last {limits.REORDERED_EVENTS:,} events, so it cannot be put in order"
            )
            raise InputError([Problem(message, column="time")])
        query = select(EventRow).where(*earlier, EventRow.sequence >= first)
        tail = session.exec(query.order_by(col(EventRow.sequence))).all()
        oldest = min(row.ordered_at for row in tail)
        query_back = select(func.min(EventRow.sequence)).where(*earlier, EventRow.ordered_at > oldest)
        first = session.exec(query_back.where(col(EventRow.subject).in_({*_subjects(tail), _ANYTHING}))).one()
    in_order = sorted([*tail, event], key=lambda row: (row.ordered_at, row.sequence))
    return _replay(undo(case, (row.effect for row in tail)), in_order)


def _subjects(events: Iterable[EventRow]) -> set[str]:
    return {event.subject for event in events} - {_NOTHING}


def _replay(case: Case, events: list[EventRow]) -> Case:
    """An event that names what only a later one brings in is applied last, with later news laid over it again."""
    early = []
    for place, event in enumerate(events):
        try:
            case = apply(case, event.type, event.data, event.first_open)
        except InputError:
            early.append(place)
    subjects = _subjects(events[place] for place in early)
    for place, event in enumerate(events):
        repeatable = event.subject in subjects and event.type != "project.postponed"
        if place in early or (repeatable and place > early[0]):
            with contextlib.suppress(InputError):
                case = apply(case, event.type, event.data, event.first_open)
    return case
