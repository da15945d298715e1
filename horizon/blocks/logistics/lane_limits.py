"""The minimum, the maximum, the multiple and the fixed cost of what a lane carries in a period.

Each row of `lanes` has its own: for its item, or with none for all items together.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from horizon.block import Block
from horizon.blocks import lot_sizes
from horizon.blocks.big_m import most_there
from horizon.blocks.execution.commitments import done
from horizon.blocks.execution.released import admitting, released_lines
from horizon.blocks.logistics.lanes import Lane, Shipment
from horizon.blocks.logistics.messages import Text
from horizon.books import Books
from horizon.case import Case, Item
from horizon.errors import Problem
from horizon.hooks.bounds import Bounds
from horizon.hooks.limits import LOT_SIZE, Limits, Obstacle
from horizon.hooks.size import Size
from horizon.model import Model, Rules, Variables, times, total
from horizon.rows import Key, exceeds
from horizon.units.usual import of_two_sizes
from horizon.window import Window, remembered


def _has_terms(row: Lane) -> bool:
    return bool(row.fixed_cost) or lot_sizes.has_limits(row)


@remembered
def limited_ways(window: Window) -> set[Key]:
    """The origins, destinations and carriers that have any such terms."""
    return {row.identity()[:3] for row in window.case.rows(Lane) if _has_terms(row)}


def terms_of(window: Window, t: int, shipment: Key) -> list[Lane]:
    """The rows whose terms a shipment counts towards, given its item, origin, destination and carrier."""
    if (way := shipment[1:]) not in limited_ways(window):
        return []
    rows = (window.at(Lane, t).get((*way, item)) for item in (shipment[0], ""))
    return [row for row in rows if row and _has_terms(row)]


def check(case: Case) -> Iterator[Problem]:
    yield from lot_sizes.contradictions(case, Lane)
    rows = case.rows(Lane)
    wholes = {(row.identity()[:3], row.period): row.max_quantity for row in rows if not row.item}
    for number, row in enumerate(rows):
        most = wholes.get((row.identity()[:3], row.period)) if row.item else None
        if most and exceeds(least := lot_sizes.smallest(row.min_quantity, row.multiple), most):
            column = "min_quantity" if row.min_quantity else "multiple"
            yield Problem(Text.above_lane(item=row.item, least=least, most=most), Lane.table, number, column)


def _warnings(case: Case) -> Iterator[str]:
    limited = (row for row in case.rows(Lane) if not row.item and lot_sizes.has_limits(row))
    if (way := min((row.identity()[:2] for row in limited), default=None)) and (
        units := of_two_sizes(item.unit for item in case.rows(Item))
    ):
        yield Text.mixed_load(origin=way[0], destination=way[1], one=units[0], other=units[1])


def _admitting_transfers(window: Window) -> Iterator[tuple[int, Lane]]:
    """A transfer that is released has gone, whatever the lane's limits."""
    totals: defaultdict[tuple[int, Key], float] = defaultdict(float)
    for t, (item, *way), quantity in released_lines(window, Shipment.table) if limited_ways(window) else ():
        totals[t, (*way, item)] += quantity
        totals[t, (*way, "")] += quantity
    for (t, key), quantity in totals.items():
        if terms := window.stated(Lane, t, key):
            yield t, admitting(terms, quantity)


Window.amendments[Lane] = _admitting_transfers


class _Load(NamedTuple):
    """What one row of `lanes` counts in a period: the variable of each item, and what is reported done."""

    terms: Lane
    shipped: dict[str, Any]
    done: float


@remembered
def _done(window: Window) -> defaultdict[Key, float]:
    """What is reported shipped, by the key of a row of `lanes` and the period."""
    sums: defaultdict[Key, float] = defaultdict(float)
    for (table, (day, *key)), quantity in done(window).items():
        for row in terms_of(window, window.step(day), tuple(key)) if table == Shipment.table else ():
            sums[*row.identity(), window.step(day)] += quantity
    return sums


@remembered
def _loads(m: Model) -> dict[Key, _Load]:
    loads: dict[Key, _Load] = {}
    for index, shipped in m.vars["shipped"].items() if limited_ways(m.window) else ():
        for row in terms_of(m.window, index[-1], index[:-1]):
            if (at := (*row.identity(), index[-1])) not in loads:
                loads[at] = _Load(row, {}, _done(m.window)[at])
            loads[at].shipped[index[0]] = shipped
    return loads


