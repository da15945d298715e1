"""Transport: shipments on lanes, in the trucks of carriers."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from horizon.block import Block
from horizon.blocks.execution.released import left_to_come, to_come
from horizon.blocks.inventory.stock import OpeningStock, on_hand
from horizon.blocks.logistics.lanes import Carrier, InTransit, Lane, Shipment, check, lane, lanes, trips
from horizon.blocks.logistics.messages import Text
from horizon.blocks.logistics.network import Network
from horizon.blocks.logistics.reasons import TransportLimits
from horizon.blocks.master_data import arrival_step
from horizon.books import Books
from horizon.case import Item
from horizon.hooks.costs import CASH
from horizon.hooks.limits import Capacity
from horizon.hooks.size import Size
from horizon.model import Expr, Fleet, Kind, Model, Rules, Variables, total
from horizon.rows import (
    Key,
    Place,
)
from horizon.window import Window

Departure = tuple[int, int, Lane]
"""The period in which a shipment leaves, the one in which it arrives, and its terms."""


def _possible_shipments(
    window: Window, supplied: set[Place], used: set[Place], limited: Collection[str] | None
) -> Iterator[tuple[str, Key, list[Departure]]]:
    """The lanes that each item could take: those from a site that it can reach, where sending it may pay."""
    ways: defaultdict[tuple[str, str], set[Key]] = defaultdict(set)
    for offered in window.case.rows(Lane):
        ways[offered.item or "", offered.origin].add(offered.identity()[:3])
    rows = window.case.rows(Lane)
    filled = {row.identity()[:3] for row in rows if not row.item and (row.min_quantity or row.multiple)}
    network = Network(window, (way for each in ways.values() for way in each), used, limited, filled)
    reached, queue = set(supplied), sorted(supplied)
    for item, origin in queue:
        for way in sorted(ways[item, origin] | ways["", origin]):
            offers = [
                (t, arrival_step(window, row, t), row)
                for t, row in enumerate(lanes(window, item, way))
                if row
            ]
            departures = [offer for offer in offers if offer[1] in window.steps]
            if departures and network.may_pay(item, way, [(row.cost or 0, at - t) for t, at, row in offers]):
                yield item, way, departures
                if (item, way[1]) not in reached:
                    reached.add((item, way[1]))
                    queue.append((item, way[1]))


def declare(m: Model) -> None:
    window = m.window
    for row in window.state.rows(InTransit):
        if (t := window.step(row.due)) in window.steps:
            m.inflow[row.item, row.site, t].append(row.quantity)
    supplied = {(item, site) for item, site, _ in m.inflow} | on_hand(window.state).keys()
    used = {(item, site) for item, site, _ in m.outflow}
    fleets: defaultdict[Key, list[tuple[Any, Any]]] = defaultdict(list)
    for item, way, departures in _possible_shipments(window, supplied, used, m.storage_limited):
        for departure in departures:
            _declare_shipment(m, item, way, departure, fleets)
    for (carrier, t), shipments in fleets.items():
        fleet = window.at(Carrier, t)[carrier,]
        m.fleets.append(Fleet(shipments, fleet.truck_capacity or 1, fleet.max_trips or 0))


def _declare_shipment(
    m: Model, item: str, way: Key, departure: Departure, fleets: defaultdict[Key, list[tuple[Any, Any]]]
) -> None:
    (origin, destination, carrier), (t, lands, terms) = way, departure
    fleet = m.window.at(Carrier, t).get((carrier,)) if carrier else None
    limit = fleet.max_trips if fleet else None
    shipped = m.quantity("shipped", (item, *way, t), item, upper=0 if limit == 0 else None)
    m.decide(Shipment, t, (item, *way), shipped)
    m.outflow[item, origin, t].append(shipped)
    m.inflow[item, destination, lands].append(to_come(m, Shipment, t, (item, *way), shipped))
    m.pay("freight", t, terms.cost, shipped)
    if limit:
        fleets[carrier, t].append((shipped, m.var("trips", (item, *way, t), upper=limit, kind=Kind.COUNT)))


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
            books.at_most(count or 1, fleet.max_trips, Text.trips, carrier=carrier)
    for goods in moving:
        if goods.due <= books.period:
            books.came[goods.item, goods.site] += goods.quantity
        elif goods.quantity:
            books.kept.append(goods)


def _send(books: Books, line: Shipment) -> InTransit:
    window, item, origin, destination = books.window, line.item, line.origin, line.destination
    terms = lane(window, books.t, item, (origin, destination, line.carrier))
    lands = arrival_step(window, terms, books.t)
    if terms is None or (lands not in window.steps and not window.executing):
        what = Text.shipment(item=item, origin=origin, destination=destination)
        books.fault(Text.too_late(what=what) if terms else Text.no_lane(what=what))
    books.countable(item, line.quantity, Text.shipment, item=item, origin=origin, destination=destination)
    books.take((item, origin), line.quantity, line)
    books.pay("freight", terms.cost if terms else None, line.quantity)
    return InTransit(due=window.day(lands), item=item, site=destination, quantity=left_to_come(window, line))


def _size(size: Size) -> None:
    window, ways = size.window, size.distinct(Lane, "item", "origin", "destination", "carrier")
    fleets = {row.carrier for row in window.case.rows(Carrier) if row.max_trips}
    if size.rough:
        items = size.distinct(Item, "item")
        size.add(Lane, sum((1 if way[0] else len(items)) * (1 + (way[3] in fleets)) for way in ways))
        ends = {(way[0], way[2]) for way in ways}
        size.supplied.update((each, site) for item, site in ends for each in ([item] if item else items))
        return
    supplied = size.supplied | size.distinct(OpeningStock, "item", "site")
    for item, way, departures in _possible_shipments(window, supplied, size.used, size.storage_limited):
        size.add(Lane, (1 + (way[2] in fleets)) * len(departures) / len(window.periods))
        size.supplied.add((item, way[1]))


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
    size=_size,
    costs={"freight": CASH},
    limits=TransportLimits,
    capacities=(Capacity("trucks", carrier_stays_within_its_trips, implied_bounds=("trips",)),),
)
