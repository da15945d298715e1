"""Lanes between sites, and the carriers whose trucks run on them."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

from horizon.block import Block
from horizon.blocks.execution.released import left_to_come, to_come
from horizon.blocks.inventory.stock import Incoming, OpeningStock, on_hand
from horizon.blocks.logistics.messages import Text
from horizon.blocks.logistics.network import Network
from horizon.blocks.master_data import LEAD_TIMES, arrival_step
from horizon.books import Books
from horizon.case import Case, Item
from horizon.errors import Problem
from horizon.hooks.costs import CASH
from horizon.hooks.limits import Capacity, Limits, Node, Obstacle, Way
from horizon.hooks.size import Size
from horizon.model import Expr, Fleet, Kind, Model, Rules, Variables, total
from horizon.rows import (
    DUST,
    Amount,
    Count,
    Dated,
    DayCount,
    Flow,
    Key,
    Measured,
    Name,
    Periods,
    Place,
    Positive,
    Unit,
)
from horizon.window import Window, layered


class Lane(Dated):
    """A one-way transport link between two sites."""

    table = "lanes"
    key = ("origin", "destination", "carrier", "item")
    refers = {"origin": "sites", "destination": "sites", "carrier": "carriers", "item": "items"}
    measured = Measured(quantities=("min_quantity", "max_quantity", "multiple"), prices=("cost",))
    alternatives = LEAD_TIMES

    origin: Name
    """The site that ships."""
    destination: Name
    """The site that receives."""
    carrier: Name | None = None
    """The carrier whose trucks it uses, if any."""
    item: Name | None = None
    """An item whose row overrides the row for all items, cell by cell. Its minimum, maximum, multiple and
    fixed cost apply beside those for all items together. Default: all items."""
    cost: Amount | None = None
    """The freight for each unit."""
    lead_periods: Periods | None = None
    """The transit time, in periods. Nothing leaves that would arrive after the window. Default: 0."""
    lead_days: DayCount | None = None
    """The transit time in calendar days from the period's first day, in place of `lead_periods`."""
    unit: Unit = None
    min_quantity: Amount | None = None
    """The least that leaves in a period in which anything does."""
    max_quantity: Amount | None = None
    """The most that leaves in a period."""
    multiple: Amount | None = None
    """The size of a load: what leaves in a period is a whole multiple of it. Default, or 0: any quantity."""
    fixed_cost: Amount | None = None
    """The freight for each period in which anything leaves, on top of `cost`."""


class Carrier(Dated):
    """A fleet of trucks, own or hired."""

    table = "carriers"
    key = ("carrier",)
    optional_names = True  # With no fleets to limit, a carrier is only a label.
    measured = Measured(quantities=("truck_capacity",))

    carrier: Name
    truck_capacity: Positive | None = None
    """What one truck carries. It takes one item on one lane, so each shipment is rounded up to whole trips.
    """
    max_trips: Count | None = None
    """The most trips in a period, on all the carrier's lanes together."""
    unit: Unit = None


class Shipment(Flow):
    """A planned shipment, in the period in which it leaves."""

    table = "shipments"
    key = ("period", "item", "origin", "destination", "carrier")
    decided = "quantity"
    ways = ("origin", "carrier")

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
    """The period in which they arrive."""


def lane(window: Window, t: int | None, item: str, way: Key) -> Lane | None:
    """The terms on which an item can go from an origin to a destination with a carrier."""
    rows = window.at(Lane, t)
    return layered((rows.get((*way, "")), rows.get((*way, item))))


def lanes(window: Window, item: str, way: Key) -> list[Lane | None]:
    """The terms of an item on a lane, for each period of the window."""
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
            yield Problem(Text.loop(site=row.origin), Lane.table, number, "destination")
    sized = {row.carrier for row in case.rows(Carrier) if row.truck_capacity and not row.period}
    for number, fleet in enumerate(case.rows(Carrier)):
        if fleet.max_trips and not fleet.truck_capacity and fleet.carrier not in sized:
            yield Problem(Text.no_truck_size(), Carrier.table, number, "truck_capacity")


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


class _Limits(Limits):
    @cached_property
    def _ways_to(self) -> defaultdict[Place, set[Key]]:
        ways: defaultdict[Place, set[Key]] = defaultdict(set)
        for row in self.window.case.rows(Lane):
            ways[row.item or "", row.destination].add(row.identity()[:3])
        return ways

    @cached_property
    def _arriving(self) -> dict[Place, defaultdict[int, list[tuple[int, Key, Lane]]]]:
        """For each item and site asked about so far: by period of arrival, the departures that lead to it."""
        return {}

    @cached_property
    def _sent(self) -> defaultdict[Node, list[Shipment]]:
        sent: defaultdict[Node, list[Shipment]] = defaultdict(list)
        for t, line in ((books.t, line) for books in self.ledger for line in books.lines(Shipment)):
            sent[line.item, line.origin, t].append(line)
        return sent

    @cached_property
    def _trips(self) -> Counter[Key]:
        made = Counter[Key]()
        for (_, _, t), lines in self._sent.items():
            for line in lines:
                made[line.carrier, t] += trips(line.quantity, self.window.at(Carrier, t).get((line.carrier,)))
        return made

    def ways(self, item: str, site: str, t: int) -> Iterator[Way]:
        network = self.network
        for sent, way, terms in self._departures(item, site)[t]:
            line = (Shipment.table, sent, (item, *way))
            obstacles = (*network.raising(*line), *network.receiving(site, t), *network.changing(*line))
            yield (item, way[0], sent), obstacles + (network.spending(sent) if terms.cost else ())

    def diversions(self, item: str, site: str, t: int) -> Iterator[Way]:
        for line in self._sent.get((item, site, t), ()):
            key = line.identity()[1:]
            lands = arrival_step(self.window, lane(self.window, t, item, key[1:]), t)
            yield (item, line.destination, lands), self.network.changing(Shipment.table, t, key)

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        fleet = self.window.at(Carrier, t).get(key[-1:]) if table == Shipment.table else None
        if fleet and fleet.max_trips is not None and self._trips[fleet.carrier, t] >= fleet.max_trips:
            yield Obstacle("trucks", fleet.carrier)

    def _departures(self, item: str, site: str) -> defaultdict[int, list[tuple[int, Key, Lane]]]:
        if (item, site) not in self._arriving:
            found = self._arriving[item, site] = defaultdict(list)
            for way in sorted(self._ways_to[item, site] | self._ways_to["", site]):
                for t, terms in reversed(list(enumerate(lanes(self.window, item, way)))):
                    if terms:
                        found[arrival_step(self.window, terms, t)].append((t, way, terms))
        return self._arriving[item, site]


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
    limits=_Limits,
    capacities=(Capacity("trucks", carrier_stays_within_its_trips, implied_bounds=("trips",)),),
)
