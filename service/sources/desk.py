"""What a planner sees of the sources, and does about them."""

from sqlmodel import Session

from adapters.sources.feeds import Feed, FilesFeed, sources_of
from adapters.sources.transport import NotReady, SourceError
from horizon import Alert
from horizon.errors import suggestion
from service import access
from service.daemon import Daemon
from service.errors import ConflictError, NotFoundError
from service.plans import LivePlan
from service.sources.polling import Link
from service.sources.records import (
    HELD,
    PREVIEW,
    HeldChange,
    Preview,
    Progress,
    Record,
    Shelf,
    SourceStatus,
    records,
)


def statuses(daemon: Daemon, plan: LivePlan) -> list[SourceStatus]:
    """Each source of a plan, and last the case's own files."""
    with daemon.db.read() as session:
        known = records(session, plan.name)
    return [_status(feed, known.get(feed.name, Record())) for feed in _feeds(plan)]


def poll_now(daemon: Daemon, plan: LivePlan, source: str) -> SourceStatus:
    """Poll one source, and wait for it."""
    link = _link(daemon, plan, source)
    return _status(link.feed, link.poll())


def preview(daemon: Daemon, plan: LivePlan, source: str) -> Preview:
    """What polling a source would change in the running plan. Raises `ConflictError` if it cannot be read."""
    try:
        return _link(daemon, plan, source).preview()
    except (SourceError, NotReady) as error:
        raise ConflictError(str(error)) from None


def held_changes(daemon: Daemon, plan: LivePlan) -> list[HeldChange]:
    """The changes that wait for approval."""
    with daemon.db.read() as session:
        names = [name for name, record in sorted(records(session, plan.name).items()) if record.held]
        return [HeldChange.model_validate(Shelf(session, plan.name, name).get(PREVIEW)) for name in names]


def approve(daemon: Daemon, plan: LivePlan, change: str, actor: str) -> list[str]:
    """Apply a held change to the plan as it is now. Gives the ids of its events."""
    with daemon.db.write() as session:
        link, shelf = _holder(daemon, plan, session, change)
        says = shelf.get(HELD)
        try:
            proposal = link.feed.propose(link.said(shelf), says, link.context(session))
        except SourceError as error:
            raise ConflictError(f"the change no longer fits the plan: {error}") from None
        events = link.apply(shelf, says, proposal, actor)
        shelf.save()
        access.record(session, actor, "change.approved", plan.name, {"source": shelf.source, "id": change})
        return events


def reject(daemon: Daemon, plan: LivePlan, change: str, actor: str) -> None:
    """Drop a held change. The last good rows stand, and the same rows are not offered again."""
    with daemon.db.write() as session:
        _, shelf = _holder(daemon, plan, session, change)
        shelf.release()
        shelf.record.rejected = change
        shelf.save()
        access.record(session, actor, "change.rejected", plan.name, {"source": shelf.source, "id": change})


def stale_alerts(daemon: Daemon, plan: LivePlan) -> list[Alert]:
    """An alert for each source that the plan is behind."""
    with daemon.db.read() as session:
        known = records(session, plan.name)
    return [
        Alert(
            kind="stale", message=f'Source "{name}" is stale, and its last good rows stand: {record.reason}'
        )
        for name, record in sorted(known.items())
        if record.reason
    ]


def _feeds(plan: LivePlan) -> list[Feed]:
    return [*sources_of(plan.folder), FilesFeed(plan.path)]


def _link(daemon: Daemon, plan: LivePlan, source: str) -> Link:
    feeds = {feed.name: feed for feed in _feeds(plan)}
    if source not in feeds:
        raise NotFoundError(f'{plan.name} has no source "{source}"{suggestion(source, feeds)}')
    return Link(daemon, plan, feeds[source])


def _holder(daemon: Daemon, plan: LivePlan, session: Session, change: str) -> tuple[Link, Shelf]:
    plan.view(session)
    for name, record in records(session, plan.name).items():
        if (
            record.held == change
            and (shelf := (link := _link(daemon, plan, name)).shelf(session)).record.held
        ):
            return link, shelf
    raise NotFoundError(f'no change "{change}" is held: it was settled, or its source has since changed')


def _status(feed: Feed, record: Record) -> SourceStatus:
    progress = record.model_dump(include=set(Progress.model_fields))
    if record.rejected:
        progress["notes"] += ["a change was rejected, so the last good rows stand"]
    about = {"name": feed.name, "kind": feed.kind, "table": feed.table, "every": feed.every}
    return SourceStatus.model_validate(progress | about | {"state": record.state, "reason": record.reason})
