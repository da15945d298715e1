"""The lots of one item in the model: where each can be in each period, and what it can come from.

Here a lot is known by its last fit period, `e`. The item's ordinary balance stays as it is, with waste as one
more outflow. Its lots only say how its stock and its shipments are made up.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from horizon.blocks.execution.commitments import done
from horizon.blocks.execution.released import as_planned
from horizon.blocks.inventory.policies import policy
from horizon.blocks.logistics.lanes import Shipment, lane
from horizon.blocks.logistics.ports import Discharge, ships, stay
from horizon.blocks.master_data import arrival_step
from horizon.blocks.shelf_life.dates import (
    cargo_lots,
    cargo_shares,
    fresh_date,
    in_stock,
    last_fit,
    perishable,
    released_lots,
)
from horizon.blocks.shelf_life.tables import DatedTransit
from horizon.model import Expr, Model, times
from horizon.rows import Key
from horizon.window import remembered

Cell = tuple[str, int, int]
"""A site, a lot and a period."""


class Source(NamedTuple):
    """Goods of a lot that come into a site's stock, other than by one of the plan's shipments."""

    site: str
    e: int
    t: int
    quantity: Expr
    limit: Expr
    """A number, or a term of an order or a run, that the quantity cannot exceed."""


class Trip(NamedTuple):
    """A shipment that the plan could make."""

    way: Key
    t: int
    lands: int
    shipped: Any


class LotNetwork:
    """Follows an item's lots from their sources along its lanes, and makes their variables."""

    def __init__(self, m: Model, item: str, sources: list[Source], trips: list[Trip]) -> None:
        self.m, self.item, self.sources = m, item, sources
        self.came: defaultdict[Cell, list[Expr]] = defaultdict(list)
        self.sent: defaultdict[Cell, list[Expr]] = defaultdict(list)
        self.lots: dict[tuple[str, int], list[int]] = {}
        """The lots that a site can have in a period, the oldest first."""
        self.loads: dict[Key, tuple[Trip, dict[int, Any]]] = {}
        """Each shipment by its way and period, with what it takes of each lot that it can."""
        self._coming = [defaultdict[str, set[int]](set) for _ in m.window.steps]
        for source in sources:
            self._receive(source.site, source.e, source.t, source.quantity)
        leaving: defaultdict[int, list[Trip]] = defaultdict(list)
        for trip in trips:
            leaving[trip.t].append(trip)
        for t in m.window.steps:
            self._declare_period(t, leaving[t])

    def left(self, site: str, e: int, t: int) -> Expr:
        """What is left of a lot at a period's end: stock, or in its last fit period waste."""
        variables = self.m.vars
        if e == t:
            return variables["wasted"][self.item, site, t]
        own = variables["lot"].get((self.item, site, e, t))
        return variables["stock"][self.item, site, t] if own is None else own

    def used(self, site: str, e: int, t: int) -> list[Expr]:
        """The terms of what a site uses of a lot: for demand, markets and production."""
        terms = list(self.came.get((site, e, t), ()))
        if e in self.lots.get((site, t - 1), ()):
            kept = 1 - (policy(self.m.window, self.item, site, t - 1).loss or 0)
            terms.append(times(kept, self.left(site, e, t - 1)))
        gone = (*self.sent.get((site, e, t), ()), self.left(site, e, t))
        return [*terms, *(times(-1, each) for each in gone)]

    def _receive(self, site: str, e: int, t: int, quantity: Expr) -> None:
        if e < t:
            self._waste(site, t, quantity)
        else:
            self.came[site, e, t].append(quantity)
            self._coming[t][site].add(e)

    def _waste(self, site: str, t: int, quantity: Expr) -> None:
        self.m.outflow[self.item, site, t].append(quantity)
        self.m.pay("waste", t, policy(self.m.window, self.item, site, t).waste_cost, quantity)

    def _declare_period(self, t: int, trips: list[Trip]) -> None:
        there = self._coming[t]
        at_once = [trip.way[:2] for trip in trips if trip.lands == t]
        while spreading := [(start, end) for start, end in at_once if not there[start] <= there[end]]:
            for origin, destination in spreading:
                there[destination] |= there[origin]
        for trip in trips:
            self._declare_load(trip, sorted(there[trip.way[0]]))
        for site in sorted(there):
            self.lots[site, t] = sorted(there[site])
            if t in there[site]:
                self._waste(site, t, self.m.var("wasted", (self.item, site, t)))
            kept = [e for e in self.lots[site, t] if e > t]
            for e in kept if len(kept) > 1 else ():
                self.m.var("lot", (self.item, site, e, t))
            if t + 1 in self.m.window.steps:
                self._coming[t + 1][site].update(kept)

    def _declare_load(self, trip: Trip, lots: list[int]) -> None:
        """Only lots that arrive fit are shipped, unless the shipment is reported done."""
        m, (way, t, lands, shipped) = self.m, trip
        if (Shipment.table, (m.window.day(t), self.item, *way)) not in done(m.window):
            lots = [e for e in lots if e >= lands]
        if not lots:
            m.cap(shipped, 0)
        load = {e: m.var("lot_shipped", (self.item, *way, e, t)) if len(lots) > 1 else shipped for e in lots}
        self.loads[(*way, t)] = trip, load
        for e, part in load.items():
            self.sent[way[0], e, t].append(part)
            self._receive(way[1], e, lands, part)


