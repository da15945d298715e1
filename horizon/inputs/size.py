"""The limit on a model's size, checked from the tables before anything is built."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from horizon.case import Case
from horizon.errors import Problem

MOST_VARIABLES = 2_000_000


def check_size(case: Case) -> Iterator[Problem]:
    """Refuse a case that no ordinary machine could build, let alone solve."""
    calendar = case.calendar
    periods = calendar.horizon + calendar.lookahead
    if calendar.end:
        periods = min(periods, calendar.number(calendar.end) + 1)
    parts = _variables_a_period(case, periods)
    if (size := periods * sum(parts.values())) > MOST_VARIABLES:
        yield Problem(
            f"the model is too large: about {size:,} variables over {periods} periods, most of them for "
            f"{max(parts, key=parts.__getitem__)}, and the limit is {MOST_VARIABLES:,}; "
            "use fewer or longer periods, or split the case"
        )


def _variables_a_period(case: Case, periods: int) -> dict[str, int]:
    def distinct(table: str, *columns: str) -> set[tuple[Any, ...]]:
        found = set(map(attrgetter(*columns), case.tables.get(table, ())))
        return found if len(columns) > 1 else {(cell,) for cell in found}

    items, sites = (len(case.tables.get(table, ())) for table in ("items", "sites"))
    links = sum(
        1 if way[-1] else items for way in distinct("lanes", "origin", "destination", "carrier", "item")
    )
    offers, routes = len(distinct("purchases", "supplier", "item", "site")), len(distinct("routes", "route"))
    named = sum(len(distinct(table, "item", "site")) for table in ("demand", "stock", "arrivals"))
    for row in (row.given() for row in case.tables.get("policies", ())):
        if row.get("safety_stock") or row.get("closing_stock"):
            named += (1 if "item" in row else items) * (1 if "site" in row else sites)
    places = min(items * sites, named + links + offers + routes + len(case.tables.get("inputs", ())))
    # Any cargo may stay aboard until the window ends.
    ports = distinct("ports", "site")
    given = sum(row[:1] in ports for row in distinct("arrivals", "site", "arrival", "item"))
    chartered = {order for order in distinct("orders", "site", "supplier") if order[:1] in ports}
    ordered = sum(offer[:2] in chartered for offer in distinct("purchases", "site", "supplier", "item"))
    return {
        "stock and demand": 4 * places,
        "lanes": 2 * links,
        "purchases": 2 * offers,
        "routes": 2 * routes,
        "silos": 2 * items * len(distinct("silos", "silo")),
        "ships in port": given + ordered * periods,
    }
