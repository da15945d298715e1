"""When an invoice or a tax falls due, the VAT on an invoice, and the terms for settling it early."""

import datetime as dt

from horizon.blocks.investment.projects import OUTLAY, SALVAGE
from horizon.blocks.treasury.categories import PURCHASES, SALES
from horizon.blocks.treasury.tables import EarlyTerms, Tax, Terms
from horizon.window import Window, layered, remembered


def cycle_end(window: Window, t: int, months: int, first_month: int = 1) -> int:
    """The period that closes the cycle of calendar months in which a period starts."""
    day = window.day(t)
    month = day.year * 12 + day.month - 1
    year, following = divmod(month + months - (month - first_month + 1) % months, 12)
    return window.step(dt.date(year, following + 1, 1) - dt.timedelta(days=1))


@remembered
def taxes(window: Window) -> dict[str, Tax]:
    """The taxes that apply, by name."""
    return {row.tax: row for row in window.sorted(Tax)}


def tax_cycle_end(window: Window, tax: Tax, t: int) -> int:
    """The period that closes a tax's cycle: by default the month for VAT, and the year for corporate tax."""
    return cycle_end(window, t, tax.months or (1 if tax.tax == "vat" else 12), tax.first_month or 1)


def tax_due(window: Window, tax: Tax, t: int) -> int:
    """The period in which the tax for a period is paid."""
    return tax_cycle_end(window, tax, t) + (1 if tax.delay is None else tax.delay)


@remembered
def terms(window: Window, category: str, party: str) -> Terms:
    """Cell by cell, a party's own terms beat those of the category. With neither, payment is at once."""
    rows = {row.party or "": row for row in window.sorted(Terms) if row.category == category}
    return layered([rows.get(""), rows.get(party)]) or Terms(category=category)


def due(window: Window, category: str, party: str, t: int) -> int:
    """The period in which what is billed in a period is paid."""
    row = terms(window, category, party)
    return (cycle_end(window, t, row.months) if row.months else t) + (row.delay or 0)


def vat_rate(window: Window, category: str, party: str) -> float:
    """Goods and assets bear the standard rate, and other categories none, unless their terms give a rate."""
    if (vat := taxes(window).get("vat")) is None:
        return 0
    if (own := terms(window, category, party).vat) is not None:
        return own
    return vat.rate if category in (SALES, PURCHASES, OUTLAY, SALVAGE) else 0


@remembered
def early_rates(window: Window, category: str, party: str) -> dict[int, float]:
    """The share of an invoice that is given up when it is settled early, by how many periods early."""
    rows = [row for row in window.sorted(EarlyTerms) if row.category == category]
    return {row.periods: row.rate for scope in (None, party) for row in rows if row.party == scope}
