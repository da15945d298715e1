"""Limits on what a site can take in: its weighbridge, its pits, its doors."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from horizon.block import Block
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.logistics.messages import Text
from horizon.blocks.production.runs import Production, under_way
from horizon.books import Books
from horizon.hooks.limits import Limits, Obstacle
from horizon.model import Expr, Model, Rank, Rules, Variables, total, variable_of
from horizon.rows import Amount, Dated, Measured, Name, Unit, exceeds
from horizon.window import Window, remembered

BySite = defaultdict[str, float]


class Intake(Dated):
    """A site's receiving capacity, for all that comes by lane, ship or purchase.

    What is made there is exempt.
    """

    table = "intake"
    key = ("site",)
    refers = {"site": "sites"}
    measured = Measured(quantities=("max_quantity", "daily_quantity"))

    site: Name
    max_quantity: Amount | None = None
    """The most that the site receives in a period, counting all items."""
    daily_quantity: Amount | None = None
    """The most that it receives for each day of a period, counting all items."""
    unit: Unit = None


@remembered
def _limits(window: Window, t: int) -> dict[str, float]:
    limits = {}
    for row in window.at(Intake, t).values():
        by_day = None if row.daily_quantity is None else row.daily_quantity * window.days(t)
        if given := [limit for limit in (row.max_quantity, by_day) if limit is not None]:
            limits[row.site] = min(given)
    return limits


def declare(m: Model) -> None:
    for t in m.window.steps:
        for site in _limits(m.window, t):
            m.slack("over_intake", (site, t), Rank.ROOM)


def site_takes_in_no_more_than_it_can(m: Model) -> Rules:
    """All that reaches a site from outside stays within its intake (a soft constraint).

    Σ(i) inflow[i,s,t] − output[s,t] ≤ min(max_quantity[s,t], daily_quantity[s,t] × days[t])
    """
    if not (over := m.vars["over_intake"]):
        return
    made = {id(var) for var in m.vars["made"].values()}
    made |= {id(var) for index, var in m.vars["to_come"].items() if index[0] == Production.table}
    received: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
    for (_, site, t), terms in m.inflow.items():
        received[site, t] += [term for term in terms if id(variable_of(term)) not in made]
    for work in under_way(m.window.state):
        received[work.site, m.window.step(work.due)].append(-work.quantity)
    for t, rows in due(m.window).items():
        for run in (row for row in rows if row.route):
            received[run.site, t].append(-run.quantity)
    for (site, t), excess in over.items():
        yield (site, t), total(received[site, t]) - excess <= _limits(m.window, t)[site]


def _came_and_made(books: Books) -> tuple[BySite, BySite]:
    """All that came into each site's stock in a period, and the part of it that was made there."""
    came = BySite(float)
    for (_, site), quantity in books.came.items():
        came[site] += quantity
    return came, books.made


def replay(books: Books) -> None:
    if limits := _limits(books.window, books.t):
        came, made = _came_and_made(books)
        for site, limit in limits.items():
            if exceeds(came[site], limit + made[site]):
                books.broken("intake", ("", site), came[site] - made[site] - limit, Text.over_intake)


class _Limits(Limits):
    @cached_property
    def _totals(self) -> list[tuple[BySite, BySite]]:
        return [_came_and_made(books) for books in self.ledger]

    def receiving(self, site: str, t: int) -> Iterator[Obstacle]:
        if (limit := _limits(self.window, t).get(site)) is not None:
            came, made = self._totals[t]
            if not exceeds(limit, came[site] - made[site]):
                yield Obstacle("intake", site)


BLOCK = Block(
    "Intake",
    declare,
    replay,
    rules=(site_takes_in_no_more_than_it_can,),
    variables={"over_intake": Variables("site t")},
    size=lambda size: size.add(Intake, len(size.distinct(Intake, "site"))),
    limits=_Limits,
)
