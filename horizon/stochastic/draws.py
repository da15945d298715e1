"""Random scenarios: seeded ship delays and forecast errors."""

import datetime as dt
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from horizon.blocks.demand.quantities import claims, unordered
from horizon.blocks.demand.returns import returned
from horizon.blocks.demand.sales_orders import Origin
from horizon.blocks.demand.tables import Demand
from horizon.blocks.logistics.arrivals import due
from horizon.case import Trouble
from horizon.inputs.edits import in_own_units
from horizon.stochastic.scenario import Scenario, Update
from horizon.window import Window


@dataclass(frozen=True)
class SamplePath:
    """One way in which things turn out, with the time at which each fact becomes known."""

    events: tuple[Update, ...] = ()
    """Events that become known at their `time`."""
    outcomes: dict[dt.date, Update] = field(default_factory=dict)
    """Each period's true demand, which is known only once the period is over."""


def draw(window: Window, trouble: Trouble, label: str) -> SamplePath:
    """Draw one sample path for a window.

    Each ship and each cell of demand has a random stream of its own. A later window therefore draws the same
    values for them, and a change to one leaves the others alone.
    """
    seed = f"{trouble.seed}/{label}"
    return SamplePath(tuple(_delays(window, trouble, seed)), dict(_demands(window, trouble, seed)))


def drawn_scenarios(window: Window, purpose: str) -> list[Scenario]:
    """Draw as many scenarios as the case's risk settings ask for. Each `purpose` gets different draws."""
    risk = window.case.risk
    paths = (draw(window, risk, f"{purpose} {number}") for number in range(risk.scenarios))
    return [
        Scenario(name=f"draw {number}", events=(*path.events, *path.outcomes.values()))
        for number, path in enumerate(paths, 1)
    ]


def _delays(window: Window, trouble: Trouble, seed: str) -> Iterator[Update]:
    """A delay becomes known on the day that the ship was due."""
    awaited = (row for cargo in due(window).values() for row in cargo if row.status != "arrived")
    for ship, date in {row.arrival: max(row.date, window.state.period) for row in awaited}.items():
        stream, delays = random.Random(f"{seed}/{ship}"), trouble.delay_days
        if stream.random() < trouble.delay_chance:
            days = stream.choice(delays) if isinstance(delays, tuple) else delays * stream.expovariate(1)
            data = {"arrival": ship, "date": (date + dt.timedelta(days=round(days))).isoformat()}
            yield Update(type="arrival.updated", data=data, time=dt.datetime.combine(date, dt.time()))


def _demands(window: Window, trouble: Trouble, seed: str) -> Iterator[tuple[dt.date, Update]]:
    """True demand is lognormal, with the forecast as its mean. Orders and returns are known already.

    It takes the forecast's place as rows with no kind, which do not lapse if they go unserved.
    """
    sigma = math.sqrt(math.log1p(trouble.demand_error**2))
    for t, period in enumerate(window.periods if sigma else ()):
        rows: list[dict[str, Any]] = []
        for (item, site), parts in unordered(window, t).items():
            factor = random.Random(f"{seed}/{item}/{site}/{period}").lognormvariate(-(sigma**2) / 2, sigma)
            cell, digits = (
                {"item": item, "site": site, "period": period.isoformat()},
                0 if window.item(item).whole else 3,
            )
            for priority, quantity in parts.items():
                rows.append(
                    cell
                    | {"quantity": round(quantity * factor, digits)}
                    | ({"priority": priority} if priority else {})
                )
            if any(claim.origin is Origin.FORECAST for claim in claims(window, t).get((item, site), ())):
                rows.append(cell | {"quantity": 0, "kind": "forecast"})
            if back := returned(window)[t].get((item, site)):
                rows.append(cell | {"quantity": -back})
        if rows:
            yield (
                period,
                Update(type="demand.updated", data={"rows": in_own_units(window.case, Demand, rows)}),
            )
