"""Demand: served, lost or kept waiting."""

import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.execution.actuals import ActualConsumption, reports
from horizon.blocks.inventory.policies import Policy, policies, policy
from horizon.books import Books
from horizon.case import ITEM_AND_SITE
from horizon.model import Expr, Model, Rank, Role, Rules, Variables, total
from horizon.rows import Amount, Day, Flow, Input, Line, Memory, Name, Place, exceeds, figure
from horizon.state import State
from horizon.window import Window, remembered


class Demand(Input):
    """Demand for an item at a site. All the rows of an item, site and period add up."""

    table = "demand"
    key = ("item", "site", "project")
    refers = ITEM_AND_SITE
    additive = True

    item: Name
    site: Name
    period: Day
    """Any date in the period of the demand."""
    quantity: Amount
    """The quantity wanted."""
    project: Name | None = None
    """A label, by which a `project.postponed` event moves rows together."""


class Consumption(Flow):
    """Demand that is served: the period's own, and any backlog."""

    table = "consumption"
    key = ("period", "item", "site")

    item: str
    site: str


KINDS = ("lost", "backlog", "below_safety")
"""The columns of a shortage, the gravest first."""


class Shortage(Line):
    """What is missing of an item at a site."""

    table = "shortages"
    key = ("period", "item", "site")

    item: str
    site: str
    lost: float = 0
    """The demand lost in the period."""
    backlog: float = 0
    """The demand still waiting at the period's end."""
    below_safety: float = 0
    """The stock missing from the safety target."""


class Backlog(Memory):
    """Demand that is waiting."""

    table = "backlog"
    key = ("item", "site")

    item: str
    site: str
    quantity: float


def waiting(state: State) -> dict[Place, float]:
    """The backlog that a period opens with."""
    return {(row.item, row.site): row.quantity for row in state.rows(Backlog)}


@remembered
def wanted(window: Window) -> list[dict[Place, float]]:
    """Each period's demand. It is never less than what is reported consumed in that period."""
    parts: list[defaultdict[Place, list[float]]] = [defaultdict(list) for _ in window.steps]
    for row in window.case.rows(Demand):
        if row.quantity and (t := window.step(row.period)) in window.steps:
            parts[t][row.item, row.site].append(row.quantity)
    demand = [{place: math.fsum(part[place]) for place in sorted(part)} for part in parts]
    for t in window.steps:
        for place, quantity in consumed(window, t).items():
            new = quantity - (0 if t else waiting(window.state).get(place, 0))
            demand[t][place] = max(demand[t].get(place, 0), new)
    return demand


@remembered
def consumed(window: Window, t: int) -> dict[Place, float]:
    """What is reported consumed in a period."""
    return {(row.item, row.site): row.quantity for row in reports(window, ActualConsumption, t)}


def declare(m: Model) -> None:
    window, demand, first = m.window, wanted(m.window), waiting(m.window.state)
    for item, site in sorted({place for period in demand for place in period} | first.keys()):
        waits = (item, site) in first
        for t, rules in enumerate(policies(window, item, site)):
            waits = (waits or (item, site) in demand[t]) and _declare_outcomes(m, (item, site, t), rules)


def _declare_outcomes(m: Model, index: tuple[str, str, int], rules: Policy) -> bool:
    """Make the variables for what becomes of one period's demand, and say whether any of it may wait."""
    item, site, t = index
    served = m.var("served", index)
    m.decide(Consumption, t, (item, site), served)
    m.outflow[index].append(served)
    m.pay("sales", t, -(rules.price or 0), served)
    may_wait = rules.backlog_cost is not None and t not in m.window.ends
    if may_wait:
        m.pay("backlog", t, rules.backlog_cost, m.var("backlog", index))
    if rules.shortage_cost is not None:
        m.pay("shortage", t, rules.shortage_cost, m.var("lost", index))
    elif not may_wait:
        m.slack("lost", index, Rank.DEMAND)
    return may_wait


def demand_is_served_lost_or_waits(m: Model) -> Rules:
    """What is wanted or was waiting is served, lost or left waiting. No backlog outlives the window.

    served[i,s,t] + lost[i,s,t] + backlog[i,s,t] = demand[i,s,t] + backlog[i,s,t−1]
    """
    lost, backlog, first = m.vars["lost"], m.vars["backlog"], waiting(m.window.state)
    demand = wanted(m.window)
    for index, served in m.vars["served"].items():
        item, site, t = index
        before: Expr = backlog.get((item, site, t - 1), 0) if t else first.get((item, site), 0)
        met = total([served, lost.get(index, 0), backlog.get(index, 0)])
        yield index, met == before + demand[t].get((item, site), 0)


def read(m: Model) -> Iterator[Line]:
    for (item, site, t), quantity in m.solved("served"):
        yield Consumption(period=m.window.periods[t], item=item, site=site, quantity=quantity)
    lost, backlog = dict(m.solved("lost")), dict(m.solved("backlog"))
    for index in lost | backlog:
        item, site, t = index
        unserved = {"lost": lost.get(index, 0), "backlog": backlog.get(index, 0)}
        yield Shortage(period=m.window.periods[t], item=item, site=site, **unserved)


def replay(books: Books) -> None:
    owed: defaultdict[Place, float] = defaultdict(float, waiting(books.before))
    for place, quantity in wanted(books.window)[books.t].items():
        owed[place] += quantity
    met: defaultdict[Place, float] = defaultdict(float)
    for line in books.lines(Consumption):
        met[line.item, line.site] += line.quantity
        books.take((line.item, line.site), line.quantity, line)
        books.pay("sales", policy(books.window, line.item, line.site, books.t).price, -line.quantity)
        books.at_most(-line.quantity, 0, f"the return of {line.item} at {line.site}")
        books.shown.append(line)
    for shortage in books.lines(Shortage):
        met[shortage.item, shortage.site] += shortage.lost + shortage.backlog
        _go_without(books, shortage)
    for item, site in sorted(owed.keys() | met.keys()):
        due, covered = owed[item, site], met[item, site]
        overestimated = books.window.executing and (item, site) in consumed(books.window, books.t)
        if (exceeds(due, covered) and not overestimated) or exceeds(covered, due):
            books.fault(f"{site} wants {figure(due)} of {item}, but the plan accounts for {figure(covered)}")


def _go_without(books: Books, line: Shortage) -> None:
    place, rules = (line.item, line.site), policy(books.window, line.item, line.site, books.t)
    books.pay("shortage", rules.shortage_cost, line.lost)
    books.pay("backlog", rules.backlog_cost, line.backlog)
    if min(line.lost, line.backlog) < 0:
        books.fault(f"the shortage of {line.item} at {line.site} is negative")
    if rules.shortage_cost is None:
        books.broken("demand", place, line.lost, "{site} runs {amount} short of {item}, which is a must")
    if line.backlog:
        books.kept.append(Backlog(item=line.item, site=line.site, quantity=line.backlog))
        if rules.backlog_cost is None or books.t in books.window.ends:
            books.fault(f"demand for {line.item} at {line.site} waits where it may not")


BLOCK = Block(
    "Demand",
    declare,
    replay,
    rules=(demand_is_served_lost_or_waits,),
    read=read,
    variables={
        "served": Variables("item site t"),
        "lost": Variables("item site t", Role.LOST),
        "backlog": Variables("item site t", Role.BACKLOG),
    },
    balances=(demand_is_served_lost_or_waits,),
)
