"""Released orders: the rows of `arrivals` that say which line of the plan they carry out.

Such a line is at least what is released of it, and is paid, draws its goods and takes its hours as any other.
But the goods of the released part come as their rows say, so only the rest of the line comes as planned.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from horizon.block import Block
from horizon.blocks.execution.messages import Text
from horizon.blocks.inventory.stock import Incoming
from horizon.blocks.logistics.arrivals import Arrival, landing, unbooked
from horizon.blocks.master_data import Offer, OrderTerms, Route, arrival_step
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Model, Rank, Rules, Variables, times, total
from horizon.plan import Alert
from horizon.rows import Address, Flow, Key, Line, Memory, clean
from horizon.window import D, Window, remembered


class Awaited(Incoming):
    """The goods of a released order that have not come. Its row in `arrivals` says when they do."""

    table = "released_orders"
    key = ("arrival", "item", "lot")

    arrival: str
    """Its name in `arrivals`."""
    lot: str = ""
    """Its `expires`, if it has one."""


class InCount(Memory):
    """The part of a line of the open period whose goods a stock count includes already."""

    table = "counted_lines"
    key = ("line", "names")

    line: str
    """The plan's table that has the line."""
    names: tuple[str, ...]
    """The line's key, after its period."""
    quantity: float
    """The part that is counted."""
    brings: tuple[str, str] | None = None
    """The item and the site that it came to, if the line brings goods."""


def _carriers(case: Case, row: Arrival) -> list[str]:
    """The carriers that a transfer may have gone with. A lane with none gives an empty name."""
    lanes = map(vars, case.tables.get("lanes", ()))
    own = (lane for lane in lanes if (lane["origin"], lane["destination"]) == (row.origin, row.site))
    return sorted({lane["carrier"] or "" for lane in own if lane["item"] in (None, row.item)})


def line_of(case: Case, row: Arrival) -> tuple[str, Key]:
    """The plan's table that has a released order's line, and that line's key after the period."""
    if row.route:
        return "production", (row.route,)
    if row.origin:
        carrier = row.carrier or next(iter(_carriers(case, row)), "")
        return "shipments", (row.item, row.origin, row.site, carrier)
    return "purchases", (row.supplier, row.item, row.site)


@remembered
def orders_by_line(window: Window) -> dict[Address, list[Arrival]]:
    """The orders that are released in the window's periods, by the line that they carry out."""
    found: defaultdict[Address, list[Arrival]] = defaultdict(list)
    for row in window.sorted(Arrival):
        ordered = row.ordered if row.is_released and not row.receipt_of else None
        if ordered and (t := window.step(ordered)) in window.steps:
            table, key = line_of(window.case, row)
            found[table, (window.day(t), *key)].append(row)
    return dict(found)


@remembered
def released(window: Window) -> dict[Address, float]:
    """How much of each line is released. It is 0 for a line whose orders are all cancelled."""
    return {
        address: clean(math.fsum(row.outstanding + (row.received or 0) for row in rows))
        for address, rows in orders_by_line(window).items()
    }


@remembered
def accounted_for(window: Window) -> dict[Address, float]:
    """The part of each line whose goods do not come as planned, being released or counted already."""
    parts = {address: quantity for address, quantity in released(window).items() if quantity}
    for row in window.state.rows(InCount):
        address = (row.line, (window.state.period, *row.names))
        parts[address] = parts.get(address, 0) + row.quantity
    return parts


def to_come(m: Model, kind: type[Line], t: int, key: Key, whole: Any) -> Any:
    """The variable for the part of a line that comes as planned. For most lines, that is the line's own."""
    parts = accounted_for(m.window)
    if not parts or (address := (kind.table, (m.window.periods[t], *key))) not in parts:
        return whole
    m.slack("not_carried_out", index := (address[0], *address[1]), Rank.DONE)
    rest = m.var("to_come", index, upper=whole.ub)
    rest.item = whole.item
    return rest


def as_planned(m: Model, kind: type[Line], t: int, key: Key, whole: Any) -> Any:
    """The variable that `to_come` gave for a line."""
    return m.vars["to_come"].get((kind.table, m.window.periods[t], *key), whole)


def left_to_come(window: Window, line: Flow) -> float:
    """The part of a line that comes as planned."""
    parts = accounted_for(window)
    part = parts.get(line.address()) if parts else None
    return clean(max(line.quantity - part, 0)) if part else line.quantity


def goods_come_once(m: Model) -> Rules:
    """Of a line, only what is neither released in `arrivals` nor in a stock count comes as planned.

    to_come[t] = line[t] − released[t] − counted[t]
    """
    for index, rest in m.vars["to_come"].items():
        address = (index[0], index[1:])
        line = m.decisions[address] + m.vars["not_carried_out"][index]
        yield index, line - rest == accounted_for(m.window)[address]


def more_is_released_in_whole_lots(m: Model) -> Rules:
    """A released order that is no `multiple` keeps its remainder, as what is added to it must be one.

    (done mod multiple) × (1 − odd[t]) ≤ what cannot be carried out of it
    """
    missed = {m.decisions[at[0], at[1:]].column: var for at, var in m.vars["not_carried_out"].items()}
    for name, named in m.multiples.items() if missed else ():
        for index, lots in named.items():
            if lots.remainder and (parts := [missed[f.column] for f in lots.flows if f.column in missed]):
                yield (name, *index), total([times(lots.remainder, lots.odd), *parts]) >= lots.remainder


