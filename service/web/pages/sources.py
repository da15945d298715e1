"""Is it wired up? Where the data comes from, and the changes that wait for approval."""

import datetime as dt

from fastapi import Response

from service import sources
from service.web.desk import Desk
from service.web.routing import console_router
from service.web.views import changes
from service.web.visit import Reader, Sender, redirect

router = console_router("/plans/{name}/sources")


@router.get("")
def listed(visit: Reader, name: str) -> Response:
    """Each source's state, after the held changes."""
    desk, w = Desk(visit, name), visit.words
    held = [
        (each, changes.table("", each.changes, each.count, w, "" if each.count > len(each.changes) else None))
        for each in sources.held_changes(desk.daemon, desk.plan)
    ]
    states = [
        (each, w.span(dt.timedelta(seconds=each.every)) if each.every else "")
        for each in sources.statuses(desk.daemon, desk.plan)
    ]
    return desk.show("sources", (), "sources", held=held, sources=states, busy=True)


@router.post("/poll")
def poll(visit: Sender, name: str) -> Response:
    """Read a source now."""
    desk = Desk(visit, name)
    sources.poll_now(desk.daemon, desk.plan, visit.text("source"))
    return redirect(desk.link("sources"))


@router.post("/approve")
def approve(visit: Sender, name: str) -> Response:
    """Apply a held change, and follow it to its version."""
    desk = Desk(visit, name)
    events = sources.approve(desk.daemon, desk.plan, visit.text("change"), visit.actor)
    return redirect(desk.link(f"events/{desk.plan.event(events[-1]).sequence}" if events else "sources"))


@router.post("/reject")
def reject(visit: Sender, name: str) -> Response:
    """Drop a held change."""
    desk = Desk(visit, name)
    sources.reject(desk.daemon, desk.plan, visit.text("change"), visit.actor)
    return redirect(desk.link("sources"))
