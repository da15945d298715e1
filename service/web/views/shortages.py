"""Every alert, shortage and bottleneck, with its reason."""

import datetime as dt
from collections.abc import Iterator

from horizon import Alert
from horizon.blocks.demand.demand import KINDS, Shortage
from horizon.explain.summary import reason_in_words
from service.web.panels import Cell, Grid, GridRow, Notes, Panel, Table, Tone, figure
from service.web.scene import Scene, Selection

_GRAVE = ("database", "replan_failed")


def shortages(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """The open periods only: what went short in a closed one is history."""
    w, plan = scene.words, scene.plan
    rows = plan.rows(Shortage)
    sites, items = (selection.among(c, (getattr(row, c) for row in rows)) for c in ("site", "item"))
    chosen = [row for row in rows if row.site in sites and row.item in items]
    yield _table(scene, selection, chosen)
    if plan.alerts:
        yield Notes(w.say("Alerts"), [alert_note(scene, alert) for alert in selection.paged(plan.alerts, 25)])
    if plan.bottlenecks:
        yield _bottlenecks(scene, selection)


def _bottlenecks(scene: Scene, selection: Selection) -> Grid:
    w, columns = scene.words, scene.columns[len(scene.frozen) :]
    limits: dict[Cell, dict[dt.date, Cell]] = {}
    for limit in scene.plan.bottlenecks:
        head = Cell(limit.name, " · ".join(filter(None, (w.term(limit.kind), limit.item))))
        limits.setdefault(head, {})[limit.period] = figure(w.number(limit.value))
    columns = [column for column in columns if any(column.day in cells for cells in limits.values())]
    rows = [
        GridRow(head, [limits[head].get(column.day, Cell()) for column in columns])
        for head in selection.paged(list(limits), 25)
    ]
    note = w.say("What one more trip, hour or unit of room would save, at the margin.")
    return Grid(w.say("Bottlenecks"), w.say("Limit"), columns, rows, f"{note} {w.currency}")


def _table(scene: Scene, selection: Selection, rows: list[Shortage]) -> Table:
    w = scene.words
    reasons = {(r.period, r.item, r.site): reason_in_words(scene.voice, r) for r in scene.plan.reasons}
    kinds = [kind for kind in KINDS if any(getattr(row, kind) for row in rows)]
    heads = [Cell(w.term(name)) for name in ("period", "item")]
    heads += [*(figure(w.term(kind)) for kind in kinds), Cell(w.term("reason"))]
    lines = [
        [
            Cell(w.period(row.period), style="whole"),
            Cell(row.item, row.site),
            *(_amount(scene, row, kind) for kind in kinds),
            Cell(reasons.get((row.period, row.item, row.site), ""), style="prose"),
        ]
        for row in selection.paged(rows, 50)
    ]
    return Table(w.term("shortages"), heads, lines, empty=w.say("Nothing runs short."))


def _amount(scene: Scene, row: Shortage, kind: str) -> Cell:
    quantity = getattr(row, kind)
    return figure(f"{scene.words.number(quantity)} {scene.unit(row.item)}" if quantity else "")


def alert_note(scene: Scene, alert: Alert) -> Cell:
    """An alert under the name of its kind."""
    w = scene.words
    tone: Tone = "bad" if alert.must or alert.kind in _GRAVE else "warn"
    return Cell(
        w.term(alert.kind, "alert"),
        w.message(alert.message.removeprefix(f"{alert.period}: ")),
        tone=tone,
        href=scene.link("sources") if alert.kind == "stale" else "",
        hint=w.period(alert.period) if alert.period else "",
    )
