"""When more of an item could be had, by stock and lead times alone. It is a first guess for a promise."""

from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.bills import drawn_by
from horizon.blocks.demand.quantities import claims
from horizon.blocks.demand.sales_orders import Origin
from horizon.blocks.inventory.stock import Stock
from horizon.blocks.logistics.lanes import Lane, lane
from horizon.blocks.master_data import Offer, Route, arrival_step
from horizon.plan import Plan
from horizon.rows import Place
from horizon.window import Window


class Availability:
    """A plan's stock and forecast, and the ways to more goods. Capacity is left out."""

    def __init__(self, window: Window, plan: Plan) -> None:
        self._window, self._end = window, len(plan.periods)
        self._stock: defaultdict[Place, dict[int, float]] = defaultdict(dict)
        self._known: dict[tuple[str, str, float], int] = {}
        for row in plan.rows(Stock):
            self._stock[row.item, row.site][window.step(row.period)] = row.quantity

    def forecast(self, item: str, site: str, t: int) -> float:
        """The forecast of a period that no order has consumed."""
        own = claims(self._window, t).get((item, site), ())
        return sum(claim.quantity for claim in own if claim.origin is Origin.FORECAST and claim.quantity > 0)

    def earliest(self, item: str, site: str, quantity: float) -> int:
        """The first period by which new goods can come, or from which stock can spare them until then."""
        t = min([self._end, *self._new(item, site, quantity)])
        while t and self._stock[item, site].get(t - 1, 0) >= quantity:
            t -= 1
        return t

    def _upstream(self, item: str, site: str, quantity: float) -> int:
        """The same for a component or an origin, whose stock is taken to be to spare whenever it is there."""
        if (key := (item, site, quantity)) not in self._known:
            self._known[key] = self._end  # A lane that leads back here is no way.
            held = (t for t, stock in self._stock[item, site].items() if stock >= quantity)
            self._known[key] = min([self._end, *held, *self._new(item, site, quantity)])
        return self._known[key]

    def _new(self, item: str, site: str, quantity: float) -> Iterator[int]:
        window = self._window
        first = min(window.case.calendar.firm, self._end)
        for offer in window.at(Offer, first).values():
            if (offer.item, offer.site) == (item, site) and offer.price is not None:
                yield arrival_step(window, offer, first)
        for route in window.at(Route, first).values():
            if route.place == (item, site):
                parts = [
                    self._upstream(part, site, size * quantity) for part, size in drawn_by(window, route)
                ]
                yield arrival_step(window, route, max([first, *parts]))
        for way in {key[:3] for key in window.at(Lane, first) if key[1] == site}:
            if terms := lane(window, first, item, way):
                yield arrival_step(window, terms, max(first, self._upstream(item, way[0], quantity)))
