"""Profit, load and output for each business unit and mode. This sums up a plan and decides nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from horizon.block import Block
from horizon.blocks.bills import drawn_by, given_by
from horizon.blocks.blending.tables import Mix
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.inventory.policies import policy
from horizon.blocks.inventory.stock import Stock
from horizon.blocks.markets import Market, MarketSale
from horizon.blocks.master_data import Offer, Route, loads
from horizon.blocks.procurement.prices import cost_of
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.carryover import changeovers
from horizon.blocks.production.crews import Crew, ResourceUse
from horizon.blocks.production.production import setup_cost, setup_hours
from horizon.blocks.production.resources import available, resource
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.plan import Shortage
from horizon.rows import Line, clean

Entry = tuple[str, str, float]
"""A business unit, a column of its result, and an amount."""


class ModeResult(Line):
    """The results of one production mode of a business unit."""

    table = "modes"
    key = ("period", "business_unit", "mode")

    business_unit: str
    mode: str
    output: float = 0
    """What the mode's routes make."""
    hours: float = 0
    """The hours that they take."""
    load: float = 0
    """The hours used of the mode's busiest resource, as a share of all that the resource could give."""
    cost: float = 0
    """The route, setup, hour and overtime costs."""
    profit: float = 0
    """The value of the output, less `cost` and the value of the components."""


class UnitResult(Line):
    """The results of a business unit."""

    table = "business_units"
    key = ("period", "business_unit")

    business_unit: str
    sales: float = 0
    """The income from demand served, and from market sales, of the items that the unit makes."""
    transfers: float = 0
    """The value of what other units draw from it."""
    inputs: float = 0
    """The value of what it draws from other units or from the market."""
    cost: float = 0
    """The costs of its modes; the holding, shortage and purchase costs of its items; and the fixed costs and
    wages of its resources."""
    profit: float = 0
    """`sales` + `transfers` − `inputs` − `cost`."""


def replay(books: Books) -> None:
    routes = [
        route for route in books.window.at(Route, books.t).values() if route.business_unit or route.mode
    ]
    if routes:
        _Accounts(books, routes).show()


