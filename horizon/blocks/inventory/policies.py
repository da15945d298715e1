"""The costs, prices and targets that hold for an item at a site."""

from horizon.case import ITEM_AND_SITE
from horizon.rows import Amount, Dated, DayCount, Measured, Name, Place, Share, Unit
from horizon.window import Window, layered, remembered


class Policy(Dated):
    """The costs, prices and stock targets of an item at a site.

    Each cell comes from the most specific row that fills it: item and site, then item, then site, then
    neither.
    """

    table = "policies"
    key = ("item", "site")
    refers = ITEM_AND_SITE
    measured = Measured(
        quantities=("max_stock", "safety_stock", "closing_stock"),
        prices=(
            *("holding_cost", "price", "shortage_cost", "backlog_cost", "safety_cost", "closing_value"),
            "waste_cost",
        ),
    )
    spanish = {
        "safety_days": "días de seguridad, días de cobertura, cobertura en días, days of cover",
        "waste_cost": "costo de desperdicio, costo de desecho, costo de vencimiento, disposal cost",
        "loss": "merma, merma de almacenamiento, pérdida, shrinkage, storage loss",
    }

    item: Name | None = None
    """The item. Default: all items."""
    site: Name | None = None
    """The site. Default: all sites."""
    holding_cost: Amount | None = None
    """The cost of each unit of closing stock, in each period."""
    max_stock: Amount | None = None
    """The most closing stock allowed."""
    price: Amount | None = None
    """The income from each unit of demand served, earned when it is served."""
    shortage_cost: Amount | None = None
    """The cost of each unit of demand that is lost. Without it, losing demand breaks a soft constraint."""
    backlog_cost: Amount | None = None
    """The cost of each unit of demand that waits, for each period that it waits. Demand can wait only if this
    is given, and not past the last period of the window and its lookahead."""
    safety_stock: Amount | None = None
    """The safety stock, as a quantity. The largest of the three ways to give it holds."""
    safety_cover: Amount | None = None
    """The safety stock, as a multiple of the period's demand."""
    safety_days: DayCount | None = None
    """The safety stock, as the demand of so many calendar days after the period's end."""
    safety_cost: Amount | None = None
    """The cost of each unit missing from the safety target, in each period. Without it, the target is a soft
    constraint."""
    closing_stock: Amount | None = None
    """The least stock at the end of the window."""
    closing_value: Amount | None = None
    """The value credited for each unit in stock at the end of the window."""
    unit: Unit = None
    waste_cost: Amount | None = None
    """The cost of throwing away each unit that expires, on top of what it cost to get."""
    loss: Share | None = None
    """The share of the period's closing stock that is gone when the next period opens."""


_NONE = Policy()


def policy(window: Window, item: str, site: str, t: int) -> Policy:
    """The policy of an item at a site in a period.

    Each cell comes from the most specific row that fills it: item and site, then item, then site, then
    neither.
    """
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
