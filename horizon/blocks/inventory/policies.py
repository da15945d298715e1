"""The costs, prices and targets that hold for an item at a site."""

from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Dated, Name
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
    return _resolved(window, item, site, t if t in _dated_steps(window) else None)


@remembered
def _dated_steps(window: Window) -> set[int]:
    return {window.step(row.period) for row in window.case.rows(Policy) if row.period}


@remembered
def _resolved(window: Window, item: str, site: str, t: int | None) -> Policy:
    rows = window.at(Policy, t)
    return layered(map(rows.get, (("", ""), ("", site), (item, ""), (item, site)))) or _NONE
