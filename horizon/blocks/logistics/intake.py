"""Limits on what a site can take in: its weighbridge, its pits, its doors."""

from collections import defaultdict

from horizon.block import Block
from horizon.blocks.production.production import Production
from horizon.books import Books
from horizon.model import Expr, Model, Rank, Rules, Variables, total
from horizon.rows import Amount, Dated, Name, exceeds
from horizon.window import Window, remembered


class Intake(Dated):
    """A site's receiving capacity, for all that comes by lane, ship or purchase.

    What is made there is exempt.
    """

    table = "intake"
    key = ("site",)
    refers = {"site": "sites"}

    site: Name
    max_quantity: Amount | None = None
    """The most that the site receives in a period, counting all items."""
    daily_quantity: Amount | None = None
    """The most that it receives for each day of a period, counting all items."""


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
    """All that reaches a site from outside stays within its intake (a must).

    Σ(i) inflow[i,s,t] − Σ(r at s) made[r,t] ≤ min(max_quantity[s,t], daily_quantity[s,t] × days[t])
    """
    if not (over := m.vars["over_intake"]):
        return
    made = {id(var) for var in m.vars["made"].values()}
    received: defaultdict[tuple[str, int], list[Expr]] = defaultdict(list)
    for (_, site, t), terms in m.inflow.items():
        received[site, t] += [term for term in terms if id(term) not in made]
    for (site, t), excess in over.items():
        yield (site, t), total(received[site, t]) - excess <= _limits(m.window, t)[site]


def replay(books: Books) -> None:
    for site, limit in _limits(books.window, books.t).items():
        came = sum(quantity for (_, at), quantity in books.came.items() if at == site)
        made = sum(
            line.quantity for line in books.shown if isinstance(line, Production) and line.site == site
        )
        if exceeds(came, limit + made):
            message = "{site} receives {amount} more than its intake allows"
            books.broken("intake", ("", site), came - made - limit, message)


BLOCK = Block(
    "Intake",
    declare,
    replay,
    rules=(site_takes_in_no_more_than_it_can,),
    variables={"over_intake": Variables("site t")},
)
