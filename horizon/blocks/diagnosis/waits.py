"""Goods that cannot come in time: lead times, open orders that are due too late, and items with no source."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from horizon.blocks.bills import drawn_by, given_by
from horizon.blocks.diagnosis.messages import Cure, Length, Why
from horizon.blocks.diagnosis.wording import goods, items, line, named, node, totals, up, update
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.lanes import Lane, Shipment, lane
from horizon.blocks.logistics.moves import moved, open_orders
from horizon.blocks.master_data import HasLeadTime, Offer, Route, arrival_step
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.runs import Production
from horizon.hooks.limits import NO_SUPPLY, Diagnosis, Limits, Need, Obstacle, Way
from horizon.messages import join
from horizon.rows import Key, Place


class Waits(Limits):
    @cached_property
    def _offers(self) -> defaultdict[Place, dict[Key, tuple[int, int]]]:
        """For each offer, the first period in which an order can come, and when that is placed."""
        found: defaultdict[Place, dict[Key, tuple[int, int]]] = defaultdict(dict)
        for t in self.window.steps:
            for key, offer in self.window.at(Offer, t).items():
                if offer.price is not None and offer.max_quantity != 0:
                    own, order = found[offer.item, offer.site], (arrival_step(self.window, offer, t), t)
                    own[key] = min(own.get(key, order), order)
        return found

    @cached_property
    def _routes(self) -> defaultdict[Place, list[Route]]:
        found: defaultdict[Place, list[Route]] = defaultdict(list)
        for route in self.window.at(Route, 0).values():
            for item, _ in given_by(self.window, route):
                found[item, route.place[1]].append(route)
        return found

    def sooner(self, item: str, site: str, t: int, need: Need) -> Iterator[Way]:
        """An open order comes first: to bring it forward is less to ask than a new order in a hurry."""
        yield from self._open_order(item, site, t, need)
        for key, (lands, _) in sorted(self._offers[item, site].items(), key=lambda offer: offer[1]):
            if lands > t:
                yield None, self._hurried("lead_time", key[0], (Purchase.table, 0, key), lands)
        for route in self._routes[item, site]:
            if (ends := arrival_step(self.window, route, 0)) > t:
                run = (Production.table, 0, (route.route,))
                parts = self.network.drawing(drawn_by(self.window, route, 0), site, 0)
                parts += self.network.feeding(*run)
                yield None, (*self._hurried("run_time", route.route, run, ends), *parts)
        for way in sorted({key[:3] for key in self.window.at(Lane, 0) if key[1] == site}):
            if (lands := arrival_step(self.window, lane(self.window, 0, item, way), 0)) > t:
                shipment = (Shipment.table, 0, (item, *way))
                yield (item, way[0], 0), self._hurried("transit", way[0], shipment, lands)

    def _open_order(self, item: str, site: str, t: int, need: Need) -> Iterator[Way]:
        """What an order gives to demand that is otherwise lost must be made up for when it was due."""
        for lands, row in [pair for pair in open_orders(self.window).get((item, site), ()) if pair[0] > t][
            :1
        ]:
            gone = need == "lost" and lands in self.window.steps
            if (later := self.network.obstacles((item, site, lands), need) if gone else ()) != NO_SUPPLY:
                yield None, (Obstacle("arrival", row.arrival, until=lands), *later)

    def _hurried(self, kind: str, name: str, held: tuple[str, int, Key], until: int) -> tuple[Obstacle, ...]:
        own = Obstacle(kind, name, line=held, until=until)
        raising = self.network.raising(*held) if kind != "lead_time" else ()
        return own, *raising, *self.network.changing(*held)

    def cause(self, obstacle: Obstacle) -> Key:
        """Each item of a supplier has a lead time of its own, and each lane from a site."""
        if obstacle.kind == "transit":
            return line(obstacle)[1][1:]
        return node(obstacle)[:2] if obstacle.kind == "lead_time" or obstacle.is_dead_end else ()

    def diagnose(self, obstacles: Sequence[Obstacle]) -> Iterator[Diagnosis]:
        first = obstacles[0]
        known = {"lead_time": self._lead_time, "run_time": self._run_time, "transit": self._transit}
        if first.is_dead_end:
            yield self._no_source(obstacles)
        elif diagnose := (known | {"arrival": self._arrival}).get(first.kind):
            yield diagnose(obstacles, min(node(each)[2] for each in obstacles))

    def _length(self, terms: HasLeadTime) -> str:
        if terms.lead_days:
            return Length.day(count=terms.lead_days)
        return Length.get(self.window.case.calendar.period.replace("-", "_"))(count=terms.lead_periods or 0)

    def _too_slow(self, key: Key) -> tuple[str, Offer]:
        """Why an offer cannot deliver sooner, and its terms when it first can."""
        lands, placed = self._offers[key[1], key[2]][key]
        offer = self.window.at(Offer, placed)[key]
        item, day = named(self.window, offer.item), self.window.day(lands)
        if placed:
            return Why.not_on_offer(item=item, source=offer.supplier, day=day), offer
        return Why.lead_time(item=item, source=offer.supplier, day=day, length=self._length(offer)), offer

    def _lead_time(self, obstacles: Sequence[Obstacle], t: int) -> Diagnosis:
        window, key = self.window, line(obstacles[0])[1]
        why, offer = self._too_slow(key)
        row = dict(zip(Offer.key, key, strict=True)) | {"period": 0, "lead_periods": t, "price": offer.price}
        if (most := window.at(Offer, 0).get(key, offer).max_quantity) is not None:
            row["max_quantity"] = max(
                most + up(sum(each.quantity for each in obstacles)), offer.max_quantity or 0
            )
        cure = Cure.lead_time(source=offer.supplier, goods=goods(window, obstacles), day=window.day(t))
        return Diagnosis(why, cure, update(window, Offer, [row]))

    def _run_time(self, obstacles: Sequence[Obstacle], t: int) -> Diagnosis:
        window, first = self.window, obstacles[0]
        route = window.at(Route, 0)[line(first)[1]]
        item, length = named(window, route.place[0]), self._length(route)
        return Diagnosis(
            Why.run_time(item=item, source=route.route, day=window.day(first.until), length=length),
            Cure.run_time(goods=goods(window, obstacles), day=window.day(t)),
            update(window, Route, [{"route": route.route, "period": 0, "lead_periods": t}]),
        )

    def _transit(self, obstacles: Sequence[Obstacle], t: int) -> Diagnosis:
        window, first = self.window, obstacles[0]
        item, origin, site, carrier = line(first)[1]
        terms = lane(window, 0, item, (origin, site, carrier))
        assert terms
        way = {"origin": origin, "destination": site, "carrier": carrier, "period": 0, "lead_periods": t}
        return Diagnosis(
            Why.transit(source=origin, site=site, day=window.day(first.until), length=self._length(terms)),
            Cure.transit(goods=goods(window, obstacles), source=origin, site=site, day=window.day(t)),
            update(window, Lane, [way | {"item": each} for each in totals(obstacles, lambda o: node(o)[0])]),
        )

    def _arrival(self, obstacles: Sequence[Obstacle], t: int) -> Diagnosis:
        window, name, places = self.window, obstacles[0].name, totals(obstacles, lambda each: node(each)[:2])
        rows = [row for place in places for _, row in open_orders(window)[place] if row.arrival == name]
        first = rows[0]
        unsaid = first.supplier and not first.arrival.startswith(f"{first.supplier}/")
        arrival = Why.sent_by(arrival=name, supplier=first.supplier) if unsaid else name
        why: list[str] = [Why.arrival(arrival=arrival, items=items(window, obstacles), day=first.date)]
        offers = self._offers[first.item, first.site]
        if len(rows) == 1 and offers and min(offers.values())[0] > t:
            why.append(self._too_slow(min(offers, key=offers.__getitem__))[0])
        events = (moved(window, rows, window.day(t)),)
        return Diagnosis(join(" ", why), Cure.arrival(arrival=name, day=window.day(t)), events)

    def _no_source(self, obstacles: Sequence[Obstacle]) -> Diagnosis:
        window, (item, site, _) = self.window, node(obstacles[0])
        day = window.day(min(node(each)[2] for each in obstacles))
        row: dict[str, Any] = {"arrival": f"+{item[:80]} {site[:80]} {day}", "item": item, "site": site}
        row |= {"date": str(day), "quantity": up(sum(each.quantity for each in obstacles))}
        return Diagnosis(
            Why.no_source(item=named(window, item), site=site),
            Cure.no_source(goods=goods(window, obstacles), site=site, day=day),
            update(window, Arrival, [row]),
        )
