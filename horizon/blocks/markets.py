"""Markets: optional sales at a price, or disposal for a fee. Nothing is short if nothing is sold."""

import math
from collections.abc import Iterator
from functools import cached_property

from horizon.block import Block
from horizon.books import Books
from horizon.case import ITEM_AND_SITE, Case
from horizon.hooks.bounds import Bounds
from horizon.hooks.costs import CASH, Category
from horizon.hooks.limits import Limits, Way
from horizon.hooks.size import Size
from horizon.messages import Catalogue, Phrase
from horizon.model import Model, Variables
from horizon.rows import Amount, Dated, Flow, Key, Measured, Name, Signed, Unit
from horizon.window import Window


class _Text(Catalogue, prefix="markets"):
    sale = Phrase("the sale of {item} to {market}", "la venta de {item} a {market}")
    closed = Phrase(
        "{market} takes no {item} from {site} in this period",
        "{market} no recibe {item} de {site} en este periodo",
    )
    no_price = Phrase(
        "In markets, no row gives {key} a price, so nothing is sold there. A price of 0 gives goods away.",
        "En markets, ninguna fila da un precio a {key}, así que allí no se vende nada. Con un precio de 0 se "
        "regala el producto.",
    )


class _Categories(Catalogue, prefix="category"):
    market_sales = Phrase("market sales", "ventas en mercados")
    disposal_fees = Phrase("disposal fees", "costos de eliminación")


class _Summary(Catalogue, prefix="summary"):
    market_sales = Phrase(
        "Market sales of {item} from {site}", "Los despachos a mercados de {item} desde {site}"
    )


class Market(Dated):
    """An outlet that takes an item from a site, as much or as little as the plan likes."""

    table = "markets"
    key = ("market", "item", "site")
    refers = ITEM_AND_SITE
    measured = Measured(quantities=("max_quantity",), prices=("price",))
    spanish = {"markets": "mercados, ventas opcionales", "market": "mercado, comprador, buyer, outlet"}

    market: Name
    """The buyer or the outlet."""
    item: Name
    site: Name
    price: Signed | None = None
    """What a unit earns. A negative price is a fee for disposal. The market is open only in periods that have
    a price."""
    max_quantity: Amount | None = None
    """The most that it takes in a period."""
    unit: Unit = None

    @property
    def party(self) -> str:
        """Whose terms of payment apply: the site's, as for other sales. A fee for disposal has no party."""
        return self.site if (self.price or 0) > 0 else ""

    @property
    def category(self) -> str:
        """The cost category of its sales."""
        return "disposal_fees" if (self.price or 0) < 0 else "market_sales"


class MarketSale(Flow):
    """What is sold to a market, or disposed of there."""

    table = "market_sales"
    key = ("period", "market", "item", "site")
    decided = "quantity"
    ways = ("market",)
    spanish = {"market_sales": "ventas en mercados", "market": "mercado"}

    market: str
    """The buyer or the outlet."""
    item: str
    site: str


def open_markets(window: Window, t: int) -> dict[Key, Market]:
    """The markets that have a price in a period, by key."""
    return {key: row for key, row in window.at(Market, t).items() if row.price is not None}


def declare(m: Model) -> None:
    for t in m.window.steps:
        for key, market in open_markets(m.window, t).items():
            sold = m.quantity("sold_on_market", (*key, t), market.item, upper=market.max_quantity)
            m.decide(MarketSale, t, key, sold)
            m.outflow[market.item, market.site, t].append(sold)
            m.pay(market.category, t, -(market.price or 0), sold, party=market.party)


def read(m: Model) -> Iterator[MarketSale]:
    for (market, item, site, t), quantity in m.solved("sold_on_market"):
        yield MarketSale(period=m.window.periods[t], market=market, item=item, site=site, quantity=quantity)


def replay(books: Books) -> None:
    for line in books.lines(MarketSale):
        market = books.window.at(Market, books.t).get(line.identity()[1:])
        words = {"item": line.item, "market": line.market}
        if market is None or market.price is None:
            books.fault(_Text.closed(site=line.site, **words))
        else:
            books.at_most(line.quantity, market.max_quantity, _Text.sale, **words)
            books.pay(market.category, -market.price, line.quantity, party=market.party)
        books.countable(line.item, line.quantity, _Text.sale, **words)
        books.take((line.item, line.site), line.quantity, line)
        books.shown.append(line)


def _earnings(window: Window) -> Iterator[tuple[str, float, float]]:
    """With a bank account, a sale at a loss may be worth its cash, so no price is too low to buy for."""
    for_cash = bool(window.case.tables.get("accounts"))
    for t in window.steps:
        for row in open_markets(window, t).values():
            if row.price and row.price > 0:
                most = math.inf if row.max_quantity is None else row.max_quantity
                yield row.item, math.inf if for_cash else row.price, most


def _warnings(case: Case) -> Iterator[str]:
    priced = {row.identity() for row in case.rows(Market) if row.price is not None}
    return (_Text.no_price(key=key) for key in sorted({row.identity() for row in case.rows(Market)} - priced))


def _size(size: Size) -> None:
    size.add(Market, len(size.distinct(Market, "market", "item", "site")))
    size.used |= size.distinct(Market, "item", "site")


class _Limits(Limits):
    @cached_property
    def _sales(self) -> dict[Key, list[Key]]:
        sales: dict[Key, list[Key]] = {}
        for books in self.ledger:
            for line in books.lines(MarketSale):
                sales.setdefault((line.item, line.site, books.t), []).append(line.identity()[1:])
        return sales

    def diversions(self, item: str, site: str, t: int) -> Iterator[Way]:
        """A unit that is sold could be kept."""
        for key in self._sales.get((item, site, t), ()):
            yield None, self.network.changing(MarketSale.table, t, key)


BLOCK = Block(
    "Markets",
    declare,
    replay,
    read=read,
    variables={"sold_on_market": Variables("market item site t")},
    bounds=Bounds(earns=_earnings),
    size=_size,
    warnings=_warnings,
    data_until=lambda case: max((row.period for row in case.rows(Market) if row.period), default=None),
    costs={
        "market_sales": Category(income=True, heading="customers", billed_as="sales"),
        "disposal_fees": CASH,
    },
    limits=_Limits,
)
