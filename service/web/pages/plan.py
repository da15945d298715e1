"""The plan in force: its overview, its views, and its downloads."""

import uuid
from collections.abc import Iterator

from fastapi import Response

from adapters.export import Export, export_plan
from service.api.plans import download
from service.errors import NotFoundError
from service.plans import News
from service.plans.ordering import REQUESTED
from service.web import report
from service.web.desk import Desk
from service.web.panels import Cell, Notes, Panel
from service.web.routing import console_router
from service.web.scene import Scene
from service.web.views import VIEWS, views_of
from service.web.views import overview as overview_view
from service.web.visit import Reader, Sender, redirect

router = console_router("/plans/{name}")


@router.get("")
def overview(visit: Reader, name: str) -> Response:
    """Is anything wrong?"""
    desk = Desk(visit, name)
    w, status, plan = desk.words, desk.status, desk.view.plan
    if not plan:
        return _waiting(desk, "overview")
    today = status.now.astimezone(w.zone).date()
    panels = overview_view.panels(desk.scene, status.alerts, [_next_replan(desk)], list(_latest(desk)), today)
    span = " – ".join(dict.fromkeys(w.period(day) for day in (*plan.periods[:1], *plan.periods[-1:])))
    lead = " · ".join(filter(None, (span, w.say("Today is {date}", date=w.date(today)), str(w.zone))))
    return desk.show("overview", panels, "overview", lead=lead, live=True)


def _next_replan(desk: Desk) -> Cell:
    w, status = desk.words, desk.status
    moment = min(filter(None, (status.next_replan, status.next_close)), default=None)
    if not moment:
        return Cell(w.say("None"), w.say("Nothing is scheduled"), hint=w.say("Next replan"))
    why = w.say("scheduled") if moment == status.next_replan else w.say("the period closes")
    soon = w.span(moment - status.now, relative=True).capitalize() if moment > status.now else w.say("Now")
    return Cell(soon, f"{w.moment(moment)} · {why}", hint=w.say("Next replan"))


def _latest(desk: Desk) -> Iterator[Panel]:
    w = desk.words
    for last in desk.plan.versions(1):
        if last.version > 1:
            title, href = w.say("Version {n}", n=last.version), desk.link("diff", to=last.version)
            note = Cell(title, desk.summary(last), href=href, hint=w.moment(last.published_at))
            yield Notes(
                w.say("Latest change"), [note], more=Cell(w.say("All versions"), href=desk.link("versions"))
            )


def _waiting(desk: Desk, page: str) -> Response:
    w = desk.words
    alerts = [Cell(w.term(a.kind, "alert"), w.message(a.message), tone="bad") for a in desk.status.alerts]
    first = Cell(
        w.say("The first plan is still being made."), w.say("This page updates by itself."), tone="info"
    )
    return desk.show(page, [Notes("", [*alerts, first])], live=True)


@router.get("/pulse")
def pulse(visit: Reader, name: str) -> Response:
    """The part of each page that says what the plan is doing. Open pages ask for it every moment or two."""
    return visit.page("pulse", pulse=Desk(visit, name).pulse())


@router.post("/replan")
def replan(visit: Sender, name: str) -> Response:
    """Pull the sources, and replan."""
    desk, request = Desk(visit, name), News(f"replan-{uuid.uuid4().hex[:12]}", REQUESTED, source="replan")
    (receipt,) = desk.plan.submit([request], visit.actor)
    return redirect(desk.link(f"events/{receipt.sequence}"))


@router.get("/plan.xlsx")
def workbook(visit: Reader, name: str) -> Response:
    """The plan as a workbook."""
    desk = Desk(visit, name)
    export = export_plan(desk.scene.plan, "xlsx", version=desk.view.version)
    return download(export, f"{name}-{desk.view.version}")


@router.get("/plan.html")
def report_file(visit: Reader, name: str) -> Response:
    """The plan as a report to pass on."""
    desk = Desk(visit, name)
    text = report.render_scene(Scene(desk.scene.plan, desk.view.case, desk.words, desk.view.history))
    return download(Export(text.encode(), "text/html", ".html"), f"{name}-{desk.view.version}")


@router.get("/{page:path}")
def view(visit: Reader, name: str, page: str) -> Response:
    """One view of the plan."""
    desk, w = Desk(visit, name), visit.words
    if page not in VIEWS:
        raise NotFoundError(w.say("There is no such page."))
    if not desk.view.plan:
        return _waiting(desk, page)
    draw = views_of(desk.scene).get(page)
    empty = w.say("Nothing matches these filters.") if draw else w.say("This plan has nothing to show here.")
    panels = list(draw(desk.scene, desk.selection)) if draw else []
    actions = [Cell(w.say("Download workbook"), href=desk.link("plan.xlsx"))]
    return desk.show(page, panels or [Notes("", [], empty)], live=True, actions=actions)
