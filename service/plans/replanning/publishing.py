"""Storing the result of a replan.

The closed periods, the version, the events' status and the webhooks are written in one transaction.
"""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from urllib.parse import quote

from sqlmodel import Session, col, update

import horizon
from horizon import Case, Cause, Closed, Diff, Plan
from horizon.explain.summary import summarise
from horizon.messages import LANGUAGES
from horizon.rolling.closing import history_of
from service.errors import ConflictError
from service.executor.replan_job import ReplanJob, ReplanResult
from service.messages import PlanText
from service.plans.diffs import save_summaries
from service.plans.events.intake import Intake, skip_to_pending
from service.plans.stored import StoredPlan
from service.runtime.clock import wall_time
from service.store import after_commit, blobs, message_codes
from service.store.tables import EventRow, PeriodRow, PlanRow, VersionRow
from service.webhooks.outbox import LARGEST_BODY

log = logging.getLogger(__name__)

_SMALLEST_CHANGE = 40
"""No change takes fewer bytes as JSON, so a diff with too many for a webhook need not be serialised."""


@dataclass(frozen=True)
class Replan:
    """One replan: the plan's row when it began, the events that it applies, and the job for a worker."""

    row: PlanRow
    events: list[EventRow]
    job: ReplanJob


def publish(plan: StoredPlan, replan: Replan, result: ReplanResult) -> bool:
    """Store a replan's result. Returns whether the plan changed, and so got a new version.

    Raises `ConflictError` if another daemon has replanned in the meantime.
    """
    job, batch, now = replan.job, blobs.Batch(plan.cache.stored_tables), plan.runtime.clock.now()
    solved = result.plan or job.previous
    assert solved
    case, solution = batch.add(job.case), batch.add(result.plan) if result.plan else replan.row.solution
    assert solution
    periods = [
        PeriodRow(plan=plan.name, period=c.period, closed_at=now, record=batch.add(c)) for c in result.closed
    ]
    version = None
    if result.plan and not (job.previous and solved.same_as(job.previous)):
        cases = _old_case(plan, replan), job.case
        diff = _diff(plan, replan, result.closed, solved, cases)
        word = partial(summarise, job.previous, solved, diff.cost_changes, diff.causes, cases)
        summaries = {each: diff.summary if each == diff.language else word(each) for each in LANGUAGES}
        version = VersionRow(
            plan=plan.name,
            number=replan.row.version + 1,
            published_at=now,
            causes=[cause.model_dump() for cause in diff.causes],
            headline=solved.model_dump(mode="json", include={"status", "net_cost", "gap", "first_period"})
            | {"summary": diff.summary, "cost_change": diff.cost_change},
            solution=solution,
            case=case,
            state=batch.add(result.state),
            previous=batch.add(result.interim) if result.interim else replan.row.solution,
        )
    with plan.db.write() as session:
        row = _lock_unchanged(plan, session, replan.row)
        batch.write(session)
        session.add_all(periods)
        row.settled_case, row.solution, row.solved_at = case, solution, wall_time()
        row.closed += len(periods)
        for closed in result.closed:
            _announce_closed(plan, session, closed)
        if version:
            session.add(version)
            row.version = version.number
            _announce_version(plan, session, version, diff, summaries)
            save_summaries(session, plan.name, version.number, summaries)
            after_commit(session, lambda: plan.diffs.keep(diff, diff.language))
        _settle(session, row, replan.events)
        after_commit(session, lambda: plan.cache.keep_published((case, job.case), (solution, solved)))
    return version is not None


def fail(plan: StoredPlan, replan: Replan, reason: str) -> None:
    """Record and announce a failed replan, unless it failed in the same way before.

    The events stay pending.
    """
    message = PlanText.replan_failed(reason=reason)
    with plan.db.write() as session:
        row = _lock_unchanged(plan, session, replan.row)
        if row.failure != message:
            row.failure, row.failure_until = message, 0
            message_codes.save(session, plan.name, "failure", [message])
            _announce_failure(plan, session, row, reason, replan.events)


