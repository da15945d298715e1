"""From a form to a preview of its diff, and from there to a real event or a saved scenario."""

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
from service.plans import News
from service.studies import scenarios
from service.web import uploads
from service.web.desk import Desk
from service.web.fields import Form
from service.web.forms import REPORTS, Report
from service.web.panels import Cell, Notes, Panel, Table, figure
from service.web.routing import console_router
from service.web.scene import Selection
from service.web.views import changes, moving
from service.web.visit import Reader, Sender, redirect

router = console_router("/plans/{name}")

_SOURCE = "console"
_LINES_SHOWN = 200


@router.get("/report")
@router.get("/report/{kind}")
def blank_form(visit: Reader, name: str, kind: str = "") -> Response:
    """A form, with whatever the address fills in."""
    desk = Desk(visit, name)
    report = _report(desk, kind, visit.query.get("table", ""))
    form = Form(list(report.fields()))
    form.fill(visit.query)
    return _form_page(desk, report, form)


@router.post("/report/upload")
def upload(visit: Reader, name: str) -> Response:
    """Preview a spreadsheet, or show what is wrong in it."""
    desk, w, file = Desk(visit, name), visit.words, visit.form.get("file")
    report, table = _report(desk, "upload", ""), visit.text("holds") or None
    form = Form(list(report.fields()))
    form.fill({"holds": table})
    if not isinstance(file, UploadFile) or not file.filename:
        form.require(w)
        return _form_page(desk, report, form, 422)
    data = file.file.read()
    try:
        event = uploads.event_of(data, file.filename, table, desk.view, desk.plan.folder.locale)
    except InputError as error:
        return _form_page(
            desk, report, form, 422, uploads.marked(data, file.filename, table, error.problems, w)
        )
    if not event:
        same = Cell(file.filename, w.say("The plan has all of these rows already."), tone="good")
        return _form_page(desk, report, form, 200, [Notes("", [same])])
    rows = w.count("{n} row is new or changed", "{n} rows are new or changed", len(event.data["rows"]))
    return _preview(desk, event, desk.link("report/upload"), [Cell(file.filename, rows, tone="info")])


@router.post("/report/{kind}")
def preview(visit: Reader, name: str, kind: str) -> Response:
    """Try a form's event against the plan. Nothing is stored."""
    desk = Desk(visit, name)
    report = _report(desk, kind, visit.text("table"))
    form = Form(list(report.fields()))
    form.fill(visit.form)
    form.require(desk.words)
    if not form.failed:
        try:
            event = report.event(form.cells())
            apply_event(desk.view.case, event.type, event.data, desk.view.first_open)
        except InputError as error:
            form.blame(error.problems, desk.words)
        else:
            entered = {field.name: field.value for field in form.fields}
            return _preview(desk, event, desk.link(f"report/{kind}", table=report.table, **entered))
    return _form_page(desk, report, form, 422)


@router.post("/apply")
def apply(visit: Sender, name: str) -> Response:
    """Make a previewed event real. If there is a newer version by now, it is previewed again instead."""
    desk, w = Desk(visit, name), visit.words
    event = _carried(desk)
    with contextlib.suppress(NotFoundError):  # The button may have been pressed twice.
        return redirect(desk.link(f"events/{desk.plan.event(event.id or '', _SOURCE).sequence}"))
    if visit.text("version") != str(desk.view.version):
        moved = Cell(
            w.say("The plan has moved on, so nothing was applied."),
            w.say("This is what the change does now."),
            tone="warn",
        )
        return _preview(desk, event, desk.link("report"), [moved], 409)
    (receipt,) = desk.plan.submit([News(event.id or "", event.type, event.data, _SOURCE)], visit.actor)
    return redirect(desk.link(f"events/{receipt.sequence}"))


