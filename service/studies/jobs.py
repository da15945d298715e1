"""Background jobs. A job's progress and result are stored, so any daemon can report them."""

import contextlib
import datetime as dt
import logging
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, Literal

from pydantic import BaseModel
from sqlmodel import Session

from horizon import Case, ReplanError
from horizon.studies import Workers
from service.errors import BusyError, NotFoundError, UnavailableError
from service.executor import deadline_for
from service.messages import StudyText
from service.plans import LivePlan
from service.runtime.clock import wall_time
from service.store import documents, message_codes
from service.store.audit import record

log = logging.getLogger(__name__)

MOST_RUNNING, MOST_KEPT = 4, 50
_JOBS, _RESULTS = "job", "job result"
_HEARTBEAT = 0.5
_HEARTBEAT_TIMEOUT = dt.timedelta(seconds=60)
"""A running job with no heartbeat for this long is taken to have stopped with its daemon."""

Work = Callable[[Workers], BaseModel]


class Job(BaseModel):
    """A background job.

    `done` of its `total` solves are finished, and `version` is the plan's when it began.
    """

    id: str
    kind: str
    status: Literal["running", "done", "failed"] = "running"
    done: int = 0
    total: int = 0
    version: int
    started_by: str
    started_at: dt.datetime
    updated_at: dt.datetime
    error: str | None = None
    result: dict[str, Any] | None = None


def workers_for(plan: LivePlan, case: Case, progress: Callable[[int, int], None] | None = None) -> Workers:
    """The daemon's low-priority workers, with a deadline that suits the case."""
    return Workers(partial(plan.runtime.study_workers.map, deadline=deadline_for(case)), progress)


def start(plan: LivePlan, kind: str, case: Case, work: Work, actor: str) -> Job:
    """Start a job, and delete the oldest finished ones. Raises `BusyError` if too many are running."""
    with plan.db.write() as session:
        version, jobs = plan.row(session, lock=True).version, _stored(session, plan)
        if sum(job.status == "running" for job in jobs) >= MOST_RUNNING:
            raise BusyError(StudyText.too_many_jobs(limit=MOST_RUNNING))
        for old in (job for job in jobs[MOST_KEPT - 1 :] if job.status != "running"):
            _forget(session, plan, old.id)
        times = {"started_at": wall_time(), "updated_at": wall_time()}
        job = Job.model_validate(
            {"id": uuid.uuid4().hex, "kind": kind, "version": version, "started_by": actor} | times
        )
        documents.put(session, plan.name, _JOBS, job.id, job.model_dump(mode="json"))
    threading.Thread(target=_Runner(plan, job.model_copy()).watch, args=(case, work), daemon=True).start()
    return job


def all_of(plan: LivePlan) -> list[Job]:
    """The jobs, newest first, without their results."""
    with plan.db.read() as session:
        return _stored(session, plan)


def get(plan: LivePlan, id: str) -> Job:
    """A job, with its result once it is done. Raises `NotFoundError` if there is none."""
    with plan.db.read() as session:
        job = _one(session, plan, id)
        return job.model_copy(update={"result": documents.get(session, plan.name, _RESULTS, id)})


def delete(plan: LivePlan, id: str, actor: str) -> None:
    """Delete a job. One that is running stops after the solves that are under way."""
    with plan.db.write() as session:
        plan.row(session, lock=True)
        record(session, actor, "job.deleted", f"{plan.name}/{id}", {"kind": _one(session, plan, id).kind})
        _forget(session, plan, id)


def _one(session: Session, plan: LivePlan, id: str) -> Job:
    if not (job := next((job for job in _stored(session, plan) if job.id == id), None)):
        raise NotFoundError(StudyText.no_job(plan=plan.name, id=id))
    return job


def _stored(session: Session, plan: LivePlan) -> list[Job]:
    jobs = [Job.model_validate(job) for job in documents.all_of(session, plan.name, _JOBS).values()]
    for job in jobs:
        if job.status == "running" and wall_time() - job.updated_at > _HEARTBEAT_TIMEOUT:
            job.status, job.error = "failed", StudyText.interrupted()
    return sorted(jobs, key=lambda job: job.started_at, reverse=True)


def _forget(session: Session, plan: LivePlan, id: str) -> None:
    for kind in (_JOBS, _RESULTS):
        documents.delete(session, plan.name, kind, id)
    message_codes.save(session, plan.name, f"job {id}")


class _Runner:
    """Runs a job in one thread, while another stores its progress as a heartbeat."""

    def __init__(self, plan: LivePlan, job: Job) -> None:
        self._plan, self._job = plan, job
        self._ended, self._deleted = threading.Event(), False

    def watch(self, case: Case, work: Work) -> None:
        threading.Thread(target=self._work, args=(case, work), daemon=True).start()
        while not self._deleted:
            ended = self._ended.wait(_HEARTBEAT)
            with contextlib.suppress(UnavailableError):
                self._store(ended)
                if ended:
                    return
            time.sleep(_HEARTBEAT * ended)  # The database is down; retry until the result is stored.

    def _work(self, case: Case, work: Work) -> None:
        try:
            result = work(workers_for(self._plan, case, self._on_progress))
            self._job.result = result.model_dump(mode="json")
        except ReplanError as error:
            self._job.error = error.text
        except CancelledError:
            self._job.error = StudyText.interrupted()
        except Exception:
            log.exception("job %s of %s failed", self._job.id, self._plan.name)
            self._job.error = StudyText.failed()
        self._ended.set()

    def _on_progress(self, done: int, total: int) -> None:
        if self._deleted:
            raise CancelledError
        self._job.done, self._job.total = done, total

    def _store(self, ended: bool) -> None:
        job, name = self._job, self._plan.name
        status = "running" if not ended else "failed" if job.result is None else "done"
        head = job.model_copy(update={"status": status, "updated_at": wall_time(), "result": None})
        with self._plan.db.write() as session:
            self._plan.row(session, lock=True)
            self._deleted = documents.get(session, name, _JOBS, job.id) is None
            if not self._deleted:
                documents.put(session, name, _JOBS, job.id, head.model_dump(mode="json"))
                message_codes.save(session, name, f"job {job.id}", [job.error])
                if status == "done":
                    documents.put(session, name, _RESULTS, job.id, job.result)
