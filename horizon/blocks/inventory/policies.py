"""The costs, prices and targets that hold for an item at a site."""

from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Dated, Name, Place
from horizon.window import Window, layered, remembered


class Policy(Dated):
    """An empty `item` or `site` means all."""

    table = "policies"
    key = ("item", "site")
    refers = ITEM_AND_SITE

    item: Name | None = None
    site: Name | None = None
    holding_cost: Amount | None = None
    max_stock: Amount | None = None
    price: Amount | None = None
    shortage_cost: Amount | None = None
    backlog_cost: Amount | None = None
    safety_stock: Amount | None = None
    safety_cover: Amount | None = None
    safety_cost: Amount | None = None
    closing_stock: Amount | None = None
    closing_value: Amount | None = None


_NONE = Policy()


def policy(window: Window, item: str, site: str, t: int) -> Policy:
    """Cell by cell, item and site beats item, which beats site, which beats neither."""
    periods = _resolved(window).get((item, site)) or policies(window, item, site)
    return periods[t] if 0 <= t < len(periods) else _layered(window, item, site, t)


def policies(window: Window, item: str, site: str) -> list[Policy]:
    """The policy of an item at a site in each period of the window."""
    known = _resolved(window)
    if (item, site) not in known:
        standing, dated = _layered(window, item, site, None), window.dated_steps(Policy)
        known[item, site] = [
            _layered(window, item, site, t) if t in dated else standing for t in window.steps
        ]
    return known[item, site]


@remembered
def _resolved(window: Window) -> dict[Place, list[Policy]]:
    return {}


def _layered(window: Window, item: str, site: str, t: int | None) -> Policy:
    rows = window.at(Policy, t)
    return layered(map(rows.get, (("", ""), ("", site), (item, ""), (item, site)))) or _NONE
