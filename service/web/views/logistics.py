"""The views of ships, of shipments with their trips, and of purchase orders."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.laytime import PortCall
from horizon.blocks.logistics.ports import Discharge
from horizon.blocks.logistics.transport import Carrier, Shipment
from horizon.blocks.master_data import Offer
from horizon.blocks.procurement.contracts import ContractUse
from horizon.blocks.procurement.orders import Order
from horizon.blocks.procurement.price_breaks import Discount
from horizon.blocks.procurement.purchases import Purchase
from service.web.presentation.charts import Charts, Series, by_period
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, Table, Tone, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE, flow_row, plain

Call = Sequence[Arrival]
"""The rows of one ship."""


def calls(model: PlanViewModel) -> list[Call]:
    """Every ship, in the order of their dates."""
    found: defaultdict[tuple[dt.date, str, str], list[Arrival]] = defaultdict(list)
    for row in model.case.rows(Arrival):
        found[row.date, row.arrival, row.site].append(row)
    return [found[key] for key in sorted(found)]


def next_ships(model: PlanViewModel, today: dt.date | None) -> Iterator[Table]:
    """The next few ships that the plan expects."""
    tr, expected = model.translator, model.plan.arrivals or {}
    if every := calls(model):
        coming = [c for c in every if c[0].arrival in expected and c[0].status in (None, "expected")]
        heads = [Cell(tr.term("ship")), Cell(tr.term("eta")), figure(tr.say("Cargo"))]
        rows = [[_name(model, call), _date(model, call, today), _total(model, call)] for call in coming[:3]]
        more = Cell(tr.say("All ships"), href=href) if (href := model.link("ships")) else None
        yield Table(tr.say("Next ships"), heads, rows, empty=tr.say("No ship is expected."), more=more)


def ships(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The ships from the first period shown onward, and how they are discharged."""
    first = model.columns[0].day if model.columns else dt.date.min
    every = [c for c in calls(model) if c[0].date >= first or c[0].arrival in (model.plan.arrivals or {})]
    sites = selection.among("site", (call[0].site for call in every))
    yield ship_table(model, selection.paged([call for call in every if call[0].site in sites], 25))
    yield from plain(model, selection, Discharge, PortCall)


def ship_table(model: PlanViewModel, chosen: Sequence[Call]) -> Table:
    """Ships with their manifests."""
    tr = model.translator
    tones: dict[str | None, Tone] = {"arrived": "good", "cancelled": "bad"}
    heads = [*(Cell(tr.term(n)) for n in ("ship", "date", "status")), figure(tr.say("Cargo"))]
    heads.append(Cell(tr.say("Manifest")))
    rows = [
        [
            _name(model, call),
            _date(model, call, None),
            Cell(tr.term(call[0].status or "expected"), tone=tones.get(call[0].status, "")),
            _total(model, call),
            Cell(" · ".join(f"{row.item} {tr.number(_brought(row))}" for row in call), style="prose quiet"),
        ]
        for call in chosen
    ]
    return Table(tr.term("ships"), heads, rows, empty=tr.say("No ship is expected."))


def _name(model: PlanViewModel, call: Call) -> Cell:
    return Cell(
        call[0].arrival,
        " → ".join(filter(None, (call[0].supplier, call[0].site))),
        href=model.link("report/ship", arrival=call[0].arrival),
    )


def _date(model: PlanViewModel, call: Call, today: dt.date | None) -> Cell:
    tr, day = model.translator, call[0].date
    if today and day <= today:
        return Cell(
            tr.date(day), tr.say("not confirmed") if day < today else tr.say("today"), "whole", "warn"
        )
    if today and (day - today).days == 1:
        return Cell(tr.date(day), tr.say("tomorrow"), "whole")
    return Cell(tr.date(day), tr.span(day - today, relative=True) if today else "", "whole")


def _brought(row: Arrival) -> float:
    """A row's quantity, less what was received. A cancelled ship still shows what it would have brought."""
    return row.outstanding if row.received else row.quantity


def _total(model: PlanViewModel, call: Call) -> Cell:
    tr, totals = model.translator, defaultdict[str, float](float)
    for row in call:
        totals[model.unit(row.item)] += _brought(row)
    text = " + ".join(f"{tr.number(quantity)} {unit}".strip() for unit, quantity in totals.items())
    return figure(text, call[0].item if len(call) == 1 else tr.count("{n} item", "{n} items", len(call)))


def shipments(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """Trips against each carrier's limit, and then the lines."""
    tr = model.translator
    lines = model.lines(Shipment, lambda row: (row.origin, row.destination, row.item, row.carrier or ""))
    sites = selection.among("site", (site for key in lines for site in key[:2]))
    items = selection.among("item", (key[2] for key in lines))
    carriers = selection.among("carrier", (key[3] for key in lines))
    yield from _trips(model, selection, carriers)
    chosen = (key for key in lines if sites & {*key[:2]} and key[2] in items and key[3] in carriers)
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


def orders(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """What to buy from whom, as lines, as whole cargoes and against contracts."""
    tr, lines = model.translator, model.lines(Purchase, lambda row: (row.supplier, row.item, row.site))
    wanted = [selection.among(n, (k[i] for k in lines)) for i, n in enumerate(("supplier", "item", "site"))]
    chosen = (key for key in lines if all(cell in known for cell, known in zip(key, wanted, strict=True)))
    full = {o.supplier: f"{o.supplier} ({o.description})" for o in model.case.rows(Offer) if o.description}
    rows = [
        flow_row(model, lines[supplier, item, site], item, [f"{full.get(supplier, supplier)} → {site}"])
        for supplier, item, site in selection.paged(natural(chosen, "\t".join), LINES_A_PAGE)
    ]
    if rows:
        note = tr.say("In the period in which the order is placed.")
        yield Grid(tr.term("purchases"), tr.say("Line"), model.columns, rows, note)
    yield from plain(model, selection, Discount, Order, ContractUse)
