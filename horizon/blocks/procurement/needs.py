"""Net requirements by plain arithmetic, far beyond the window: demand, through the bills of materials."""

from collections import defaultdict
from typing import NamedTuple

from horizon.blocks.bills import blended_by, components_of, drawn_by
from horizon.blocks.demand.quantities import opening_backlog, wanted_in
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.released import Awaited
from horizon.blocks.inventory.stock import incoming, on_hand
from horizon.blocks.logistics.arrivals import Arrival, due, lands
from horizon.blocks.logistics.lanes import Lane
from horizon.blocks.master_data import Route
from horizon.rows import Place
from horizon.window import Window

Sites = frozenset[str]


class _Use(NamedTuple):
    """A route that draws an item at a site, to make a product for some sites."""

    site: str
    quantities: list[float]
    """What one unit takes, in each period."""
    product: str
    serves: Sites


class Needs:
    """What must still be got of each item in each of `length` periods, with no regard to capacity or cost.

    Where several routes can serve a site, the first is taken to.
    """

    def __init__(self, window: Window, length: int) -> None:
        self.window, self.length = window, length
        self._next: defaultdict[Place, set[str]] = defaultdict(set)
        for lane in window.case.rows(Lane):
            self._next[lane.item or "", lane.origin].add(lane.destination)
        self._uses: defaultdict[str, list[_Use]] = defaultdict(list)
        served: defaultdict[str, Sites] = defaultdict(frozenset)
        for route in (row for row in window.sorted(Route) if row.item and row.site):
            if parts := components_of(window, route):
                product, site = route.place
                serves = self.reach(product, site) - served[product]
                served[product] |= serves
                bills = [self._bill(route, t) for t in range(length)] if serves else []
                for name in parts if serves else ():
                    quantities = [bill.get(name, 0) for bill in bills]
                    self._uses[name].append(_Use(site, quantities, product, serves))
        self._given = self._supply()
        self._net: dict[tuple[str, Sites], list[float]] = {}
        last = max((row.until or row.period for row in window.case.rows(Demand)), default=window.periods[0])
        self._known = max(window.step(max(last, window.case.calendar.end or last)), 0) + 1

    def _bill(self, route: Route, t: int) -> dict[str, float]:
        """A blend is taken at its least shares, and the rest of it in proportion to the room above those."""
        route = self.window.at(Route, t).get((route.route,), route)
        bill, blend = dict(drawn_by(self.window, route, t)), blended_by(self.window, route)
        least, most = (sum(row.shares[side] for row in blend) for side in (0, 1))
        for row in blend:
            low, high = row.shares
            share = low + ((high - low) * (1 - least) / (most - least) if most > least else 0)
            bill[row.component] = bill.get(row.component, 0) + share * route.started
        return bill

    def reach(self, item: str, site: str) -> Sites:
        """A site, and all to which lanes can take an item from there."""
        found = [site]
        for each in found:
            found += (self._next.get(("", each), set()) | self._next.get((item, each), set())) - set(found)
        return frozenset(found)

    def net(self, item: str, sites: Sites) -> list[float]:
        """What some sites need of an item in each period, less their stock and all that is on its way."""
        if (item, sites) not in self._net:
            needs, spare = self._demand(item, sites), 0.0
            for use in (use for use in self._uses.get(item, ()) if use.site in sites):
                made = self.net(use.product, use.serves)
                needs = [
                    need + each * more for need, each, more in zip(needs, use.quantities, made, strict=True)
                ]
            for t, need in enumerate(needs):
                spare += sum(self._given.get((item, site, t), 0) for site in sites)
                needs[t], spare = max(need - spare, 0), max(spare - need, 0)
            self._net[item, sites] = needs
        return self._net[item, sites]

    def _demand(self, item: str, sites: Sites) -> list[float]:
        """Past both the data and the calendar's `end`, demand is taken to go on at its mean."""
        places, steps = [(item, site) for site in sorted(sites)], range(min(self._known, self.length))
        demand = [sum(wanted_in(self.window, t).get(place, 0) for place in places) for t in steps]
        demand += [sum(demand) / len(demand)] * (self.length - len(demand))
        demand[0] += sum(opening_backlog(self.window).get(place, 0) for place in places)
        return demand

    def _supply(self) -> dict[tuple[str, str, int], float]:
        window, given = self.window, defaultdict[tuple[str, str, int], float](float)
        planned = window.state.replacing({Awaited.table: ()})  # Those are among the arrivals.
        for place, quantity in (*on_hand(window.state).items(), *incoming(planned).items()):
            given[*place, 0] += quantity
        cargo = [(t, row) for t, rows in due(window).items() for row in rows]
        later = ((window.step(lands(window.case.calendar, row)), row) for row in window.sorted(Arrival))
        for t, row in (*cargo, *(pair for pair in later if pair[0] >= len(window.steps))):
            given[row.item, row.site, t] += row.outstanding
        return given
