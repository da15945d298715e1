"""The figures of an item's record: all that comes and goes at each site, period by period.

They are read from the plan's lines and the case, for one item alone, since a replay of a large plan would
take seconds. Whatever they do not explain of a change in stock is shown as `other`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from horizon.blocks.bills import drawn_by, given_by
from horizon.blocks.blending.tables import Mix
from horizon.blocks.demand.quantities import netting, opening_backlog, wanted
from horizon.blocks.demand.returns import returned
from horizon.blocks.demand.sales_orders import Origin
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.execution.released import left_to_come
from horizon.blocks.inventory import safety
from horizon.blocks.inventory.loss import Loss
from horizon.blocks.inventory.on_hand import Count
from horizon.blocks.inventory.stock import Adjustment, Stock, on_hand
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.logistics.lanes import InTransit, Shipment, lane
from horizon.blocks.logistics.ports import Discharge, Port
from horizon.blocks.markets import MarketSale
from horizon.blocks.master_data import Offer, Route, arrival_step
from horizon.blocks.procurement.purchases import OpenOrder, Purchase, ship_of
from horizon.blocks.production.runs import Production, under_way
from horizon.blocks.shelf_life.tables import Waste
from horizon.plan import Shortage
from horizon.rows import Line, Place, Row, Tabled, exceeds
from horizon.window import Window
from service.web.presentation.view_model import PlanViewModel
from service.web.views.structure import structure

L = TypeVar("L", bound=Line)

DEMAND = ("forecast", "orders", "past_due", "demand")
"""What is asked for. `demand` is what the plan must meet, once orders have consumed the forecast."""
RECEIPTS = ("open", "bought", "made", "by_product", "shipped_in", "discharged", "returned")
ISSUES = ("served", "sold", "used", "shipped_out", "shrunk", "wasted")
CORRECTIONS = ("adjusted", "other")
"""With `RECEIPTS` less `ISSUES`, these lead from `opening` to `closing`."""
LEVELS = ("counted", "safety", "backlog", "lost")
RELEASES = ("to_order", "to_start")
"""The planned orders and runs, in the period in which they are placed or begun."""
_PLAIN: dict[str, type[Line]] = {
    "closing": Stock,
    "adjusted": Adjustment,
    "counted": Count,
    "served": Consumption,
    "sold": MarketSale,
    "shrunk": Loss,
    "wasted": Waste,
}
"""The rows that are the lines of a table, as they stand."""


class Entry(NamedTuple):
    """A quantity in one row of the record. `source` names the order, supplier, parent or site behind it."""

    row: str
    site: str
    t: int
    quantity: float
    source: str = ""


class Record:
    """The record of an item at one site, with a figure in each row for each column of the view."""

    def __init__(self, columns: int) -> None:
        self.rows: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * columns)
        self.sources: defaultdict[tuple[str, int], dict[str, float]] = defaultdict(dict)
        """What makes up the figure in a row and column."""

    def add(self, entry: Entry, column: int) -> None:
        """Add an entry to a column."""
        self.rows[entry.row][column] += entry.quantity
        if entry.source:
            parts = self.sources[entry.row, column]
            parts[entry.source] = parts.get(entry.source, 0) + entry.quantity

    def balance(self, starts: Sequence[int]) -> None:
        """Carry each closing stock forward. In the columns that `starts` lists, a state gave the opening."""
        opening, closing = self.rows["opening"], self.rows["closing"]
        for n in range(len(closing)):
            if n:
                if n in starts and _differ(opening[n], closing[n - 1]):
                    self.rows["adjusted"][n] += opening[n] - closing[n - 1]
                opening[n] = closing[n - 1]
            came = opening[n] + sum(self.rows[row][n] for row in (*RECEIPTS, "adjusted"))
            went = closing[n] + sum(self.rows[row][n] for row in ISSUES)
            if _differ(came, went):
                self.rows["other"][n] = went - came


def _differ(a: float, b: float) -> bool:
    return abs(a - b) > 1e-4 and (exceeds(a, b) or exceeds(b, a))


def records(model: PlanViewModel, item: str) -> dict[str, Record]:
    """An item's record at each site where it has any figure, over the closed and open periods shown."""
    found: defaultdict[str, Record] = defaultdict(lambda: Record(len(model.columns)))
    # A closed period's adjustments include its counts, so it starts from the books as they were before those.
    stretches = [(Window(c.basis.case, c.basis.opening, 1, executing=True), c) for c in model.frozen]
    for first, (window, lines) in enumerate([*stretches, (model.window, model.plan)]):
        for entry in _Stretch(window, lines, item).entries():
            if entry.quantity and entry.t in window.steps:
                found[entry.site].add(entry, first + entry.t)
    for record in found.values():
        record.balance(range(len(stretches) + 1))
    return dict(found)


def opening_stock(model: PlanViewModel) -> dict[Place, float]:
    """The stock that the plan starts from: the latest count in its first period, or else the books'."""
    return on_hand(model.window.state) | {
        (row.item, row.site): row.quantity for row in model.plan.rows(Count)
    }


def _narrowed(window: Window, item: str) -> Window:
    """A window without the demand, stock and arrivals of other items, which is much quicker to net."""

    def own(rows: Sequence[Row]) -> list[Row]:
        return [row for row in rows if vars(row).get("item", item) == item]

    case = window.case
    case = case.replacing({name: own(case.tables.get(name, ())) for name in ("demand", "stock", "arrivals")})
    state = window.state.replacing({name: own(rows) for name, rows in window.state.tables.items()})
    return Window(case, state, len(window.periods), executing=window.executing)


