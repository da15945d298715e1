"""The pages of the current plan: its overview, its views, and its downloads."""

from collections.abc import Iterator

from fastapi import Response

from adapters.export import Export, export_plan
from service.errors import NotFoundError
from service.responses import download
from service.studies import actions
from service.web import report
from service.web.context.plan import PlanContext
from service.web.context.request import Reader, Sender, redirect
from service.web.context.routing import console_router
from service.web.presentation.panels import Cell, Notes, Panel
from service.web.presentation.view_model import PlanViewModel
from service.web.views import VIEWS, changes, views_of
from service.web.views import overview as overview_view

router = console_router("/plans/{name}")


@router.get("")
def overview(req: Reader, name: str) -> Response:
    """The overview: headline figures, and what needs attention."""
    ctx = PlanContext(req, name)
    tr, status, plan = ctx.translator, ctx.status, ctx.view.plan
    if not plan:
        return _waiting(ctx, "overview")
    today = status.now.astimezone(tr.zone).date()
    panels = overview_view.panels(ctx.model, status.alerts, [_next_replan(ctx)], list(_latest(ctx)), today)
    span = " – ".join(dict.fromkeys(tr.period(day) for day in (*plan.periods[:1], *plan.periods[-1:])))
    lead = " · ".join(filter(None, (span, tr.say("Today is {date}", date=tr.date(today)), str(tr.zone))))
    return ctx.show("overview", panels, "overview", lead=lead, live=True)


def _next_replan(ctx: PlanContext) -> Cell:
    tr, status = ctx.translator, ctx.status
    moment = min(filter(None, (status.next_replan, status.next_close)), default=None)
    if not moment:
        return Cell(tr.say("None"), tr.say("Nothing is scheduled"), hint=tr.say("Next replan"))
    why = tr.say("scheduled") if moment == status.next_replan else tr.say("the period closes")
    soon = tr.span(moment - status.now, relative=True).capitalize() if moment > status.now else tr.say("Now")
    return Cell(soon, f"{tr.moment(moment)} · {why}", hint=tr.say("Next replan"))


def _latest(ctx: PlanContext) -> Iterator[Panel]:
    tr = ctx.translator
    for last in ctx.plan.versions(1):
        if last.version > 1:
            title, href = tr.say("Version {n}", n=last.version), ctx.link("diff", to=last.version)
            note = Cell(
                title, changes.abridged(ctx.summary(last)), href=href, hint=tr.moment(last.published_at)
            )
            yield Notes(
                tr.say("Latest change"), [note], more=Cell(tr.say("All versions"), href=ctx.link("versions"))
            )


def _waiting(ctx: PlanContext, page: str) -> Response:
    tr = ctx.translator
    alerts = [Cell(tr.term(a.kind, "alert"), tr.message(a.text), tone="bad") for a in ctx.status.alerts]
    first = Cell(
        tr.say("The first plan is still being made."), tr.say("This page updates by itself."), tone="info"
    )
    return ctx.show(page, [Notes("", [*alerts, first])], live=True)


@router.get("/pulse")
def status_badge(req: Reader, name: str) -> Response:
    """The status badge alone, which open pages poll."""
    return req.page("status_badge", status_badge=PlanContext(req, name).status_badge())


@router.post("/replan")
def replan(req: Sender, name: str) -> Response:
    """Poll the sources, and search the whole plan."""
    ctx = PlanContext(req, name)
    receipt = ctx.plan.request_replan(req.actor)
    return redirect(ctx.link(f"events/{receipt.sequence}"))


@router.get("/plan.xlsx")
def workbook(req: Reader, name: str) -> Response:
    """The plan as a workbook."""
    ctx = PlanContext(req, name)
    model, language, todo = ctx.model, ctx.translator.language, actions.current(ctx.plan, ctx.view)
    export = export_plan(
        model.plan, "xlsx", version=ctx.view.version, language=language, case=model.case, actions=todo
    )
    return download(export, f"{name}-{ctx.view.version}")


@router.get("/plan.html")
def report_file(req: Reader, name: str) -> Response:
    """The plan as an HTML report."""
    ctx = PlanContext(req, name)
    text = report.render_model(
        PlanViewModel(ctx.model.plan, ctx.model.case, ctx.translator, ctx.view.history)
    )
    return download(Export(text.encode(), "text/html", ".html"), f"{name}-{ctx.view.version}")


@router.get("/{page:path}")
def view(req: Reader, name: str, page: str) -> Response:
    """One view of the plan."""
    ctx, tr = PlanContext(req, name), req.translator
    if page not in VIEWS:
        raise NotFoundError(tr.say("There is no such page."))
    if not ctx.view.plan:
        return _waiting(ctx, page)
    draw = views_of(ctx.model).get(page)
    empty = (
        tr.say("Nothing matches these filters.") if draw else tr.say("This plan has nothing to show here.")
    )
    panels = list(draw(ctx.model, ctx.selection)) if draw else []
    actions = [Cell(tr.say("Download workbook"), href=ctx.link("plan.xlsx"))]
    return ctx.show(page, panels or [Notes("", [], empty)], live=True, actions=actions)
