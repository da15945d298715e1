"""Discount securities and money-market funds: bought, held, and sold oldest first."""

from collections.abc import Iterator
from typing import Literal

from horizon.blocks.treasury import scale
from horizon.blocks.treasury.journal import Journal, has_treasury
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.quotes import Holding, Parcel, Quote, holdings, quote
from horizon.books import Books
from horizon.model import Expr, Model, Rules, total
from horizon.rows import Line, clean
from horizon.window import Window, remembered


class Placement(Line):
    """The movements of surplus cash in a deposit, a security or a fund."""

    table = "placements"
    key = ("period", "placement")
    decided = "bought"

    placement: str
    """The name of the deposit, security or fund."""
    kind: Literal["security", "fund", "deposit"]
    """Which of the three it is."""
    bought: float = 0
    """The money put in."""
    sold: float = 0
    """The money taken out by a sale or a redemption."""
    matured: float = 0
    """The money repaid at maturity."""
    gain: float = 0
    """What came out less what it had cost, oldest first."""
    held: float = 0
    """The value held at the period's end."""


@remembered
def _markets(window: Window) -> dict[str, tuple[Holding, list[Quote]]]:
    """Each holding as the window opens, and its terms in each period up to any maturity."""
    markets = {}
    for name, holding in holdings(window, window.state).items() if has_treasury(window) else ():
        quotes: list[Quote] = []
        while len(quotes) in window.steps and not (quotes and quotes[-1].matured):
            quotes.append(quote(window, holding, quotes[-1].worth if quotes else holding.worth, len(quotes)))
        markets[name] = (holding, quotes)
    return markets


def _units(m: Model, name: str, t: int) -> Expr:
    return scale.amount(m, "held", (name, t)) if t >= 0 else _markets(m.window)[name][0].units


def _proceeds(m: Model, name: str, t: int) -> Expr:
    if _markets(m.window)[name][1][t].matured:
        return _units(m, name, t - 1)
    return scale.amount(m, "sold", (name, t)) - scale.amount(m, "invested", (name, t))


def _stuck(window: Window, name: str, t: int) -> float:
    """The units from before the window that there has been no chance to sell by a period."""
    holding, quotes = _markets(window)[name]
    return holding.locked(window.day(t)) if any(terms.sell for terms in quotes[: t + 1]) else holding.units


def declare(m: Model) -> None:
    for name, (holding, quotes) in _markets(m.window).items():
        value = holding.units * holding.worth
        for t, terms in enumerate(quotes):
            if not terms.matured:
                _declare_trades(m, name, t, terms)
            before, value = value, terms.worth * _units(m, name, t)
            m.pay("interest_income", t, -1, value - before + _proceeds(m, name, t))


def _declare_trades(m: Model, name: str, t: int, terms: Quote) -> None:
    most = None if terms.most is None else max(terms.most, _stuck(m.window, name, t))
    scale.money(m, "held", (name, t), upper=most)
    if terms.least:
        m.switch("keeps", (name, t), [m.vars["held"][name, t]])
    if terms.sell:
        scale.money(m, "sold", (name, t))
    if terms.buy:
        scale.money(m, "invested", (name, t))
        scale.decide(m, Placement, "invested", (name, t))


def holding_changes_by_trades(m: Model) -> Rules:
    """A security or a fund is bought and sold at the period's prices, and at most `max_amount` is held.

    held[p,t] = held[p,t−1] + invested[p,t] / price[p,t] − sold[p,t] / sale_price[p,t]
    """
    for (name, t), held in scale.amounts(m, "held"):
        terms = _markets(m.window)[name][1][t]
        bought = scale.amount(m, "invested", (name, t)) / (terms.buy or 1)
        sold = scale.amount(m, "sold", (name, t)) / (terms.sell or 1)
        yield (name, t), scale.equal(m, held, _units(m, name, t - 1) + bought - sold)


def young_units_stay(m: Model) -> Rules:
    """Units leave first in, first out, and none within `lock_periods` of its purchase or in the same period.

    held[p,t] ≥ Σ(t − lock < u ≤ t) invested[p,u] / price[p,u]
    """
    for (name, t), held in scale.amounts(m, "held"):
        holding, quotes = _markets(m.window)[name]
        young = (
            scale.amount(m, "invested", (name, u)) / terms.buy
            for u, terms in enumerate(quotes[: t + 1])
            if terms.buy and u + terms.lock > t
        )
        yield (name, t), scale.at_most(m, total(young) + holding.locked(m.window.day(t)), held)


