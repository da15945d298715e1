"""A warning of the items that no window can order, because they take longer to get than it lasts."""

import datetime as dt
import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from horizon.block import Block
from horizon.blocks.bills import always_drawn, blended_by, given_by
from horizon.blocks.demand.checks import data_until
from horizon.blocks.demand.tables import Demand
from horizon.blocks.inventory.policies import Policy
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.lanes import Lane, lanes
from horizon.blocks.master_data import HasLeadTime, Offer, Route, arrival_step
from horizon.case import Case
from horizon.messages import Catalogue, Phrase
from horizon.rows import Key, Place
from horizon.state import State
from horizon.window import Window


class _Text(Catalogue, prefix="lead_times"):
    too_long = Phrase(
        "Every lead time of {items:and} reaches past the window, so no plan can order what is needed after "
        "it. Make horizon and lookahead add up to at least {periods}.",
        "Todos los plazos de {items:and} van más allá de la ventana, así que ningún plan puede pedir lo que "
        "haga falta después. Haga que horizon y lookahead sumen al menos {periods}.",
    )
    fenced = Phrase(
        "The firm periods and the lead times of {items:and} together fill the window, so as the plan rolls "
        "no period is left in which to order. Lower firm, or make horizon and lookahead add up to at least "
        "{periods}.",
        "Los periodos en firme y los plazos de {items:and} llenan juntos la ventana, así que al avanzar el "
        "plan no queda ningún periodo en el que pedir. Reduzca firm, o haga que horizon y lookahead sumen al "
        "menos {periods}.",
    )


class _Source(NamedTuple):
    """A purchase or a route: where its goods come, after how many periods, and what it draws there."""

    site: str
    lead: int
    components: tuple[str, ...] = ()


class _LeadTimes:
    """Cumulative lead times: the fewest periods in which new goods reach a site, by components and lanes."""

    def __init__(self, window: Window, length: int) -> None:
        self.window, self.length = window, length
        self.sources: defaultdict[str, set[_Source]] = defaultdict(set)
        for t in {0, *window.dated_steps(Offer)}:
            for offer in window.at(Offer, t).values():
                if offer.price is not None:
                    self.sources[offer.item].add(_Source(offer.site, arrival_step(window, offer, 0)))
        for t in {0, *window.dated_steps(Route)}:
            for route in window.at(Route, t).values():
                blend = {row.component for row in blended_by(window, route) if row.min_share}
                parts = tuple(sorted(always_drawn(window, route) | blend))
                for item, _ in given_by(window, route):
                    self.sources[item].add(_Source(route.place[1], arrival_step(window, route, 0), parts))
        self.renewable = set(self.sources)
        for row in (row for kind in (Arrival, OpeningStock) for row in map(vars, window.case.rows(kind))):
            if row["item"] not in self.renewable:
                self.sources[row["item"]].add(_Source(row["site"], 0))
        self.ways: defaultdict[tuple[str, str], set[Key]] = defaultdict(set)
        for way in window.case.rows(Lane):
            self.ways[way.item or "", way.origin].add(way.identity()[:3])
        self._leads: dict[Key, int] = {}
        self._soonest: dict[str, dict[str, int]] = {}

    def soonest(self, item: str) -> dict[str, int]:
        """An item's cumulative lead time at each site that it can reach."""
        if item not in self._soonest:
            self._soonest[item] = {}  # A by-product may be a component of its own route.
            queue = sorted((each.lead + self._wait(each), each.site) for each in self.sources.get(item, ()))
            found = self._soonest[item] = {}
            while queue:
                lead, site = heapq.heappop(queue)
                if site not in found:
                    found[site] = lead
                    for scope in ("", item):
                        for way in self.ways.get((scope, site), ()):
                            heapq.heappush(queue, (lead + self._transit(item, way), way[1]))
        return self._soonest[item]

    def _wait(self, source: _Source) -> int:
        """The wait for a route's components. One that is out of reach is named itself, not its products."""
        waits = (self.soonest(part).get(source.site, 0) for part in source.components)
        return max((wait for wait in waits if wait < self.length), default=0)

    def _transit(self, item: str, way: Key) -> int:
        key = (item if way in self.ways.get((item, way[0]), ()) else "", *way)
        if key not in self._leads:
            terms = filter(None, lanes(self.window, key[0], way))
            self._leads[key] = min((arrival_step(self.window, row, 0) for row in terms), default=0)
        return self._leads[key]

    def out_of_reach(self, used: set[Place]) -> dict[str, int]:
        """The items that take too long to get at all, or to a site that uses them, with how long."""
        used = used | {(c, s.site) for each in self.sources.values() for s in each for c in s.components}
        leads = [(min(each.lead for each in self.sources[item]), item) for item in self.renewable]
        leads += [(self.soonest(item).get(site, 0), item) for item, site in used]
        return {item: lead for lead, item in sorted(pair for pair in leads if pair[0] >= self.length)}


def _has_lead_times(case: Case) -> bool:
    rows: list[HasLeadTime] = [*case.rows(Offer), *case.rows(Route), *case.rows(Lane)]
    return any(row.lead_periods or row.lead_days for row in rows)


def _warnings(case: Case) -> Iterator[str]:
    if not _has_lead_times(case):
        return
    calendar, used = case.calendar, {(row.item, row.site) for row in case.rows(Demand)}
    length = calendar.horizon + calendar.lookahead
    window = Window(case, State(period=calendar.start), length)
    if late := _LeadTimes(window, length).out_of_reach(used):
        yield _Text.too_long(items=sorted(late), periods=max(late.values()) + 1)
    if (fence := calendar.fence) and calendar.span(calendar.shift(calendar.start, length), 1):
        leads = _LeadTimes(window, length - fence).out_of_reach(used)
        if fenced := {item: lead for item, lead in leads.items() if item not in late}:
            yield _Text.fenced(items=sorted(fenced), periods=max(fenced.values()) + fence + 1)


def _data_until(case: Case) -> dt.date | None:
    """Demand that may wait can still be served by goods that come after its last date."""
    calendar = case.calendar
    waits = calendar.lookahead and any(row.backlog_cost is not None for row in case.rows(Policy))
    if waits and _has_lead_times(case) and (last := data_until(case)):
        return calendar.shift(last, calendar.horizon + calendar.lookahead)
    return None


BLOCK = Block("Long lead times", warnings=_warnings, data_until=_data_until)
