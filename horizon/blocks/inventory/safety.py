"""Safety stock: a target that is kept, not consumed."""

from horizon.block import Block
from horizon.blocks.demand.demand import Shortage, wanted
from horizon.blocks.inventory.policies import policy
from horizon.books import Books
from horizon.model import Model, Rank, Rules
from horizon.rows import clean, exceeds
from horizon.window import Window


def target(window: Window, item: str, site: str, t: int) -> float:
    """The larger of `safety_stock` and `safety_cover` times the period's demand."""
    rules = policy(window, item, site, t)
    return max(rules.safety_stock or 0, (rules.safety_cover or 0) * wanted(window)[t].get((item, site), 0))


def declare(m: Model) -> None:
    for index in m.vars["stock"]:
        if target(m.window, *index):
            cost = policy(m.window, *index).safety_cost
            if cost is None:
                m.slack("below_safety", index, Rank.SAFETY)
            else:
                m.pay("safety", index[-1], cost, m.var("below_safety", index))


def safety_stock_is_kept(m: Model) -> Rules:
    """Stock below the safety target costs `safety_cost`; without that cost it breaks a must.

    stock[i,s,t] + below_safety[i,s,t] ≥ max(safety_stock[i,s,t], safety_cover[i,s,t] × demand[i,s,t])
    """
    for index, below in m.vars["below_safety"].items():
        yield index, m.vars["stock"][index] + below >= target(m.window, *index)


def replay(books: Books) -> None:
    unserved = {(line.item, line.site): line for line in books.lines(Shortage)}
    for place in sorted({*books.stock, *wanted(books.window)[books.t], *unserved}):
        item, site = place
        goal, held = target(books.window, item, site, books.t), max(books.stock.get(place, 0), 0)
        below = clean(goal - held) if exceeds(goal, held) else 0.0
        cost = policy(books.window, item, site, books.t).safety_cost
        books.pay("safety", cost, below)
        if cost is None:
            books.broken("safety_stock", place, below, "{site} is {amount} below its safety stock of {item}")
        line = unserved.get(place)
        if below or (line and (line.lost or line.backlog)):
            line = line or Shortage(period=books.period, item=item, site=site)
            books.shown.append(line.but(below_safety=below))


BLOCK = Block("Safety stock", declare, replay, rules=(safety_stock_is_kept,))
