"""What the API and the console can do with sources: list, poll and preview them, and decide held changes."""

from sqlmodel import Session

from adapters.sources.feeds import Feed, FilesFeed, sources_of
from adapters.sources.transport import NotReady, SourceError
from horizon import Alert
from horizon.errors import suggestion
from service.daemon import Daemon
from service.errors import ConflictError, NotFoundError
from service.messages import SourceText
from service.plans import LivePlan
from service.sources.polling import Poller
from service.sources.records import (
    HELD,
    PREVIEW,
    HeldChange,
    PollHistory,
    Preview,
    Record,
    SourceRepository,
    SourceStatus,
    records,
)
from service.store import audit


def statuses(daemon: Daemon, plan: LivePlan) -> list[SourceStatus]:
    """The status of each source of a plan, and last that of the case's own files."""
    with daemon.db.read() as session:
        known = records(session, plan.name)
    return [_status(feed, known.get(feed.name, Record())) for feed in _feeds(plan)]


def poll_now(daemon: Daemon, plan: LivePlan, source: str) -> SourceStatus:
    """Poll one source, and return its status afterwards.

    Raises `NotFoundError` if there is no such source.
    """
    poller = _poller(daemon, plan, source)
    return _status(poller.feed, poller.poll())


def preview(daemon: Daemon, plan: LivePlan, source: str) -> Preview:
    """What polling a source would change in the running plan. Raises `ConflictError` if it cannot be read."""
    try:
        return _poller(daemon, plan, source).preview()
    except (SourceError, NotReady) as error:
        raise ConflictError(error.text) from None


def held_changes(daemon: Daemon, plan: LivePlan) -> list[HeldChange]:
    """The changes that wait for approval."""
    with daemon.db.read() as session:
        names = [name for name, record in sorted(records(session, plan.name).items()) if record.held]
        return [
            HeldChange.model_validate(SourceRepository(session, plan.name, name).get(PREVIEW))
            for name in names
        ]


def approve(daemon: Daemon, plan: LivePlan, change: str, actor: str) -> list[str]:
    """Apply a held change to the plan as it is now, and return the ids of its events.

    Raises `NotFoundError` if it is not held, and `ConflictError` if it no longer fits the case.
    """
    with daemon.db.write() as session:
        poller, repo = _find_held(daemon, plan, session, change)
        rows = repo.get(HELD)
        try:
            change_set = poller.feed.propose(poller.last_rows(repo), rows, poller.context(session))
        except SourceError as error:
            raise ConflictError(SourceText.no_longer_fits(reason=error.text)) from None
        events = poller.apply(repo, rows, change_set, actor)
        repo.save()
        audit.record(session, actor, "change.approved", plan.name, {"source": repo.source, "id": change})
        return events


def reject(daemon: Daemon, plan: LivePlan, change: str, actor: str) -> None:
    """Drop a held change. The last good rows stay in use, and the same change is not held again."""
    with daemon.db.write() as session:
        _, repo = _find_held(daemon, plan, session, change)
        repo.release()
        repo.record.rejected = change
        repo.save()
        audit.record(session, actor, "change.rejected", plan.name, {"source": repo.source, "id": change})


def stale_alerts(daemon: Daemon, plan: LivePlan) -> list[Alert]:
    """An alert for each source that is failing or has a held change."""
    with daemon.db.read() as session:
        known = records(session, plan.name)
    return [
        Alert.of("stale", SourceText.stale(name=name, reason=record.reason))
        for name, record in sorted(known.items())
        if record.reason
    ]


def _feeds(plan: LivePlan) -> list[Feed]:
    return [*sources_of(plan.folder), FilesFeed(plan.path)]


def _poller(daemon: Daemon, plan: LivePlan, source: str) -> Poller:
    feeds = {feed.name: feed for feed in _feeds(plan)}
    if source not in feeds:
        raise NotFoundError(SourceText.unknown(plan=plan.name, name=source, hint=suggestion(source, feeds)))
    return Poller(daemon, plan, feeds[source])


def _find_held(
    daemon: Daemon, plan: LivePlan, session: Session, change: str
) -> tuple[Poller, SourceRepository]:
    plan.view(session)
    for name, record in records(session, plan.name).items():
        if (
            record.held == change
            and (repo := (poller := _poller(daemon, plan, name)).repository(session)).record.held
        ):
            return poller, repo
    raise NotFoundError(SourceText.not_held(id=change))


def _status(feed: Feed, record: Record) -> SourceStatus:
    history = record.model_dump(include=set(PollHistory.model_fields))
    about = {"name": feed.name, "kind": feed.kind, "table": feed.table, "every": feed.every}
    status = SourceStatus.model_validate(history | about | {"state": record.state, "reason": record.reason})
    if record.rejected:
        status.notes.append(SourceText.rejected())
    return status
