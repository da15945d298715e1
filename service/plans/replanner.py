"""The thread that keeps one plan up to date, and gets it past failures."""

from __future__ import annotations

import dataclasses
import datetime as dt
import itertools
import logging
import threading
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from horizon import InputError, Progress, ReplanError
from service.advance import Advance, Outcome
from service.clock import wall
from service.errors import ConflictError, UnavailableError
from service.executor import deadline_for
from service.plans import intake, publishing, timetable
from service.plans.effects import redo
from service.plans.ordering import REQUESTED
from service.plans.publishing import Replan
from service.store.tables import PlanRow

if TYPE_CHECKING:
    from service.plans.live import LivePlan

log = logging.getLogger(__name__)

_TRIES_BEFORE_BLAME = 3
_LONGEST_BACKOFF = 60
_DEBOUNCES_AT_MOST = 10
"""A stream of events that never pauses still gets a replan after this many debounce times."""


class Replanner:
    """It works only on the daemon that leads the plan."""

    def __init__(self, plan: LivePlan) -> None:
        self.progress: Progress | None = None
        self.trouble: str | None = None
        """A failure that could not be stored."""
        self._plan, self._daemon = plan, plan.daemon
        self._woken, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name=f"plan {plan.name}", daemon=True)
        self._begun = False
        self._timetable: tuple[object, dt.datetime | None] = (None, None)
        self._pulled = 0
        self._failures = 0
        self._retry: tuple[float, int] = (0, 0)
        """When to try again, unless an event after this one comes first."""
        self._take: int | None = None
        """How many of the pending events to take, while looking for the one that makes replans fail."""
        self._blameless = False
        """Whether replans fail even with no pending event, so that any event may be the cure."""

    def start(self) -> None:
        """Start the thread."""
        self._thread.start()

    def wake(self) -> None:
        """Look for work now."""
        self._woken.set()

    def nudge(self, row: PlanRow) -> None:
        """Look for work if the row or the clock suggests any."""
        unfinished = not self._begun or self.trouble or not row.version or row.sequence > row.settled
        if unfinished or self._on_the_clock(row):
            self.wake()

    def stop(self) -> None:
        """Begin no more replans."""
        self._stopping.set()
        self.wake()

    def join(self, seconds: float) -> None:
        """Wait for a replan that is under way."""
        self._thread.join(max(seconds, 0))

    def _serve(self) -> None:
        while self._woken.wait() and not self._stopping.is_set():
            self._woken.clear()
            try:
                if self._plan.leading:
                    self._work()
            except ConflictError as error:
                log.info(str(error))
            except Exception as error:
                self.trouble = f"the last replan failed, and will be tried again: {_reason(error)}"
                self._back_off(error)
                self._stopping.wait(1)

    def _work(self) -> None:
        if not self._begun:
            self._call(self._daemon.hooks.started)
            self._begun = True
        row = self._row()
        if time.monotonic() < self._retry[0] and row.sequence == self._retry[1]:
            return
        self._keep_time(row)
        self._debounce()
        if not self._stopping.is_set() and (replan := self._prepare()):
            self._attempt(replan)
            self.wake()
        self.trouble = None

    def _row(self) -> PlanRow:
        with self._plan.db.read() as session:
            return self._plan.row(session)

    def _call(self, hooks: Iterable[Callable[[LivePlan], object]]) -> None:
        for hook in hooks:
            try:
                hook(self._plan)
            except UnavailableError:
                raise
            except Exception:
                log.exception("a hook failed", extra={"plan": self._plan.name})

    def _on_the_clock(self, row: PlanRow) -> bool:
        """Whether a period has ended, or the schedules need looking at."""
        now, (schedules, slot) = self._daemon.clock.now(), self._timetable
        return (
            self._plan.behind(row, now)
            or schedules != self._plan.folder.schedules
            or bool(slot and slot <= now)
        )

    def _keep_time(self, row: PlanRow) -> None:
        """Pull the sources before a replan that is scheduled or asked for, and log the slots that are due."""
        plan, folder, now = self._plan, self._plan.folder, self._daemon.clock.now()
        with plan.db.read() as session:
            due = any(slot <= now for slot in timetable.slots(session, plan.name, folder, now).values())
            asked = intake.any_after(session, row, max(row.settled, self._pulled), REQUESTED)
        if due or asked or (plan.behind(row, now) and not self._failures):
            self._call(self._daemon.hooks.before_schedule)
        self._pulled = row.sequence
        if due or self._on_the_clock(row):
            with plan.db.write() as session:
                plan.row(session, lock=True)
                plan.submit(timetable.fire(session, plan.name, folder, now), "replan", session)
                slot = min(timetable.slots(session, plan.name, folder, now).values(), default=None)
            self._timetable = folder.schedules, slot

    def _debounce(self) -> None:
        quiet = self._daemon.settings.debounce
        until = time.monotonic() + quiet * _DEBOUNCES_AT_MOST
        while last := self._row().received_at:
            wait = min(quiet - (wall() - last).total_seconds(), until - time.monotonic())
            if wait <= 0 or self._stopping.wait(wait):
                return

    def _prepare(self) -> Replan | None:
        """The next replan. Events that came before a period ended are planned before it closes."""
        cache = self._plan.cache
        with self._plan.db.read() as session:
            row = self._plan.row(session)
            events = intake.pending(session, row, self._take)
            settled = cache.settled.get(session, row.settled_case)
            history, previous = cache.history(session, row), cache.plan(session, row)
        first_open = intake.under_way(settled, row.closed, self._daemon.clock.now())
        if events and not self._blameless:
            first_open = events[0].first_open
            events = list(itertools.takewhile(lambda event: event.first_open <= first_open, events))
        case = redo(settled, (event.effect for event in events))
        cure = self._blameless and case.calendar.number(first_open) == settled.calendar.number(first_open)
        job = Advance(case if cure else settled, case, history, previous, first_open)
        return Replan(row, events, job) if events or job.to_close or not row.version else None

    def _attempt(self, replan: Replan) -> None:
        name, metrics, began = self._plan.name, self._daemon.metrics, time.monotonic()
        try:
            outcome = self._run(replan.job)
            ended = "published" if publishing.publish(self._plan, replan, outcome) else "unchanged"
        except ConflictError:
            raise
        except Exception as error:
            if not self._stopping.is_set():
                metrics.replans.labels(name, "failed").inc()
                self._recover(replan, error)
            return
        seconds = time.monotonic() - began
        self._start_afresh()
        metrics.solve_seconds.labels(name).observe(seconds)
        metrics.replans.labels(name, ended).inc()
        version = replan.row.version + (ended == "published")
        facts = {"version": version, "events": len(replan.events), "closed": len(outcome.closed)}
        log.info(f"replanned: {ended}", extra={"plan": name, "seconds": round(seconds, 2)} | facts)

    def _run(self, job: Advance) -> Outcome:
        deadline = (self._daemon.settings.solve_deadline or deadline_for(job.case)) * job.solves
        self.progress = Progress("waiting", 0)
        try:
            return self._daemon.solver.run(job, deadline=deadline, progress=self._hear)
        finally:
            self.progress = None

    def _hear(self, progress: Progress) -> None:
        self.progress = self.progress and progress

    def _recover(self, replan: Replan, error: Exception) -> None:
        """Try again later. If the fault lasts, halve the events down to one, and see if it is to blame."""
        lasting = isinstance(error, InputError) or self._failures + 1 >= _TRIES_BEFORE_BLAME
        if lasting and not isinstance(error, UnavailableError) and any(e.effect for e in replan.events):
            if len(replan.events) > 1:
                self._take, self._blameless = len(replan.events) // 2, False
                return
            if self._solves_without(replan):
                publishing.reject(self._plan, replan, _reason(error))
                self._start_afresh()
                return
        self._take, self._blameless = None, lasting
        self._back_off(error, replan.row.sequence)
        publishing.fail(self._plan, replan, _reason(error))

    def _solves_without(self, replan: Replan) -> bool:
        with self._plan.db.read() as session:
            case = self._plan.cache.settled.get(session, replan.row.settled_case)
        # With no fingerprint to match, the solver has to do its work.
        previous = replan.job.previous and replan.job.previous.model_copy(update={"fingerprint": ""})
        try:
            self._run(dataclasses.replace(replan.job, old_case=case, case=case, previous=previous))
        except Exception:
            return False
        return True

    def _back_off(self, error: Exception, sequence: int | None = None) -> None:
        facts = {"plan": self._plan.name, "reason": _reason(error)}
        log.error("a replan failed", extra=facts, exc_info=not isinstance(error, ReplanError))
        if isinstance(error, UnavailableError):
            wait = 2
        else:
            wait = min(2**self._failures, _LONGEST_BACKOFF)
            self._failures += 1
        self._retry = time.monotonic() + wait, self._pulled if sequence is None else sequence

    def _start_afresh(self) -> None:
        self._failures, self._retry, self._take, self._blameless = 0, (0, 0), None, False


def _reason(error: Exception) -> str:
    return (str(error) if isinstance(error, ReplanError) else f"{type(error).__name__}: {error}")[:2000]
