"""Setup carry-over: the last route of a period runs on in the next with no new setup."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from horizon.block import Block
from horizon.blocks.master_data import Load, Route
from horizon.blocks.production.messages import Text
from horizon.blocks.production.resources import CarriedSetup, Resource, carrying, opens_with, stated_setups
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.case import Case
from horizon.errors import InputError, Problem
from horizon.hooks.closing import Closer
from horizon.hooks.size import Size
from horizon.model import Expr, Kind, Model, Rules, Variables, times, total
from horizon.rows import Line
from horizon.window import Window, remembered


class LastSetup(Line):
    """The route that a resource with `carryover` is set up for at a period's end, and so must run last."""

    table = "setups"
    key = ("period", "resource")
    spanish = {"setups": "alistamientos"}

    resource: str
    route: str
    """The route. If it makes nothing in the period, it is set up for a later one."""


@remembered
def _loads(window: Window) -> dict[str, dict[str, Load]]:
    """The loads of each resource, by route."""
    by_resource: defaultdict[str, dict[str, Load]] = defaultdict(dict)
    for load in window.sorted(Load):
        by_resource[load.resource][load.route] = load
    return by_resource


def _before(m: Model, name: str, route: str, t: int) -> Expr:
    if t and (name, t) not in stated_setups(m.window):
        return m.vars["ready"].get((name, route, t - 1), 0)
    return int(opens_with(m.window, m.window.state, name, t) == route)


def declare(m: Model) -> None:
    for t in m.window.steps:
        changes: defaultdict[str, list[Any]] = defaultdict(list)
        for name in carrying(m.window, t):
            m.var("undisturbed", (name, t), upper=1)
            for route, load in _loads(m.window)[name].items():
                runs = m.vars["runs"].get((route, t))
                ready = m.var("ready", (name, route, t), upper=1, kind=Kind.CHOICE)
                changed = m.var("changed_to", (name, route, t), upper=0 if runs is None else 1)
                if runs is not None:
                    ready.item = changed.item = runs.item
                    changes[route].append(changed)
                    if load.setup_hours:
                        m.hours_used[name, t].append(times(load.setup_hours, changed))
        for route, (first, *more) in changes.items():
            m.pay("setup", t, cost := m.window.at(Route, t)[route,].setup_cost, first)
            if cost and more:
                m.pay("setup", t, cost, elsewhere := m.var("changed_elsewhere", (route, t), upper=1))
                elsewhere.item = first.item


def one_setup_is_carried(m: Model) -> Rules:
    """A resource ends a period set up for one route at most.

    Σ(r) ready[k,r,t] ≤ 1
    """
    for name, t in m.vars["undisturbed"]:
        yield (name, t), total(m.vars["ready"][name, route, t] for route in _loads(m.window)[name]) <= 1


def a_route_needs_a_changeover(m: Model) -> Rules:
    """A route that runs, or that is carried on, is changed over to unless it was carried in.

    runs[r,t] ≤ changed_to[k,r,t] + ready[k,r,t−1]
    ready[k,r,t] ≤ changed_to[k,r,t] + ready[k,r,t−1]
    """
    for (name, route, t), changed in m.vars["changed_to"].items():
        there = changed + _before(m, name, route, t)
        if (runs := m.vars["runs"].get((route, t))) is not None:
            yield ("runs", name, route, t), runs - there <= 0
        yield ("ready", name, route, t), m.vars["ready"][name, route, t] - there <= 0


def a_changeover_ends_the_carried_setup(m: Model) -> Rules:
    """A setup is carried through a period only if there is no changeover in it.

    ready[k,r,t] ≤ changed_to[k,r,t] + undisturbed[k,t]
    changed_to[k,r,t] + undisturbed[k,t] ≤ 1
    """
    for (name, route, t), changed in m.vars["changed_to"].items():
        either = changed + m.vars["undisturbed"][name, t]
        yield ("ready", name, route, t), m.vars["ready"][name, route, t] - either <= 0
        yield ("changed", name, route, t), either <= 1


def any_changeover_pays_the_setup(m: Model) -> Rules:
    """A route on several such resources pays its `setup_cost` once, if any of them changes over to it.

    changed_to[k,r,t] ≤ changed_to[its first resource,r,t] + changed_elsewhere[r,t]
    """
    first: dict[tuple[str, int], Any] = {}
    for (name, route, t), changed in m.vars["changed_to"].items():
        elsewhere = m.vars["changed_elsewhere"].get((route, t))
        if elsewhere is not None and first.setdefault((route, t), changed) is not changed:
            yield (name, route, t), changed - first[route, t] - elsewhere <= 0


def read(m: Model) -> Iterator[LastSetup]:
    for (name, route, t), _ in m.solved("ready"):
        yield LastSetup(period=m.window.periods[t], resource=name, route=route)


