"""Batch sizes: the minimum, the maximum and the multiple of a route's good output in a period."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from horizon.block import Block
from horizon.blocks import lot_sizes
from horizon.blocks.execution.commitments import done
from horizon.blocks.master_data import Route
from horizon.blocks.production.messages import Text
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.hooks.bounds import Bounds
from horizon.hooks.limits import LOT_SIZE, Limits, Obstacle
from horizon.hooks.size import Size
from horizon.model import Model, Rules, Variables, times
from horizon.rows import Key
from horizon.window import Window, remembered


@remembered
def _limited(window: Window) -> list[tuple[int, Route]]:
    """The routes that have any of the three, in each period."""
    names = sorted({row.identity() for row in window.case.rows(Route) if lot_sizes.has_limits(row)})
    routes = ((t, window.at(Route, t).get(name)) for t in window.steps for name in names)
    return [(t, route) for t, route in routes if route and lot_sizes.has_limits(route)]


def _runs(m: Model) -> Iterator[tuple[Key, Route, Any]]:
    for t, route in _limited(m.window):
        if (made := m.vars["made"].get((route.route, t))) is not None:
            yield (route.route, t), route, made


def _done(window: Window, route: str, t: int) -> float:
    return done(window).get((Production.table, (window.periods[t], route)), 0)


def declare(m: Model) -> None:
    for index, route, made in _runs(m):
        m.cap(made, route.max_quantity)
        size = lot_sizes.step(m.window, made.item, route.multiple)
        if lot_sizes.needs_switch(route, size, _done(m.window, *index)) and index not in m.vars["runs"]:
            m.switch("runs", index, [made])
        if size:
            m.multiple("batches", index, [made], size, _done(m.window, *index))


def run_is_within_its_limits(m: Model) -> Rules:
    """A route that runs gives at least `min_quantity` of good output, and at most `max_quantity`.

    min_quantity[r,t] × runs[r,t] ≤ made[r,t] ≤ max_quantity[r,t]
    """
    for index, route, made in _runs(m):
        if route.min_quantity and (runs := m.vars["runs"].get(index)) is not None:
            yield (*index, "min"), made >= times(m.round_up(made, route.min_quantity), runs)
        if route.max_quantity is not None:  # Its bound says so too, but pricing hours lifts that.
            yield (*index, "max"), made <= m.round_down(made, route.max_quantity)


def run_is_in_whole_batches(m: Model) -> Rules:
    """A route's good output is a whole `multiple`. What is reported done may keep its remainder.

    made[r,t] = multiple[r,t] × batches[r,t] + (done mod multiple) × odd_batches[r,t]
    """
    return m.in_multiples("batches")


def replay(books: Books) -> None:
    window = books.window
    for line in books.lines(Production) if _limited(window) else ():
        if route := window.at(Route, books.t).get((line.route,)):
            reported = _done(window, line.route, books.t)
            lot_sizes.audit(books, route, line.quantity, reported, Text.output, route=line.route)


def _forced(window: Window) -> Iterator[tuple[str, float]]:
    for _, route in _limited(window):
        yield route.place[0], lot_sizes.excess(window, route.place[0], route)


def _size(size: Size) -> None:
    for column in ("min_quantity", "multiple"):
        size.add(Route, len({row.route for row in size.window.case.rows(Route) if getattr(row, column)}))


class _Limits(Limits):
    @cached_property
    def _made(self) -> list[dict[str, float]]:
        return [{line.route: line.quantity for line in books.lines(Production)} for books in self.ledger]

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        route = self.window.at(Route, t).get(key) if table == Production.table else None
        if route and lot_sizes.has_limits(route):
            if lot_sizes.is_full(route, made := self._made[t].get(route.route, 0)):
                yield Obstacle("batch", route.route)
            elif lot_sizes.increment(route, made):
                yield Obstacle(LOT_SIZE, route.route)


BLOCK = Block(
    "Batch sizes",
    declare,
    replay,
    rules=(run_is_within_its_limits, run_is_in_whole_batches),
    check=lambda case: lot_sizes.contradictions(case, Route),
    checks=(Route,),
    variables=dict.fromkeys(("batches", "odd_batches"), Variables("route t")),
    size=_size,
    bounds=Bounds(forces=_forced),
    limits=_Limits,
)
