"""The pages under "What changed": the timeline of versions, the diff of any two, and an event's outcome."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from fastapi import Path, Query, Response

from adapters.export import export_diff
from horizon import Cause
from service.errors import NotFoundError
from service.plans.archive import LARGEST_NUMBER
from service.responses import download
from service.web.context.plan import PlanContext
from service.web.context.request import Reader
from service.web.context.routing import console_router
from service.web.presentation.panels import Cell, Notes
from service.web.presentation.selection import Selection
from service.web.presentation.translator import Translator
from service.web.views import changes

router = console_router("/plans/{name}")

From = Annotated[int | None, Query(alias="from", ge=0, le=LARGEST_NUMBER)]
Number = Annotated[int | None, Query(ge=1, le=LARGEST_NUMBER)]
_VERSIONS_A_PAGE, _LINES_SHOWN = 10, 15


@router.get("/versions")
def timeline(req: Reader, name: str) -> Response:
    """The versions, newest first."""
    ctx = PlanContext(req, name)
    numbers = ctx.selection.paged(range(ctx.status.version, 0, -1), _VERSIONS_A_PAGE)
    found = reversed(ctx.plan.versions(len(numbers), numbers[0] + 1) if numbers else [])
    entries = [(each, ctx.summary(each), _causes(each.causes, ctx.translator)) for each in found]
    return ctx.show("versions", (), "versions", entries=entries, newest=ctx.status.version, live=True)


def _causes(causes: Iterable[Cause], tr: Translator) -> list[str]:
    kinds = Counter(cause.type for cause in causes)
    return [tr.term(kind, "cause") + (f" × {tr.number(n)}" if n > 1 else "") for kind, n in kinds.items()]


@router.get("/diff")
def diff(req: Reader, name: str, start: From = None, to: Number = None, format: str = "") -> Response:
    """Two versions compared; by default the last two."""
    ctx, tr = PlanContext(req, name), req.translator
    to = to or ctx.status.version
    start = max(to - 1, 0) if start is None else start
    found, pair = ctx.plan.diff(start, to, tr.language), {"from": start, "to": to}
    if format == "xlsx":
        return download(export_diff(found, "xlsx"), f"{name}-{start}-{to}")
    item = ctx.selection.asked("item")
    panels = changes.panels(
        found, tr, ctx.selection, _LINES_SHOWN, lambda table: ctx.link("diff", **pair, table=table, item=item)
    )
    workbook = Cell(tr.say("Download workbook"), href=ctx.link("diff", **pair, format="xlsx"))
    return ctx.show(
        "versions",
        panels,
        "diff",
        title=tr.say("From version {a} to {b}", a=start, b=to) if start else tr.say("Version {n}", n=to),
        lead=" · ".join(_causes(found.causes, tr)),
        actions=[workbook] if start else [],
        pair=pair,
        newest=ctx.status.version,
    )


@router.get("/events/{sequence}")
def outcome(req: Reader, name: str, sequence: Annotated[int, Path(ge=1, le=LARGEST_NUMBER)]) -> Response:
    """Waits for the replan that follows an event, and then shows the diff that was published."""
    ctx, tr = PlanContext(req, name), req.translator
    if not (events := ctx.plan.events(sequence - 1, 1)):
        raise NotFoundError(tr.say("There is no such page."))
    event, kind = events[0], tr.term(events[0].type, "cause")
    if event.status == "pending":
        note = Cell(
            tr.say("Saved. The plan is being updated."), tr.say("This page updates by itself."), tone="info"
        )
        return ctx.show("versions", [Notes("", [note])], title=kind, busy=True)
    if event.status == "failed" or not event.version:
        note = Cell(
            tr.say("No plan could be made with this change, so it was left out."),
            tr.message(event.reason or ""),
            tone="bad",
        )
        return ctx.show("versions", [Notes("", [note])], title=kind)
    number = event.version
    found = ctx.plan.diff(number - 1, number, tr.language)
    if Cause(id=event.id, type=event.type) not in found.causes:
        note = Cell(
            tr.say("The plan is unchanged."), tr.say("Version {n} is still current.", n=number), tone="good"
        )
        return ctx.show("versions", [Notes("", [note])], title=kind)
    note = Cell(tr.say("Published as version {n}", n=number), tone="good", href=ctx.link("diff", to=number))
    panels = changes.panels(
        found,
        tr,
        Selection(None, ctx.names),
        _LINES_SHOWN,
        lambda table: ctx.link("diff", to=number, table=table),
    )
    return ctx.show("versions", [Notes("", [note]), *panels], title=kind)