def released_lines(window: Window, table: str) -> Iterator[tuple[int, Key, float]]:
    for (name, key), quantity in released(window).items():
        if name == table and quantity:
            yield window.step(key[0]), key[1:], quantity


def admitting(terms: D, quantity: float) -> D:
    """Terms with limits that admit what is released."""
    most, least = vars(terms).get("max_quantity"), vars(terms).get("min_quantity")
    cells = {"max_quantity": quantity} if most is not None and most < quantity else {}
    return terms.but(**cells, **({"min_quantity": quantity} if least and least > quantity else {}))


def _offers(window: Window) -> Iterator[tuple[int, Offer]]:
    """An order that is placed is paid for, even if the plan could not have proposed it."""
    for t, key, quantity in released_lines(window, "purchases"):
        if offer := window.stated(Offer, t, key):
            if not window.executing and arrival_step(window, offer, t) not in window.steps:
                offer = offer.but(lead_periods=0, lead_days=None, max_quantity=quantity)
            yield t, admitting(offer, quantity)


def _cargoes(window: Window) -> Iterator[tuple[int, OrderTerms]]:
    totals: defaultdict[tuple[int, Key], float] = defaultdict(float)
    for t, (supplier, _, site), quantity in released_lines(window, "purchases"):
        totals[t, (supplier, site)] += quantity
    for (t, key), cargo in totals.items():
        if terms := window.stated(OrderTerms, t, key):
            yield t, admitting(terms, cargo)


def _routes(window: Window) -> Iterator[tuple[int, Route]]:
    for t, key, quantity in released_lines(window, "production"):
        if route := window.stated(Route, t, key):
            yield t, admitting(route, quantity)


Window.amendments |= {Offer: _offers, OrderTerms: _cargoes, Route: _routes}


@remembered
def released_ships(window: Window) -> set[tuple[str, str]]:
    """The site and the name of each planned cargo of which some part is released."""
    return {(key[2], f"{key[0]} {window.day(t)}") for t, key, _ in released_lines(window, "purchases")}


@remembered
def _awaited(window: Window) -> dict[dt.date, list[Awaited]]:
    found: defaultdict[dt.date, list[Awaited]] = defaultdict(list)
    rows = (row for row in window.sorted(Arrival) if row.is_released and row.outstanding)
    for row in (*rows, *unbooked(window)):
        cells = dict(zip(Awaited.key, row.identity(), strict=True), site=row.site, quantity=row.outstanding)
        found[window.day(window.step(row.ordered or row.date))].append(Awaited.model_validate(cells))
    return dict(found)


def replay(books: Books) -> None:
    if rows := (*books.before.rows(Awaited), *_awaited(books.window).get(books.period, ())):
        came = {row.identity() for row in landing(books.window).get(books.t, ())}
        books.kept += (row for row in rows if row.identity() not in came)


def check(case: Case) -> Iterator[Problem]:
    places = {row.route: row.place for row in case.rows(Route) if row.item and row.site}
    for number, row in enumerate(case.rows(Arrival)):
        if row.route and row.origin:
            yield Problem(Text.run_or_transfer(), Arrival.table, number, "origin")
        elif row.route and (place := places.get(row.route)) and place != (row.item, row.site):
            message = Text.other_output(route=row.route, item=place[0], site=place[1])
            yield Problem(message, Arrival.table, number, "route")
        elif row.origin == row.site:
            yield Problem(Text.transfer_to_itself(site=row.site), Arrival.table, number, "origin")
        elif row.origin and row.ordered and not row.carrier:
            carriers = _carriers(case, row)
            if len(carriers) > 1 and carriers[0]:
                yield Problem(Text.which_carrier(carriers=carriers), Arrival.table, number, "carrier")


@remembered
def without_terms(window: Window) -> set[Address]:
    """The released purchases that have no price in their period, so that no plan can have their line."""
    lines = ((t, key, window.stated(Offer, t, key)) for t, key, _ in released_lines(window, "purchases"))
    return {("purchases", (window.day(t), *key)) for t, key, row in lines if not row or row.price is None}


def _alerts(window: Window) -> Iterator[Alert]:
    for address in sorted(without_terms(window)):
        (period, supplier, item, site), rows = address[1], orders_by_line(window)[address]
        text = Text.no_price(arrival=rows[0].arrival, supplier=supplier, item=item, site=site)
        yield Alert.of("actuals", text, window.case.language, period=period, item=item, site=site)
    for (_, key), rows in orders_by_line(window).items():
        for row in rows:
            if row.outstanding and window.step(row.date) < window.step(key[0]):
                text = Text.due_before_ordered(arrival=row.arrival, day=row.date, ordered=row.ordered)
                yield Alert.of(
                    "actuals", text, window.case.language, period=key[0], item=row.item, site=row.site
                )


BLOCK = Block(
    "Released orders",
    replay=replay,
    rules=(goods_come_once, more_is_released_in_whole_lots),
    check=check,
    alerts=_alerts,
    checks=(Arrival,),
    variables={"to_come": Variables("line"), "not_carried_out": Variables("line")},
    fingerprint=lambda window: released(window).items(),
)
