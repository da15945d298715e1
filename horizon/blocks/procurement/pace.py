"""The pace of a contract that outlasts the window: how much of its minimum cannot be left for later.

Whatever later demand could use is left for later. Of the rest, the window takes all that it has a use for.
Taking any more now would only store a surplus sooner.
"""

import math
from collections.abc import Mapping

from horizon.blocks.master_data import Contract, Offer, OrderTerms, arrival_step
from horizon.blocks.procurement.needs import Needs, Sites
from horizon.rows import Key, clean
from horizon.window import Window


def term_of(window: Window, contract: Contract) -> range:
    """The periods whose orders count towards a contract."""
    return range(window.step(contract.start), window.step(contract.end) + 1)


def or_any(limit: float | None) -> float:
    """A limit, with infinity for none."""
    return math.inf if limit is None else limit


def paces(window: Window, owed: Mapping[Contract, float]) -> dict[Contract, float]:
    """The least that the window must order under each contract, given what is left of their minimums.

    Contracts for the same goods share the demand, and the one that ends first has the first claim.
    """
    orders = {contract: _orders(window, contract) for contract in owed}
    length = 1 + max((comes for each in orders.values() for _, comes, _ in each), default=0)
    demand = _Unclaimed(Needs(window, length))
    by_end = sorted(owed, key=lambda contract: (contract.end, contract.contract))
    return {contract: demand.claim(orders[contract], owed[contract]) for contract in by_end}


_Order = tuple[int, int, Offer]
"""The period of an order, the one in which it comes, and its terms."""


def _orders(window: Window, contract: Contract) -> list[_Order]:
    """The orders that are still possible, the last to come first. Later prices may not be in yet."""
    keys = sorted({row.identity() for row in window.case.rows(Offer) if contract.covers(*row.identity())})
    bare = {key: Offer(**dict(zip(Offer.key, key, strict=True))) for key in keys}
    term, orders = term_of(window, contract), []
    end = window.step(window.case.calendar.end) if window.case.calendar.end else math.inf
    for t in range(max(term.start, 0), term.stop):
        offers = window.at(Offer, t)
        for offer in (offers.get(key, bare[key]) for key in keys):
            comes = arrival_step(window, offer, t)
            if (offer.price is not None or t not in window.steps) and not t <= end < comes:
                orders.append((t, comes, offer))
    return sorted(orders, key=lambda order: -order[1])


class _Unclaimed:
    """The net requirements that no contract has been counted on to meet yet."""

    def __init__(self, needs: Needs) -> None:
        self.needs, self.window = needs, needs.window
        self._left: dict[tuple[str, Sites], list[float]] = {}
        self._at: dict[Key, list[float]] = {}

    def claim(self, orders: list[_Order], owed: float) -> float:
        """Set a contract's orders against the requirements, as late as can be. Gives the window's part."""
        early, cargoes, latest = 0.0, dict[Key, float](), dict[Key, int]()
        for t, comes, offer in orders:
            if owed <= 0:
                break
            terms = self.window.at(OrderTerms, t).get((offer.supplier, offer.site))
            cargo, place = (offer.site, t, comes), (offer.item, offer.site)
            cargoes.setdefault(cargo, or_any(terms.max_quantity if terms else None))
            room, left = min(owed, or_any(offer.max_quantity), cargoes[cargo]), self._of(*place)
            served = latest.setdefault(place, comes)
            while room > 0 and served >= comes:
                used = min(room, left[served])
                left[served], room, owed = left[served] - used, room - used, owed - used
                cargoes[cargo] -= used
                early += used * (comes in self.window.steps)
                served = latest[place] = served - (left[served] <= 0)
        return clean(early)

    def _of(self, item: str, site: str) -> list[float]:
        if (item, site) not in self._at:
            key = (item, self.needs.reach(item, site))
            self._at[item, site] = self._left.setdefault(key, list(self.needs.net(*key)))
        return self._at[item, site]
