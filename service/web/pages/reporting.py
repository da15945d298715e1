"""The pages under "Report a change": a form for each kind of event, which leads to its preview."""

from collections.abc import Iterable, Iterator

from fastapi import Response
from starlette.datastructures import UploadFile

from horizon import InputError, apply_event
from horizon.blocks.execution.commitments import Pin
from service.errors import NotFoundError
from service.web.context.plan import PlanContext
from service.web.context.request import Reader
from service.web.context.routing import console_router
from service.web.forms import uploads
from service.web.forms.base import EventForm
from service.web.forms.events import EVENT_FORMS
from service.web.forms.fields import Form
from service.web.pages import previews
from service.web.presentation.panels import Cell, Notes, Panel, Table, figure
from service.web.presentation.selection import Selection
from service.web.views import arrivals, deliveries

router = console_router("/plans/{name}")

_LINES_SHOWN = 200


@router.get("/report")
@router.get("/report/{kind}")
def blank_form(req: Reader, name: str, kind: str = "") -> Response:
    """A form, filled in with any values in the query."""
    ctx = PlanContext(req, name)
    report = _report(ctx, kind, req.query.get("table", ""))
    form = Form(list(report.fields()))
    form.fill(req.query)
    previews.prepare(ctx)
    return _form_page(ctx, report, form)


@router.post("/report/upload")
def upload(req: Reader, name: str) -> Response:
    """Preview a spreadsheet, or show what is wrong in it."""
    ctx, tr, file = PlanContext(req, name), req.translator, req.form.get("file")
    report, table = _report(ctx, "upload", ""), req.text("holds") or None
    form = Form(list(report.fields()))
    form.fill({"holds": table})
    if not isinstance(file, UploadFile) or not file.filename:
        form.require(tr)
        return _form_page(ctx, report, form, 422)
    data = file.file.read()
    try:
        event, notes = uploads.read_upload(data, file.filename, table, ctx.view, ctx.plan.folder.locale)
    except InputError as error:
        return _form_page(
            ctx, report, form, 422, uploads.marked(data, file.filename, table, error.problems, tr)
        )
    said = [Cell(tr.message(note), tone="warn") for note in notes]
    if not event:
        same = Cell(file.filename, tr.say("The plan has all of these rows already."), tone="good")
        return _form_page(ctx, report, form, 200, [Notes("", [same, *said])])
    rows = tr.count("{n} row is new or changed", "{n} rows are new or changed", len(event.data["rows"]))
    return previews.preview(
        ctx, [event], ctx.link("report/upload"), [Cell(file.filename, rows, tone="info"), *said]
    )


@router.post("/report/{kind}")
def preview(req: Reader, name: str, kind: str) -> Response:
    """Try a form's event against the plan. Nothing is stored."""
    ctx = PlanContext(req, name)
    report = _report(ctx, kind, req.text("table"))
    form = Form(list(report.fields()))
    form.fill(req.form)
    form.require(ctx.translator)
    if not form.failed:
        try:
            event = report.event(form.cells())
            apply_event(ctx.view.case, event.type, event.data, ctx.view.first_open)
        except InputError as error:
            form.show_errors(error, ctx.translator)
        else:
            entered = {field.name: field.value for field in form.fields}
            return previews.preview(ctx, [event], ctx.link(f"report/{kind}", table=report.table, **entered))
    return _form_page(ctx, report, form, 422)


def _report(ctx: PlanContext, kind: str, table: str) -> EventForm:
    offered = _offered(ctx)
    if kind and kind not in offered:
        raise NotFoundError(ctx.translator.say("There is no such page."))
    today = ctx.view.case.local_date(ctx.status.now)
    return EVENT_FORMS[kind or offered[0]](ctx.view, ctx.translator, table, today)


def _offered(ctx: PlanContext) -> list[str]:
    return [name for name, kind in EVENT_FORMS.items() if kind(ctx.view, ctx.translator).applies()]


def _form_page(
    ctx: PlanContext, report: EventForm, form: Form, status: int = 200, found: Iterable[Panel] = ()
) -> Response:
    context = {"report": report, "form": form, "kinds": _offered(ctx), "found": list(found)}
    lead = ctx.translator.say("You see what a change would do before it is applied.")
    return ctx.show("report", _reference(ctx, report), "form", status, lead=lead, **context)


def _reference(ctx: PlanContext, report: EventForm) -> Iterator[Panel]:
    """The tables below a form: the coming ships, an order's lines, or the pinned lines."""
    tr, view = ctx.translator, ctx.view
    if report.name == "ship" and view.plan:
        coming = arrivals.coming(ctx.model)
        named = [call for call in coming if call[0].arrival == ctx.req.query.get("arrival")]
        yield arrivals.table(
            ctx.model, named or coming[:12], ctx.link("ships") if named or coming[12:] else ""
        )
    if report.name == "order" and view.plan:
        lines = deliveries.order_lines(ctx.model)
        if own := [line for line in lines if line.order == ctx.req.query.get("order")]:
            yield deliveries.table(ctx.model, Selection(), own[:_LINES_SHOWN])
    if report.name == "pin":
        rows = []
        for pin in (pin for pin in view.case.rows(Pin) if pin.period >= view.first_open):
            key = {column: cell for column, cell in pin.given().items() if column in Pin.key[1:]}
            period = view.case.calendar.period_of(pin.period)
            href = ctx.link("report/pin", table=pin.decision, period=period, remove="on", **key)
            held = tr.say("released") if pin.released else tr.number(pin.quantity or 0)
            line = Cell(" · ".join(key.values()), tr.term(pin.decision, "table"))
            rows.append([line, Cell(tr.period(period)), figure(held), Cell(tr.say("Remove"), href=href)])
        heads = [Cell(tr.say("Line")), Cell(tr.term("period")), figure(tr.term("quantity")), Cell()]
        yield Table(tr.term("pins"), heads, rows[:_LINES_SHOWN], empty=tr.say("No line is pinned."))
