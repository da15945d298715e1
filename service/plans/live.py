"""One plan, as routes and sources see it."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel
from sqlmodel import Session

from adapters.files import CaseFolder
from horizon import Alert, Progress
from service.errors import ConflictError, UnavailableError
from service.plans import timetable
from service.plans.archive import Archive
from service.plans.intake import Intake, News, Receipt, placed, under_way
from service.plans.replanner import Replanner
from service.plans.served import Served
from service.plans.turnstile import Turnstile
from service.plans.view import Cache, View
from service.store import after_commit, blobs
from service.store.tables import PlanRow

if TYPE_CHECKING:
    from service.daemon import Daemon


class Status(BaseModel):
    """What a plan is doing. `progress` is that of a solve on the daemon that answers."""

    name: str
    version: int
    now: dt.datetime
    pending: int
    progress: Progress | None
    leading: bool
    solved_at: dt.datetime | None
    next_replan: dt.datetime | None
    next_close: dt.datetime | None
    stale: bool
    alerts: list[Alert]


class LivePlan(Archive):
    """`folder` is the case's files as last read. Its tables are taken from there only on the first start."""

    def __init__(self, daemon: Daemon, path: Path, folder: CaseFolder) -> None:
        super().__init__(daemon.db, folder.case.name)
        self.daemon, self.path, self.folder = daemon, path, folder
        self.cache, self.served = Cache(), Served(self)
        self.replanner, self._turnstile = Replanner(self), Turnstile(self._intake)

    @property
    def leading(self) -> bool:
        """Whether this daemon is the one that replans it."""
        return self.daemon.leases.holds(f"plan {self.name}")

    def register(self, session: Session) -> None:
        """Store the case, if the database does not know it yet."""
        if not session.get(PlanRow, self.name):
            batch = blobs.Batch()
            digest = batch.add(self.folder.case)
            batch.write(session)
            session.add(PlanRow(name=self.name, first_case=digest, settled_case=digest))

    def behind(self, row: PlanRow, moment: dt.datetime) -> bool:
        """Whether a period that is still open had ended by some moment."""
        with self.db.read() as session:
            case = self.cache.settled.get(session, row.settled_case)
        return under_way(case, row.closed, moment) > case.calendar.first_day(row.closed)

    def view(self, session: Session | None = None) -> View:
        """The inputs as they stand. Given a session that writes, it locks the plan until that ends."""
        with contextlib.nullcontext(session) if session else self.db.read() as open_session:
            row = self.row(open_session, lock=session is not None)
            case = self.cache.head(open_session, row)
            history, plan = self.cache.history(open_session, row), self.cache.plan(open_session, row)
        first_open = case.calendar.first_day(row.closed)
        return View(case, first_open, history, plan, row.version, row.sequence, row.sequence - row.settled)

    def submit(
        self,
        events: Sequence[News],
        actor: str,
        session: Session | None = None,
        expect: tuple[int, int] | None = None,
    ) -> list[Receipt]:
        """Accept events, all or none, in the caller's transaction if there is one.

        `expect` is the version and the sequence of a view. If the plan has moved on, nothing is taken.
        """
        if len(events) == 1 and not (session or expect):
            return [self._turnstile.submit(events[0], actor)]
        receipts = []
        with self._intake(session, expect) as intake:
            for place, news in enumerate(events):
                with placed(place) if len(events) > 1 else contextlib.nullcontext():
                    receipts.append(intake.accept(news, actor))
        return receipts

    @contextlib.contextmanager
    def _intake(
        self, given: Session | None = None, expect: tuple[int, int] | None = None
    ) -> Iterator[Intake]:
        with contextlib.nullcontext(given) if given else self.db.write() as session:
            row = self.row(session, lock=True)
            if expect and expect != (row.version, row.sequence):
                raise ConflictError(f"{self.name} has moved on: it has a newer version, or newer events")
            before = row.sequence
            yield (intake := Intake(session, row, self.cache.head(session, row), self.daemon.clock.now()))
            after_commit(session, partial(self.cache.keep_head, row.revision, row.sequence, intake.case))
            after_commit(session, partial(self._accepted, row.sequence - before))

    def _accepted(self, count: int) -> None:
        if count:
            self.daemon.metrics.events.labels(self.name).inc(count)
            self.replanner.wake()

    def alerts(self) -> list[Alert]:
        """What is wrong beyond what the plan itself says: failed replans, the database, stale sources."""
        failure, more = self.replanner.trouble if self.leading else None, list[Alert]()
        with contextlib.suppress(UnavailableError):
            if self.db.reachable:
                with self.db.read() as session:
                    failure = failure or self.row(session).failure
                more = [alert for hook in self.daemon.hooks.alerts for alert in hook(self)]
        own = (("database", self.db.complaint), ("replan_failed", failure))
        return [*(Alert(kind=kind, message=message) for kind, message in own if message), *more]

    def status(self) -> Status:
        """What the plan is doing."""
        now, alerts = self.daemon.clock.now(), self.alerts()
        with self.db.read() as session:
            row = self.row(session)
            case = self.cache.settled.get(session, row.settled_case)
            slots = timetable.slots(session, self.name, self.folder, now)
        open_periods = case.calendar.span(case.calendar.first_day(row.closed), 1)
        return Status(
            name=self.name,
            version=row.version,
            now=now,
            pending=row.sequence - row.settled,
            progress=self.replanner.progress,
            leading=self.leading,
            solved_at=row.solved_at,
            next_replan=min(slots.values(), default=None),
            next_close=case.closes_at(open_periods[0]) if open_periods else None,
            stale=any(alert.kind == "stale" for alert in alerts),
            alerts=alerts,
        )
