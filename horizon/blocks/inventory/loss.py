"""Storage loss: a share of closing stock that is gone when the next period opens."""

from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.inventory.policies import Policy, policies, policy
from horizon.blocks.inventory.stock import on_hand
from horizon.books import Books
from horizon.case import Item, Site
from horizon.hooks.bounds import Bounds
from horizon.model import Model
from horizon.rows import Line, Memory, Place, clean
from horizon.state import State
from horizon.window import Window, remembered


class Shrinkage(Memory):
    """The share of the stock carried forward that is gone as the period opens."""

    table = "losses"
    key = ("item", "site")

    item: str
    site: str
    share: float
    """The `loss` of the period that has just ended."""


class Loss(Line):
    """What is gone of the previous period's closing stock as this period opens."""

    table = "losses"
    key = ("period", "item", "site")
    spanish = {"losses": "mermas"}

    item: str
    site: str
    quantity: float
    """The quantity lost in storage."""


def shares_lost(state: State) -> dict[Place, float]:
    """The share of each stock that a period loses as it opens."""
    return {(row.item, row.site): row.share for row in state.rows(Shrinkage)}


def lost(state: State) -> dict[Place, float]:
    """The quantities that a period loses as it opens."""
    shares = shares_lost(state)
    stock = on_hand(state) if shares else {}
    return {place: share * stock[place] for place, share in shares.items() if place in stock}


@remembered
def _has_losses(window: Window) -> bool:
    return any(row.loss for row in window.case.rows(Policy))


def declare(m: Model) -> None:
    """The stock block posts the losses of later periods, which are shares of its variables."""
    for (item, site), quantity in lost(m.window.state).items():
        m.outflow[item, site, 0].append(quantity)


def replay(books: Books) -> None:
    for (item, site), quantity in lost(books.before).items():
        books.write_off((item, site), quantity)
        if shown := clean(quantity):
            books.shown.append(Loss(period=books.period, item=item, site=site, quantity=shown))
    for item, site in {*on_hand(books.before), *books.came} if _has_losses(books.window) else ():
        if share := policy(books.window, item, site, books.t).loss:
            books.kept.append(Shrinkage(item=item, site=site, share=share))


def _worst(window: Window) -> Iterator[tuple[str, list[float]]]:
    named = {row.item for row in window.case.rows(Policy) if row.loss}
    for item in (row.item for row in window.sorted(Item) if row.item in named or None in named):
        by_site = [policies(window, item, row.site) for row in window.sorted(Site)]
        yield item, [max(rules.loss or 0 for rules in period) for period in zip(*by_site, strict=True)]


BLOCK = Block("Storage loss", declare, replay, variables={}, bounds=Bounds(losses=_worst))
