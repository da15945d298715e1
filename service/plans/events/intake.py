"""Appending events to a plan's log, and rejecting one that makes replans fail."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel
from sqlmodel import Session, bindparam, col, insert, select

from horizon import Case, InputError, Problem
from service.errors import ConflictError
from service.messages import EventText
from service.plans.events import ordering
from service.plans.events.effects import effect_of
from service.runtime import limits
from service.runtime.clock import wall_time
from service.store import message_codes
from service.store.audit import record
from service.store.tables import EventRow, PlanRow

_FURTHEST_AHEAD = dt.timedelta(days=3 * 366)

# These statements bypass the ORM, which would otherwise take most of the time of accepting an event.
_FIND = select(EventRow).filter_by(plan=bindparam("plan"), id=bindparam("id"), source=bindparam("source"))
_ADD = insert(EventRow)


@dataclass(frozen=True)
class Event:
    """An event as it is submitted.

    Sending the same `source` and `id` again changes nothing. `time` is when it happened, and needs an offset.
    """

    id: str
    type: str
    data: Any = field(default_factory=dict)
    source: str = ""
    time: dt.datetime | None = None


class Receipt(BaseModel):
    """The status of an event.

    `version` is the first that took it into account, whether or not it changed the plan.
    """

    id: str
    source: str
    type: str
    status: Literal["pending", "applied", "failed"]
    version: int | None
    reason: str | None
    sequence: int
    received_at: dt.datetime
    actor: str
    repeat: bool = False


class Intake:
    """Appends to the log of a plan whose row is locked. `case` is updated with each event."""

    def __init__(self, session: Session, row: PlanRow, case: Case, now: dt.datetime) -> None:
        self.case = case
        self._session, self._row, self._now = session, row, now

    def accept(self, sent: Event, actor: str) -> Receipt:
        """Validate and store an event, unless it is a repeat. If it raises, nothing has changed."""
        row, connection = self._row, self._session.connection()
        if known := connection.execute(
            _FIND, {"plan": row.name, "id": sent.id, "source": sent.source}
        ).first():
            if (known.type, known.data) != (sent.type, sent.data):
                raise ConflictError(EventText.id_taken(id=sent.id))
            return Receipt.model_validate({**known._mapping, "repeat": True})
        limits.check_rows(sent.data)
        if sent.time and sent.time > max(self._now, wall_time()) + _FURTHEST_AHEAD:
            raise InputError([Problem(EventText.years_ahead(), column="time")])
        # A sender may date events by either clock. Use the earlier, so that its next event counts as newer.
        receipt = min(self._now, wall_time())
        event = EventRow(
            **vars(sent),
            plan=row.name,
            sequence=row.sequence + 1,
            received_at=self._now,
            ordered_at=sent.time or max(receipt, row.newest or receipt),
            first_open=current_period(self.case, row.closed, self._now),
            actor=actor,
        )
        self._take_effect(event)
        row.sequence, row.received_at = event.sequence, wall_time()
        row.newest = max(event.ordered_at, row.newest or event.ordered_at)
        connection.execute(_ADD, fields := event.model_dump())
        if sent.type != ordering.SCHEDULED:
            action = sent.type if sent.type in ordering.INTERNAL_TYPES else "event.accepted"
            record(self._session, actor, action, row.name, {"id": sent.id, "type": sent.type})
        return Receipt.model_validate(fields)

    def _take_effect(self, event: EventRow) -> None:
        after = ordering.take(self.case, event)
        event.subject = ordering.subject_of(event.type, event.data)
        if event.time and self._row.newest and event.time < self._row.newest:
            after = ordering.insert_in_time_order(self._session, self.case, event) or after
        event.effect, self.case = effect_of(self.case, after), after

    def reject(self, reason: str) -> list[EventRow]:
        """Mark the first pending event as failed, and any later ones that depended on it. Returns them.

        `case` must be as it was before that event.
        """
        failed = []
        for place, event in enumerate(pending(self._session, self._row)):
            try:
                if place == 0:
                    raise InputError(reason)
                self._take_effect(event)
            except InputError as error:
                event.status, event.reason, event.effect = "failed", str(error), {}
                message_codes.save(self._session, event.plan, f"event {event.sequence}", [error.text])
                failed.append(event)
        self._row.revision += 1
        skip_to_pending(self._session, self._row)
        return failed


@contextmanager
def at_batch_index(place: int) -> Iterator[None]:
    """Put an event's index in its batch in front of the field of each problem that is raised."""
    try:
        yield
    except InputError as error:
        raise InputError(
            Problem(p.message, p.table, p.row, f"{place}.{p.column or ''}".rstrip("."))
            for p in error.problems
        ) from None


def pending(session: Session, row: PlanRow, limit: int | None = None) -> list[EventRow]:
    """The events that wait for a replan, in the order in which they were received."""
    waiting = (EventRow.plan == row.name, EventRow.sequence > row.settled, EventRow.status == "pending")
    return list(session.exec(select(EventRow).where(*waiting).order_by(col(EventRow.sequence)).limit(limit)))


def skip_to_pending(session: Session, row: PlanRow) -> None:
    """Advance `row.settled` to just before the first pending event."""
    waiting = pending(session, row, 1)
    row.settled = waiting[0].sequence - 1 if waiting else row.sequence


def any_after(session: Session, row: PlanRow, sequence: int, kind: str) -> bool:
    """Whether the log has an event of some type after a sequence number."""
    later = (EventRow.plan == row.name, EventRow.sequence > sequence, EventRow.type == kind)
    return session.exec(select(EventRow.sequence).where(*later).limit(1)).first() is not None


def current_period(case: Case, closed: int, now: dt.datetime) -> dt.date:
    """The first day of the first period that has not ended. Earlier ones are closed, or about to be."""
    calendar = case.calendar
    number = calendar.number(case.local_date(now))
    if calendar.end:
        number = min(number, calendar.number(calendar.end) + 1)
    return calendar.first_day(max(number, closed))
