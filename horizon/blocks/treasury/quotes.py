"""What is held of securities and funds, and the terms on which it can be traded in a period.

Both are counted in units. A unit of a security is a face value of 1; a unit of a fund grows at its rate.
"""

import datetime as dt
from typing import Literal, NamedTuple

from horizon.blocks.treasury.journal import books_are_open
from horizon.blocks.treasury.tables import Fund, Position, Security
from horizon.rows import Frozen, Memory
from horizon.state import State
from horizon.window import Window


class Parcel(Frozen):
    """What is left of one purchase, what that cost, and the first period in which it can be sold."""

    units: float
    cost: float
    free: dt.date


class Holding(Memory):
    """What is held of a security or a fund."""

    table = "holdings"
    key = ("placement",)

    placement: str
    """The security or fund."""
    matures: dt.date | None = None
    """When a security matures. Empty for a fund."""
    worth: float = 1
    """The book value of one unit."""
    parcels: tuple[Parcel, ...] = ()
    """What is left of each purchase, oldest first."""

    @property
    def kind(self) -> Literal["security", "fund"]:
        """Which of the two it is."""
        return "security" if self.matures else "fund"

    @property
    def units(self) -> float:
        """All that is held."""
        return sum(parcel.units for parcel in self.parcels)

    def locked(self, day: dt.date) -> float:
        """The units that cannot be sold yet in a period."""
        return sum(parcel.units for parcel in self.parcels if parcel.free > day)


class Quote(NamedTuple):
    """A unit's prices in a period (None: no such trade), its worth at the end, and the limits in units."""

    worth: float
    buy: float | None = None
    sell: float | None = None
    lock: int = 1
    least: float = 0
    most: float | None = None
    matured: bool = False


def quote(window: Window, holding: Holding, worth: float, t: int) -> Quote:
    """A holding's terms in a period, given what a unit is worth as the period opens."""
    if holding.matures:
        row = window.at(Security, t).get((holding.placement,)) or Security(security=holding.placement)
        return _security(row, worth, window.step(holding.matures) - t)
    fund = window.at(Fund, t).get((holding.placement,)) or Fund(fund=holding.placement)
    return Quote(
        worth=worth * (1 + (fund.rate or 0)),
        buy=None if fund.rate is None else worth,
        sell=worth,
        lock=fund.lock_periods or 1,
        least=(fund.min_amount or 0) / worth,
        most=fund.max_amount and fund.max_amount / worth,
    )


def _security(row: Security, worth: float, periods_left: int) -> Quote:
    """A security is marked to the period's price, and then earns one period of the implied yield."""
    if periods_left <= 0:
        return Quote(worth=1, matured=True)
    prices = [price for price in (row.price, row.sale_price) if price]
    return Quote(
        worth=(prices[0] if prices else worth) ** (1 - 1 / periods_left),
        buy=row.price,
        sell=min(prices, default=None),
        least=row.min_amount or 0,
        most=row.max_amount,
    )


def holdings(window: Window, state: State) -> dict[str, Holding]:
    """The holdings that a period opens with, and an empty one for each other security and fund."""
    maturities = {row.security: row.matures for row in window.sorted(Security) if row.matures}
    names = sorted({*maturities, *(row.fund for row in window.sorted(Fund))})
    held = {name: Holding(placement=name, matures=maturities.get(name)) for name in names}
    if not books_are_open(state):
        held = {name: _opening(window, empty) for name, empty in held.items()}
    return held | {row.placement: row for row in state.rows(Holding)}


def _opening(window: Window, empty: Holding) -> Holding:
    """A fund opens at its value, and a security at its cost."""
    fund = window.at(Fund, None).get((empty.placement,))
    lock = (fund and fund.lock_periods) or 1
    parcels = tuple(
        Parcel(units=row.amount, cost=row.cost or row.amount, free=window.day(window.step(row.since) + lock))
        for row in window.sorted(Position)
        if row.instrument == empty.placement
    )
    held = empty.but(parcels=parcels)
    return held.but(worth=sum(p.cost for p in parcels) / held.units) if parcels and held.matures else held
