"""The limits that bind in a plan, and what a little more of each is worth."""

from collections.abc import Iterator, Mapping, Sequence

from horizon.blocks import resources, silos, stock, transport
from horizon.books import Books
from horizon.explain.limits import Limits
from horizon.plan import Bottleneck
from horizon.rows import Key

Prices = Mapping[str, Mapping[Key, float]]
"""The duals of the last linear program, by rule and index."""

_MOST = 200


def bottlenecks_of(ledger: Sequence[Books], prices: Prices) -> tuple[Bottleneck, ...]:
    """The dearest first. Room is listed once for a site and period, with the item that gains most from it."""
    if not ledger:
        return ()
    window, found = ledger[0].window, dict[Key, Bottleneck]()
    for kind, name, t, item, dual in sorted(
        _priced(ledger, prices), key=lambda row: (round(row[-1], 6), row[:3])
    ):
        if t < window.published and (value := round(-dual, 6)) > 0:
            cells = {"kind": kind, "name": name, "period": window.periods[t], "item": item, "value": value}
            found.setdefault((kind, name, t), Bottleneck.model_validate(cells))
    return tuple(found.values())[:_MOST]


def _priced(ledger: Sequence[Books], prices: Prices) -> Iterator[tuple[str, str, int, str | None, float]]:
    for (carrier, t), dual in prices.get(transport.carrier_stays_within_its_trips.__name__, {}).items():
        yield "trucks", carrier, t, None, dual
    for (resource, t), dual in prices.get(resources.work_fits_in_the_hours.__name__, {}).items():
        yield "hours", resource, t, None, dual
    limits = Limits(ledger)
    for rule in (silos.stock_lies_in_silos, stock.stock_stays_within_its_limit):
        for (item, site, t), dual in prices.get(rule.__name__, {}).items():
            if limits.room(item, site, t):  # A silo that the plan left empty is room enough.
                yield "room", site, t, item, dual
