"""Demand that nothing in a case can supply, found from its tables with no solve."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from horizon.blocks.bills import always_drawn, blended_by, given_by
from horizon.blocks.demand.quantities import netting, opening_backlog, wanted
from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.logistics.lanes import Lane
from horizon.blocks.master_data import Offer, Route
from horizon.rows import Place, exceeds
from horizon.window import Window


class Unsupplied(NamedTuple):
    """The window's demand for an item at some sites, to which it can be neither bought nor made."""

    item: str
    sites: list[str]
    demand: float
    available: float
    """The stock, arrivals and returns that can reach those sites."""
    lacking: list[str]
    """If the item has a route: the components that are not to be had there."""


class _Network:
    """Where goods can get to, whatever the capacities and the lead times."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self._ways: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
        for lane in window.case.rows(Lane):
            self._ways[lane.item or "", lane.origin].add(lane.destination)
        self.routes = [
            route
            for t in (None, *window.steps)
            for route in window.at(Route, t).values()
            if t is None or route.period
        ]

    def shipped(self, places: Iterable[Place], reached: set[Place]) -> set[Place]:
        """Add some places to those reached, with all that lanes lead to from them."""
        queue = list(set(places) - reached)
        reached.update(queue)
        for item, origin in queue:
            onward = {(item, to) for to in self._ways[item, origin] | self._ways["", origin]} - reached
            reached |= onward
            queue += onward
        return reached

    def made(self, reached: set[Place]) -> set[Place]:
        """Add to the places reached all that routes can make from what is there."""
        while (
            new := {place for r in self.routes if not self.lacking(r, reached) for place in self.gives(r)}
            - reached
        ):
            self.shipped(new, reached)
        return reached

    def lacking(self, route: Route, reached: set[Place]) -> set[str]:
        """The components of a route that do not reach its site."""
        site, blend = route.place[1], blended_by(self.window, route)
        parts = always_drawn(self.window, route) | {row.component for row in blend if row.min_share}
        if sum(row.shares[1] for row in blend if (row.component, site) in reached) < 1 - 1e-9:
            parts |= {row.component for row in blend}
        return {part for part in parts if (part, site) not in reached}

    def gives(self, route: Route) -> list[Place]:
        """A route's item and its by-products, at its site."""
        return [(item, route.place[1]) for item, _ in given_by(self.window, route)]


def unsupplied(window: Window) -> Iterator[Unsupplied]:
    """The demand of a case's first window that is more than all that could reach it."""
    network, given = _Network(window), _given(window)
    bought = [(row.item, row.site) for row in window.case.rows(Offer) if row.price is not None]
    at_hand = network.made(network.shipped([*bought, *given], set()))
    made = [
        p for route in network.routes if not network.lacking(route, at_hand) for p in network.gives(route)
    ]
    renewed = network.shipped([*bought, *made], set())
    demand: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for period in (opening_backlog(window), *wanted(window)):
        for (item, site), quantity in period.items():
            if (item, site) not in renewed and quantity:
                demand[item][site] += quantity
    sources: defaultdict[str, list[Place]] = defaultdict(list)
    for place in given:
        sources[place[0]].append(place)
    lacking: defaultdict[str, set[str]] = defaultdict(set)
    for route in network.routes:
        for item, _ in network.gives(route):
            lacking[item] |= network.lacking(route, at_hand)
    for item, sites in sorted(demand.items()):
        reach = {place: {site for _, site in network.shipped([place], set())} for place in sources[item]}
        for group in _groups(sites, reach.values()):
            available = math.fsum(given[place] for place, ends in reach.items() if ends & group)
            if exceeds(total := math.fsum(sites[site] for site in group), available):
                yield Unsupplied(item, sorted(group), total, available, sorted(lacking[item]))


def _given(window: Window) -> dict[Place, float]:
    """The opening stock, arrivals and returns of each place."""
    given: defaultdict[Place, float] = defaultdict(float)
    for stock in window.case.rows(OpeningStock):
        given[stock.item, stock.site] += max(stock.quantity, 0)
    for row in (row for cargo in due(window).values() for row in cargo):
        given[row.item, row.site] += row.quantity
    for t in window.steps:
        for place, quantities in netting(window).returns.get(t, {}).items():
            given[place] += sum(quantities)
    return {place: quantity for place, quantity in given.items() if quantity}


def _groups(sites: Iterable[str], reaches: Iterable[set[str]]) -> list[set[str]]:
    """Sites in groups that draw on the same goods."""
    groups = [{site} for site in sorted(sites)]
    for reach in reaches:
        if joined := set().union(*(group for group in groups if group & reach)):
            groups = [joined, *(group for group in groups if not group & reach)]
    return groups
