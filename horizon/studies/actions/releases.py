"""The orders, runs and shipments of a plan that are still to be released."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from horizon.blocks.execution.commitments import Pin, done
from horizon.blocks.logistics.lanes import Shipment, lane
from horizon.blocks.master_data import HasLeadTime, Offer, Route, arrival_step, loads
from horizon.blocks.procurement.prices import cost_of
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.resources import resource
from horizon.blocks.production.runs import Production
from horizon.plan import Plan
from horizon.rows import Address, Line, clean, exceeds
from horizon.studies.actions.action import Action
from horizon.window import Window


def releases(window: Window, plan: Plan, periods: int) -> Iterator[Action]:
    """The lines of the first periods, less what is reported done or released."""
    last, pinned = window.day(periods - 1), _pinned(window)
    for kind in (Purchase, Production, Shipment):
        for line in (line for line in plan.rows(kind) if line.period <= last):
            if exceeds(rest := line.quantity - done(window).get(line.address(), 0), 0):
                firm = pinned.get(line.address(), window.step(line.period) < window.case.calendar.firm)
                cells = _cells(window, line)
                cells |= {"quantity": clean(rest), "period": line.period, "firm": firm}
                if cells.get("value") is not None:
                    cells["value"] = round(cells["value"] * rest / line.quantity, 2)
                yield Action.of(window, line.address(), **cells)


def _pinned(window: Window) -> dict[Address, bool]:
    period_of = window.case.calendar.period_of
    return {
        (
            pin.decision,
            (period_of(pin.period), *(getattr(pin, c) or "" for c in Line.kinds[pin.decision].key[1:])),
        ): (not pin.released)
        for pin in window.case.rows(Pin)
    }


def _cells(window: Window, line: Any) -> dict[str, Any]:
    t, key = window.step(line.period), line.identity()[1:]
    terms: HasLeadTime | None
    if isinstance(line, Purchase):
        terms, price = window.at(Offer, t).get(key), cost_of(window, key, t, line.quantity)
        cells = {"action": "order", "site": line.site, "supplier": line.supplier, "value": price}
    elif isinstance(line, Production):
        terms = window.at(Route, t).get(key)
        cells = {"action": "start", "site": line.site, "route": line.route} | _resources(window, line, t)
    else:
        terms = lane(window, t, line.item, key[1:])
        cells = {"action": "ship", "site": line.origin, "destination": line.destination}
        cells["carrier"] = line.carrier or None
    days = dt.timedelta(terms.lead_days) if terms and terms.lead_days else None
    return cells | {
        "item": line.item,
        "due": line.period + days if days else window.day(arrival_step(window, terms, t)),
    }


def _resources(window: Window, run: Production, t: int) -> dict[str, Any]:
    """The resource on which a run takes the most hours, and its subcontractor if it has one."""
    works = loads(window)[run.route]
    ranked = sorted(works, key=lambda load: -(load.hours or 0) * run.quantity - (load.setup_hours or 0))
    names = [load.resource for load in ranked]
    outside = (name for name in names if resource(window, name, t).third_party)
    return {"resource": next(iter(names), None), "supplier": next(outside, None)}
