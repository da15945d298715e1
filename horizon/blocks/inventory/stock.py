"""The balance of each item at each site, and what holding it costs."""

from collections import defaultdict
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.inventory.policies import Policy, policies, policy
from horizon.books import Books
from horizon.case import ITEM_AND_SITE, Case, Item, Site
from horizon.model import Model, Rank, Role, Rules, Variables, total
from horizon.plan import CLOSING_VALUE
from horizon.rows import Amount, Day, Input, Line, Memory, Name, Place, clean, exceeds, figure
from horizon.state import State
from horizon.window import Window, remembered


class OpeningStock(Input):
    """The opening stock: what is on hand at the calendar's `start`."""

    table = "stock"
    key = ("item", "site", "silo")
    refers = ITEM_AND_SITE | {"silo": "silos"}
    opening = True

    item: Name
    site: Name
    silo: Name | None = None
    """The silo that holds it. If this is empty, the plan chooses the silos."""
    quantity: Amount
    """The quantity on hand."""
    since: Day | None = None
    """The date on which it reached the site, which gives its age for `dwell`. Default: the calendar's start.
    """


class Stock(Line):
    """The closing stock of an item at a site."""

    table = "stock"
    key = ("period", "item", "site")

    item: str
    site: str
    quantity: float
    """The stock at the period's end."""


class Adjustment(Line):
    """Stock added or written off so that the books agree with the actuals. Only closed periods have these."""

    table = "adjustments"
    key = ("period", "item", "site")

    item: str
    site: str
    quantity: float
    """What was added. A write-off is negative."""


class Goods(Memory):
    """A quantity of an item that is at a site, or bound for it."""

    item: str
    site: str
    quantity: float


class OnHand(Goods):
    """Stock carried forward."""

    table = "stock"
    key = ("item", "site")


class Incoming(Goods):
    """Goods that are not yet in stock: on the road, on order or aboard a ship."""


def on_hand(state: State) -> dict[Place, float]:
    """The stock that a period opens with."""
    return {(row.item, row.site): row.quantity for row in state.rows(OnHand) if row.quantity}


def incoming(state: State) -> dict[Place, float]:
    """All that is on its way as a period opens."""
    quantities: defaultdict[Place, float] = defaultdict(float)
    for row in (row for rows in state.tables.values() for row in rows if isinstance(row, Incoming)):
        quantities[row.item, row.site] += row.quantity
    return dict(quantities)


@remembered
def targeted(window: Window) -> list[Place]:
    """The places that must or should hold stock, whether or not any goods reach them."""
    items = [row.item for row in window.sorted(Item)]
    sites = [row.site for row in window.sorted(Site)]
    rows = [row for row in window.case.rows(Policy) if row.safety_stock or row.closing_stock]
    scopes = {(row.item, row.site) for row in rows}
    places = {
        (i, s)
        for item, site in scopes
        for i in ([item] if item else items)
        for s in ([site] if site else sites)
    }
    return sorted(places)


def opening(case: Case) -> Iterator[OnHand]:
    quantities: defaultdict[Place, float] = defaultdict(float)
    for row in sorted(case.rows(OpeningStock), key=OpeningStock.identity):
        quantities[row.item, row.site] += row.quantity
    for (item, site), quantity in quantities.items():
        yield OnHand(item=item, site=site, quantity=quantity)


def declare(m: Model) -> None:
    window = m.window
    flows = {(item, site) for item, site, _ in (*m.inflow, *m.outflow)}
    for item, site in sorted(flows | on_hand(window.state).keys() | set(targeted(window))):
        for t, rules in enumerate(policies(window, item, site)):
            stock = m.var("stock", (item, site, t))
            m.pay("holding", t, rules.holding_cost, stock)
            if t == window.last:
                m.pay(CLOSING_VALUE, t, rules.closing_value, -stock)
            if rules.max_stock is not None:
                m.slack("over_max", (item, site, t), Rank.ROOM)
            if rules.closing_stock and t in window.ends:
                m.slack("under_closing", (item, site, t), Rank.CLOSING)


def goods_balance(m: Model) -> Rules:
    """Closing stock is opening stock, plus all that came, less all that went.

    stock[i,s,t] = stock[i,s,t−1] + inflow[i,s,t] − outflow[i,s,t]
    """
    stock, first = m.vars["stock"], on_hand(m.window.state)
    for index, closing in stock.items():
        item, site, t = index
        before = stock[item, site, t - 1] if t else first.get((item, site), 0)
        yield index, total([before, *m.inflow.get(index, ())]) == total([closing, *m.outflow.get(index, ())])


def stock_stays_within_its_limit(m: Model) -> Rules:
    """Closing stock is at most `max_stock` (a must).

    stock[i,s,t] ≤ max_stock[i,s,t]
    """
    for index, over in m.vars["over_max"].items():
        yield index, m.vars["stock"][index] - over <= policy(m.window, *index).max_stock


def window_ends_with_closing_stock(m: Model) -> Rules:
    """The last period ends with at least `closing_stock` (a must).

    stock[i,s,T] ≥ closing_stock[i,s]
    """
    for index, under in m.vars["under_closing"].items():
        yield index, m.vars["stock"][index] + under >= policy(m.window, *index).closing_stock


def read(m: Model) -> Iterator[Stock]:
    for (item, site, t), quantity in m.solved("stock"):
        yield Stock(period=m.window.periods[t], item=item, site=site, quantity=quantity)


def replay(books: Books) -> None:
    before: defaultdict[Place, float] = defaultdict(float, on_hand(books.before))
    for line in books.lines(Adjustment):
        before[line.item, line.site] += line.quantity
        books.shown.append(line)
    stated = {(line.item, line.site): line.quantity for line in books.lines(Stock)}
    for place in sorted({*before, *books.came, *books.went, *targeted(books.window)}):
        came, claimed = books.came.get(place, 0), stated.get(place, 0)
        closing = before[place] + came - books.went.get(place, 0)
        # Where the stated figure agrees, it is taken, so that rounding does not add up over the periods.
        agrees = not exceeds(before[place] + came + abs(closing - claimed), before[place] + came)
        books.stock[place] = claimed if agrees else clean(closing)
        _hold(books, place, books.stock[place])


def _hold(books: Books, place: Place, quantity: float) -> None:
    item, site = place
    rules = policy(books.window, item, site, books.t)
    if quantity < 0:
        books.fault(f"{site} gives out {figure(-quantity)} more of {item} than it has")
    if quantity:
        books.shown.append(Stock(period=books.period, item=item, site=site, quantity=quantity))
        books.kept.append(OnHand(item=item, site=site, quantity=quantity))
    books.pay("holding", rules.holding_cost, quantity)
    if books.t == books.window.last:
        books.pay(CLOSING_VALUE, rules.closing_value, -quantity)
    if rules.max_stock is not None:
        books.broken(
            "max_stock", place, quantity - rules.max_stock, "{site} is {amount} over its max_stock of {item}"
        )
    if rules.closing_stock and books.t in books.window.ends:
        missing = rules.closing_stock - quantity
        books.broken(
            "closing_stock", place, missing, "{site} ends {amount} below its closing_stock of {item}"
        )


BLOCK = Block(
    "Stock",
    declare,
    replay,
    rules=(goods_balance, stock_stays_within_its_limit, window_ends_with_closing_stock),
    read=read,
    opening=opening,
    variables={
        "stock": Variables("item site t", Role.STOCK),
        "over_max": Variables("item site t"),
        "under_closing": Variables("item site t"),
    },
    balances=(goods_balance,),
)
