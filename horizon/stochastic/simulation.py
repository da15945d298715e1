"""Simulation: how a period's plan would be carried out when the facts differ from the forecast.

True demand is served as far as the goods reach. Lines are reduced where trucks, hours or offers are missing,
and a load with no room at its destination stays at its origin. Nothing else is improvised.
"""

import math
from collections.abc import Iterable, Iterator

from horizon.block import up_to_date
from horizon.blocks.demand.quantities import opening_backlog, wanted
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.inventory.stores import volume
from horizon.blocks.logistics.arrivals import Arrival, due
from horizon.blocks.logistics.lane_limits import carried_in, terms_of
from horizon.blocks.logistics.lanes import Carrier, Shipment, lane, trips
from horizon.blocks.lot_sizes import rounded_down
from horizon.blocks.markets import MarketSale, open_markets
from horizon.blocks.master_data import Offer, Route, arrival_step, loads
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.resources import available
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.case import Case
from horizon.plan import Shortage
from horizon.rolling.execute import execute
from horizon.rows import Flow, Line, clean, exceeds
from horizon.state import State
from horizon.window import Window

_MOST_ROUNDS = 8


def simulate_period(case: Case, state: State, plan: Iterable[Line]) -> tuple[list[Line], Books]:
    """Carry out a plan's lines for the state's period. Gives the lines attempted, and the resulting books."""
    window = up_to_date(Window(case, state, 1))
    lines = list(_serving(window, [line for line in plan if line.period == state.period]))
    for _ in range(_MOST_ROUNDS):
        books, _ = execute(case, state, lines)
        limits = (
            *_off_offer(books),
            *_over_maximum(books),
            *_over_trips(books),
            *_over_hours(books),
            *_over_room(books),
        )
        reduced = {(line.table, line.identity()): _at(window, line, most) for line, most in limits}
        if not reduced:
            break
        lines = [reduced.get((line.table, line.identity()), line) for line in lines]
    return lines, books


def as_expected(case: Case, state: State) -> Case:
    """The case for a simulation, in which nobody confirms ships: each comes when the plan expects it."""
    awaited = {row.identity() for row in due(Window(case, state, 1)).get(0, ())}
    ships = (
        row.but(date=max(row.date, state.period)) if row.identity() in awaited else row
        for row in case.rows(Arrival)
    )
    return case.replacing({Arrival.table: ships}).with_settings(rolling={"unconfirmed": "assume"})


def _serving(window: Window, lines: list[Line]) -> Iterator[Line]:
    """The plan's lines, with consumption set to true demand less any shortage that the plan accepted."""
    served = {(line.item, line.site): line.quantity for line in lines if isinstance(line, Consumption)}
    short = {(line.item, line.site): line.lost + line.backlog for line in lines if isinstance(line, Shortage)}
    yield from (line for line in lines if not isinstance(line, Consumption))
    new, old = wanted(window)[0], opening_backlog(window)
    for place in sorted(new.keys() | old.keys()):
        owed = new.get(place, 0) + old.get(place, 0)
        quantity = max(owed - short.get(place, 0), min(served.get(place, 0), owed))
        yield Consumption(period=window.state.period, item=place[0], site=place[1], quantity=clean(quantity))


def _at(window: Window, line: Flow, quantity: float) -> Flow:
    whole = window.item(line.given().get("item", "")).whole
    return line.but(quantity=max(float(math.floor(quantity + 1e-6)) if whole else clean(quantity), 0))


Reductions = Iterator[tuple[Flow, float]]
"""Lines that cannot be carried out, each with the most that can."""


def _off_offer(books: Books) -> Reductions:
    window = books.window
    for order in books.lines(Purchase):
        offer = window.at(Offer, 0).get(order.identity()[1:])
        if offer is None or offer.price is None:
            yield order, 0
        elif offer.max_quantity is not None and exceeds(order.quantity, offer.max_quantity):
            yield order, rounded_down(offer.max_quantity, offer.multiple)
    for sale in books.lines(MarketSale):
        market = open_markets(window, 0).get(sale.identity()[1:])
        if (most := market.max_quantity if market else 0) is not None and exceeds(sale.quantity, most):
            yield sale, most
    for load in books.lines(Shipment):
        if lane(window, 0, load.item, load.identity()[2:]) is None:
            yield load, 0
    yield from ((run, 0) for run in books.lines(Production) if (run.route,) not in window.at(Route, 0))


def _over_maximum(books: Books) -> Reductions:
    window, carried = books.window, carried_in(books)
    for load in books.lines(Shipment) if carried else ():
        limits = ((row.max_quantity, carried[row]) for row in terms_of(window, 0, load.identity()[1:]))
        if shares := [most / sent for most, sent in limits if most is not None and exceeds(sent, most)]:
            yield load, load.quantity * min(shares)
    for run in books.lines(Production):
        route = window.at(Route, 0).get((run.route,))
        if route and route.max_quantity is not None and exceeds(run.quantity, route.max_quantity):
            yield run, rounded_down(route.max_quantity, route.multiple)


def _over_trips(books: Books) -> Reductions:
    for fleet in books.window.at(Carrier, 0).values():
        if (left := fleet.max_trips) is not None:
            for line in (line for line in books.lines(Shipment) if line.carrier == fleet.carrier):
                if (needed := trips(line.quantity, fleet)) > left or not left:
                    yield line, left * (fleet.truck_capacity or 0)
                left = max(left - needed, 0)


def _over_hours(books: Books) -> Reductions:
    for name, used in list(books.hours_used.items()):
        if exceeds(used, most := available(books, name)):
            works = [
                (line, load)
                for line in books.lines(Production)
                for load in loads(books.window)[line.route]
                if load.resource == name
            ]
            routes = books.window.at(Route, 0)
            setups = used - sum(
                (load.hours or 0) * route.started * line.quantity
                for line, load in works
                if (route := routes.get((line.route,)))
            )
            share = (most - setups) / (used - setups) if most > setups else 0
            yield from ((line, line.quantity * share) for line, _ in works)


def _over_room(books: Books) -> Reductions:
    for alert in books.alerts:
        over = alert.quantity or 0
        for line in books.lines(Shipment) if alert.kind in ("silo_room", "max_stock", "store_room") else ():
            terms = lane(books.window, 0, line.item, line.identity()[2:])
            each = float(line.item == alert.item) if alert.item else volume(books.window, line.item)
            comes = each and line.destination == alert.site
            if comes and terms and arrival_step(books.window, terms, 0) == 0 and over > 0:
                yield line, line.quantity - over / each
                over -= line.quantity * each
