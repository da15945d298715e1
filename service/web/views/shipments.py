"""The view of shipments, with their trips."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

from horizon.blocks.logistics.lanes import Carrier, Shipment
from service.web.presentation.charts import Charts, Series, by_period
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import totals
from service.web.views.lines import LINES_A_PAGE, flow_row


def shipments(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """Trips against each carrier's limit, and then the lines."""
    tr = model.translator
    lines = model.lines(Shipment, lambda row: (row.origin, row.destination, row.item, row.carrier or ""))
    items = selection.items((key[2] for key in lines), by_supplier=False)
    sites = selection.among("site", (site for key in lines for site in key[:2]))
    carriers = selection.among("carrier", (key[3] for key in lines))
    chosen = [key for key in lines if sites & {*key[:2]} and key[2] in items and key[3] in carriers]
    if selection.tab({"": tr.say("Lines")} | totals.family_tab(model)):
        yield from totals.of_lines(model, selection, "shipments", (lines[key] for key in chosen))
        return
    yield from _trips(model, selection, carriers)
    rows = []
    for key in selection.paged(natural(chosen, "\t".join), LINES_A_PAGE):
        origin, destination, item, carrier = key
        notes = [
            tr.count("{n} trip", "{n} trips", row.trips) if row and row.trips else "" for row in lines[key]
        ]
        rows.append(flow_row(model, lines[key], item, [f"{origin} → {destination}", carrier], notes))
    if rows:
        yield Grid(
            tr.term("shipments"), tr.say("Line"), model.columns, rows, tr.say("What leaves in each period.")
        )


def _trips(model: PlanViewModel, selection: Selection, carriers: set[str]) -> Iterator[Panel]:
    tr, trips = model.translator, Counter[tuple[str | None, dt.date]]()
    for row in model.rows(Shipment):
        if row.trips:
            trips[row.carrier, row.period] += row.trips
    charts, rows = [], []
    used = natural({name for name, _ in +trips if name and name in carriers}, str)
    for name in selection.paged(used, 6):
        made = [trips[name, column.day] for column in model.columns]
        terms = (window.at(Carrier, t).get((name,)) for window, t in model.facts)
        limits = [row.max_trips if row else None for row in terms]
        series = [Series(tr.term("trips"), "solid", made)], [Series(tr.say("Limit"), "limit", limits)]
        charts.append(by_period(name, "", model.columns, *series, tr))
        cells = [
            figure(tr.number(n), "" if most is None else tr.say("of {most}", most=tr.number(most)))
            for n, most in zip(made, limits, strict=True)
        ]
        rows.append(GridRow(Cell(name), cells))
    if rows:
        yield Charts(tr.say("Trips by carrier"), charts, tr.say("On all lanes together."))
        yield Grid(tr.term("trips"), tr.term("carrier"), model.columns, rows)
