"""The thread that keeps one plan up to date."""

import dataclasses
import datetime as dt
import itertools
import logging
import threading
import time
from collections.abc import Callable, Iterable

from horizon import InputError, Progress, ReplanError
from service.errors import ConflictError, UnavailableError
from service.executor import Deadline, deadline_for
from service.executor.replan_job import ReplanJob, ReplanResult
from service.messages import PlanText
from service.plans.events import intake
from service.plans.events.effects import redo
from service.plans.events.ordering import REQUESTED
from service.plans.replanning import publishing, schedules
from service.plans.replanning.publishing import Replan
from service.plans.replanning.retries import TRIES_BEFORE_BISECTING, Retries
from service.plans.stored import StoredPlan
from service.runtime.clock import wall_time
from service.store.tables import PlanRow

log = logging.getLogger(__name__)

Hook = Callable[[], object]

_LONGEST_REASON = 2000
_DEBOUNCES_AT_MOST = 10
"""A stream of events that never pauses still gets a replan after this many debounce times."""


class Replanner:
    """Applies one plan's pending events, closes due periods, solves and publishes.

    It runs only on the daemon that holds the plan's lease. Its hooks run in its own thread.
    """

    def __init__(self, plan: StoredPlan) -> None:
        self.on_start: list[Hook] = []
        """Called once, before the first replan."""
        self.on_refresh: list[Hook] = []
        """Called before a replan that is scheduled, is requested, or follows the end of a period."""
        self.progress: Progress | None = None
        self.unstored_failure: str | None = None
        """Why the last replan failed, if that could not be written to the database."""
        self._plan, self._runtime, self._retries = plan, plan.runtime, Retries()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name=f"plan {plan.name}", daemon=True)
        self._started = False
        self._next_slot: tuple[object, dt.datetime | None] = (None, None)
        """The schedules as last seen, and when the next of them is due."""
        self._refreshed_at_sequence = 0

    def start(self) -> None:
        """Start the thread."""
        self._thread.start()

    def wake_if_due(self, row: PlanRow) -> None:
        """Wake the thread if the plan's row or the clock shows work to do."""
        unfinished = not self._started or not row.version or row.sequence > row.settled
        if unfinished or self.unstored_failure or self._clock_is_due(row):
            self._plan.has_work.set()

    def stop(self) -> None:
        """Begin no more replans."""
        self._stopping.set()
        self._plan.has_work.set()

    def join(self, seconds: float) -> None:
        """Wait for a replan that is under way."""
        self._thread.join(max(seconds, 0))

    def _serve(self) -> None:
        while self._plan.has_work.wait() and not self._stopping.is_set():
            self._plan.has_work.clear()
            try:
                if self._plan.leading:
                    self._work()
            except ConflictError as error:
                log.info(str(error))
            except Exception as error:
                self.unstored_failure = PlanText.replan_failed(reason=_reason(error))
                self._back_off(error, self._refreshed_at_sequence)
                self._stopping.wait(1)

    def _work(self) -> None:
        if not self._started:
            self._call(self.on_start)
            self._started = True
        row = self._row()
        if self._retries.waiting(row.sequence):
            return
        self._run_schedules(row)
        self._debounce()
        if not self._stopping.is_set() and (replan := self._prepare()):
            self._attempt(replan)
            self._plan.has_work.set()
        self.unstored_failure = None

    def _row(self) -> PlanRow:
        with self._plan.db.read() as session:
            return self._plan.row(session)

    def _call(self, hooks: Iterable[Hook]) -> None:
        for hook in hooks:
            try:
                hook()
            except UnavailableError:
                raise
            except Exception:
                log.exception("a hook failed", extra={"plan": self._plan.name})

    def _clock_is_due(self, row: PlanRow) -> bool:
        """Whether a period has ended, or the schedules need looking at."""
        now, (seen, slot) = self._runtime.clock.now(), self._next_slot
        return (
            self._plan.behind(row, now) or seen != self._plan.folder.schedules or bool(slot and slot <= now)
        )

    def _run_schedules(self, row: PlanRow) -> None:
        """Call the refresh hooks before a scheduled or requested replan, and log the due schedules."""
        plan, folder, now = self._plan, self._plan.folder, self._runtime.clock.now()
        with plan.db.read() as session:
            due = any(slot <= now for slot in schedules.slots(session, plan.name, folder, now).values())
            asked = intake.any_after(session, row, max(row.settled, self._refreshed_at_sequence), REQUESTED)
        if due or asked or (plan.behind(row, now) and not self._retries.failures):
            self._call(self.on_refresh)
        self._refreshed_at_sequence = row.sequence
        if due or self._clock_is_due(row):
            with plan.db.write() as session:
                plan.row(session, lock=True)
                plan.submit(schedules.fire(session, plan.name, folder, now), "replan", session)
                slot = min(schedules.slots(session, plan.name, folder, now).values(), default=None)
            self._next_slot = folder.schedules, slot

    def _debounce(self) -> None:
        quiet = self._runtime.settings.debounce
        until = time.monotonic() + quiet * _DEBOUNCES_AT_MOST
        while last := self._row().received_at:
            wait = min(quiet - (wall_time() - last).total_seconds(), until - time.monotonic())
            if wait <= 0 or self._stopping.wait(wait):
                return

    def _prepare(self) -> Replan | None:
        """The next replan, if there is anything to do.

        Events received before a period ended are planned before it closes.
        """
        cache = self._plan.cache
        with self._plan.db.read() as session:
            row = self._plan.row(session)
            events = intake.pending(session, row, self._retries.event_limit)
            settled = cache.settled.get(session, row.settled_case)
            history, previous = cache.history(session, row), cache.plan(session, row)
        first_open = intake.current_period(settled, row.closed, self._runtime.clock.now())
        if events and not self._retries.fails_without_events:
            first_open = events[0].first_open
            events = list(itertools.takewhile(lambda event: event.first_open <= first_open, events))
        case = cache.head_at(row, events[-1].sequence) if events else settled
        case = case or redo(settled, (event.effect for event in events))
        # If the old case cannot be solved, periods close on the new one, provided its calendar agrees.
        fixed = self._retries.fails_without_events and case.calendar.number(
            first_open
        ) == settled.calendar.number(first_open)
        full, time_limit = schedules.search_of(events, case)
        job = ReplanJob(case if fixed else settled, case, history, previous, first_open, full, time_limit)
        return Replan(row, events, job) if events or job.to_close or not row.version else None

    def _attempt(self, replan: Replan) -> None:
        name, metrics, began = self._plan.name, self._runtime.metrics, time.monotonic()
        try:
            result = self._run(replan.job)
            ended = "published" if publishing.publish(self._plan, replan, result) else "unchanged"
        except ConflictError:
            raise
        except Exception as error:
            if not self._stopping.is_set():
                metrics.replans.labels(name, "failed").inc()
                self._recover(replan, error)
            return
        seconds = time.monotonic() - began
        self._retries = Retries()
        metrics.solve_seconds.labels(name).observe(seconds)
        metrics.replans.labels(name, ended).inc()
        version = replan.row.version + (ended == "published")
        facts = {"version": version, "events": len(replan.events), "closed": len(result.closed)}
        log.info(f"replanned: {ended}", extra={"plan": name, "seconds": round(seconds, 2)} | facts)

    def _run(self, job: ReplanJob) -> ReplanResult:
        if fixed := self._runtime.settings.solve_deadline:
            # The flag is meant for the case's own limit, so a schedule's longer one is added to it.
            deadline = Deadline(
                fixed * job.solves + max((job.time_limit or 0) - job.case.solver.time_limit, 0)
            )
        else:
            deadline = Deadline(deadline_for(job.timed_case) * job.solves, restarts_on_progress=True)
        self.progress = Progress("waiting", 0)
        try:
            return self._runtime.replan_workers.run(job, deadline=deadline, progress=self._on_progress)
        finally:
            self.progress = None

    def _on_progress(self, progress: Progress) -> None:
        self.progress = self.progress and progress

    def _recover(self, replan: Replan, error: Exception) -> None:
        """Retry later. If the fault persists, bisect the events, and reject one that is shown to cause it.

        A solver that merely recovers also fails with an event and then succeeds without it. So unless the
        error is about the input, that must happen twice in a row before the event is rejected.
        """
        retries, bad_input = self._retries, isinstance(error, InputError)
        persistent = bad_input or retries.failures + 1 >= TRIES_BEFORE_BISECTING
        if persistent and not isinstance(error, UnavailableError) and any(e.effect for e in replan.events):
            if len(replan.events) > 1:
                retries.event_limit, retries.fails_without_events = len(replan.events) // 2, False
                return
            if self._solves_without_events(replan):
                if bad_input or retries.suspect == replan.events[0].sequence:
                    publishing.reject(self._plan, replan, _reason(error))
                    self._retries = Retries()
                else:
                    retries.suspect, retries.event_limit = replan.events[0].sequence, 1
                    retries.fails_without_events = False
                return
        retries.event_limit, retries.suspect, retries.fails_without_events = None, None, persistent
        self._back_off(error, replan.row.sequence)
        publishing.fail(self._plan, replan, _reason(error))

    def _solves_without_events(self, replan: Replan) -> bool:
        with self._plan.db.read() as session:
            case = self._plan.cache.settled.get(session, replan.row.settled_case)
        # Clear the fingerprint, or `solve` would return the previous plan without trying.
        previous = replan.job.previous and replan.job.previous.model_copy(update={"fingerprint": ""})
        try:
            self._run(
                dataclasses.replace(replan.job, old_case=case, case=case, previous=previous, time_limit=None)
            )
        except Exception:
            return False
        return True

    def _back_off(self, error: Exception, sequence: int) -> None:
        facts = {"plan": self._plan.name, "reason": _reason(error)}
        log.error("a replan failed", extra=facts, exc_info=not isinstance(error, ReplanError))
        self._retries.back_off(sequence, outage=isinstance(error, UnavailableError))


def _reason(error: Exception) -> str:
    text = error.text if isinstance(error, ReplanError) else f"{type(error).__name__}: {error}"
    return text if len(text) <= _LONGEST_REASON else text[:_LONGEST_REASON]
