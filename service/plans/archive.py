"""Reading a plan's published versions and its event log."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel
from sqlmodel import Session, col, select

import horizon
from horizon import Case, Cause, Diff, Plan, State
from service.errors import NotFoundError
from service.messages import EventText, PlanText
from service.plans.diffs import RecentDiffs, stored_summary
from service.store import Database, blobs
from service.store.tables import EventRow, PlanRow, VersionRow

LARGEST_NUMBER = 2**31 - 1


@dataclass(frozen=True)
class Version:
    """A published plan, with its number and its causes."""

    number: int
    published_at: dt.datetime
    causes: tuple[Cause, ...]
    plan: Plan


@dataclass(frozen=True)
class Inputs:
    """The inputs that a version was solved from."""

    case: Case
    state: State
    previous: Plan | None


class VersionSummary(BaseModel):
    """A version without its tables. `summary` and `cost_change` compare it with the one before."""

    name: str
    version: int
    published_at: dt.datetime
    causes: tuple[Cause, ...]
    status: str
    net_cost: float
    gap: float
    first_period: dt.date
    summary: str
    cost_change: float

    @classmethod
    def of(cls, row: VersionRow) -> Self:
        """The summary of a stored version."""
        return cls.model_validate(vars(row) | row.headline | {"name": row.plan, "version": row.number})


class Archive:
    """The versions and events of one plan."""

    def __init__(self, db: Database, name: str) -> None:
        self.db, self.name = db, name
        self.diffs = RecentDiffs()

    def row(self, session: Session, lock: bool = False) -> PlanRow:
        """The plan's row. With `lock`, no one else can change the plan until the transaction ends."""
        return session.get_one(PlanRow, self.name, with_for_update={"key_share": True} if lock else None)

    def version_row(self, session: Session, number: int) -> VersionRow:
        """The stored row of a version. Raises `NotFoundError` if there is none."""
        if not (0 < number <= LARGEST_NUMBER and (row := session.get(VersionRow, (self.name, number)))):
            raise NotFoundError(PlanText.no_version(plan=self.name, number=str(number)))
        return row

    def version(self, number: int) -> Version:
        """A version with its plan. Raises `NotFoundError` if there is none."""
        with self.db.read() as session:
            row = self.version_row(session, number)
            causes = tuple(map(Cause.model_validate, row.causes))
            return Version(number, row.published_at, causes, blobs.load(session, Plan, row.solution))

    def versions(self, limit: int | None = None, before: int | None = None) -> list[VersionSummary]:
        """The latest versions, or the latest before some number, oldest first."""
        query = select(VersionRow).where(VersionRow.plan == self.name)
        query = query.where(VersionRow.number < (before or LARGEST_NUMBER))
        with self.db.read() as session:
            rows = session.exec(query.order_by(col(VersionRow.number).desc()).limit(limit)).all()
        return [VersionSummary.of(row) for row in reversed(rows)]

    def inputs(self, number: int) -> Inputs:
        """The inputs of a version, from which it can be solved again."""
        with self.db.read() as session:
            row = self.version_row(session, number)
            previous = blobs.load(session, Plan, row.previous) if row.previous else None
            return Inputs(
                blobs.load(session, Case, row.case), blobs.load(session, State, row.state), previous
            )

    def diff(self, start: int, end: int, language: str | None = None) -> Diff:
        """The diff of two versions, with the causes of all that lie between. Version 0 is the empty plan."""
        if start + 1 == end and (kept := self._kept_diff(end, language)):
            return kept
        between = col(VersionRow.number).between(min(start, end) + 1, max(start, end))
        query = select(VersionRow.causes).where(VersionRow.plan == self.name, between)
        with self.db.read() as session:
            new, new_case = self._solved(session, end)
            old, old_case = self._solved(session, start) if start else (None, new_case)
            lists = session.exec(query.order_by(col(VersionRow.number))).all()
        found = horizon.diff(
            old,
            new,
            causes=[Cause.model_validate(cause) for causes in lists for cause in causes],
            versions=(start or None, end),
            cases=(old_case, new_case),
            language=language,
        )
        if start + 1 == end:
            self.diffs.keep(found, new_case.language)
        return found

    def _kept_diff(self, version: int, language: str | None) -> Diff | None:
        if not (kept := self.diffs.get(version)):
            return None
        if (language := language or kept.usual_language) == kept.diff.language:
            return kept.diff
        summary = self.stored_summary(version, language)
        return kept.diff.model_copy(update={"summary": summary, "language": language}) if summary else None

    def stored_summary(self, version: int, language: str) -> str | None:
        """What a version changed, if that was worded in a language when it was published."""
        with self.db.read() as session:
            return stored_summary(session, self.name, version, language)

    def recent_diffs(self, version: int) -> Iterator[Diff]:
        """What a version changed, and then the versions before it, as far as their diffs are in memory."""
        for number in range(version, 1, -1):
            if not (kept := self.diffs.get(number)) and number < version:
                return
            yield kept.diff if kept else self.diff(number - 1, number)

    def _solved(self, session: Session, number: int) -> tuple[Plan, Case]:
        row = self.version_row(session, number)
        return blobs.load(session, Plan, row.solution), blobs.load(session, Case, row.case)

    def first_case(self) -> Case:
        """The case as it was first loaded, before any event."""
        with self.db.read() as session:
            return blobs.load(session, Case, self.row(session).first_case)

    def events(self, after: int = 0, limit: int | None = None) -> list[EventRow]:
        """The events after a sequence number, in the order in which they were received."""
        return self._events(EventRow.sequence > after, limit=limit)

    def events_of(self, number: int) -> list[EventRow]:
        """The events that caused a version. Later ones that left it unchanged are not among them."""
        with self.db.read() as session:
            causes = self.version_row(session, number).causes
        return [e for e in self._events(EventRow.version == number) if {"id": e.id, "type": e.type} in causes]

    def event(self, id: str, source: str | None = None) -> EventRow:
        """The event with this id. Raises `NotFoundError` if there is none.

        If several sources used the id and `source` is not given, it is the one with no source, or else the
        latest.
        """
        found = self._events(EventRow.id == id, source is None or EventRow.source == source)
        if not found:
            raise NotFoundError(EventText.unknown(plan=self.name, id=id))
        return next((event for event in found if not event.source), found[-1])

    def _events(self, *conditions: Any, limit: int | None = None) -> list[EventRow]:
        query = select(EventRow).where(EventRow.plan == self.name, *conditions)
        with self.db.read() as session:
            return list(session.exec(query.order_by(col(EventRow.sequence)).limit(limit)))
