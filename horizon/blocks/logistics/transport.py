"""Lanes between sites, and the carriers whose trucks run on them."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from horizon.block import Block
from horizon.blocks.inventory.stock import Incoming, on_hand
from horizon.blocks.logistics.network import Network
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Expr, Fleet, Kind, Model, Rules, Variables, total
from horizon.rows import DUST, Amount, Count, Dated, Flow, Key, Name, Periods, Positive
from horizon.window import Window, layered


class Lane(Dated):
    """A one-way transport link between two sites."""

    table = "lanes"
    key = ("origin", "destination", "carrier", "item")
    refers = {"origin": "sites", "destination": "sites", "carrier": "carriers", "item": "items"}

    origin: Name
    """The site that ships."""
    destination: Name
    """The site that receives."""
    carrier: Name | None = None
    """The carrier whose trucks it uses, if any."""
    item: Name | None = None
    """An item whose row overrides the row for all items, cell by cell. Default: all items."""
    cost: Amount | None = None
    """The freight for each unit."""
    lead_periods: Periods | None = None
    """The transit time, in periods. Nothing leaves that would arrive after the window. Default: 0."""


class Carrier(Dated):
    """A fleet of trucks, own or hired."""

    table = "carriers"
    key = ("carrier",)

    carrier: Name
    truck_capacity: Positive | None = None
    """What one truck carries. It takes one item on one lane, so each shipment is rounded up to whole trips.
    """
    max_trips: Count | None = None
    """The most trips in a period, on all the carrier's lanes together."""


class Shipment(Flow):
    """A planned shipment, in the period in which it leaves."""

    table = "shipments"
    key = ("period", "item", "origin", "destination", "carrier")
    decided = "quantity"

    item: str
    origin: str
    destination: str
    carrier: str = ""
    trips: int = 0
    """The number of truck trips. It is 0 if the carrier has no `truck_capacity`."""


class InTransit(Incoming):
    """Goods on their way to a site."""

    table = "in_transit"
    key = ("due", "item", "site")

    due: dt.date


def lane(window: Window, t: int | None, item: str, way: Key) -> Lane | None:
    """The terms on which an item can go from an origin to a destination with a carrier."""
    rows = window.at(Lane, t)
    return layered((rows.get((*way, "")), rows.get((*way, item))))


def lanes(window: Window, item: str, way: Key) -> list[Lane | None]:
    """The same for each period of the window."""
    standing, dated = lane(window, None, item, way), window.dated_steps(Lane)
    return [lane(window, t, item, way) if t in dated else standing for t in window.steps]


def trips(quantity: float, carrier: Carrier | None) -> int:
    """The trucks that a shipment takes; none where the carrier's trucks have no stated size."""
    if carrier is None or carrier.truck_capacity is None:
        return 0
    return max(math.ceil((quantity - DUST / 10) / carrier.truck_capacity), 0)


def check(case: Case) -> Iterator[Problem]:
    for number, row in enumerate(case.rows(Lane)):
        if row.origin == row.destination:
            yield Problem(f"the lane leads from {row.origin} to itself", Lane.table, number, "destination")
    sized = {row.carrier for row in case.rows(Carrier) if row.truck_capacity and not row.period}
    for number, fleet in enumerate(case.rows(Carrier)):
        if fleet.max_trips and not fleet.truck_capacity and fleet.carrier not in sized:
            yield Problem("max_trips needs a truck_capacity", Carrier.table, number, "truck_capacity")


def declare(m: Model) -> None:
    window = m.window
    for row in window.state.rows(InTransit):
        if (t := window.step(row.due)) in window.steps:
            m.inflow[row.item, row.site, t].append(row.quantity)
    ways: defaultdict[tuple[str, str], set[Key]] = defaultdict(set)
    for offered in window.case.rows(Lane):
        ways[offered.item or "", offered.origin].add(offered.identity()[:3])
    # Only what can reach an origin gets variables for leaving it.
    reached = {(item, site) for item, site, _ in m.inflow} | on_hand(window.state).keys()
    queue, network = sorted(reached), Network(m, (way for each in ways.values() for way in each))
    fleets: defaultdict[Key, list[tuple[Any, Any]]] = defaultdict(list)
    for item, origin in queue:
        for way in sorted(ways[item, origin] | ways["", origin]):
            terms = lanes(window, item, way)
            if network.may_pay(item, way, [(row.cost or 0, row.lead_periods or 0) for row in terms if row]):
                opened = [
                    _declare_shipment(m, t, item, way, row, fleets) for t, row in enumerate(terms) if row
                ]
                if any(opened) and (item, way[1]) not in reached:
                    reached.add((item, way[1]))
                    queue.append((item, way[1]))
    for (carrier, t), shipments in fleets.items():
        fleet = window.at(Carrier, t)[carrier,]
        m.fleets.append(Fleet(shipments, fleet.truck_capacity or 1, fleet.max_trips or 0))


