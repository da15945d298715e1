"""A plan's sources, and the changes from them that wait for approval."""

from fastapi import APIRouter
from pydantic import BaseModel

from service import sources
from service.api.dependencies import Reader, Sender, TheDaemon, ThePlan
from service.sources import HeldChange, Preview, SourceStatus

router = APIRouter(prefix="/v1/plans/{name}", tags=["sources"])


class Approved(BaseModel):
    """The ids of the events that an approved change produced."""

    events: list[str]


@router.get("/sources")
def list_sources(who: Reader, plan: ThePlan, daemon: TheDaemon) -> list[SourceStatus]:
    """The state of each source, and of the case's own files."""
    return sources.statuses(daemon, plan)


@router.post("/sources/{source}/poll")
def poll_source(who: Sender, plan: ThePlan, daemon: TheDaemon, source: str) -> SourceStatus:
    """Poll a source now, and wait for it."""
    return sources.poll_now(daemon, plan, source)


@router.post("/sources/{source}/test")
def test_source(who: Sender, plan: ThePlan, daemon: TheDaemon, source: str) -> Preview:
    """What a poll would change in the running plan. Nothing is stored."""
    return sources.preview(daemon, plan, source)


@router.get("/held")
def list_held_changes(who: Reader, plan: ThePlan, daemon: TheDaemon) -> list[HeldChange]:
    """The changes that wait for approval, because they are large enough to be mistakes."""
    return sources.held_changes(daemon, plan)


@router.post("/held/{change}/approve", status_code=202)
def approve_change(who: Sender, plan: ThePlan, daemon: TheDaemon, change: str) -> Approved:
    """Apply a held change. Its events are stored before the reply."""
    return Approved(events=sources.approve(daemon, plan, change, who.name))


@router.post("/held/{change}/reject", status_code=204)
def reject_change(who: Sender, plan: ThePlan, daemon: TheDaemon, change: str) -> None:
    """Drop a held change, and keep the last good rows."""
    sources.reject(daemon, plan, change, who.name)
