"""Production: routes that draw components and load resources, with setups and lead times."""

from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.big_m import big_m
from horizon.blocks.bills import components_of, drawn_by, given_by
from horizon.blocks.execution.released import left_to_come, to_come
from horizon.blocks.master_data import Load, Route, arrival_step, loads
from horizon.blocks.production.messages import Text
from horizon.blocks.production.reasons import ProductionLimits
from horizon.blocks.production.resources import (
    carrying,
    resource,
    work_fits_in_the_hours,
)
from horizon.blocks.production.runs import ByProduct, ByProductInProgress, InProgress, Production, under_way
from horizon.books import Books
from horizon.hooks.costs import BOUNDED_BELOW, CASH
from horizon.hooks.limits import Capacity
from horizon.hooks.size import Size
from horizon.model import Model, Rules, Variables, times
from horizon.rows import clean
from horizon.window import Window


def declare(m: Model) -> None:
    window = m.window
    for work in under_way(window.state):
        if (t := window.step(work.due)) in window.steps:
            m.inflow[work.item, work.site, t].append(work.quantity)
    for t in window.steps:
        for route in window.at(Route, t).values():
            if (ends := arrival_step(window, route, t)) in window.steps:
                _declare_route(m, route, t, ends)


def _declare_route(m: Model, route: Route, t: int, ends: int) -> None:
    (item, site), index, works = route.place, (route.route, t), loads(m.window)[route.route]
    made = m.quantity("made", index, item, upper=_capacity(m, route, t))
    m.decide(Production, t, (route.route,), made)
    m.inflow[item, site, ends].append(to_come(m, Production, t, (route.route,), made))
    for other, quantity in given_by(m.window, route)[1:]:
        m.inflow[other, site, ends].append(times(quantity, made))
    m.pay("production", t, (route.cost or 0) * route.started, made)
    for part in drawn_by(m.window, route, t):
        m.outflow[part.component, site, t].append(times(part.quantity, made))
    for load in works:
        if load.hours:
            m.hours_used[load.resource, t].append(times(load.hours * route.started, made))
    carried = carrying(m.window, t)
    if route.setup_cost or any(load.setup_hours or load.resource in carried for load in works):
        runs = m.switch("runs", index, [made])
        m.pay("setup", t, setup_cost(m.window, route, t), runs)
        for load in works:
            if hours := setup_hours(m.window, load, t):
                m.hours_used[load.resource, t].append(times(hours, runs))


def setup_cost(window: Window, route: Route, t: int) -> float:
    """What any run of a route pays. If a resource of its carries setups over, only a changeover pays."""
    carried = carrying(window, t)
    waived = carried and any(load.resource in carried for load in loads(window)[route.route])
    return 0 if waived else route.setup_cost or 0


def setup_hours(window: Window, load: Load, t: int) -> float:
    """The setup time that any run takes on a resource; none if that carries setups over."""
    return 0 if load.resource in carrying(window, t) else load.setup_hours or 0


def _capacity(m: Model, route: Route, t: int) -> float | None:
    """The most that a route could make with its resources to itself; None if their hours can be added to."""
    limits = []
    for load in loads(m.window)[route.route]:
        index = (load.resource, t)
        if load.hours and index not in m.hours_added and index not in m.overtime_added:
            row = resource(m.window, load.resource, t)
            hours = row.share * ((row.hours or 0) + (row.overtime_hours or 0))
            limits.append(max(hours - setup_hours(m.window, load, t), 0) / (load.hours * route.started))
    return min(limits, default=None)


def making_takes_a_setup(m: Model) -> Rules:
    """A route makes nothing in a period unless it is set up, which takes `setup_cost` and `setup_hours`.

    made[r,t] ≤ M × runs[r,t]
    """
    for (route, t), runs in m.vars["runs"].items():
        made = m.vars["made"][route, t]
        yield (route, t), made <= times(big_m(m, made, made.item, t), runs)


def route_exists(m: Model) -> Rules:
    """A route that depends on an investment makes nothing while it does not exist.

    made[r,t] ≤ M × exists[r,t]
    """
    for (route, t), made in m.vars["made"].items() if m.gates else ():
        if (exists := m.gates.get((Route.table, route, t))) is not None:
            yield (route, t), made <= big_m(m, made, made.item, t) * exists