@router.post("/keep")
def keep(visit: Sender, name: str) -> Response:
    """Save a previewed event as a scenario, or add it to the scenario of that name."""
    desk, title = Desk(visit, name), visit.text("scenario")
    event = _carried(desk)
    saved = (
        each for each in scenarios.all_of(desk.daemon, desk.plan) if each.name == title and not each.promoted
    )
    earlier = [old for each in saved for old in each.events if old.id != event.id]
    try:
        scenario = Scenario(name=title, events=(*earlier, event))
    except ValidationError:
        raise InputError(desk.words.say("A scenario needs a name of up to 200 characters.")) from None
    scenarios.save(desk.daemon, desk.plan, scenario, visit.actor, visit.words.language)
    return redirect(desk.link("scenarios"))


def _carried(desk: Desk) -> Update:
    """The event that a preview's page sends back. It is checked again, as anything from outside is."""
    with contextlib.suppress(ValidationError):
        if (event := Update.model_validate_json(desk.visit.text("event"))).id:
            apply_event(desk.view.case, event.type, event.data, desk.view.first_open)
            return event
    raise InputError(desk.words.say("This form is out of date. Go back, reload the page and try again."))


def _preview(desk: Desk, event: Update, back: str, notes: Iterable[Cell] = (), status: int = 200) -> Response:
    w = desk.words
    event = event.model_copy(update={"id": event.id or f"console-{uuid.uuid4().hex[:12]}"})
    tried = scenarios.preview(desk.daemon, desk.plan, [event], w.language)
    summary, *lines = changes.panels(tried.diff, w, Selection(), _LINES_SHOWN, lambda _: "")
    return desk.show(
        "report",
        [*([Notes("", said)] if (said := list(notes)) else []), summary],
        "preview",
        status,
        title=w.say("Preview"),
        lead=w.say("A what-if against version {n}. Nothing has changed yet.", n=tried.version),
        lines=lines,
        carried={"event": event.model_dump_json(), "version": tried.version},
        back=back,
        saved=[each.name for each in scenarios.all_of(desk.daemon, desk.plan) if not each.promoted],
    )


def _report(desk: Desk, kind: str, table: str) -> Report:
    offered = _offered(desk)
    if kind and kind not in offered:
        raise NotFoundError(desk.words.say("There is no such page."))
    return REPORTS[kind or offered[0]](desk.view, desk.words, table)


def _offered(desk: Desk) -> list[str]:
    return [name for name, kind in REPORTS.items() if kind(desk.view, desk.words).applies()]


def _form_page(
    desk: Desk, report: Report, form: Form, status: int = 200, found: Iterable[Panel] = ()
) -> Response:
    context = {"report": report, "form": form, "kinds": _offered(desk), "found": list(found)}
    lead = desk.words.say("You see what a change would do before it is applied.")
    return desk.show("report", _reference(desk, report), "form", status, lead=lead, **context)


def _reference(desk: Desk, report: Report) -> Iterator[Panel]:
    """What helps in filling a form: the ships as they stand, or the pins."""
    w, view = desk.words, desk.view
    if report.name == "ship" and view.plan:
        coming = [call for call in moving.calls(desk.scene) if call[0].date >= view.first_open]
        yield moving.ship_table(desk.scene, coming[:12])
    if report.name == "pin":
        rows = []
        for pin in (pin for pin in view.case.rows(Pin) if pin.period >= view.first_open):
            key = {column: cell for column, cell in pin.given().items() if column in Pin.key[1:]}
            period = view.case.calendar.period_of(pin.period)
            href = desk.link("report/pin", table=pin.decision, period=period, remove="on", **key)
            held = w.say("freed") if pin.released else w.number(pin.quantity or 0)
            line = Cell(" · ".join(key.values()), w.term(pin.decision, "table"))
            rows.append([line, Cell(w.period(period)), figure(held), Cell(w.say("Take away"), href=href)])
        heads = [Cell(w.say("Line")), Cell(w.term("period")), figure(w.term("quantity")), Cell()]
        yield Table(w.term("pins"), heads, rows[:_LINES_SHOWN], empty=w.say("No line is pinned."))
