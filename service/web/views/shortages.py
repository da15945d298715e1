"""The shortages by root cause, and the alerts and bottlenecks."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import replace

from horizon import Alert, Plan
from horizon.explain.reasons import reason_in_words
from horizon.plan import KINDS, Shortage
from service.web.presentation.names import dotted
from service.web.presentation.panels import Causes, Cell, Grid, GridRow, Notes, Panel, Table, Tone, figure
from service.web.presentation.selection import Selection
from service.web.presentation.translator import Translator
from service.web.presentation.view_model import PlanViewModel
from service.web.views import causes

_CAUSES_A_PAGE, _ROWS_A_PAGE = 15, 50
_SEVERE = ("database", "replan_failed")


def shortages(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The root causes, the alerts and the bottlenecks. A long list of shortages shows once it is filtered."""
    tr, plan = model.translator, model.plan
    if key := selection.asked("cause"):
        yield from _one_cause(model, selection, key)
        return
    rows = plan.rows(Shortage)
    items = selection.items(row.item for row in rows)
    sites = selection.among("site", (row.site for row in rows))
    chosen = [row for row in rows if row.site in sites and row.item in items]
    keys = [
        key
        for key, (cause, own) in causes.causes(model).items()
        if cause.item == selection.asked("item")
        or any(row.site in sites and row.item in items for row in own)
    ]
    if keys:
        notes = [causes.note(model, key) for key in selection.paged(keys, _CAUSES_A_PAGE)]
        total = sum(causes.causes(model)[key].cause.cost for key in keys)
        count = tr.count("{n} cause", "{n} causes, the costliest first", len(keys))
        yield Causes(tr.say("Root causes"), notes, dotted(count, tr.money(total) if total else ""))
    listed = len(chosen) < len(rows) or len(rows) <= _ROWS_A_PAGE or not model.link("")
    if listed and (chosen or not keys):
        yield _table(model, selection, chosen)
    if alerts := unexplained(plan):
        yield Notes(
            tr.say("Alerts"), [alert_note(tr, model.link, each) for each in selection.paged(alerts, 25)]
        )
    if plan.bottlenecks:
        yield _bottlenecks(model, selection)


def _one_cause(model: PlanViewModel, selection: Selection, key: str) -> Iterator[Panel]:
    tr = model.translator
    every = Cell(tr.say("All causes"), href=model.link("shortages"))
    if key not in causes.causes(model):
        yield Notes("", [Cell(tr.say("The plan no longer has this cause."), tone="good")], more=every)
        return
    yield Causes(tr.say("Root cause"), [replace(causes.note(model, key), hurt=Cell())], more=every)
    yield from causes.orders_hurt(model, key)
    yield _table(model, selection, causes.causes(model)[key].rows, reasons=False)


def unexplained(plan: Plan) -> list[Alert]:
    """A plan's alerts, violations first, less those on shortages that its root causes tell of."""
    told = {(row.period, row.item, row.site) for row in plan.reasons}
    return [
        alert
        for alert in sorted(plan.alerts, key=lambda alert: not alert.must)
        if alert.kind not in ("demand", "safety_stock") or (alert.period, alert.item, alert.site) not in told
    ]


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
    note = tr.say("What one more trip, hour or unit of room would save, at the margin")
    return Grid(tr.say("Bottlenecks"), tr.say("Limit"), columns, rows, dotted(note, tr.currency))


def _table(model: PlanViewModel, selection: Selection, rows: list[Shortage], reasons: bool = True) -> Table:
    tr, known = model.translator, {(r.period, r.item, r.site): r for r in model.plan.reasons}
    kinds = [kind for kind in KINDS if any(getattr(row, kind) for row in rows)]
    heads = [Cell(tr.term(name)) for name in ("period", "item")]
    heads += [*(figure(tr.term(kind)) for kind in kinds), *[Cell(tr.term("reason"))] * reasons]
    lines = []
    for row in selection.paged(rows, _ROWS_A_PAGE):
        cells = [Cell(tr.period(row.period), style="whole"), model.item(row.item, model.where(row.site))]
        cells += (_amount(model, row, kind) for kind in kinds)
        if reasons:
            reason = known.get(row.identity())
            cells.append(Cell(reason_in_words(model.formatter, reason) if reason else "", style="prose"))
        lines.append(cells)
    return Table(tr.term("shortages"), heads, lines, empty=tr.say("Nothing runs short."))


def _amount(model: PlanViewModel, row: Shortage, kind: str) -> Cell:
    quantity = getattr(row, kind)
    return figure(f"{model.translator.number(quantity)} {model.unit(row.item)}" if quantity else "")


def alert_note(tr: Translator, link: Callable[..., str], alert: Alert) -> Cell:
    """An alert as a note, headed by its kind."""
    tone: Tone = "bad" if alert.must or alert.kind in _SEVERE else "warn"
    return Cell(
        tr.term(alert.kind, "alert"),
        tr.message(alert.text),
        tone=tone,
        href=link("sources") if alert.kind == "stale" else "",
        hint=tr.period(alert.period) if alert.period else "",
    )