@remembered
def networks(m: Model) -> dict[str, LotNetwork]:
    """The lots of each item that can expire within the window. The first call makes the variables."""
    window, trips = m.window, defaultdict[str, list[Trip]](list)
    if not perishable(window):
        return {}
    for (item, *way, t), shipped in m.vars["shipped"].items():
        if item in perishable(window):
            lands = arrival_step(window, lane(window, t, item, tuple(way)), t)
            trips[item].append(Trip(tuple(way), t, lands, as_planned(m, Shipment, t, (item, *way), shipped)))
    sources: defaultdict[str, list[Source]] = defaultdict(list)
    for item, source in _sources(m, {id(trip.shipped) for each in trips.values() for trip in each}):
        sources[item].append(source)
    return {
        item: LotNetwork(m, item, own, trips[item])
        for item, own in sorted(sources.items())
        if any(source.e in window.steps or source.e < 0 for source in own)
    }


def _sources(m: Model, shipped: set[int]) -> Iterator[tuple[str, Source]]:
    """Opening stock, then the inflows that have dates already, and then all others, which are fresh."""
    window = m.window
    for (item, site), lots in sorted(in_stock(window, window.state).items()):
        for date, quantity in sorted(lots.items()):
            if quantity > 0:
                yield item, Source(site, last_fit(window, date), 0, quantity, quantity)
    known, dated = shipped.copy(), defaultdict[Key, float](float)
    for item, source in _dated_inflows(m, known):
        if isinstance(source.quantity, float | int):
            dated[item, source.site, source.t] += source.quantity
        yield item, source
    for (item, site, t), terms in m.inflow.items():
        if item in perishable(window):
            e = last_fit(window, fresh_date(window, item, t))
            given = sum(term for term in terms if isinstance(term, float | int)) - dated[item, site, t]
            decided = [term for term in terms if not isinstance(term, float | int) and id(term) not in known]
            for term in [given, *decided] if given > 1e-7 else decided:
                yield item, Source(site, e, t, term, term)


def _dated_inflows(m: Model, known: set[int]) -> Iterator[tuple[str, Source]]:
    """Goods in transit and cargoes. The variables that they come by are added to `known`."""
    window = m.window
    for row in window.state.rows(DatedTransit):
        if (t := window.step(row.due)) in window.steps:
            yield row.item, Source(row.site, last_fit(window, row.expires), t, row.quantity, row.quantity)
    for t in window.steps:
        for (item, site), date, quantity in released_lots(window, t):
            yield item, Source(site, last_fit(window, date), t, quantity, quantity)
    shares = cargo_shares(window, window.state, window.steps)
    cargoes = m.cargo | {call: ship.cargo for call, ship in ships(m).items()}
    for call, cargo in sorted(cargoes.items()):
        for item in sorted(perishable(window) & cargo.keys()):
            ashore = {window.step(call.eta): cargo[item]}
            if call in ships(m):
                ashore = {t: m.vars["discharged"][(*call, item, t)] for t in stay(window, call)}
                key = (call.site, call.ship, item)
                ashore = {t: as_planned(m, Discharge, t, key, whole) for t, whole in ashore.items()}
            known.update(map(id, ashore.values()))
            for date, share in sorted(cargo_lots(window, call, item, shares[call, item]).items()):
                e, most = last_fit(window, date), cargo[item] if share == 1 else times(share, cargo[item])
                yield from ((item, Source(call.site, e, t, times(share, q), most)) for t, q in ashore.items())
