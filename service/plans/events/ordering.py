"""Out-of-order events: each takes effect in the order of its `time`, whenever it is received."""

import contextlib
import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from sqlmodel import Session, col, select
from sqlmodel.sql.expression import SelectOfScalar

from adapters.sources.sync.edits import apply_edit
from horizon import Case, InputError, Problem, apply_event
from service.messages import EventText
from service.plans.events.effects import undo
from service.runtime import limits
from service.store.tables import EventRow

CASE_EDITED, REQUESTED, SCHEDULED = "case.edited", "replan.requested", "replan.scheduled"
INTERNAL_TYPES = (CASE_EDITED, REQUESTED, SCHEDULED)
"""The types of event that only the daemon itself may write to the log."""

_MOST_UNDONE, _MOST_STEPS_BACK = 500, 12
_CLOCK_SKEW = dt.timedelta(days=1)
_POSTPONED = "project.postponed"
"""The one type of event that is not idempotent: applied twice, it postpones twice."""
_NOTHING, _ANYTHING = "", "*"
_SUBJECTS = {
    "arrival.updated": "arrivals",
    "demand.updated": "demand",
    _POSTPONED: "demand",
    REQUESTED: _NOTHING,
    SCHEDULED: _NOTHING,
}


def apply(case: Case, kind: str, data: Any, first_open: dt.date, day: dt.date | None = None) -> Case:
    """The case after one entry of the log, which may be one of the daemon's own."""
    if kind == CASE_EDITED:
        return apply_edit(case, data, first_open)
    return case if kind in INTERNAL_TYPES else apply_event(case, kind, data, first_open, day=day)


def take(case: Case, event: EventRow) -> Case:
    """The case after an event, which happened on the day of its `time`.

    A time before the calendar's start, or over a day ahead, is by another clock and only orders the events.
    """
    time = event.time if event.time and event.time <= event.received_at + _CLOCK_SKEW else None
    day = case.local_date(time) if time else None
    return apply(
        case, event.type, event.data, event.first_open, day if day and day >= case.calendar.start else None
    )


def subject_of(kind: str, data: Any) -> str:
    """The table that a valid event changes."""
    if kind in _SUBJECTS or kind == CASE_EDITED or "table" not in data:
        return _SUBJECTS.get(kind, _ANYTHING)
    return ("actual_" if kind == "actuals.reported" else "") + str(data["table"]).strip()


def insert_in_time_order(session: Session, case: Case, event: EventRow) -> Case | None:
    """The case with a late event applied in its place in time, or None if no newer event has its table.

    `case` includes every event received before this one. The end of the log is undone and applied again in
    order. If that would reach too far back, this event is applied and the newer ones are repeated after it.
    """
    earlier = select(EventRow).where(
        EventRow.plan == event.plan, EventRow.sequence < event.sequence, EventRow.status != "failed"
    )
    newer = session.exec(_newer(earlier, [event]).limit(limits.REORDERED_EVENTS + 1)).all()
    if not newer:
        return None
    if len(newer) > limits.REORDERED_EVENTS:
        raise InputError([Problem(EventText.behind_many(limit=limits.REORDERED_EVENTS), column="time")])
    if tail := _tail(session, earlier, min(row.sequence for row in newer), event.sequence):
        return _replay(undo(case, (row.effect for row in tail)), _in_order([*tail, event]))
    if any(row.type == _POSTPONED for row in newer):
        raise InputError([Problem(EventText.behind_postponement(), column="time")])
    return _apply_valid(case, _in_order([event, *newer]))


def _newer(events: SelectOfScalar[EventRow], than: Sequence[EventRow]) -> SelectOfScalar[EventRow]:
    rivals = col(EventRow.subject).in_({*_subjects(than), _ANYTHING})
    return events.where(rivals, EventRow.ordered_at > min(event.ordered_at for event in than))


def _tail(session: Session, events: SelectOfScalar[EventRow], first: int, end: int) -> Sequence[EventRow]:
    """The events to undo, or none if there are too many.

    If one of them came late itself, earlier ones are needed too.
    """
    events = events.order_by(col(EventRow.sequence))
    for _ in range(_MOST_STEPS_BACK):
        if end - first > _MOST_UNDONE:
            break
        tail = session.exec(events.where(EventRow.sequence >= first)).all()
        further = session.exec(_newer(events, tail).where(EventRow.sequence < first).limit(1)).first()
        if further is None:
            return tail
        first = further.sequence
    return ()


def _replay(case: Case, events: list[EventRow]) -> Case:
    """Apply events in order.

    One that refers to something that a later one adds is applied last, and the later events on its table are
    then repeated.
    """
    early, again = list[EventRow](), []
    for event in events:
        try:
            case = take(case, event)
        except InputError:
            early.append(event)
            again.append(event)
        else:
            if event.subject in _subjects(early) and event.type != _POSTPONED:
                again.append(event)
    return _apply_valid(case, again)


def _apply_valid(case: Case, events: Iterable[EventRow]) -> Case:
    """Apply events in turn, skipping those that no longer fit."""
    for event in events:
        with contextlib.suppress(InputError):
            case = take(case, event)
    return case


def _in_order(events: Iterable[EventRow]) -> list[EventRow]:
    return sorted(events, key=lambda event: (event.ordered_at, event.sequence))


def _subjects(events: Iterable[EventRow]) -> set[str]:
    return {event.subject for event in events} - {_NOTHING}
