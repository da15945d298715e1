"""Which shipments could be part of a best plan, so that the others get no variables."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from horizon.blocks.demand.quantities import demanded
from horizon.blocks.execution.commitments import done, held
from horizon.blocks.inventory.policies import policies
from horizon.blocks.inventory.stock import targeted
from horizon.rows import Key, Place
from horizon.window import Window


class Network:
    """The lanes between sites, and the sites at which each item has a use.

    A lane that takes any item would otherwise carry every raw material to every depot. The `filled` lanes
    have a minimum or a multiple for all items together, so any item has a use on them.
    """

    def __init__(
        self,
        window: Window,
        ways: Iterable[Key],
        used: Iterable[Place],
        limited: Collection[str] | None,
        filled: Collection[Key],
    ) -> None:
        self._window, self._limited, self._filled = window, limited, filled
        self._filling = {way[0] for way in filled}
        self._next: defaultdict[str, set[str]] = defaultdict(set)
        for origin, destination, _ in ways:
            self._next[origin].add(destination)
        self._onward: dict[str, set[str]] = {}
        self._used = {*used, *targeted(window), *demanded(window)}
        self._committed = {key[1] for table, key in (*done(window), *held(window)) if table == "shipments"}

    def may_pay(self, item: str, way: Key, terms: Sequence[tuple[float, int]]) -> bool:
        """Whether a best plan could send an item along a lane, given its cost and lead time in each period.

        Goods go to where they are used, or else to be stored more cheaply, on the road or at a later site.
        """
        origin, limited = way[0], self._limited
        sites, window = self._reached_from(way[1]), self._window
        if limited is None or origin in limited or item in self._committed:
            return True
        if way in self._filled or not self._filling.isdisjoint(sites):
            return True
        if any((item, site) in self._used for site in sites):
            return True
        here = policies(window, item, origin)
        if any(rules.max_stock is not None or rules.waste_cost for rules in here):
            return True
        holding = max(rules.holding_cost or 0 for rules in here)
        there = {id(rules): rules for site in sites for rules in policies(window, item, site)}.values()
        if any(rules.closing_value or (rules.holding_cost or 0) < holding for rules in there):
            return True
        if holding and any(rules.loss for rules in there):
            return True
        goes_on = len(sites) > 1 and holding > 0
        return goes_on or any(cost < lead * holding for cost, lead in terms)

    def _reached_from(self, site: str) -> set[str]:
        if site not in self._onward:
            found = [site]
            for each in found:
                found += self._next[each].difference(found)
            self._onward[site] = set(found)
        return self._onward[site]
