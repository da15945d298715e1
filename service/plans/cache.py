"""A snapshot of a plan's inputs, and the cache that saves loading them for each request."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from pydantic import BaseModel
from sqlmodel import Session, col, select

from horizon import Case, Closed, Plan, State, current_state
from service.plans.events.effects import redo
from service.store import blobs
from service.store.tables import EventRow, PeriodRow, PlanRow

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class View:
    """A snapshot of a served plan.

    `case` includes every accepted event, pending or not. `plan` is the last solve, if there is one.
    """

    case: Case
    first_open: dt.date
    history: tuple[Closed, ...]
    plan: Plan | None
    version: int
    sequence: int
    pending: int
    settled: Case | None = None
    """The case that `plan` was made from, which lacks the pending events."""

    @cached_property
    def state(self) -> State:
        """The opening state of the first open period."""
        return current_state(self.case, self.history)


class Recent(Generic[M]):
    """A cache of one blob: the last of its kind that was used."""

    def __init__(self, kind: type[M]) -> None:
        self._kind = kind
        self.entry: tuple[str, M] | None = None

    def get(self, session: Session, digest: str) -> M:
        """The blob with this digest. It is loaded only if it is not the cached one."""
        entry = self.entry
        if entry is None or entry[0] != digest:
            entry = self.entry = digest, blobs.load(session, self._kind, digest)
        return entry[1]


class Cache:
    """A plan's case, history and last solve, kept in memory.

    Each read is checked against the plan's row, so it also sees what another daemon wrote. Entries are
    replaced whole, so threads share it without a lock.
    """

    def __init__(self) -> None:
        self.settled, self.solution = Recent(Case), Recent(Plan)
        self.stored_tables: blobs.StoredTables = {}
        self._head: tuple[int, int, Case] | None = None
        self._history: tuple[Closed, ...] = ()

    def head(self, session: Session, row: PlanRow) -> Case:
        """The case with every accepted event applied."""
        head = self._head
        if head and head[0] == row.revision and row.settled <= head[1] <= row.sequence:
            _, reached, case = head
        else:
            reached, case = row.settled, self.settled.get(session, row.settled_case)
        if reached == row.sequence:
            return case
        rest = select(col(EventRow.effect)).where(EventRow.plan == row.name, EventRow.sequence > reached)
        effects = session.exec(rest.order_by(col(EventRow.sequence)))
        return redo(case, effects)

    def head_at(self, row: PlanRow, sequence: int) -> Case | None:
        """The case with every event up to a sequence number, if that is the one in memory."""
        head = self._head
        return head[2] if head and head[:2] == (row.revision, sequence) else None

    def keep_head(self, revision: int, sequence: int, case: Case) -> None:
        """Remember the case after an event that has been committed."""
        self._head = revision, sequence, case

    def keep_published(self, case: tuple[str, Case], plan: tuple[str, Plan]) -> None:
        """Remember the case and the plan that a replan has just stored, each with its digest."""
        self.settled.entry, self.solution.entry = case, plan

    def history(self, session: Session, row: PlanRow) -> tuple[Closed, ...]:
        """The closed periods."""
        history = self._history
        if len(history) < row.closed:
            query = select(PeriodRow.record).where(PeriodRow.plan == row.name).order_by(col(PeriodRow.period))
            digests = session.exec(query.offset(len(history))).all()
            history = self._history = (*history, *(blobs.load(session, Closed, digest) for digest in digests))
        return history[: row.closed]

    def plan(self, session: Session, row: PlanRow) -> Plan | None:
        """The last solve."""
        return self.solution.get(session, row.solution) if row.solution else None