def _declare_shipment(
    m: Model, t: int, item: str, way: Key, terms: Lane, fleets: defaultdict[Key, list[tuple[Any, Any]]]
) -> bool:
    origin, destination, carrier = way
    if (lands := t + (terms.lead_periods or 0)) not in m.window.steps:
        return False
    fleet = m.window.at(Carrier, t).get((carrier,)) if carrier else None
    limit = fleet.max_trips if fleet else None
    shipped = m.quantity("shipped", (item, *way, t), item, upper=0 if limit == 0 else None)
    m.decide(Shipment, t, (item, *way), shipped)
    m.outflow[item, origin, t].append(shipped)
    m.inflow[item, destination, lands].append(shipped)
    m.pay("freight", t, terms.cost, shipped)
    if limit:
        fleets[carrier, t].append((shipped, m.var("trips", (item, *way, t), upper=limit, kind=Kind.COUNT)))
    return True


def shipment_fits_its_trucks(m: Model) -> Rules:
    """A shipment takes whole trucks, and a truck carries one item.

    shipped[i,o,d,c,t] ≤ truck_capacity[c,t] × trips[i,o,d,c,t]
    """
    for index, trucks in m.vars["trips"].items():
        carrier, t = index[-2:]
        yield index, m.vars["shipped"][index] <= m.window.at(Carrier, t)[carrier,].truck_capacity * trucks


def carrier_stays_within_its_trips(m: Model) -> Rules:
    """A carrier makes at most `max_trips` in a period.

    Σ(i,o,d) trips[i,o,d,c,t] ≤ max_trips[c,t]
    """
    fleets: defaultdict[Key, list[Expr]] = defaultdict(list)
    for index, trucks in m.vars["trips"].items():
        fleets[index[-2:]].append(trucks)
    for (carrier, t), all_trips in fleets.items():
        yield (carrier, t), total(all_trips) <= m.window.at(Carrier, t)[carrier,].max_trips


def read(m: Model) -> Iterator[Shipment]:
    for (item, origin, destination, carrier, t), quantity in m.solved("shipped"):
        way = {"origin": origin, "destination": destination, "carrier": carrier}
        yield Shipment(period=m.window.periods[t], item=item, quantity=quantity, **way)


def replay(books: Books) -> None:
    fleets = books.window.at(Carrier, books.t)
    moving = list(books.before.rows(InTransit))
    made: defaultdict[str, int] = defaultdict(int)
    for line in books.lines(Shipment):
        moving.append(_send(books, line))
        trucks = trips(line.quantity, fleets.get((line.carrier,)))
        made[line.carrier] += trucks
        books.shown.append(line if line.trips == trucks else line.but(trips=trucks))
    for carrier, count in made.items():
        if fleet := fleets.get((carrier,)):
            # A fleet with no trips to give may have no truck size, and so no count of trips.
            books.at_most(count or 1, fleet.max_trips, f"the number of trips by {carrier}")
    for goods in moving:
        if goods.due <= books.period:
            books.came[goods.item, goods.site] += goods.quantity
        else:
            books.kept.append(goods)


def _send(books: Books, line: Shipment) -> InTransit:
    window, what = books.window, f"the shipment of {line.item} from {line.origin} to {line.destination}"
    terms = lane(window, books.t, line.item, (line.origin, line.destination, line.carrier))
    if terms is None:
        books.fault(f"{what} has no lane")
        terms = Lane(origin=line.origin, destination=line.destination)
    lands = books.t + (terms.lead_periods or 0)
    if lands not in window.steps and not window.executing:
        books.fault(f"{what} would arrive after the window")
    books.countable(line.item, line.quantity, what)
    books.take((line.item, line.origin), line.quantity, line)
    books.pay("freight", terms.cost, line.quantity)
    return InTransit(due=window.day(lands), item=line.item, site=line.destination, quantity=line.quantity)


BLOCK = Block(
    "Transport",
    declare,
    replay,
    rules=(shipment_fits_its_trucks, carrier_stays_within_its_trips),
    read=read,
    check=check,
    checks=(Lane, Carrier),
    variables={
        "shipped": Variables("item origin destination carrier t"),
        "trips": Variables("item origin destination carrier t"),
    },
)
