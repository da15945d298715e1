"""What changed? The timeline of versions, any two compared, and what came of an event."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from fastapi import Path, Query, Response

from adapters.export import export_diff
from horizon import Cause
from service.api.plans import download
from service.errors import NotFoundError
from service.plans.archive import LARGEST_NUMBER
from service.web.desk import Desk
from service.web.panels import Cell, Notes
from service.web.routing import console_router
from service.web.scene import Selection
from service.web.views import changes
from service.web.visit import Reader
from service.web.words import Words

router = console_router("/plans/{name}")

From = Annotated[int | None, Query(alias="from", ge=0, le=LARGEST_NUMBER)]
Number = Annotated[int | None, Query(ge=1, le=LARGEST_NUMBER)]
_VERSIONS_A_PAGE, _LINES_SHOWN = 10, 15


@router.get("/versions")
def timeline(visit: Reader, name: str) -> Response:
    """The versions, newest first."""
    desk = Desk(visit, name)
    numbers = desk.selection.paged(range(desk.status.version, 0, -1), _VERSIONS_A_PAGE)
    found = reversed(desk.plan.versions(len(numbers), numbers[0] + 1) if numbers else [])
    entries = [(each, desk.summary(each), _causes(each.causes, desk.words)) for each in found]
    return desk.show("versions", (), "versions", entries=entries, newest=desk.status.version, live=True)


def _causes(causes: Iterable[Cause], w: Words) -> list[str]:
    kinds = Counter(cause.type for cause in causes)
    return [w.term(kind, "cause") + (f" × {w.number(n)}" if n > 1 else "") for kind, n in kinds.items()]


@router.get("/diff")
def diff(visit: Reader, name: str, start: From = None, to: Number = None, format: str = "") -> Response:
    """Two versions compared; by default the last two."""
    desk, w = Desk(visit, name), visit.words
    to = to or desk.status.version
    start = max(to - 1, 0) if start is None else start
    found, pair = desk.plan.diff(start, to, w.language), {"from": start, "to": to}
    if format == "xlsx":
        return download(export_diff(found, "xlsx"), f"{name}-{start}-{to}")
    panels = changes.panels(
        found, w, desk.selection, _LINES_SHOWN, lambda table: desk.link("diff", **pair, table=table)
    )
    workbook = Cell(w.say("Download workbook"), href=desk.link("diff", **pair, format="xlsx"))
    return desk.show(
        "versions",
        panels,
        "diff",
        title=w.say("From version {a} to {b}", a=start, b=to) if start else w.say("Version {n}", n=to),
        lead=" · ".join(_causes(found.causes, w)),
        actions=[workbook] if start else [],
        pair=pair,
        newest=desk.status.version,
    )


@router.get("/events/{sequence}")
def outcome(visit: Reader, name: str, sequence: Annotated[int, Path(ge=1, le=LARGEST_NUMBER)]) -> Response:
    """Waits for the replan that follows an event, and then shows the diff that was published."""
    desk, w = Desk(visit, name), visit.words
    if not (events := desk.plan.events(sequence - 1, 1)):
        raise NotFoundError(w.say("There is no such page."))
    event, kind = events[0], w.term(events[0].type, "cause")
    if event.status == "pending":
        note = Cell(
            w.say("Stored. The plan is being remade."), w.say("This page updates by itself."), tone="info"
        )
        return desk.show("versions", [Notes("", [note])], title=kind, busy=True)
    if event.status == "failed" or not event.version:
        note = Cell(
            w.say("No plan could be made with it, so it was set aside."),
            w.message(event.reason or ""),
            tone="bad",
        )
        return desk.show("versions", [Notes("", [note])], title=kind)
    number = event.version
    found = desk.plan.diff(number - 1, number, w.language)
    if Cause(id=event.id, type=event.type) not in found.causes:
        note = Cell(
            w.say("The plan is unchanged."), w.say("Version {n} still stands.", n=number), tone="good"
        )
        return desk.show("versions", [Notes("", [note])], title=kind)
    note = Cell(w.say("Published as version {n}", n=number), tone="good", href=desk.link("diff", to=number))
    panels = changes.panels(
        found, w, Selection(), _LINES_SHOWN, lambda table: desk.link("diff", to=number, table=table)
    )
    return desk.show("versions", [Notes("", [note]), *panels], title=kind)
