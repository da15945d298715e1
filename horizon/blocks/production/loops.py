"""By-products that feed themselves without end. Goods may be recycled, but no loop may gain any."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from horizon.blocks.bills import Output, blended_by, drawn_by, given_by
from horizon.blocks.master_data import Component, Route
from horizon.blocks.production.messages import Text
from horizon.case import Case
from horizon.errors import Problem
from horizon.state import State
from horizon.window import Window


class _Run(NamedTuple):
    """One unit of a route's good output, on the terms of some period."""

    route: str
    draws: tuple[tuple[str, float], ...]
    gives: tuple[tuple[str, float], ...]

    def net(self, item: str) -> float:
        return dict(self.gives).get(item, 0) - sum(each for name, each in self.draws if name == item)


def _runs(case: Case) -> list[_Run]:
    """A blend counts once for each component, as if it were all of that."""
    window = Window(case, State(period=case.calendar.start), 1)
    days = {day for row in case.rows(Component) for day in (row.start, row.end) if day}
    steps = {0, *window.dated_steps(Route), *(window.step(day) + n for day in days for n in (0, 1))}
    runs = {
        _Run(route.route, (*drawn_by(window, route, t), *blended), tuple(given_by(window, route)))
        for t in steps - {None}
        for route in window.at(Route, t).values()
        for blended in [[(row.component, route.started)] for row in blended_by(window, route)] or [[]]
    }
    return sorted(runs)


def _reached(start: str, links: dict[str, set[str]]) -> set[str]:
    found, queue = set[str](), [start]
    for item in queue:
        queue += (new := links[item] - found)
        found |= new
    return found


def endless_loops(case: Case) -> Iterator[Problem]:
    """A problem for each loop that gives back more than it draws, or that needs nothing from outside."""
    if not (outputs := case.rows(Output)):
        return
    runs, seen = _runs(case), set[str]()
    into, made_of = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for used, given in ((d, g) for run in runs for d, _ in run.draws for g, _ in run.gives):
        into[used].add(given)
        made_of[given].add(used)
    for item in sorted({row.item for row in outputs}):
        if item not in seen and (loop := _reached(item, into) & _reached(item, made_of)):
            seen |= loop
            inside = [run for run in runs if loop & dict(run.draws).keys() and loop & dict(run.gives).keys()]
            closed = [run for run in inside if loop >= dict(run.draws).keys()]
            everything = loop.union(*(dict(run.gives) for run in closed))
            if found := _gaining(inside, sorted(loop)) or _gaining(closed, sorted(everything)):
                routes = {run.route for run in found}
                items = sorted({name for run in found for name, _ in run.draws} & loop)
                rows = [n for n, row in enumerate(outputs) if row.route in routes and row.item in loop]
                message = Text.endless(routes=sorted(routes), items=items)
                yield Problem(message, Output.table, next(iter(rows), None), "quantity")


def _gaining(runs: Sequence[_Run], items: Sequence[str]) -> list[_Run]:
    """Runs that together lose none of some items, and gain in at least one."""
    from scipy.optimize import linprog  # It is slow to import, and most cases have no loops.

    if not runs:
        return []
    losses = [[-run.net(item) for run in runs] for item in items]
    best = linprog(
        [sum(column) for column in zip(*losses, strict=True)], losses, [0] * len(items), bounds=(0, 1)
    )
    if best.x is None or (best.fun or 0) > -1e-6:
        return []
    return [run for run, x in zip(runs, best.x, strict=True) if x > 1e-9]
