"""The daemon: it builds the service's parts, starts and stops them, and runs their periodic work."""

import contextlib
import logging
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.job import Job
from apscheduler.schedulers.background import BackgroundScheduler
from sqlmodel import col, select

from adapters.files import CaseFolder, read_case_folder
from adapters.sources import check_sources
from horizon import InputError, Problem
from horizon.errors import suggestion
from service.errors import NotFoundError, UnavailableError
from service.executor import open_executor
from service.messages import PlanText
from service.plans import LivePlan
from service.runtime.access import Caller, Tokens
from service.runtime.clock import Clock, parse_moment, wall_time
from service.runtime.metrics import Metrics
from service.runtime.rate_limit import RateLimit
from service.runtime.runtime import Runtime
from service.runtime.settings import Settings
from service.store import Database
from service.store.leases import Leases
from service.store.migrations import migrate
from service.store.tables import PlanRow
from service.webhooks.client import WebhookClient
from service.webhooks.dispatcher import LEASE, Dispatcher
from service.webhooks.subscriptions import Subscriptions

log = logging.getLogger(__name__)

_GRACE = 5.0
"""Seconds that solves, and then webhooks, get to finish when the daemon stops."""


class Daemon:
    """One running instance of the service, which serves one or more plans.

    Creating it reads the cases and migrates the database, and raises `InputError` if either is wrong. Nothing
    runs until `start`.
    """

    def __init__(self, settings: Settings, client: WebhookClient | None = None) -> None:
        self.settings = settings
        folders = _read(settings.cases)
        self.zone = ZoneInfo(next(iter(folders.values())).case.timezone)
        """The first case's time zone. It is used for times that belong to no plan and have no offset."""
        self.clock = Clock(parse_moment(settings.now, self.zone, "--now") if settings.now else None)
        self.db = Database(settings.db)
        names = [folder.case.name for folder in folders.values()]
        self.metrics = Metrics(self.db, names)
        self._leases = Leases(self.db, [LEASE, *(f"plan {name}" for name in names)])
        workers = (
            open_executor(settings.dask, settings.workers, background=low, memory_mb=settings.worker_memory)
            for low in (False, True)
        )
        self.runtime = Runtime(settings, self.db, self.clock, self.metrics, self._leases, *workers)
        self.dispatcher = Dispatcher(self.runtime, client or WebhookClient(settings.allow_private_webhooks))
        self.plans = {
            folder.case.name: LivePlan(self.runtime, self.dispatcher, path, folder)
            for path, folder in folders.items()
        }
        self.tokens, self.rate_limit = Tokens(self.db, settings.token), RateLimit(settings.rate_limit)
        self._scheduler = BackgroundScheduler(
            executors={"default": ThreadPoolExecutor(len(self.plans) + 8), "own": ThreadPoolExecutor(3)},
            job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None},
            timezone="UTC",
        )
        self._set_up()
        self._started_at = self.clock.now()

    def _set_up(self) -> None:
        migrate(self.db)
        with self.db.setting_up() as session:
            self._leases.register(session)
            for plan in self.plans.values():
                plan.register(session)
            if self.clock.simulated:
                self.clock.follow(session)
                self.clock.move(session, self.clock.now())
            for plan in self.plans.values():
                case, closed = plan.folder.case, plan.row(session).closed
                if closed and case.calendar.number(case.local_date(self.clock.now())) < closed:
                    facts = {"plan": plan.name, "first_open": case.calendar.first_day(closed).isoformat()}
                    log.warning("the clock is behind the closed periods, which stay closed", extra=facts)

    def plan(self, name: str) -> LivePlan:
        """The plan with this name. Raises `NotFoundError` if none is served."""
        if name not in self.plans:
            raise NotFoundError(PlanText.no_plan(name=name, hint=suggestion(name, self.plans)))
        return self.plans[name]

    def subscriptions(self, actor: str) -> Subscriptions:
        """The webhook subscriptions. Changes to them are recorded under `actor`."""
        return Subscriptions(self.dispatcher, self.plans, lambda name: self.plan(name).view().case, actor)

    def authenticate(self, token: str | None, address: str | None) -> Caller | None:
        """The owner of a token, if it is valid. Raises `BusyError` if the caller is over the rate limit."""
        caller = self.tokens.check(token) if token else None
        self.rate_limit.take(caller.name if caller else f"from {address}")
        return caller

    def every(self, seconds: float, work: Callable[[], object], plan: str | None = None) -> Job:
        """Run `work` now, and then every so many real seconds. With `plan`, only while leading that plan."""
        return self._repeat(seconds, lambda: (not plan or self.plans[plan].leading) and work(), "default")

    def _repeat(self, seconds: float, work: Callable[[], object], executor: str) -> Job:
        def run() -> None:
            with contextlib.suppress(UnavailableError):
                work()

        return self._scheduler.add_job(
            run, "interval", seconds=seconds, next_run_time=wall_time(), executor=executor
        )

    def start(self) -> None:
        """Start the replanners, the webhook dispatcher and the periodic work."""
        self.runtime.replan_workers.warm()
        self._leases.renew()
        for plan in self.plans.values():
            plan.replanner.start()
        self.dispatcher.start()
        self._repeat(2, self._leases.renew, "own")
        self._repeat(0.5, self.tick, "own")
        self._repeat(3600, self.dispatcher.prune, "own")
        self._scheduler.start()

    def tick(self) -> None:
        """Read what other daemons have changed, and wake the replanners that have work."""
        with self.db.probe() as session:
            self.clock.follow(session)
            rows = session.exec(select(PlanRow).where(col(PlanRow.name).in_(self.plans))).all()
            for row in rows:
                self.plans[row.name].rendered.follow(session, row.version)
        self.tokens.refresh()
        for row in rows:
            if self.plans[row.name].leading:
                self.plans[row.name].replanner.wake_if_due(row)

    def unready(self) -> list[str]:
        """The names of the plans that have no version yet, or are still closing periods after a start."""
        with self.db.read() as session:
            rows = session.exec(select(PlanRow).where(col(PlanRow.name).in_(self.plans))).all()
        return [
            row.name
            for row in rows
            if not row.version or (not row.failure and self.plans[row.name].behind(row, self._started_at))
        ]

    def stop(self) -> None:
        """Stop, after a few seconds for work under way.

        What is left stays in the database for the next start.
        """
        until = time.monotonic() + _GRACE
        self._scheduler.shutdown(wait=False)
        for plan in self.plans.values():
            plan.replanner.stop()
        self.runtime.study_workers.close()
        for plan in self.plans.values():
            plan.replanner.join(until - time.monotonic())
        self.runtime.replan_workers.close()
        self.dispatcher.stop(_GRACE / 2)
        with contextlib.suppress(UnavailableError):
            self._leases.release()
        self.db.close()


def _read(paths: Sequence[Path]) -> dict[Path, CaseFolder]:
    folders: dict[Path, CaseFolder] = {}
    for path in paths:
        try:
            folder = read_case_folder(path, check_sources=check_sources)
        except InputError as error:
            if len(paths) == 1:
                raise
            raise InputError(Problem(f"{path}: {problem}") for problem in error.problems) from None
        if twin := next((p for p, other in folders.items() if other.case.name == folder.case.name), None):
            raise InputError(
                f'{twin} and {path} are both called "{folder.case.name}"; each needs its own name'
            )
        folders[path] = folder
    return folders