class _Sequence(NamedTuple):
    """A period on one resource: the route that it opens with, those that run, and the last."""

    first: str | None
    runs: set[str]
    last: str | None

    @property
    def changeovers(self) -> set[str]:
        """The route that was carried in needs one only to come back after another."""
        others = (self.runs | {self.last or ""}) - {self.first, ""}
        return others | {self.last} if others and self.last else others


def _sequences(
    books: Books, runs: Sequence[Production], last: Mapping[str, str]
) -> Iterator[tuple[str, _Sequence]]:
    running = {line.route for line in runs if line.quantity > 0}
    for name in carrying(books.window, books.t):
        first = opens_with(books.window, books.before, name, books.t)
        yield name, _Sequence(first, running & _loads(books.window)[name].keys(), last.get(name))


def changeovers(books: Books) -> list[Load]:
    """The loads whose setup is made in a period, on the resources that carry setups over."""
    last = {line.resource: line.route for line in books.lines(LastSetup)}
    return [
        load
        for name, sequence in _sequences(books, books.lines(Production), last)
        for route in sorted(sequence.changeovers)
        if (load := _loads(books.window)[name].get(route))
    ]


def replay(books: Books) -> None:
    window = books.window
    if not (carrying(window, books.t) or books.lines(LastSetup)):
        return
    for load in (made := changeovers(books)):
        books.hours_used[load.resource] += load.setup_hours or 0
    for name in sorted({load.route for load in made}):
        if (route := window.at(Route, books.t).get((name,))) is None:
            books.fault(Text.no_route(route=name))
        else:
            books.pay("setup", route.setup_cost)
    for line in books.lines(LastSetup):
        if line.resource in carrying(window, books.t) and line.route in _loads(window)[line.resource]:
            books.shown.append(line)
            books.kept.append(CarriedSetup(resource=line.resource, route=line.route))
        else:
            books.fault(Text.not_carried(resource=line.resource, route=line.route))


class _Closer(Closer):
    recomputed = (LastSetup,)

    def settle(self, books: Books) -> Iterator[LastSetup]:
        """A resource ends with the planned route, unless its run did not take place or needs a setup that the
        plan did not have. It then ends with the one that costs no further setup."""
        planned = self.closing.planned.values() if carrying(self.window, 0) else ()
        meant = {line.resource: line.route for line in planned if isinstance(line, LastSetup)}
        plan = dict(_sequences(books, [line for line in planned if isinstance(line, Production)], meant))
        for name, (first, runs, last) in _sequences(books, books.lines(Production), meant):
            dropped = last in plan[name].runs - runs and last != first
            displaced = last == first and last not in plan[name].changeovers and runs - {first}
            if dropped or displaced or (last,) not in self.window.at(Route, 0):
                last = max((route for route in runs if route != first), default=first)
            if last and last in _loads(self.window)[name]:
                yield LastSetup(period=books.period, resource=name, route=last)


def check(case: Case) -> Iterator[Problem]:
    carriers = {row.resource for row in case.rows(Resource) if row.carryover}
    for number, row in enumerate(case.rows(Resource)):
        if row.set_up_for and row.resource not in carriers:
            yield Problem(Text.no_carryover(), Resource.table, number, "set_up_for")
        elif row.set_up_for and (row.set_up_for, row.resource) not in map(Load.identity, case.rows(Load)):
            message = Text.not_loaded(route=row.set_up_for, resource=row.resource)
            yield Problem(message, Resource.table, number, "set_up_for")


def _revise(old: Case, new: Case, first_open: dt.date) -> Case:
    """Once a period has closed, a new undated `set_up_for` would change nothing."""
    if first_open > new.calendar.start and old.rows(Resource) is not new.rows(Resource):
        was = {(row.resource, row.set_up_for) for row in old.rows(Resource) if not row.period}
        for row in new.rows(Resource):
            if row.set_up_for and not row.period and (row.resource, row.set_up_for) not in was:
                raise InputError(Text.set_up_at_start(resource=row.resource, day=first_open))
    return new


def _size(size: Size) -> None:
    if names := {row.resource for row in size.window.case.rows(Resource) if row.carryover}:
        size.add(Resource, len(names) + 2 * sum(row.resource in names for row in size.window.case.rows(Load)))


BLOCK = Block(
    "Setup carry-over",
    declare,
    replay,
    rules=(
        one_setup_is_carried,
        a_route_needs_a_changeover,
        a_changeover_ends_the_carried_setup,
        any_changeover_pays_the_setup,
    ),
    read=read,
    check=check,
    checks=(Resource, Load),
    revise=_revise,
    variables={
        "ready": Variables("resource route t"),
        "changed_to": Variables("resource route t"),
        "undisturbed": Variables("resource t"),
        "changed_elsewhere": Variables("route t"),
    },
    size=_size,
    closer=_Closer,
)
