"""What stops a route from making more, for the reasons of a shortage."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from horizon.blocks.bills import drawn_by, given_by
from horizon.blocks.master_data import Load, Route, arrival_step, loads
from horizon.blocks.production.crews import Crew, ResourceUse
from horizon.blocks.production.resources import (
    available,
    carrying,
    opens_with,
)
from horizon.blocks.production.runs import Production
from horizon.hooks.limits import Limits, Obstacle, Obstacles, Way
from horizon.rows import Key, Place, exceeds


class ProductionLimits(Limits):
    @cached_property
    def _routes(self) -> defaultdict[Place, set[str]]:
        routes: defaultdict[Place, set[str]] = defaultdict(set)
        for row in self.window.case.rows(Route):
            for item, _ in given_by(self.window, row):
                routes[item, row.place[1]].add(row.route)
        return routes

    @cached_property
    def _running(self) -> list[set[str]]:
        return [{line.route for line in books.lines(Production)} for books in self.ledger]

    @cached_property
    def _can_hire(self) -> set[str]:
        return {crew.resource for crew in self.window.sorted(Crew) if crew.hours}

    @cached_property
    def _ending(self) -> dict[str, defaultdict[int, list[tuple[int, Route]]]]:
        return {}

    def _runs(self, name: str) -> defaultdict[int, list[tuple[int, Route]]]:
        """By the period in which its output comes: when a route would have to start, and on what terms."""
        if name not in self._ending:
            found = self._ending[name] = defaultdict(list)
            for t in range(len(self.ledger)):
                if route := self.window.at(Route, t).get((name,)):
                    found[arrival_step(self.window, route, t)].append((t, route))
        return self._ending[name]

    def ways(self, item: str, site: str, t: int) -> Iterator[Way]:
        for name in sorted(self._routes.get((item, site), ())):
            for start, route in self._runs(name)[t]:
                lacking = self.network.drawing(drawn_by(self.window, route, start), site, start)
                found = (
                    *self._making(name, start),
                    *lacking,
                    *self.network.feeding(Production.table, start, (name,)),
                )
                each = dict(given_by(self.window, route))[item]
                yield (
                    None,
                    found if each == 1 else tuple(o._replace(quantity=o.quantity / each) for o in found),
                )

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        for load in loads(self.window)[key[0]] if table == Production.table else ():
            if not self._fits(load, t):
                yield Obstacle("hours", load.resource)

    def _making(self, route: str, t: int) -> Obstacles:
        """What stops a route from making more, components aside."""
        network, line = self.network, (Production.table, t, (route,))
        if (Route.table, route) in self.ledger[t].shut:
            return (*network.raising(*line), *network.spending(t))[:1]  # It could be built, at a price.
        return (*network.raising(*line), *network.changing(*line), *network.spending(t))

    def _fits(self, load: Load, t: int) -> bool:
        """Whether a resource has the hours for one more unit, and for a setup if the route is not running."""
        books, name = self.ledger[t], load.resource
        hires = name in self._can_hire and not self.network.changing(ResourceUse.table, t, (name,))
        if hires or not (load.hours or load.setup_hours):
            return True
        ready = (
            name in carrying(self.window, t) and opens_with(self.window, books.before, name, t) == load.route
        )
        setup = 0 if ready or load.route in self._running[t] else load.setup_hours or 0
        most, needed = available(books, name), books.hours_used.get(name, 0) + setup
        if self.window.item((route := self.window.at(Route, t)[load.route,]).place[0]).whole:
            return not exceeds(needed + (load.hours or 0) * route.started, most)
        return exceeds(most, needed) if load.hours else not exceeds(needed, most)
