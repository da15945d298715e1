"""What stops more goods from coming by lane, for the reasons of a shortage."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from horizon.blocks.logistics.lanes import Carrier, Lane, Shipment, lane, lanes, trips
from horizon.blocks.master_data import arrival_step
from horizon.hooks.limits import Limits, Node, Obstacle, Way
from horizon.rows import (
    Key,
    Place,
)


class TransportLimits(Limits):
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
