"""Goods on the move: ships, shipments with their trips, and orders."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.laytime import PortCall
from horizon.blocks.logistics.ports import Discharge
from horizon.blocks.logistics.transport import Carrier, Shipment
from horizon.blocks.procurement.contracts import ContractUse
from horizon.blocks.procurement.orders import Order
from horizon.blocks.procurement.purchases import Purchase
from service.web.charts import Charts, Series, by_period
from service.web.panels import Cell, Grid, GridRow, Panel, Table, Tone, figure
from service.web.scene import Scene, Selection, natural
from service.web.views.lines import LINES_A_PAGE, flow_row, plain

Call = Sequence[Arrival]
"""The rows of one ship."""


def calls(scene: Scene) -> list[Call]:
    """Every ship, in the order of their dates."""
    found: defaultdict[tuple[dt.date, str, str], list[Arrival]] = defaultdict(list)
    for row in scene.case.rows(Arrival):
        found[row.date, row.arrival, row.site].append(row)
    return [found[key] for key in sorted(found)]


def next_ships(scene: Scene, today: dt.date | None) -> Iterator[Table]:
    """The first few that the plan still expects."""
    w, expected = scene.words, scene.plan.arrivals or {}
    if every := calls(scene):
        coming = [c for c in every if c[0].arrival in expected and c[0].status in (None, "expected")]
        heads = [Cell(w.term("ship")), Cell(w.term("eta")), figure(w.say("Cargo"))]
        rows = [[_name(scene, call), _date(scene, call, today), _total(scene, call)] for call in coming[:3]]
        more = Cell(w.say("All ships"), href=href) if (href := scene.link("ships")) else None
        yield Table(w.say("Next ships"), heads, rows, empty=w.say("No ship is expected."), more=more)


def ships(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """The ships from the first period shown onward, and how they are discharged."""
    first = scene.columns[0].day if scene.columns else dt.date.min
    every = [c for c in calls(scene) if c[0].date >= first or c[0].arrival in (scene.plan.arrivals or {})]
    sites = selection.among("site", (call[0].site for call in every))
    yield ship_table(scene, selection.paged([call for call in every if call[0].site in sites], 25))
    yield from plain(scene, selection, Discharge, PortCall)


def ship_table(scene: Scene, chosen: Sequence[Call]) -> Table:
    """Ships with their manifests."""
    w = scene.words
    tones: dict[str | None, Tone] = {"arrived": "good", "cancelled": "bad"}
    heads = [*(Cell(w.term(n)) for n in ("ship", "date", "status")), figure(w.say("Cargo"))]
    heads.append(Cell(w.say("Manifest")))
    rows = [
        [
            _name(scene, call),
            _date(scene, call, None),
            Cell(w.term(call[0].status or "expected"), tone=tones.get(call[0].status, "")),
            _total(scene, call),
            Cell(" · ".join(f"{row.item} {w.number(row.quantity)}" for row in call), style="prose quiet"),
        ]
        for call in chosen
    ]
    return Table(w.term("ships"), heads, rows, empty=w.say("No ship is expected."))


def _name(scene: Scene, call: Call) -> Cell:
    return Cell(call[0].arrival, call[0].site, href=scene.link("report/ship", arrival=call[0].arrival))


def _date(scene: Scene, call: Call, today: dt.date | None) -> Cell:
    w, day = scene.words, call[0].date
    if today and day <= today:
        return Cell(w.date(day), w.say("not confirmed") if day < today else w.say("today"), "whole", "warn")
    if today and (day - today).days == 1:
        return Cell(w.date(day), w.say("tomorrow"), "whole")
    return Cell(w.date(day), w.span(day - today, relative=True) if today else "", "whole")


def _total(scene: Scene, call: Call) -> Cell:
    w, totals = scene.words, defaultdict[str, float](float)
    for row in call:
        totals[scene.unit(row.item)] += row.quantity
    text = " + ".join(f"{w.number(quantity)} {unit}".strip() for unit, quantity in totals.items())
    return figure(text, call[0].item if len(call) == 1 else w.count("{n} item", "{n} items", len(call)))


def shipments(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """Trips against each carrier's limit, and then the lines."""
    w = scene.words
    lines = scene.lines(Shipment, lambda row: (row.origin, row.destination, row.item, row.carrier or ""))
    sites = selection.among("site", (site for key in lines for site in key[:2]))
    items = selection.among("item", (key[2] for key in lines))
    carriers = selection.among("carrier", (key[3] for key in lines))
    yield from _trips(scene, selection, carriers)
    chosen = (key for key in lines if sites & {*key[:2]} and key[2] in items and key[3] in carriers)
    rows = []
    for key in selection.paged(natural(chosen, "\t".join), LINES_A_PAGE):
        origin, destination, item, carrier = key
        notes = [
            w.count("{n} trip", "{n} trips", row.trips) if row and row.trips else "" for row in lines[key]
        ]
        rows.append(flow_row(scene, lines[key], item, [f"{origin} → {destination}", carrier], notes))
    if rows:
        yield Grid(
            w.term("shipments"), w.say("Line"), scene.columns, rows, w.say("What leaves in each period.")
        )


def _trips(scene: Scene, selection: Selection, carriers: set[str]) -> Iterator[Panel]:
    w, trips = scene.words, Counter[tuple[str | None, dt.date]]()
    for row in scene.rows(Shipment):
        trips[row.carrier, row.period] += row.trips
    charts, rows = [], []
    used = natural({name for name, _ in +trips if name and name in carriers}, str)
    for name in selection.paged(used, 6):
        made = [trips[name, column.day] for column in scene.columns]
        terms = (window.at(Carrier, t).get((name,)) for window, t in scene.facts)
        limits = [row.max_trips if row else None for row in terms]
        series = [Series(w.term("trips"), "solid", made)], [Series(w.say("Limit"), "limit", limits)]
        charts.append(by_period(name, "", scene.columns, *series, w))
        cells = [
            figure(w.number(n), "" if most is None else w.say("of {most}", most=w.number(most)))
            for n, most in zip(made, limits, strict=True)
        ]
        rows.append(GridRow(Cell(name), cells))
    if rows:
        yield Charts(w.say("Trips by carrier"), charts, w.say("On all lanes together."))
        yield Grid(w.term("trips"), w.term("carrier"), scene.columns, rows)


def orders(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """What to buy from whom, as lines, as whole cargoes and against contracts."""
    w, lines = scene.words, scene.lines(Purchase, lambda row: (row.supplier, row.item, row.site))
    wanted = [selection.among(n, (k[i] for k in lines)) for i, n in enumerate(("supplier", "item", "site"))]
    chosen = (key for key in lines if all(cell in known for cell, known in zip(key, wanted, strict=True)))
    rows = [
        flow_row(scene, lines[supplier, item, site], item, [f"{supplier} → {site}"])
        for supplier, item, site in selection.paged(natural(chosen, "\t".join), LINES_A_PAGE)
    ]
    if rows:
        note = w.say("In the period in which the order is placed.")
        yield Grid(w.term("purchases"), w.say("Line"), scene.columns, rows, note)
    yield from plain(scene, selection, Order, ContractUse)