class _Stretch:
    """The entries of one item in a closed period, or in the plan."""

    def __init__(self, window: Window, lines: Tabled, item: str) -> None:
        self.window, self.lines, self.item = window, lines, item
        self.own = _narrowed(window, item)

    def entries(self) -> Iterator[Entry]:
        planned = (self._buying, self._making, self._blending, self._shipping)
        for part in (self._levels, self._demand, self._open, *planned):
            yield from part()

    def _lines(self, kind: type[L]) -> Iterator[tuple[int, L]]:
        item, step = self.item, self.window.step
        return ((step(line.period), line) for line in self.lines.rows(kind) if line.__dict__["item"] == item)

    def _levels(self) -> Iterator[Entry]:
        own, item = self.own, self.item
        for (_, site), quantity in on_hand(own.state).items():
            yield Entry("opening", site, 0, quantity)
        for row, kind in _PLAIN.items():
            for t, cells in ((t, vars(line)) for t, line in self._lines(kind)):
                yield Entry(row, cells["site"], t, cells["quantity"], cells.get("market", ""))
        for t, short in self._lines(Shortage):
            yield Entry("backlog", short.site, t, short.backlog)
            yield Entry("lost", short.site, t, short.lost)
        for place in own.case.tables.get("sites", ()) if safety.has_targets(own) else ():
            site = vars(place)["site"]
            yield from (Entry("safety", site, t, safety.target(own, item, site, t)) for t in own.steps)

    def _demand(self) -> Iterator[Entry]:
        own, net = self.own, netting(self.own)
        for (_, site), quantity in opening_backlog(own).items():
            yield Entry("past_due", site, 0, quantity)
        for t in own.steps:
            for (origin, _), parts in net.labelled.items():
                for (_, site), quantities in parts.get(t, {}).items() if origin is Origin.FORECAST else ():
                    yield Entry("forecast", site, t, sum(quantities))
            for (_, site), claims in net.orders.due.get(t, {}).items():
                yield from (Entry("orders", site, t, claim.quantity, claim.order) for claim in claims)
            for row, amounts in (("demand", wanted(own)[t]), ("returned", returned(own)[t])):
                yield from (
                    Entry(row, site, t, x) for (item, site), x in amounts.items() if item == self.item
                )

    def _in_port(self, site: str, t: int) -> bool:
        """Whether cargo comes into stock only as it is discharged."""
        return (site,) in self.window.at(Port, t)

    def _open(self) -> Iterator[Entry]:
        own = self.own
        for t, cargo in due(own).items():
            for row in (row for row in cargo if row.is_internal or not self._in_port(row.site, t)):
                yield Entry("open", row.site, t, row.quantity, row.arrival)
        for order in own.state.rows(OpenOrder):
            t = max(own.step(order.due), 0)
            if not (order.ship and self._in_port(order.site, t)) and not self._still_awaited(order):
                yield Entry("open", order.site, t, order.quantity, order.supplier)
        for goods in own.state.rows(InTransit):
            yield Entry("open", goods.site, max(own.step(goods.due), 0), goods.quantity)
        for work in under_way(own.state):
            yield Entry("open", work.site, max(own.step(work.due), 0), work.quantity, work.route)
        for t, line in self._lines(Discharge):
            yield Entry("discharged", line.site, t, left_to_come(self.window, line), line.ship)

    def _still_awaited(self, order: OpenOrder | Purchase) -> bool:
        """Whether a closed period left an order open."""
        left = getattr(self.lines, "closing", None)
        return bool(left and any(row.identity() == order.identity() for row in left.rows(OpenOrder)))

    def _buying(self) -> Iterator[Entry]:
        window = self.window
        for t, line in self._lines(Purchase):
            lands = arrival_step(window, window.at(Offer, t).get(line.identity()[1:]), t)
            quantity = left_to_come(window, line)
            yield Entry("to_order", line.site, t, quantity, line.supplier)
            aboard = ship_of(window, line.supplier, line.site, t) and self._in_port(line.site, lands)
            if not (aboard or self._still_awaited(line)):
                yield Entry("bought", line.site, lands, quantity, line.supplier)

    def _making(self) -> Iterator[Entry]:
        window, item = self.window, self.item
        concerned = {route.route for index in structure(window) for route in index.get(item, ())}
        for line in (line for line in self.lines.rows(Production) if line.route in concerned):
            t = window.step(line.period)
            if not (route := window.at(Route, t).get((line.route,))):
                continue
            site, ends = route.place[1], arrival_step(window, route, t)
            if route.item == item:
                yield Entry("to_start", site, t, quantity := left_to_come(window, line), line.route)
                yield Entry("made", site, ends, quantity, line.route)
            for product in given_by(window, route)[1:]:
                if product.item == item:
                    yield Entry("by_product", site, ends, product.quantity * line.quantity, line.route)
            for part in drawn_by(window, route, t):
                if part.component == item:
                    yield Entry("used", site, t, part.quantity * line.quantity, route.place[0])

    def _blending(self) -> Iterator[Entry]:
        for line in (line for line in self.lines.rows(Mix) if line.component == self.item):
            t = self.window.step(line.period)
            if route := self.window.at(Route, t).get((line.route,)):
                yield Entry("used", route.place[1], t, line.quantity, route.place[0])

    def _shipping(self) -> Iterator[Entry]:
        for t, line in self._lines(Shipment):
            terms = lane(self.window, t, line.item, (line.origin, line.destination, line.carrier))
            lands = arrival_step(self.window, terms, t)
            yield Entry("shipped_out", line.origin, t, line.quantity, line.destination)
            yield Entry("shipped_in", line.destination, lands, left_to_come(self.window, line), line.origin)
