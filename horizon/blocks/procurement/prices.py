"""What an order costs: the price of its offer, and the breaks that change it from some size on."""

from collections import defaultdict
from typing import NamedTuple

from horizon.blocks.master_data import Offer
from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Input, Key, Measured, Name, Unit, exceeds
from horizon.window import Window, remembered


class PriceBreak(Input):
    """A quantity discount: from some size on, a period's order has another price than in `purchases`."""

    table = "price_breaks"
    key = ("supplier", "item", "site", "min_quantity")
    refers = ITEM_AND_SITE | {"supplier": "purchases"}
    measured = Measured(quantities=("min_quantity",), prices=("price",))
    spanish = {
        "price_breaks": "escalas de precios, descuentos por volumen, descuentos por cantidad, "
        "quantity discounts, price scales",
        "incremental": "incremental, por tramos",
    }

    supplier: Name
    item: Name
    site: Name
    min_quantity: Amount
    """The size of order from which the price applies."""
    price: Amount
    """The price of every unit of such an order."""
    incremental: bool | None = None
    """Whether only the part of the order above `min_quantity` has this price. Default: `false`."""
    unit: Unit = None


class Tier(NamedTuple):
    """An order of `start` or more, up to the next tier, costs `price` × quantity + `lump`."""

    start: float
    price: float
    lump: float = 0
    """In an incremental tier, what the units below `start` cost beyond `price`."""

    def cost(self, quantity: float) -> float:
        return self.price * quantity + self.lump


@remembered
def breaks(window: Window) -> dict[Key, list[PriceBreak]]:
    """The breaks of each supplier, item and site that has any, the smallest first."""
    by_offer: defaultdict[Key, list[PriceBreak]] = defaultdict(list)
    for row in window.sorted(PriceBreak):
        by_offer[row.identity()[:-1]].append(row)
    return dict(by_offer)


def tiers(window: Window, offer: Offer) -> list[Tier]:
    """The tiers of an offer. The first is its own price, from 0."""
    found = [Tier(0, offer.price or 0)]
    for row in breaks(window).get(offer.identity(), ()):
        lump = found[-1].cost(row.min_quantity) - row.price * row.min_quantity if row.incremental else 0
        found.append(Tier(row.min_quantity, row.price, lump))
    return found


def tier_of(window: Window, offer: Offer, quantity: float) -> Tier:
    """The tier of an order."""
    return next(tier for tier in tiers(window, offer)[::-1] if not exceeds(tier.start, max(quantity, 0)))


def cost_of(window: Window, key: Key, t: int, quantity: float) -> float:
    """What is paid for the goods of an order, given its supplier, item and site."""
    offer = window.at(Offer, t).get(key)
    return tier_of(window, offer, quantity).cost(quantity) if offer else 0