def read(m: Model) -> Iterator[Production]:
    for (route, t), quantity in m.solved("made", lambda index: _weight(m.window, *index)):
        item, site = m.window.at(Route, t)[route,].place
        yield Production(period=m.window.periods[t], route=route, item=item, site=site, quantity=quantity)


def _weight(window: Window, route: str, t: int) -> float:
    """The most hours, or units of another item, that one unit of a route's output stands for."""
    row = window.at(Route, t)[route,]
    hours = ((load.hours or 0) * row.started for load in loads(window)[route])
    goods = (quantity for _, quantity in (*drawn_by(window, row, t), *given_by(window, row)))
    return max([row.started, *goods, *hours])


def replay(books: Books) -> None:
    for work in under_way(books.before):
        if work.due <= books.period:
            _finish(books, work.item, work.site, work.quantity)
        else:
            books.kept.append(work)
    for line in books.lines(Production):
        route = books.window.at(Route, books.t).get((line.route,))
        if route is None or (Route.table, line.route) in books.shut:
            books.fault(Text.no_route(route=line.route))
        if route is not None:
            _make(books, route, line)


def _make(books: Books, route: Route, line: Production) -> None:
    item, site = route.place
    books.countable(item, line.quantity, Text.output, route=line.route)
    _give(books, route, line)
    started = line.quantity * route.started
    books.pay("production", route.cost, started, item=route.place[0])
    runs = line.quantity > 0
    books.pay("setup", setup_cost(books.window, route, books.t), runs)
    for part in drawn_by(books.window, route, books.t):
        books.take((part.component, site), part.quantity * line.quantity, line)
    for load in loads(books.window)[line.route]:
        if hour_cost := resource(books.window, load.resource, books.t).hour_cost:
            books.spent_on[item] += hour_cost * (load.hours or 0) * started
        books.hours_used[load.resource] += (load.hours or 0) * started + setup_hours(
            books.window, load, books.t
        ) * runs
    books.shown.append(line if (line.item, line.site) == (item, site) else line.but(item=item, site=site))


def _finish(books: Books, item: str, site: str, quantity: float) -> None:
    books.came[item, site] += quantity
    books.made[site] += quantity


def _give(books: Books, route: Route, run: Production) -> None:
    window, site = books.window, route.place[1]
    if (ends := arrival_step(window, route, books.t)) not in window.steps and not window.executing:
        books.fault(Text.too_late(route=route.route))
    for item, each in given_by(window, route):
        own = item == route.item
        quantity = left_to_come(window, run) if own else run.quantity * each
        if not own and clean(quantity):
            line = ByProduct(
                period=books.period, route=route.route, item=item, site=site, quantity=clean(quantity)
            )
            books.shown.append(line)
        if ends == books.t:
            _finish(books, item, site, quantity)
        elif quantity:
            kind, dates = (
                InProgress if own else ByProductInProgress,
                {"started": books.period, "due": window.day(ends)},
            )
            books.kept.append(kind(route=route.route, item=item, site=site, quantity=quantity, **dates))


def _size(size: Size) -> None:
    routes = size.window.case.rows(Route)
    set_up = {row.route for row in routes if row.setup_cost}
    set_up |= {row.route for row in size.window.case.rows(Load) if row.setup_hours}
    size.add(Route, len(size.distinct(Route, "route")) + len(set_up))
    for route in (route for route in routes if route.item and route.site):
        size.supplied.update((item, route.place[1]) for item, _ in given_by(size.window, route))
        size.used.update((item, route.place[1]) for item in components_of(size.window, route))


BLOCK = Block(
    "Production",
    declare,
    replay,
    rules=(making_takes_a_setup, route_exists),
    read=read,
    variables={"made": Variables("route t"), "runs": Variables("route t")},
    size=_size,
    costs={"production": CASH, "setup": BOUNDED_BELOW},
    limits=ProductionLimits,
    capacities=(
        Capacity(
            "hours",
            work_fits_in_the_hours,
            implied_bounds=("made", "batches"),
            implied_rules={making_takes_a_setup: "runs"},
        ),
    ),
)