def declare(m: Model) -> None:
    for index, (terms, shipped, reported) in _loads(m).items():
        flows = list(shipped.values())
        for flow in flows:
            m.cap(flow, terms.max_quantity)
        size = lot_sizes.step(m.window, next(iter(shipped)) if len(flows) == 1 else "", terms.multiple)
        if terms.fixed_cost or lot_sizes.needs_switch(terms, size, reported):
            m.pay("freight", index[-1], terms.fixed_cost, m.switch("lane_used", index, flows))
        if size:
            m.multiple("loads", index, flows, size, reported)


def shipping_uses_the_lane(m: Model) -> Rules:
    """Nothing moves unless the lane is in use, which costs its `fixed_cost`. A row r of `lanes` counts its
    own item, or with none all items.

    shipped[i,o,d,c,t] ≤ M × lane_used[r,t]
    """
    for index, used in m.vars["lane_used"].items():
        for item, flow in _loads(m)[index].shipped.items():
            yield (*index, item), flow <= times(most_there(m, flow, item), used)


def load_is_within_its_limits(m: Model) -> Rules:
    """A lane that is in use carries at least `min_quantity`, and at most `max_quantity`.

    min_quantity[r,t] × lane_used[r,t] ≤ Σ(i of r) shipped[i,o,d,c,t] ≤ max_quantity[r,t] × lane_used[r,t]
    """
    for index, (terms, shipped, _) in _loads(m).items():
        load, used = total(shipped.values()), m.vars["lane_used"].get(index)
        lots = m.multiples["loads"].get(index)
        size = lots.size if lots and not lots.remainder else 0
        if terms.min_quantity and used is not None:
            yield (*index, "min"), load >= times(lot_sizes.rounded_up(terms.min_quantity, size), used)
        if terms.max_quantity and len(shipped) > 1:  # A lone flow has it as its bound.
            most = lot_sizes.rounded_down(terms.max_quantity, size)
            yield (*index, "max"), load <= (most if used is None else times(most, used))


def lane_carries_whole_loads(m: Model) -> Rules:
    """What a lane carries is a whole `multiple`. What is reported done may keep its remainder.

    Σ(i of r) shipped[i,o,d,c,t] = multiple[r,t] × loads[r,t] + (done mod multiple) × odd_loads[r,t]
    """
    return m.in_multiples("loads")


def carried_in(books: Books) -> dict[Lane, float]:
    """What each row of `lanes` that has terms counts in a period."""
    carried: defaultdict[Lane, float] = defaultdict(float)
    for line in books.lines(Shipment):
        for row in terms_of(books.window, books.t, line.identity()[1:]):
            carried[row] += line.quantity
    return carried


def replay(books: Books) -> None:
    if not limited_ways(window := books.window):
        return
    for row, quantity in carried_in(books).items():
        books.pay("freight", row.fixed_cost, quantity > 0)
        what, reported = Text.shipment if row.item else Text.load, _done(window)[*row.identity(), books.t]
        names = {"item": row.item or "", "origin": row.origin, "destination": row.destination}
        lot_sizes.audit(books, row, quantity, reported, what, **names)


def _forced(window: Window) -> Iterator[tuple[str, float]]:
    """Any item may be got only to fill up a load of all items."""
    items = [row.item for row in window.sorted(Item)]
    for t in window.steps if limited_ways(window) else ():
        for row in (row for row in window.at(Lane, t).values() if row.min_quantity or row.multiple):
            yield from (
                (item, lot_sizes.excess(window, item, row)) for item in ([row.item] if row.item else items)
            )


def _size(size: Size) -> None:
    rows = size.window.case.rows(Lane)
    switched = {row.identity() for row in rows if row.fixed_cost or row.min_quantity}
    size.add(Lane, len(switched) + len({row.identity() for row in rows if row.multiple}))


class _Limits(Limits):
    @cached_property
    def _carried(self) -> list[dict[Lane, float]]:
        return [carried_in(books) for books in self.ledger]

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        for row in terms_of(self.window, t, key) if table == Shipment.table else ():
            name, carried = f"{row.origin} → {row.destination}", self._carried[t].get(row, 0)
            if lot_sizes.is_full(row, carried):
                yield Obstacle("lane", name)
            elif lot_sizes.increment(row, carried):
                yield Obstacle(LOT_SIZE, name)


BLOCK = Block(
    "Limits of lanes",
    declare,
    replay,
    rules=(
        shipping_uses_the_lane,
        load_is_within_its_limits,
        lane_carries_whole_loads,
    ),
    check=check,
    checks=(Lane,),
    warnings=_warnings,
    variables=dict.fromkeys(
        ("lane_used", "loads", "odd_loads"), Variables("origin destination carrier of t")
    ),
    size=_size,
    bounds=Bounds(forces=_forced),
    limits=_Limits,
)
