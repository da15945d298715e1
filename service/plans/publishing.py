"""A replan's end. Closed periods, the version, the events' status and the webhooks are one transaction."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from typing import TYPE_CHECKING
from urllib.parse import quote

from sqlmodel import Session, col, update

import horizon
from horizon import Case, Cause, Closed, Diff
from horizon.rolling.closing import history_of
from service.advance import Advance, Outcome
from service.clock import wall
from service.errors import ConflictError
from service.plans.intake import Intake, skip_to_pending
from service.store import blobs
from service.store.tables import EventRow, PeriodRow, PlanRow, VersionRow

if TYPE_CHECKING:
    from service.plans.live import LivePlan

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Replan:
    """One replan: where the plan stood, the events that it takes, and the job for a worker."""

    row: PlanRow
    events: list[EventRow]
    job: Advance


def publish(plan: LivePlan, replan: Replan, outcome: Outcome) -> bool:
    """Store an outcome. Gives whether it made a version."""
    job, batch, now = replan.job, blobs.Batch(), plan.daemon.clock.now()
    case, solution = batch.add(job.case), batch.add(outcome.plan)
    periods = [
        PeriodRow(plan=plan.name, period=c.period, closed_at=now, record=batch.add(c)) for c in outcome.closed
    ]
    version = None
    if not (job.previous and outcome.plan.same_as(job.previous)):
        diff = _diff(plan, replan, outcome)
        version = VersionRow(
            plan=plan.name,
            number=replan.row.version + 1,
            published_at=now,
            causes=[cause.model_dump() for cause in diff.causes],
            headline=outcome.plan.model_dump(
                mode="json", include={"status", "net_cost", "gap", "first_period"}
            )
            | {"summary": diff.summary, "cost_change": diff.cost_change},
            solution=solution,
            case=case,
            state=batch.add(outcome.state),
            previous=batch.add(outcome.previous) if outcome.previous else None,
        )
    with plan.db.write() as session:
        row = _still(plan, session, replan.row)
        batch.write(session)
        session.add_all(periods)
        row.settled_case, row.solution, row.solved_at = case, solution, wall()
        row.closed += len(periods)
        for closed in outcome.closed:
            _announce_closed(plan, session, closed)
        if version:
            session.add(version)
            row.version = version.number
            _announce_version(plan, session, version, diff)
        _settle(session, row, replan.events)
    plan.cache.settled.entry, plan.cache.solution.entry = (case, job.case), (solution, outcome.plan)
    return version is not None


def fail(plan: LivePlan, replan: Replan, reason: str) -> None:
    """Say that a replan failed, unless that is known already. The events stay pending."""
    message = f"the last replan failed, and will be tried again: {reason}"
    with plan.db.write() as session:
        row = _still(plan, session, replan.row)
        if row.failure != message:
            row.failure, row.failure_until = message, 0
            _announce_failure(plan, session, row, reason, replan.events)


def reject(plan: LivePlan, replan: Replan, reason: str) -> None:
    """Fail the first pending event, and carry on as if it had never come."""
    with plan.db.write() as session:
        row = _still(plan, session, replan.row)
        case = plan.cache.settled.get(session, row.settled_case)
        failed = Intake(session, row, case, plan.daemon.clock.now()).reject(reason)
        row.failure = f'the event "{failed[0].id}" could not be applied, and is left out: {reason}'
        row.failure_until = row.sequence + 1
        _announce_failure(plan, session, row, reason, failed)
    log.warning("an event failed", extra={"plan": plan.name, "event": failed[0].id, "reason": reason})


def _still(plan: LivePlan, session: Session, was: PlanRow) -> PlanRow:
    """The plan's row, locked. This check, not the lease, is what keeps two daemons from both publishing."""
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


def _diff(plan: LivePlan, replan: Replan, outcome: Outcome) -> Diff:
    number, job = replan.row.version, replan.job
    causes = [] if number else [Cause(id=plan.name, type="case.loaded")]
    causes += [Cause(id=closed.period.isoformat(), type="period.closed") for closed in outcome.closed]
    causes += [Cause(id=event.id, type=event.type) for event in replan.events]
    with plan.db.read() as session:
        digest = plan.version_row(session, number).case if number else replan.row.settled_case
        old_case = job.old_case if digest == replan.row.settled_case else blobs.load(session, Case, digest)
    versions = (number or None, number + 1)
    return horizon.diff(
        job.previous, outcome.plan, causes=causes, versions=versions, cases=(old_case, job.case)
    )


def _url(plan: LivePlan) -> str:
    return f"{plan.daemon.settings.url}/v1/plans/{quote(plan.name, safe='')}"


def _announce_version(plan: LivePlan, session: Session, version: VersionRow, diff: Diff) -> None:
    data = {"version": version.number} | version.headline | diff.model_dump(mode="json")
    data["diff_url"] = f"{_url(plan)}/diff?from={version.number - 1}&to={version.number}"
    plan.daemon.announce(session, "plan.published", plan.name, data)


def _announce_closed(plan: LivePlan, session: Session, closed: Closed) -> None:
    data = history_of([closed])["periods"][0] | {"history_url": f"{_url(plan)}/history"}
    plan.daemon.announce(session, "period.closed", plan.name, data)


def _announce_failure(
    plan: LivePlan, session: Session, row: PlanRow, reason: str, events: list[EventRow]
) -> None:
    data = {
        "version": row.version or None,
        "reason": reason,
        "causes": [{"id": event.id, "type": event.type} for event in events],
        "will_retry": all(event.status == "pending" for event in events),
    }
    plan.daemon.announce(session, "replan.failed", plan.name, data)
