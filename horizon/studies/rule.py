"""The baseline of a backtest: a planner's simple rule, with no solver.

It covers the period's needs, fills the silos in order, sells any surplus, and leaves the rest at the port.
Where a lane has a minimum or a multiple, it rounds a need up if the goods and the room are there, and
otherwise down.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import up_to_date
from horizon.blocks.demand.quantities import opening_backlog, wanted
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.inventory.loss import lost
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.safety import target
from horizon.blocks.inventory.stock import on_hand
from horizon.blocks.inventory.stores import stores, volume
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.logistics.lane_limits import terms_of
from horizon.blocks.logistics.lanes import Carrier, InTransit, Lane, Shipment, lane, trips
from horizon.blocks.lot_sizes import rounded_down, rounded_up, step
from horizon.blocks.markets import MarketSale, open_markets
from horizon.blocks.master_data import Offer, Route, arrival_step
from horizon.blocks.shelf_life.dates import in_stock
from horizon.blocks.silos import silos
from horizon.case import Case
from horizon.rows import Key, Line, Place, clean, exceeds
from horizon.state import State
from horizon.window import Window

_MOST_ROUNDINGS = 200


def rule_applies(case: Case) -> bool:
    """Whether the rule can plan a case. It only ships goods, so the case must not buy or make any."""
    return bool(case.rows(Lane)) and not any(case.tables.get(kind.table) for kind in (Offer, Route))


def by_rule(case: Case, state: State) -> list[Line]:
    """The rule's lines for the state's period."""
    planner = _Planner(up_to_date(Window(case, state, case.calendar.horizon)))
    planner.cover_demand()
    planner.cover_safety()
    if len(planner.window.periods) > 1:  # Nobody fills silos for a season that is over.
        planner.fill_silos()
    planner.sell_surplus()
    return list(planner.lines())


class _Planner:
    def __init__(self, window: Window) -> None:
        self.window, self.site_of = window, silos.sites(window)
        self.silos = list(dict.fromkeys(row.silo for row in window.case.rows(silos.Silo)))
        self.ways = sorted({key[:3] for key in window.at(Lane, 0)})
        self.origins = sorted({way[0] for way in self.ways})
        self.before = silos.contents(window, window.state)
        self.sold: dict[Key, float] = {}
        self.holds: dict[str, str] = {}
        self.sent: defaultdict[Key, float] = defaultdict(float)
        self.owed: defaultdict[Place, float] = defaultdict(float, opening_backlog(window))
        self.left: defaultdict[Place, float] = defaultdict(float, on_hand(window.state))
        self.left |= {place: self.left[place] - gone for place, gone in lost(window.state).items()}
        for place, lots in in_stock(window, window.state).items():
            self.left[place] = sum(quantity for date, quantity in lots.items() if date >= window.state.period)
        self.coming: defaultdict[Place, float] = defaultdict(float)
        for cargo in due(window).get(0, ()):
            self.left[cargo.item, cargo.site] += cargo.quantity
        for goods in window.state.rows(InTransit):
            ledger = self.coming if goods.due > window.state.period else self.left
            ledger[goods.item, goods.site] += goods.quantity
        for place, quantity in wanted(window)[0].items():
            self.owed[place] += quantity
        for place, quantity in self.owed.items():
            self.left[place] -= quantity
        users = {place for period in wanted(window) for place in period} | self.owed.keys()
        self.users = sorted(
            users, key=lambda at: (-(policy(window, at[0], at[1], 0).shortage_cost or math.inf), at)
        )

    def cover_demand(self) -> None:
        """Fetch what each site lacks, highest shortage cost first. Then note which silos are still in use."""
        for place in self.users:
            self._fetch(place, self._on_the_way(place) - self.left[place] - self.coming[place])
        unplaced = defaultdict(float, self.left)
        for silo in self.silos:
            if (old := self.before.get(silo)) and exceeds(unplaced[old.item, old.site], 0):
                self.holds[silo] = old.item
                unplaced[old.item, old.site] -= old.quantity
        for place in sorted(self.left):
            self._make_room(place, 0)

    def cover_safety(self) -> None:
        """Bring each site up to its safety stock, in the smallest empty silo that takes it."""
        for place in self.users:
            closing = (policy(self.window, *place, 0).closing_stock or 0) * (0 in self.window.ends)
            goal = max(target(self.window, *place, 0), closing) + self._on_the_way(place)
            lacking = goal - self.left[place] - self.coming[place]
            if exceeds(lacking, 0) and self._at_ports(place[0]) + self._in_stores(place[0]):
                self._make_room(place, lacking)
                self._fetch(place, min(lacking, self._room(place)))
                self._make_room(place, 0)

    def fill_silos(self) -> None:
        """Fill the silos in their table's order. An empty one gets the item of which most waits at a port."""
        for silo in self.silos:
            site = self.site_of[silo]
            items = [self.holds[silo]] if silo in self.holds else sorted({item for item, _ in self.users})
            wishes = ((min(self._at_ports(item), self._of_use((item, site))), item) for item in items)
            quantity, item = max(wishes, default=(0, ""))
            if exceeds(quantity, 0):
                self.holds[silo] = item
                self._fetch((item, site), min(quantity, self._room((item, site))), ports_only=True)

    def sell_surplus(self) -> None:
        """Sell what the window's demand and targets leave over, at the best price first. A fee is paid only
        for what has no room."""
        window, markets = self.window, open_markets(self.window, 0)
        for key, market in sorted(markets.items(), key=lambda pair: -(pair[1].price or 0)):
            item, site = place = market.item, market.site
            needs = sum(q for period in wanted(window)[1:] for at, q in period.items() if at[0] == item)
            needs += sum(
                policy(window, *at, window.steps[-1]).closing_stock or 0 for at in self.left if at[0] == item
            )
            there = sum(
                max(q - target(window, *at, 0), min(q, 0)) for at, q in self.left.items() if at[0] == item
            )
            there += sum(q for at, q in self.coming.items() if at[0] == item)
            spare = min(there - needs, self._spare(place)) if (market.price or 0) >= 0 else 0
            quantity = min(max(spare, -self._room(place)), self.left[place])
            quantity = min(quantity, math.inf if market.max_quantity is None else market.max_quantity)
            if exceeds(quantity := math.floor(quantity + 1e-6) if window.item(item).whole else quantity, 0):
                self.sold[key] = quantity
                self.left[item, site] -= quantity

    def lines(self) -> Iterator[Line]:
        period, stock = self.window.state.period, defaultdict(float, self.left)
        for (item, origin, destination, carrier), quantity in self.sent.items():
            way = {"origin": origin, "destination": destination, "carrier": carrier}
            yield Shipment(period=period, item=item, quantity=clean(quantity), **way)
        for (item, site), quantity in self.owed.items():
            yield Consumption(period=period, item=item, site=site, quantity=quantity)
        for (market, item, site), quantity in self.sold.items():
            yield MarketSale(period=period, market=market, item=item, site=site, quantity=clean(quantity))
        for silo, item in self.holds.items():  # What lay in a silo stays there; closing pours in the rest.
            old, site = self.before.get(silo), self.site_of[silo]
            level = max(min(old.quantity if old and old.item == item else 0, stock[item, site]), 0)
            stock[item, site] -= level
            yield silos.Level(period=period, silo=silo, site=site, item=item, quantity=level)

    def _fetch(self, place: Place, quantity: float, ports_only: bool = False, via: Key = ()) -> None:
        """Ship from ports before stores, by the cheapest carrier first; then through other sites."""
        item, site = place
        lanes = [(way, lane(self.window, 0, item, way)) for way in self.ways if way[1] == site]
        offers = sorted(
            (self._has_silos(way[0]), terms.cost or 0, way, arrival_step(self.window, terms, 0))
            for way, terms in lanes
            if terms and way[0] not in via and arrival_step(self.window, terms, 0) in self.window.steps
        )
        for through in (False,) if ports_only else (False, True):
            for store, _, way, lead in offers:
                most = self._truck_room(item, way)
                wish = min(quantity, most)
                if exceeds(wish, 0) and not (store and ports_only):
                    most = min(most, wish if ports_only else max(wish, self._any_room(place)))
                    wish = self._in_lots(item, way, wish, most)
                    if through:
                        self._fetch((item, way[0]), wish - self._spare((item, way[0])), via=(*via, site))
                    most = min(wish, self._spare((item, way[0])))
                    quantity -= self._send(item, way, lead, self._in_lots(item, way, most, most))

    def _in_lots(self, item: str, way: Key, wish: float, most: float) -> float:
        """The least that covers a wish and keeps a lane's terms, up to `most`; or else the most that does."""
        if not (rows := terms_of(self.window, 0, (item, *way))):
            return wish
        own, others = self.sent.get((item, *way), 0), (q for key, q in self.sent.items() if key[1:] == way)
        load = sum(others)
        lots = [(row, own if row.item else load) for row in rows]
        most = min([most, *(r.max_quantity - sent for r, sent in lots if r.max_quantity is not None)])
        least = max((row.min_quantity or 0) - sent for row, sent in lots)
        steps = [(step(self.window, item, row.multiple), sent) for row, sent in lots]
        steps.append((float(bool(self.window.item(item).whole)), 0))
        for rounded, quantity in ((rounded_up, max(wish, least)), (rounded_down, min(wish, most))):
            for _ in range(_MOST_ROUNDINGS):
                before = quantity
                for size, sent in steps:
                    quantity = rounded(sent + quantity, size) - sent
                if exceeds(quantity, most) or exceeds(least, quantity):
                    break
                if abs(quantity - before) < 1e-7:
                    return quantity
        return 0

    def _send(self, item: str, way: Key, lead: int, quantity: float) -> float:
        quantity = math.floor(quantity + 1e-6) if self.window.item(item).whole else quantity
        if not exceeds(quantity, 0):
            return 0
        self.sent[item, *way] += quantity
        self.left[item, way[0]] -= quantity
        (self.coming if lead else self.left)[item, way[1]] += quantity
        return quantity

    def _truck_room(self, item: str, way: Key) -> float:
        fleet = self.window.at(Carrier, 0).get((way[2],))
        if fleet is None or fleet.max_trips is None:
            return math.inf
        others = (q for key, q in self.sent.items() if key[3] == way[2] and key != (item, *way))
        free = fleet.max_trips - sum(trips(quantity, fleet) for quantity in others)
        return free * (fleet.truck_capacity or 0) - self.sent.get((item, *way), 0)

    def _make_room(self, place: Place, quantity: float) -> None:
        while exceeds(missing := quantity - self._silo_room(place), 0):
            empty = [s for s in self.silos if self.site_of[s] == place[1] and s not in self.holds]
            if not (sizes := sorted((silos.terms(self.window, s, 0).capacity, s) for s in empty)):
                return
            self.holds[next((silo for size, silo in sizes if size >= missing), sizes[-1][1])] = place[0]

    def _silo_room(self, place: Place) -> float:
        if not self._has_silos(place[1]):
            return math.inf
        own = (silo for silo, item in self.holds.items() if (item, self.site_of[silo]) == place)
        return sum(silos.terms(self.window, silo, 0).capacity for silo in own) - self._at_close(place)

    def _room(self, place: Place, more: float = 0) -> float:
        most = policy(self.window, *place, 0).max_stock
        own = math.inf if most is None else most - self._at_close(place)
        return min(self._silo_room(place) + more, self._store_room(place), own)

    def _store_room(self, place: Place) -> float:
        """The rule rents no room."""
        store, each = stores(self.window, 0).get(place[1]), volume(self.window, place[0])
        if not (store and each):
            return math.inf
        here = sorted(other for other in {*self.left, *self.coming} if other[1] == place[1])
        used = sum(volume(self.window, other[0]) * max(self._at_close(other), 0) for other in here)
        return ((store.capacity or 0) - used) / each

    def _any_room(self, place: Place) -> float:
        """The room that there would be with the site's empty silos."""
        empty = (s for s in self.silos if self.site_of[s] == place[1] and s not in self.holds)
        return self._room(place, sum(silos.terms(self.window, silo, 0).capacity for silo in empty))

    def _at_close(self, place: Place) -> float:
        """The stock that a site will hold once what is on its way has landed."""
        return self.left[place] + self.coming[place] - self._on_the_way(place)

    def _on_the_way(self, place: Place) -> float:
        """The demand that will pass before a load sent now could arrive."""
        lanes = (lane(self.window, 0, place[0], way) for way in self.ways if way[1] == place[1])
        lead = min((arrival_step(self.window, terms, 0) for terms in lanes if terms), default=0)
        return sum(period.get(place, 0) for period in wanted(self.window)[1 : lead + 1])

    def _of_use(self, place: Place) -> float:
        """How much more of an item a site, and those that it supplies, will use in the window."""
        item, site = place
        served = {site} | {way[1] for way in self.ways if way[0] == site and self._has_silos(way[1])}
        future = sum(period.get((item, at), 0) for period in wanted(self.window)[1:] for at in served)
        return future - sum(self.left[item, at] + self.coming[item, at] for at in served)

    def _spare(self, place: Place) -> float:
        return max(self.left[place] - target(self.window, *place, 0), 0)

    def _at_ports(self, item: str) -> float:
        return sum(self._spare((item, s)) for s in self.origins if not self._has_silos(s))

    def _in_stores(self, item: str) -> float:
        return sum(self._spare((item, s)) for s in self.origins if self._has_silos(s))

    def _has_silos(self, site: str) -> bool:
        return site in self.site_of.values()
