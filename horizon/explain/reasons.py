"""What stops each shortage from being met, found by arithmetic on the replayed plan.

From the shortage, a search walks back along every way by which one more unit could come: carried from an
earlier period, shipped, bought, made, or freed from another use that can itself be supplied. It ends at
spare stock or at a source. The way with the fewest obstacles names the reason. If it has none, the plan
could have met the shortage and chose not to; if there is no way at all, supply is what lacks.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Literal

from horizon.blocks.demand.demand import Shortage
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.safety import target
from horizon.blocks.logistics.ports import Discharge
from horizon.blocks.logistics.transport import Lane, Shipment, lane
from horizon.blocks.master_data import Offer, Route, drawn_by
from horizon.books import Books
from horizon.explain.limits import Limits, Stop
from horizon.plan import Reason
from horizon.rows import Key, exceeds

Node = tuple[str, str, int]
"""An item at a site in a period."""

Way = tuple[Node | None, tuple[Stop, ...]]
"""Where a unit can come from (None for a source), and what stands in between."""

Need = Literal["lost", "backlog", "safety"]

_NO_SUPPLY = (Stop("supply"),)


def reasons_of(ledger: Sequence[Books]) -> tuple[Reason, ...]:
    """A reason for each shortage of a replayed window's published periods."""
    published = ledger[: ledger[0].window.published] if ledger else ()
    short = [(books.t, line) for books in published for line in books.shown if isinstance(line, Shortage)]
    if not short:
        return ()
    network = _Network(ledger)
    return tuple(network.reason(t, line) for t, line in short)


class _Network:
    def __init__(self, ledger: Sequence[Books]) -> None:
        self.ledger, self.window, self.limits = ledger, ledger[0].window, Limits(ledger)
        self.lanes_to: defaultdict[str, list[Key]] = defaultdict(list)
        for way in sorted({row.identity()[:3] for row in self.window.case.rows(Lane)}):
            self.lanes_to[way[1]].append(way)
        self.leads = sorted({0, *(row.lead_periods or 0 for row in self.window.case.rows(Lane))})
        self.sent: defaultdict[Node, list[Shipment]] = defaultdict(list)
        self.sources: defaultdict[Node, list[tuple[int, Offer | Route]]] = defaultdict(list)
        self.aboard: set[Node] = set()
        for t, books in enumerate(ledger):
            self.aboard |= {(line.item, line.site, t) for line in books.lines(Discharge) if line.aboard}
            for line in books.lines(Shipment):
                self.sent[line.item, line.origin, t].append(line)
            for offer in self.window.at(Offer, t).values():
                if offer.price is not None:
                    self.sources[offer.item, offer.site, t + (offer.lead_periods or 0)].append((t, offer))
            for route in self.window.at(Route, t).values():
                self.sources[*route.place, t].append((t, route))
        self.ways = cache(lambda node: list(self._ways(*node)))
        self.obstacles = cache(self._obstacles)

    def reason(self, t: int, line: Shortage) -> Reason:
        node, rules = (line.item, line.site, t), policy(self.window, line.item, line.site, t)
        if line.lost:
            stops, must = self.obstacles(node, "lost"), rules.shortage_cost is None
        elif line.backlog:
            stops, must = self.obstacles(node, "backlog"), False
        else:
            stops, must = self.obstacles(node, "safety"), rules.safety_cost is None
            stops += self.limits.room(*node) if stops != _NO_SUPPLY else ()
        # No price makes a plan break a must. What is left over is then too little for a whole lot or truck.
        stop = stops[0] if stops else Stop("supply" if must else "cost")
        return Reason(period=line.period, item=line.item, site=line.site, reason=stop.kind, limit=stop.name)

    def _obstacles(self, start: Node, need: Need) -> tuple[Stop, ...]:
        """The obstacles on the clearest way to a node. Next period's unit will do, unless it is lost."""
        later = (*start[:2], start[2] + 1) if need != "lost" else None
        queue: list[tuple[int, int, Node | None, tuple[Stop, ...]]] = [(0, 0, start, ())]
        seen, order = set[Node](), 0
        while queue:
            _, _, node, stops = heapq.heappop(queue)
            if node is None or node == later:
                return stops
            if node not in seen:
                seen.add(node)
                for origin, more in (*self._spare(*node, need), *self.ways(node)):
                    if origin not in seen:
                        order += 1
                        heapq.heappush(queue, (len(stops) + len(more), order, origin, stops + more))
        return _NO_SUPPLY

    def _ways(self, item: str, site: str, t: int) -> Iterator[Way]:
        if t:
            yield (item, site, t - 1), self.limits.room(item, site, t - 1)
        yield from self._shipped_in(item, site, t)
        for placed, source in self.sources.get((item, site, t), ()):
            yield None, self._sourcing(source, placed)
        if (item, site, t) in self.aboard:
            yield (item, site, t + 1) if t + 1 < len(self.ledger) else None, self.limits.berth(site, t)
        for line in self.sent.get((item, site, t), ()):
            terms = lane(self.window, t, item, line.identity()[2:])
            lands = t + ((terms.lead_periods or 0) if terms else 0)
            yield (item, line.destination, lands), self.limits.firm(Shipment.table, t, line.identity()[1:])

    def _spare(self, item: str, site: str, t: int, need: Need) -> Iterator[Way]:
        """Closing stock can be used now if the next period can do without it, or if none follows.

        Demand may draw on safety stock, but one safety target is not met by robbing another.
        """
        closing = (policy(self.window, item, site, t).closing_stock or 0) * (t in self.window.ends)
        safety = target(self.window, item, site, t) if need == "safety" else 0
        if exceeds(self.ledger[t].stock.get((item, site), 0), max(closing, safety)):
            yield (item, site, t + 1) if t + 1 < len(self.ledger) else None, ()

    def _shipped_in(self, item: str, site: str, t: int) -> Iterator[Way]:
        for way in self.lanes_to[site]:
            for sent in (t - lead for lead in self.leads if lead <= t):
                terms = lane(self.window, sent, item, way)
                if terms and sent + (terms.lead_periods or 0) == t:
                    firm = self.limits.firm(Shipment.table, sent, (item, *way))
                    yield (
                        (item, way[0], sent),
                        (
                            *self.limits.trucks(way[2], sent),
                            *self.limits.intake(site, t),
                            *firm,
                            *self.limits.cash(sent) * bool(terms.cost),
                        ),
                    )

    def _sourcing(self, source: Offer | Route, t: int) -> tuple[Stop, ...]:
        if isinstance(source, Offer):
            return self.limits.buying(source, t)
        parts = drawn_by(self.window, source)
        lacking = (
            Stop(stop.kind, stop.name or part.component)
            for part in parts
            for stop in self.obstacles((part.component, source.place[1], t), "lost")
        )
        return (*self.limits.making(source, t), *dict.fromkeys(lacking))
