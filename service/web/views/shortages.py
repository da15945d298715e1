"""Every alert, shortage and bottleneck, with its reason."""

import datetime as dt
from collections.abc import Iterator

from horizon import Alert
from horizon.explain.reasons import reason_in_words
from horizon.plan import KINDS, Shortage
from service.web.presentation.panels import Cell, Grid, GridRow, Notes, Panel, Table, Tone, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel

_SEVERE = ("database", "replan_failed")


def shortages(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The shortages, alerts and bottlenecks of the open periods."""
    tr, plan = model.translator, model.plan
    rows = plan.rows(Shortage)
    sites, items = (selection.among(c, (getattr(row, c) for row in rows)) for c in ("site", "item"))
    chosen = [row for row in rows if row.site in sites and row.item in items]
    yield _table(model, selection, chosen)
    if plan.alerts:
        yield Notes(
            tr.say("Alerts"), [alert_note(model, alert) for alert in selection.paged(plan.alerts, 25)]
        )
    if plan.bottlenecks:
        yield _bottlenecks(model, selection)


def _bottlenecks(model: PlanViewModel, selection: Selection) -> Grid:
    tr, columns = model.translator, model.columns[len(model.frozen) :]
    limits: dict[Cell, dict[dt.date, Cell]] = {}
    for limit in model.plan.bottlenecks:
        head = Cell(limit.name, " · ".join(filter(None, (tr.term(limit.kind), limit.item))))
        limits.setdefault(head, {})[limit.period] = figure(tr.number(limit.value))
    columns = [column for column in columns if any(column.day in cells for cells in limits.values())]
    rows = [
        GridRow(head, [limits[head].get(column.day, Cell()) for column in columns])
        for head in selection.paged(list(limits), 25)
    ]
    note = tr.say("What one more trip, hour or unit of room would save, at the margin.")
    return Grid(tr.say("Bottlenecks"), tr.say("Limit"), columns, rows, f"{note} {tr.currency}")


def _table(model: PlanViewModel, selection: Selection, rows: list[Shortage]) -> Table:
    tr = model.translator
    reasons = {(r.period, r.item, r.site): reason_in_words(model.formatter, r) for r in model.plan.reasons}
    kinds = [kind for kind in KINDS if any(getattr(row, kind) for row in rows)]
    heads = [Cell(tr.term(name)) for name in ("period", "item")]
    heads += [*(figure(tr.term(kind)) for kind in kinds), Cell(tr.term("reason"))]
    lines = [
        [
            Cell(tr.period(row.period), style="whole"),
            Cell(row.item, " · ".join(filter(None, (model.description(row.item), row.site)))),
            *(_amount(model, row, kind) for kind in kinds),
            Cell(reasons.get((row.period, row.item, row.site), ""), style="prose"),
        ]
        for row in selection.paged(rows, 50)
    ]
    return Table(tr.term("shortages"), heads, lines, empty=tr.say("Nothing runs short."))


def _amount(model: PlanViewModel, row: Shortage, kind: str) -> Cell:
    quantity = getattr(row, kind)
    return figure(f"{model.translator.number(quantity)} {model.unit(row.item)}" if quantity else "")


def alert_note(model: PlanViewModel, alert: Alert) -> Cell:
    """An alert as a note, headed by its kind."""
    tr = model.translator
    tone: Tone = "bad" if alert.must or alert.kind in _SEVERE else "warn"
    return Cell(
        tr.term(alert.kind, "alert"),
        tr.message(alert.text),
        tone=tone,
        href=model.link("sources") if alert.kind == "stale" else "",
        hint=tr.period(alert.period) if alert.period else "",
    )
