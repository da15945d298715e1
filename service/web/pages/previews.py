"""The preview of some events' diff, and applying or saving them."""

import contextlib
import uuid
from collections.abc import Callable, Iterable, Sequence

from fastapi import Response
from pydantic import TypeAdapter, ValidationError

from horizon import Diff, InputError
from horizon.studies import Scenario, Update
from service.errors import ConflictError, NotFoundError
from service.plans import Event
from service.studies import scenarios
from service.web.context.plan import PlanContext
from service.web.context.request import Sender, redirect
from service.web.context.routing import console_router
from service.web.presentation.panels import Cell, Notes, Panel
from service.web.presentation.selection import Selection
from service.web.views import changes, shortages

router = console_router("/plans/{name}")

_SOURCE = "console"
_LINES_SHOWN = 40
_MOST_ALERTS = 5
_EVENTS: TypeAdapter[list[Update] | Update] = TypeAdapter(list[Update] | Update)


def preview(
    ctx: PlanContext,
    events: Sequence[Update],
    back: str,
    notes: Iterable[Cell] = (),
    status: int = 200,
    *,
    page: str = "report",
    panels: Iterable[Panel] = (),
    verdict: Callable[[Diff], Cell] | None = None,
) -> Response:
    """The diff that some events would make, with the forms that apply or save them.

    The events of any `page` but `report` are worked out from the plan, and hold only while it stays as it is.
    A `verdict` on the diff is the first note.
    """
    tr, events = ctx.translator, named(events)
    tried = scenarios.preview(ctx.plan, events, tr.language, ctx.view)
    summary, *lines = changes.panels(tried.diff, tr, Selection(None, ctx.names), _LINES_SHOWN, lambda _: "")
    known = set(ctx.view.plan.alerts if ctx.view.plan else ())
    alerts = [alert for alert in shortages.unexplained(tried.plan) if alert not in known][:_MOST_ALERTS]
    said = [*notes, *(shortages.alert_note(tr, ctx.link, alert) for alert in alerts)]
    if verdict:
        said.insert(0, verdict(tried.diff))
    return ctx.show(
        page,
        [*([Notes("", said)] if said else []), summary],
        "preview",
        status,
        title=tr.say("Preview"),
        lead=tr.say("A what-if against version {n}. Nothing has changed yet.", n=tried.version),
        lines=[*panels, *lines],
        carried=carried(ctx, events, page),
        back=back,
        saved=[each.name for each in scenarios.all_of(ctx.plan) if not each.promoted],
    )


def prepare(ctx: PlanContext) -> None:
    """Start a worker while the reader fills in a form, so that its preview need not wait for one."""
    ctx.daemon.runtime.study_workers.warm()


def named(events: Sequence[Update]) -> list[Update]:
    """Events with ids, so that a button that is pressed twice sends them once."""
    return [each.model_copy(update={"id": each.id or f"console-{uuid.uuid4().hex[:12]}"}) for each in events]


def carried(ctx: PlanContext, events: Sequence[Update], page: str) -> dict[str, object]:
    """The hidden fields of a form that applies some events."""
    text = _EVENTS.dump_json(list(events) if events[1:] else events[0]).decode()
    strict = {} if page == "report" else {"sequence": ctx.view.sequence, "from": page}
    return {"event": text, "version": ctx.view.version, **strict}


@router.post("/apply")
def apply(req: Sender, name: str) -> Response:
    """Submit previewed events. If there is a newer version by now, they are not."""
    ctx, tr = PlanContext(req, name), req.translator
    events, view = _posted(ctx), ctx.view
    with contextlib.suppress(NotFoundError):  # The button may have been pressed twice.
        return _sent(ctx, ctx.plan.event(events[-1].id or "", _SOURCE).sequence)
    moved, strict = tr.say("The plan has moved on, so nothing was applied."), req.text("sequence")
    if strict and (req.text("version"), strict) != (str(view.version), str(view.sequence)):
        raise ConflictError(f"{moved} {tr.say('Go back, reload the page and try again.')}")
    if req.text("version") != str(view.version):
        note = Cell(moved, tr.say("This is what the change does now."), tone="warn")
        return preview(ctx, events, ctx.link("report"), [note], 409)
    sent = [Event(each.id or "", each.type, each.data, _SOURCE) for each in events]
    receipts = ctx.plan.submit(sent, req.actor, expect=(view.version, view.sequence) if strict else None)
    return _sent(ctx, receipts[-1].sequence)


def _sent(ctx: PlanContext, sequence: int) -> Response:
    if ctx.req.text("from") == "actions":
        return redirect(ctx.link("actions", sent=sequence))
    return redirect(ctx.link(f"events/{sequence}"))


@router.post("/keep")
def keep(req: Sender, name: str) -> Response:
    """Save previewed events as a scenario, or add them to the scenario of that name."""
    ctx, title = PlanContext(req, name), req.text("scenario")
    events = _posted(ctx)
    saved = (each for each in scenarios.all_of(ctx.plan) if each.name == title and not each.promoted)
    earlier = [old for each in saved for old in each.events if old.id not in {new.id for new in events}]
    try:
        scenario = Scenario(name=title, events=(*earlier, *events))
    except ValidationError:
        raise InputError(ctx.translator.say("A scenario needs a name of up to 200 characters.")) from None
    scenarios.save(ctx.plan, scenario, req.actor, req.translator.language)
    return redirect(ctx.link("scenarios"))


def _posted(ctx: PlanContext) -> list[Update]:
    """The events that a preview page posted back. They are checked again when they are sent or tried."""
    with contextlib.suppress(ValidationError):
        posted = _EVENTS.validate_json(ctx.req.text("event"))
        events = posted if isinstance(posted, list) else [posted]
        if 0 < len(events) <= scenarios.MOST_EVENTS and all(each.id for each in events):
            return events
    raise InputError(ctx.translator.say("This form is out of date. Go back, reload the page and try again."))
