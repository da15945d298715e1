"""The sources page: the state of each source, and the changes that wait for approval."""

import datetime as dt

from fastapi import Response

from service import sources
from service.web.context.plan import PlanContext
from service.web.context.request import Reader, Sender, redirect
from service.web.context.routing import console_router
from service.web.views import changes

router = console_router("/plans/{name}/sources")


@router.get("")
def listed(req: Reader, name: str) -> Response:
    """The held changes, and then the state of each source."""
    ctx, tr = PlanContext(req, name), req.translator
    held = [
        (
            each,
            changes.table("", each.changes, each.count, tr, "" if each.count > len(each.changes) else None),
        )
        for each in sources.held_changes(ctx.daemon, ctx.plan)
    ]
    states = [
        (each, tr.span(dt.timedelta(seconds=each.every)) if each.every else "")
        for each in sources.statuses(ctx.daemon, ctx.plan)
    ]
    return ctx.show("sources", (), "sources", held=held, sources=states, busy=True)


@router.post("/poll")
def poll(req: Sender, name: str) -> Response:
    """Read a source now."""
    ctx = PlanContext(req, name)
    sources.poll_now(ctx.daemon, ctx.plan, req.text("source"))
    return redirect(ctx.link("sources"))


@router.post("/approve")
def approve(req: Sender, name: str) -> Response:
    """Apply a held change, and follow it to its version."""
    ctx = PlanContext(req, name)
    events = sources.approve(ctx.daemon, ctx.plan, req.text("change"), req.actor)
    return redirect(ctx.link(f"events/{ctx.plan.event(events[-1]).sequence}" if events else "sources"))


@router.post("/reject")
def reject(req: Sender, name: str) -> Response:
    """Drop a held change."""
    ctx = PlanContext(req, name)
    sources.reject(ctx.daemon, ctx.plan, req.text("change"), req.actor)
    return redirect(ctx.link("sources"))
