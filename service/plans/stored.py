"""A plan's current state in the database, and the way that events get into it."""

import contextlib
import datetime as dt
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from sqlmodel import Session

from adapters.files import CaseFolder
from service.errors import ConflictError
from service.messages import PlanText
from service.plans.archive import Archive
from service.plans.cache import Cache, View
from service.plans.events.group_commit import GroupCommit
from service.plans.events.intake import Event, Intake, Receipt, at_batch_index, current_period
from service.plans.events.ordering import REQUESTED
from service.runtime.runtime import Runtime
from service.store import after_commit, blobs
from service.store.tables import PlanRow
from service.webhooks.dispatcher import Dispatcher
from service.webhooks.outbox import Announcement, MessageType


class StoredPlan(Archive):
    """One plan in the database. Any daemon can read it and submit events to it; none of this solves."""

    def __init__(self, runtime: Runtime, dispatcher: Dispatcher, path: Path, folder: CaseFolder) -> None:
        super().__init__(runtime.db, folder.case.name)
        self.runtime, self.path, self.cache = runtime, path, Cache()
        self.folder = folder
        """The case's files as last read. Their tables are stored on the first start; edits become events."""
        self.has_work = threading.Event()
        """Set when a replan may be needed. The replanner waits for it."""
        self._dispatcher, self._group_commit = dispatcher, GroupCommit(self._intake)

    @property
    def leading(self) -> bool:
        """Whether this daemon holds the plan's lease, and so is the one that replans it."""
        return self.runtime.leases.holds(f"plan {self.name}")

    def announce(self, session: Session, kind: MessageType, data: Mapping[str, Any], **details: Any) -> None:
        """Queue a webhook about this plan in the caller's transaction. See `Announcement` for `details`."""
        now, url, language = self.runtime.clock.now(), self.runtime.settings.url, self.folder.case.language
        news = Announcement(kind, {"plan": self.name, **data}, now, url, language, **details)
        self._dispatcher.announce(session, news)

    def register(self, session: Session) -> None:
        """Store the case, if this is the plan's first start."""
        if not session.get(PlanRow, self.name):
            batch = blobs.Batch()
            digest = batch.add(self.folder.case)
            batch.write(session)
            session.add(PlanRow(name=self.name, first_case=digest, settled_case=digest))

    def behind(self, row: PlanRow, moment: dt.datetime) -> bool:
        """Whether a period that had ended by `moment` is still open."""
        with self.db.read() as session:
            case = self.cache.settled.get(session, row.settled_case)
        return current_period(case, row.closed, moment) > case.calendar.first_day(row.closed)

    def view(self, session: Session | None = None) -> View:
        """A snapshot of the plan. Given a write session, it locks the plan until that session ends."""
        with contextlib.nullcontext(session) if session else self.db.read() as open_session:
            row = self.row(open_session, lock=session is not None)
            case = self.cache.head(open_session, row)
            history, plan = self.cache.history(open_session, row), self.cache.plan(open_session, row)
            settled = self.cache.settled.get(open_session, row.settled_case)
        first_open, pending = case.calendar.first_day(row.closed), row.sequence - row.settled
        return View(case, first_open, history, plan, row.version, row.sequence, pending, settled)

    def submit(
        self,
        events: Sequence[Event],
        actor: str,
        session: Session | None = None,
        expect: tuple[int, int] | None = None,
    ) -> list[Receipt]:
        """Store events, all or none, and return their receipts. A replan follows.

        They are recorded under `actor`, and join the caller's transaction if there is a `session`. `expect`
        is the `version` and `sequence` of a view that the events depend on.

        Raises `InputError` for an event that does not fit the case. Raises `ConflictError` if an id was used
        for other data, or if the plan no longer matches `expect`.
        """
        if len(events) == 1 and not (session or expect):
            return [self._group_commit.submit(events[0], actor)]
        receipts = []
        with self._intake(session, expect) as intake:
            for index, event in enumerate(events):
                with at_batch_index(index) if len(events) > 1 else contextlib.nullcontext():
                    receipts.append(intake.accept(event, actor))
        return receipts

    def request_replan(self, actor: str) -> Receipt:
        """Ask for the sources to be polled and the whole plan searched. The request is logged as an event."""
        return self.submit([Event(f"replan-{uuid.uuid4().hex[:12]}", REQUESTED, source="replan")], actor)[0]

    @contextlib.contextmanager
    def _intake(
        self, given: Session | None = None, expect: tuple[int, int] | None = None
    ) -> Iterator[Intake]:
        with contextlib.nullcontext(given) if given else self.db.write() as session:
            row = self.row(session, lock=True)
            if expect and expect != (row.version, row.sequence):
                raise ConflictError(PlanText.moved_on(plan=self.name))
            before = row.sequence
            yield (intake := Intake(session, row, self.cache.head(session, row), self.runtime.clock.now()))
            after_commit(session, partial(self.cache.keep_head, row.revision, row.sequence, intake.case))
            after_commit(session, partial(self._accepted, row.sequence - before))

    def _accepted(self, count: int) -> None:
        if count:
            self.runtime.metrics.events.labels(self.name).inc(count)
            self.has_work.set()