def reject(plan: StoredPlan, replan: Replan, reason: str) -> None:
    """Mark the first pending event as failed, and take its effect out of the case."""
    with plan.db.write() as session:
        row = _lock_unchanged(plan, session, replan.row)
        case = plan.cache.settled.get(session, row.settled_case)
        failed = Intake(session, row, case, plan.runtime.clock.now()).reject(reason)
        row.failure = PlanText.event_failed(id=failed[0].id, reason=reason)
        message_codes.save(session, plan.name, "failure", [row.failure])
        row.failure_until = row.sequence + 1
        _announce_failure(plan, session, row, reason, failed)
    log.warning("an event failed", extra={"plan": plan.name, "event": failed[0].id, "reason": reason})


def _lock_unchanged(plan: StoredPlan, session: Session, was: PlanRow) -> PlanRow:
    """Lock the plan's row, and raise `ConflictError` if it has changed since the replan began.

    This check, and not the lease, is what stops two daemons from both publishing.
    """
    row = plan.row(session, lock=True)
    if any(getattr(row, name) != getattr(was, name) for name in ("version", "settled", "revision", "closed")):
        raise ConflictError(f"another daemon has replanned {plan.name}")
    return row


def _settle(session: Session, row: PlanRow, events: list[EventRow]) -> None:
    if events:
        taken = col(EventRow.sequence).between(events[0].sequence, events[-1].sequence)
        own = update(EventRow).where(col(EventRow.plan) == row.name, taken, col(EventRow.status) == "pending")
        session.exec(own.values(status="applied", version=row.version))
        skip_to_pending(session, row)
    if row.settled >= row.failure_until:
        row.failure = None


def _old_case(plan: StoredPlan, replan: Replan) -> Case:
    """The case of the last version."""
    row = replan.row
    with plan.db.read() as session:
        digest = plan.version_row(session, row.version).case if row.version else row.settled_case
        return replan.job.old_case if digest == row.settled_case else blobs.load(session, Case, digest)


def _diff(
    plan: StoredPlan, replan: Replan, closed: Iterable[Closed], new: Plan, cases: tuple[Case, Case]
) -> Diff:
    number, job = replan.row.version, replan.job
    causes = [] if number else [Cause(id=plan.name, type="case.loaded")]
    causes += [Cause(id=each.period.isoformat(), type="period.closed") for each in closed]
    causes += [Cause(id=event.id, type=event.type) for event in replan.events]
    versions = (number or None, number + 1)
    return horizon.diff(job.previous, new, causes=causes, versions=versions, cases=cases)


def _url(plan: StoredPlan) -> str:
    return f"{plan.runtime.settings.url}/v1/plans/{quote(plan.name, safe='')}"


def _announce_version(
    plan: StoredPlan, session: Session, version: VersionRow, diff: Diff, summaries: dict[str, str]
) -> None:
    too_many = len(diff.changes) * _SMALLEST_CHANGE > LARGEST_BODY
    details = diff.model_dump(mode="json", exclude={"changes"} if too_many else None)
    data = {"version": version.number} | version.headline | details
    data["diff_url"] = f"{_url(plan)}/diff?from={version.number - 1}&to={version.number}"
    plan.announce(session, "plan.published", data, changes=diff.changes, summaries=summaries)


def _announce_closed(plan: StoredPlan, session: Session, closed: Closed) -> None:
    data = history_of([closed])["periods"][0] | {"history_url": f"{_url(plan)}/history"}
    plan.announce(session, "period.closed", data)


def _announce_failure(
    plan: StoredPlan, session: Session, row: PlanRow, reason: str, events: list[EventRow]
) -> None:
    data = {
        "version": row.version or None,
        "reason": reason,
        "causes": [{"id": event.id, "type": event.type} for event in events],
        "will_retry": all(event.status == "pending" for event in events),
    }
    plan.announce(session, "replan.failed", data)
