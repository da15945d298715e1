"""What projects do once they are ready: they add hours, and bring or retire routes, silos and machines."""

from collections import defaultdict
from typing import NamedTuple

from horizon.block import Block
from horizon.blocks.investment.projects import Project, candidates, under_way
from horizon.blocks.investment.tables import Effect, Ramp
from horizon.blocks.production.resources import Resource, resource
from horizon.books import Books
from horizon.model import Expr, Model, Rules, Variables, total
from horizon.window import Window, remembered


class Causes(NamedTuple):
    """The options that bring something about, and those that retire it."""

    opened_by: list[str]
    retired_by: list[str]


@remembered
def conditional(window: Window) -> dict[tuple[str, str], Causes]:
    """What exists only with some option, or only without one, by table and name."""
    causes: defaultdict[tuple[str, str], Causes] = defaultdict(lambda: Causes([], []))
    for row in window.sorted(Effect):
        if row.retires:
            causes[row.target].retired_by.append(row.investment)
        elif not row.resource:
            causes[row.target].opened_by.append(row.investment)
    for content in window.state.tables.get("silos", ()):
        causes.pop(("silos", content.given()["silo"]), None)  # A silo with goods in it exists.
    return dict(causes)


def hours_of(window: Window, row: Project, t: int) -> list[tuple[str, float, float]]:
    """The resources that a project adds to in a period, each with the hours and the overtime."""
    if (age := t - window.step(row.ready)) < 0:
        return []
    ramp = [step for step in window.sorted(Ramp) if step.investment == row.investment]
    share = next((step.share for step in ramp if step.age >= age), 1)
    return [
        (effect.resource, share * (effect.hours or 0), share * (effect.overtime_hours or 0))
        for effect in window.sorted(Effect)
        if effect.investment == row.investment and effect.resource
    ]


def declare(m: Model) -> None:
    for t in m.window.steps:
        for row, taken in candidates(m, t):
            for name, hours, overtime in hours_of(m.window, row, t):
                if hours:
                    m.hours_added[name, t].append(hours * taken)
                if overtime:
                    m.overtime_added[name, t].append(overtime * taken)
        for table, name in conditional(m.window):
            exists = m.var("exists", (table, name, t), upper=1)
            if table == Resource.table:
                old = resource(m.window, name, t)
                m.hours_added[name, t].append((old.hours or 0) * (exists - 1))
                m.overtime_added[name, t].append((old.overtime_hours or 0) * (exists - 1))
                m.pay("fixed", t, old.fixed_cost, exists - 1)
            else:
                m.gates[table, name, t] = exists


def _ready(m: Model, names: list[str], t: int) -> list[Expr]:
    """For each of some options, 1 if it is ready by a period and 0 if not."""
    day = m.window.day(t)
    return [
        total(x for row, x in candidates(m, t) if row.investment == name and row.ready <= day)
        for name in names
    ]


def new_things_need_their_option(m: Model) -> Rules:
    """A route or a silo that options bring about exists only once one of them is ready.

    exists[x,t] ≤ Σ(o opens x) ready[o,t], where ready[o,t] = taken_by[o,t − lead[o]]
    """
    for (table, name, t), exists in m.vars["exists"].items():
        if opened_by := conditional(m.window)[table, name].opened_by:
            yield (table, name, t), exists <= total(_ready(m, opened_by, t))


def retired_things_are_gone(m: Model) -> Rules:
    """A route, or a resource's own hours and fixed cost, end when an option that retires them is ready.

    exists[x,t] ≤ 1 − ready[o,t], for each o that retires x
    """
    for (table, name, t), exists in m.vars["exists"].items():
        retired_by = conditional(m.window)[table, name].retired_by
        for option, ready in zip(retired_by, _ready(m, retired_by, t), strict=True):
            yield (table, name, t, option), exists <= 1 - ready


def resource_stays_until_retired(m: Model) -> Rules:
    """A resource, and so its fixed cost, stays until an option retires it.

    exists[r,t] ≥ 1 − Σ(o retires r) ready[o,t]
    """
    for (table, name, t), exists in m.vars["exists"].items():
        if table == Resource.table:
            yield (name, t), exists >= 1 - total(_ready(m, conditional(m.window)[table, name].retired_by, t))


def replay(books: Books) -> None:
    window, projects = books.window, under_way(books)
    for row in projects:
        for name, hours, overtime in hours_of(window, row, books.t):
            books.hours_added[name] += hours
            books.overtime_added[name] += overtime
    ready = {row.investment for row in projects if row.ready <= books.period}
    for (table, name), (opened_by, retired_by) in conditional(window).items():
        if ready.isdisjoint(retired_by) and not (opened_by and ready.isdisjoint(opened_by)):
            continue
        if table == Resource.table:
            old = resource(window, name, books.t)
            books.hours_added[name] -= old.hours or 0
            books.overtime_added[name] -= old.overtime_hours or 0
            books.pay("fixed", -1, old.fixed_cost or 0)
        else:
            books.shut.add((table, name))


BLOCK = Block(
    "Capacity from investment",
    declare,
    replay,
    rules=(new_things_need_their_option, retired_things_are_gone, resource_stays_until_retired),
    variables={"exists": Variables("table name t")},
)