class _Accounts:
    def __init__(self, books: Books, routes: Sequence[Route]) -> None:
        self.books, self.window = books, books.window
        self.routes = {route.route: route for route in routes}
        self.owner = {i: r.business_unit or "" for r in reversed(routes) for i, _ in given_by(self.window, r)}
        self.owner |= {route.place[0]: route.business_unit or "" for route in reversed(routes)}
        self.changeovers = changeovers(books)
        self.uses = {line.resource: line for line in books.shown if isinstance(line, ResourceUse)}
        self.modes: defaultdict[tuple[str, str], defaultdict[str, float]] = defaultdict(_columns)

    def show(self) -> None:
        units: defaultdict[str, defaultdict[str, float]] = defaultdict(_columns)
        entries = [entry for line in self.books.shown for entry in self._entries(line)]
        idle = {load.route for load in self.changeovers} - {run.route for run in self.books.lines(Production)}
        entries += [
            e for name in sorted(idle & self.routes.keys()) for e in self._making(self.routes[name], 0)
        ]
        for unit, column, amount in (*entries, *self._overheads()):
            units[unit][column] += amount
            units[unit]["profit"] += amount if column in ("sales", "transfers") else -amount
        for (unit, mode), figures in self.modes.items():
            self._show(ModeResult(period=self.books.period, business_unit=unit, mode=mode), figures)
        for unit, figures in units.items():
            self._show(UnitResult(period=self.books.period, business_unit=unit), figures)

    def _show(self, line: Line, figures: Mapping[str, float]) -> None:
        if cells := {column: clean(amount) for column, amount in figures.items() if clean(amount)}:
            self.books.shown.append(line.but(**cells))

    def _entries(self, line: Line) -> Iterator[Entry]:
        if isinstance(line, Production) and line.route in self.routes:
            yield from self._making(self.routes[line.route], line.quantity)
        elif isinstance(line, MarketSale) and line.item in self.owner:
            market = self.window.at(Market, self.books.t).get(line.identity()[1:])
            amount = (market.price or 0) * line.quantity if market else 0
            yield self.owner[line.item], "sales" if amount > 0 else "cost", abs(amount)
        elif isinstance(line, Consumption | Stock | Shortage | Purchase) and line.item in self.owner:
            yield (
                self.owner[line.item],
                "sales" if isinstance(line, Consumption) else "cost",
                self._money(line),
            )

    def _money(self, line: Consumption | Stock | Shortage | Purchase) -> float:
        rules = policy(self.window, line.item, line.site, self.books.t)
        if isinstance(line, Shortage):
            missed = (rules.shortage_cost or 0) * line.lost + (rules.backlog_cost or 0) * line.backlog
            return missed + (rules.safety_cost or 0) * line.below_safety
        if isinstance(line, Purchase):
            offer = self.window.at(Offer, self.books.t).get(line.identity()[1:])
            paid = cost_of(self.window, line.identity()[1:], self.books.t, line.quantity)
            return paid + (offer.order_cost or 0) if offer else 0
        return ((rules.holding_cost if isinstance(line, Stock) else rules.price) or 0) * line.quantity

    def _making(self, route: Route, quantity: float) -> Iterator[Entry]:
        unit, site, t = route.business_unit or "", route.place[1], self.books.t
        changed = [load for load in self.changeovers if load.route == route.route]
        setup = (route.setup_cost or 0) if changed else setup_cost(self.window, route, t)
        mode, cost = (
            self.modes[unit, route.mode or ""],
            (route.cost or 0) * route.started * quantity + setup,
        )
        for load in loads(self.window)[route.route]:
            if (use := self.uses.get(load.resource)) and use.hours:
                hours = (load.hours or 0) * route.started * quantity
                hours += (
                    (load.setup_hours or 0)
                    if load in changed
                    else setup_hours(self.window, load, t) * (quantity > 0)
                )
                row = resource(self.window, load.resource, self.books.t)
                cost += hours * ((row.hour_cost or 0) + (row.overtime_cost or 0) * use.overtime / use.hours)
                mode["hours"] += hours
                mode["load"] = max(
                    mode["load"], use.hours / (available(self.books, load.resource) or use.hours)
                )
        mode["output"] += quantity
        mode["cost"] += cost
        mode["profit"] += (
            sum(self._worth(item, site) * each for item, each in given_by(self.window, route)) * quantity
            - cost
        )
        yield unit, "cost", cost
        mixes = (line for line in self.books.shown if isinstance(line, Mix) and line.route == route.route)
        drawn = [(component, each * quantity) for component, each in drawn_by(self.window, route, t)]
        drawn += [(line.component, line.quantity) for line in mixes] if self.books.lines(Mix) else []
        for component, amount in drawn:
            worth, maker = self._worth(component, site) * amount, self.owner.get(component)
            mode["profit"] -= worth
            if maker != unit:
                yield unit, "inputs", worth
            if maker not in (unit, None):
                yield self.owner[component], "transfers", worth

    def _worth(self, item: str, site: str) -> float:
        """An item's `value`, or else its selling price if it is made and its lowest offer if not."""
        if (value := self.window.item(item).value) is not None:
            return value
        if item in self.owner:
            markets = self.window.at(Market, self.books.t).values()
            prices = (row.price or 0 for row in markets if (row.item, row.site) == (item, site))
            return policy(self.window, item, site, self.books.t).price or max(prices, default=0)
        return self._lowest_prices.get(item, 0)

    @cached_property
    def _lowest_prices(self) -> dict[str, float]:
        prices: dict[str, float] = {}
        for row in self.window.at(Offer, self.books.t).values():
            if row.price is not None:
                prices[row.item] = min(row.price, prices.get(row.item, row.price))
        return prices

    def _overheads(self) -> Iterator[Entry]:
        """A resource's fixed cost and wages are shared equally by the units whose routes load it."""
        users: defaultdict[str, set[str]] = defaultdict(set)
        for route in self.routes.values():
            for load in loads(self.window)[route.route]:
                users[load.resource].add(route.business_unit or "")
        wages = {crew.resource: crew.wage or 0 for crew in self.window.sorted(Crew)}
        for name, units in users.items():
            cost = resource(self.window, name, self.books.t).fixed_cost or 0
            cost += wages.get(name, 0) * self.uses[name].workers if name in self.uses else 0
            yield from ((unit, "cost", cost / len(units)) for unit in sorted(units))


def _columns() -> defaultdict[str, float]:
    return defaultdict(float)


BLOCK = Block("Results by business unit", replay=replay)