def holding_meets_its_minimum(m: Model) -> Rules:
    """What is held is at least `min_amount`, or else no more than what could not be sold.

    min_amount[p,t] × keeps[p,t] ≤ held[p,t] ≤ stuck[p,t] + (max_amount[p,t] − stuck[p,t]) × keeps[p,t]
    """
    size = scale.unit(m.window)
    for (name, t), keeps in m.vars["keeps"].items():
        held, stuck = m.vars["held"][name, t], _stuck(m.window, name, t) / size
        yield (name, t, "min"), held >= _markets(m.window)[name][1][t].least / size * keeps
        yield (name, t, "max"), held <= stuck + (held.ub - stuck) * keeps


def cash(m: Model) -> Iterator[tuple[int, Expr]]:
    """The money that securities and funds bring in, by period."""
    for name, (holding, quotes) in _markets(m.window).items():
        yield from ((t, _proceeds(m, name, t)) for t in range(len(quotes)))
        if not quotes[-1].matured:
            t, each = _release(m.window, holding.but(worth=quotes[-1].worth))
            yield t, each * _units(m, name, len(quotes) - 1)


def _release(window: Window, holding: Holding) -> tuple[int, float]:
    """When what is held at the window's end is sure to be cash again, and what a unit then brings."""
    if holding.matures:
        return window.step(holding.matures), 1
    return window.steps[-1] + quote(window, holding, holding.worth, window.steps[-1]).lock, holding.worth


def released(books: Books) -> Iterator[tuple[int, float]]:
    """What the holdings of the window's last period bring in, by period."""
    for row in books.kept:
        if isinstance(row, Holding):
            t, each = _release(books.window, row)
            yield t, each * row.units


def read(m: Model) -> Iterator[Placement]:
    bought, sold = dict(scale.solved(m, "invested")), dict(scale.solved(m, "sold"))
    for name, t in bought | sold:
        line = Placement(period=m.window.periods[t], placement=name, kind=_markets(m.window)[name][0].kind)
        yield line.but(bought=bought.get((name, t), 0), sold=sold.get((name, t), 0))


def replay(journal: Journal) -> None:
    books = journal.books
    lines = {line.placement: line for line in books.lines(Placement) if line.kind != "deposit"}
    for name, holding in holdings(books.window, books.before).items():
        blank = Placement(period=books.period, placement=name, kind=holding.kind)
        line = lines.pop(name, blank)
        _trade(journal, holding, blank.but(bought=line.bought, sold=line.sold))
    for name in lines:
        books.fault(Text.no_holding(name=name))


def _trade(journal: Journal, before: Holding, line: Placement) -> None:
    books, name = journal.books, line.placement
    terms = quote(books.window, before, before.worth, books.t)
    free = before.units - before.locked(books.period)
    sold = journal.up_to(line.sold, free * (terms.sell or 0), Text.sale(name=name))
    matured = before.units if terms.matured else 0
    parcels, cost = _oldest_first(before, matured or sold / (terms.sell or 1), line)
    journal.within(line.bought, 0, None if terms.buy else 0, Text.purchase(name=name))
    bought = line.bought if terms.buy and line.bought > 0 else 0
    if bought and terms.buy:
        parcels.append(
            Parcel(units=bought / terms.buy, cost=bought, free=books.window.day(books.t + terms.lock))
        )
    after = before.but(parcels=tuple(parcels), worth=terms.worth)
    if bought or (terms.sell and after.units > after.locked(books.period) + journal.tolerance):
        journal.within(after.units, terms.least, terms.most, Text.holding(name=name))
    proceeds, value = sold + matured - bought, after.units * after.worth
    books.pay("interest_income", -1, value - before.units * before.worth + proceeds)
    journal.opened += before.units * before.worth
    journal.cash["placements"] += proceeds
    journal.owned["placements"] += value
    cells = {"sold": sold, "matured": matured, "gain": sold + matured - cost, "held": value}
    if bought or any(map(clean, cells.values())):
        books.shown.append(line.but(bought=bought, **{column: clean(x) for column, x in cells.items()}))
    if parcels:
        books.kept.append(after)


def _oldest_first(holding: Holding, units: float, line: Placement) -> tuple[list[Parcel], float]:
    """The parcels that are left once some units have gone, and what those units had cost."""
    left, cost = [], 0.0
    for parcel in holding.parcels:
        share = min(max(units, 0) / parcel.units, 1) if parcel.free <= line.period else 0
        units -= share * parcel.units
        cost += share * parcel.cost
        if share < 1 - 1e-12:
            left.append(
                Parcel(units=(1 - share) * parcel.units, cost=(1 - share) * parcel.cost, free=parcel.free)
            )
    return left, cost
