"""Storage tariffs that rise with age. The oldest lot leaves first, which is also the cheapest order."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from horizon.block import Block
from horizon.blocks.inventory.messages import Text
from horizon.blocks.inventory.stock import OpeningStock
from horizon.books import Books
from horizon.case import Case, Item
from horizon.errors import Problem
from horizon.hooks.costs import BOUNDED_BELOW
from horizon.hooks.size import Size
from horizon.model import Model, Rules, Variables, total
from horizon.rows import Amount, Input, Memory, Name, Periods, Place, clean
from horizon.window import Window, remembered


class Tariff(Input):
    """One step of a site's storage tariff, which rises with the age of the goods.

    The oldest goods leave first.
    """

    table = "dwell"
    key = ("site", "age")
    refers = {"site": "sites"}

    site: Name
    age: Periods
    """The age, in periods, from which the rate applies. Goods are of age 0 in the period in which they reach
    the site."""
    rate: Amount
    """The charge on each unit of closing stock, as a share of the item's `value`. It may not fall with age.
    """


class Lot(Memory):
    """What is left of the goods that came to a site in one period."""

    table = "lots"
    key = ("item", "site", "since")

    item: str
    site: str
    since: dt.date
    """The period in which they came."""
    quantity: float
    """What is left of them."""


@remembered
def _rises(window: Window) -> dict[str, list[tuple[int, float]]]:
    """For each site, the ages at which its tariff rises, and by how much."""
    rises: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
    reached: dict[str, float] = {}
    for row in window.sorted(Tariff):
        rises[row.site].append((row.age, row.rate - reached.get(row.site, 0)))
        reached[row.site] = row.rate
    return dict(rises)


def check(case: Case) -> Iterator[Problem]:
    tariffs = sorted(enumerate(case.rows(Tariff)), key=lambda pair: pair[1].identity())
    for (_, young), (number, old) in pairwise(tariffs):
        if young.site == old.site and old.rate < young.rate:
            yield Problem(Text.rate_falls(age=young.age), Tariff.table, number, "rate")
    if tariffs and all(row.value is None for row in case.rows(Item)):
        yield Problem(Text.no_values(), Tariff.table)


def opening(case: Case) -> Iterator[Lot]:
    start = case.calendar.start
    for row in sorted(case.rows(OpeningStock), key=OpeningStock.identity):
        since = min(case.calendar.period_of(row.since or start), start)
        yield Lot(item=row.item, site=row.site, since=since, quantity=max(row.quantity, 0))


def declare(m: Model) -> None:
    rises = _rises(m.window)
    for (item, site, t), stock in m.vars["stock"].items() if rises else ():
        for age, rise in rises.get(site, ()):
            if rate := rise * (m.window.item(item).value or 0):
                m.pay("dwell", t, rate, m.var("aged", (item, site, t, age)) if age else stock)


def oldest_goods_leave_first(m: Model) -> Rules:
    """The stock that has reached an age is whatever cannot have come more recently.

    aged[i,s,t,a] ≥ stock[i,s,t] − Σ(t−a < u ≤ t) inflow[i,s,u]
    """
    lots: defaultdict[Place, list[tuple[int, float]]] = defaultdict(list)
    for lot in m.window.state.rows(Lot):
        lots[lot.item, lot.site].append((m.window.step(lot.since), lot.quantity))
    for (item, site, t, age), aged in m.vars["aged"].items():
        recent = (
            term for u in range(max(t - age + 1, 0), t + 1) for term in m.inflow.get((item, site, u), ())
        )
        young = sum(quantity for came, quantity in lots[item, site] if came > t - age)
        yield (item, site, t, age), aged >= m.vars["stock"][item, site, t] - total(recent) - young


def replay(books: Books) -> None:
    # Lots are kept at every site, so that a tariff added later finds their true ages.
    lots: defaultdict[Place, list[Lot]] = defaultdict(list)
    for lot in books.before.rows(Lot):
        lots[lot.item, lot.site].append(lot)
    rises = _rises(books.window)
    for (item, site), left in books.stock.items():
        for lot in _remaining(books, (item, site), lots[item, site], left) if left > 0 else ():
            books.kept.append(lot)
            if site in rises:
                age = books.t - books.window.step(lot.since)
                rate = sum(rise for reached, rise in rises[site] if reached <= age)
                books.pay("dwell", rate * (books.window.item(item).value or 0), lot.quantity)


def _remaining(books: Books, place: Place, before: list[Lot], left: float) -> Iterator[Lot]:
    """The lots that make up a closing stock, the newest first."""
    came, untouched = {books.period: books.came.get(place, 0)}, {}
    for lot in before:
        came[lot.since] = came.get(lot.since, 0) + lot.quantity
        untouched[lot.since, lot.quantity] = lot
    came[books.period] += max(left - sum(came.values()), 0)
    for since in sorted(came, reverse=True):
        if came[since] and left > 0 and (quantity := clean(min(came[since], left))):
            left -= quantity
            yield untouched.get((since, quantity)) or Lot(
                item=place[0], site=place[1], since=since, quantity=quantity
            )


def _size(size: Size) -> None:
    ages = Counter(row.site for row in size.window.case.rows(Tariff) if row.age)
    size.add(Tariff, sum(ages[site] for _, site in size.supplied) if ages else 0)


BLOCK = Block(
    "Storage by age",
    declare,
    replay,
    rules=(oldest_goods_leave_first,),
    opening=opening,
    check=check,
    checks=(Tariff, Item),
    variables={"aged": Variables("item site t age")},
    limits_storage=_rises,
    size=_size,
    costs={"dwell": BOUNDED_BELOW},
)
