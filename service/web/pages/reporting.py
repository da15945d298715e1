"""The pages under "Report a change": a form, the preview of its diff, and applying or saving its event."""

import contextlib
import uuid
from collections.abc import Iterable, Iterator

from fastapi import Response
from pydantic import ValidationError
from starlette.datastructures import UploadFile

from horizon import InputError, apply_event
from horizon.blocks.execution.commitments import Pin
from horizon.studies import Scenario, Update
from service.errors import NotFoundError
from service.plans import Event
from service.studies import scenarios
from service.web.context.plan import PlanContext
from service.web.context.request import Reader, Sender, redirect
from service.web.context.routing import console_router
from service.web.forms import uploads
from service.web.forms.events import EVENT_FORMS, EventForm
from service.web.forms.fields import Form
from service.web.presentation.panels import Cell, Notes, Panel, Table, figure
from service.web.presentation.selection import Selection
from service.web.views import arrivals, changes, deliveries

router = console_router("/plans/{name}")

_SOURCE = "console"
_LINES_SHOWN = 200


@router.get("/report")
@router.get("/report/{kind}")
def blank_form(req: Reader, name: str, kind: str = "") -> Response:
    """A form, filled in with any values in the query."""
    ctx = PlanContext(req, name)
    report = _report(ctx, kind, req.query.get("table", ""))
    form = Form(list(report.fields()))
    form.fill(req.query)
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
    return _preview(ctx, event, ctx.link("report/upload"), [Cell(file.filename, rows, tone="info"), *said])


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
            return _preview(ctx, event, ctx.link(f"report/{kind}", table=report.table, **entered))
    return _form_page(ctx, report, form, 422)


@router.post("/apply")
def apply(req: Sender, name: str) -> Response:
    """Submit a previewed event. If there is a newer version by now, it is previewed again instead."""
    ctx, tr = PlanContext(req, name), req.translator
    event = _previewed_event(ctx)
    with contextlib.suppress(NotFoundError):  # The button may have been pressed twice.
        return redirect(ctx.link(f"events/{ctx.plan.event(event.id or '', _SOURCE).sequence}"))
    if req.text("version") != str(ctx.view.version):
        moved = Cell(
            tr.say("The plan has moved on, so nothing was applied."),
            tr.say("This is what the change does now."),
            tone="warn",
        )
        return _preview(ctx, event, ctx.link("report"), [moved], 409)
    (receipt,) = ctx.plan.submit([Event(event.id or "", event.type, event.data, _SOURCE)], req.actor)
    return redirect(ctx.link(f"events/{receipt.sequence}"))


@router.post("/keep")
def keep(req: Sender, name: str) -> Response:
    """Save a previewed event as a scenario, or add it to the scenario of that name."""
    ctx, title = PlanContext(req, name), req.text("scenario")
    event = _previewed_event(ctx)
    saved = (each for each in scenarios.all_of(ctx.plan) if each.name == title and not each.promoted)
    earlier = [old for each in saved for old in each.events if old.id != event.id]
    try:
        scenario = Scenario(name=title, events=(*earlier, event))
    except ValidationError:
        raise InputError(ctx.translator.say("A scenario needs a name of up to 200 characters.")) from None
    scenarios.save(ctx.plan, scenario, req.actor, req.translator.language)
    return redirect(ctx.link("scenarios"))


def _previewed_event(ctx: PlanContext) -> Update:
    """The event that a preview page posted back. It is validated again, like any input."""
    with contextlib.suppress(ValidationError):
        if (event := Update.model_validate_json(ctx.req.text("event"))).id:
            apply_event(ctx.view.case, event.type, event.data, ctx.view.first_open)
            return event
    raise InputError(ctx.translator.say("This form is out of date. Go back, reload the page and try again."))


def _preview(
    ctx: PlanContext, event: Update, back: str, notes: Iterable[Cell] = (), status: int = 200
) -> Response:
    tr = ctx.translator
    event = event.model_copy(update={"id": event.id or f"console-{uuid.uuid4().hex[:12]}"})
    tried = scenarios.preview(ctx.plan, [event], tr.language)
    summary, *lines = changes.panels(tried.diff, tr, Selection(None, ctx.names), _LINES_SHOWN, lambda _: "")
    return ctx.show(
        "report",
        [*([Notes("", said)] if (said := list(notes)) else []), summary],
        "preview",
        status,
        title=tr.say("Preview"),
        lead=tr.say("A what-if against version {n}. Nothing has changed yet.", n=tried.version),
        lines=lines,
        carried={"event": event.model_dump_json(), "version": tried.version},
        back=back,
        saved=[each.name for each in scenarios.all_of(ctx.plan) if not each.promoted],
    )


def _report(ctx: PlanContext, kind: str, table: str) -> EventForm:
    offered = _offered(ctx)
    if kind and kind not in offered:
        raise NotFoundError(ctx.translator.say("There is no such page."))
    return EVENT_FORMS[kind or offered[0]](ctx.view, ctx.translator, table)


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
