"""A served plan, as routes, console pages and sources use it."""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterable
from pathlib import Path

from pydantic import BaseModel

from adapters.files import CaseFolder
from horizon import Alert, Progress
from service.errors import UnavailableError
from service.plans.rendered import RenderedVersions
from service.plans.replanning import schedules
from service.plans.replanning.replanner import Replanner
from service.plans.stored import StoredPlan
from service.runtime.runtime import Runtime
from service.webhooks.dispatcher import Dispatcher


class Status(BaseModel):
    """What a plan is doing. `progress` is set only while the daemon that answers is solving it."""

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


class LivePlan(StoredPlan):
    """A stored plan, with the replanner that keeps it up to date and the alerts about how that is going."""

    def __init__(self, runtime: Runtime, dispatcher: Dispatcher, path: Path, folder: CaseFolder) -> None:
        super().__init__(runtime, dispatcher, path, folder)
        self.replanner, self.rendered = Replanner(self), RenderedVersions(self)
        self.alert_hooks: list[Callable[[], Iterable[Alert]]] = []
        """Asked for further alerts at each read. An alert of kind `stale` marks the plan as stale."""

    def current_json(self) -> bytes:
        """The current version as the API sends it, with the daemon's own alerts first."""
        return self.rendered.current(self.alerts())

    def alerts(self) -> list[Alert]:
        """The daemon's own alerts for this plan: a database outage, a failed replan and stale sources."""
        failure, more = self.replanner.unstored_failure if self.leading else None, list[Alert]()
        with contextlib.suppress(UnavailableError):
            if self.db.reachable:
                with self.db.read() as session:
                    failure = failure or self.row(session).failure
                more = [alert for hook in self.alert_hooks for alert in hook()]
        own = (("database", self.db.problem), ("replan_failed", failure))
        return [*(Alert.of(kind, message) for kind, message in own if message), *more]

    def status(self) -> Status:
        """The plan's version, pending events, progress and next replan."""
        now, alerts = self.runtime.clock.now(), self.alerts()
        with self.db.read() as session:
            row = self.row(session)
            case = self.cache.settled.get(session, row.settled_case)
            slots = schedules.slots(session, self.name, self.folder, now)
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
