"""The list of actions, and the events that carry some of them out."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, Literal

from horizon.blocks.execution.commitments import Pin, done
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.moves import moved
from horizon.errors import InputError, Problem
from horizon.inputs.edits import in_own_units
from horizon.planner import window_of
from horizon.rows import LARGEST, Line, exceeds
from horizon.stochastic.scenario import Scenario, Update
from horizon.studies.actions.action import Action, id_of
from horizon.studies.actions.releases import releases
from horizon.studies.actions.rescheduling import Rescheduling, orders_of
from horizon.studies.messages import ActionText
from horizon.studies.whatif import Situation, compare
from horizon.studies.workers import Workers
from horizon.window import Window

_TABLES = {"order": "purchases", "start": "production", "ship": "shipments"}
_ORDER = ("order", "start", "ship", "expedite", "defer", "cancel")


def list_actions(
    situation: Situation, periods: int = 1, *, exact: int = 0, workers: Workers | None = None
) -> list[Action]:
    """What needs doing: orders by supplier, runs by resource, shipments by lane, and then open orders.

    Args:
        situation: The case, the plan that was made from it, and its closed periods.
        periods: How many periods, from the first open one, to list the plan's lines for.
        exact: How many of the largest savings to check, each by a replan. The others take no solve.
        workers: Runs the solves and reports progress. By default they run here, one after another.

    Raises:
        SolveError: One of the solves failed.
    """
    plan = situation.plan or situation.current(workers or Workers())
    if not plan.periods:
        return []
    window = window_of(situation.case, situation.state)
    found = [*releases(window, plan, periods), *Rescheduling(window, plan).actions()]
    moves = sorted((each for each in found if each.arrival), key=lambda each: -(each.saving or 0))[:exact]
    if moves:
        tried = [Scenario(name=each.id, events=tuple(action_events(situation, [each]))) for each in moves]
        now = Situation(situation.case, plan, situation.history)
        outcomes = compare(now, tried, steady=False, workers=workers).scenarios
        savings = {each.name: {"saving": round(-each.cost_change, 2), "basis": "replan"} for each in outcomes}
        found = [each.model_copy(update=savings.get(each.id)) for each in found]
    return sorted(found, key=_position)


def _position(action: Action) -> tuple[Any, ...]:
    group = (
        action.resource or "" if action.route else (action.supplier or action.site, action.destination or "")
    )
    within = -(action.saving or 0) if action.arrival else group
    return _ORDER.index(action.action), within, action.period, action.item, action.id


def action_events(
    situation: Situation,
    actions: Iterable[Action],
    step: Literal["firm", "placed"] = "placed",
    *,
    quantities: Mapping[str, float] | None = None,
    today: dt.date | None = None,
) -> list[Update]:
    """The events that carry out some actions. An open order is moved or cancelled, whatever the `step`.

    Args:
        situation: The situation that the actions were listed for.
        actions: The actions.
        step: `firm` pins each line. `placed` reports it as released, by a row of `arrivals`, and pins it only
            if its quantity is cut, since the plan would otherwise propose the rest again.
        quantities: Other quantities for some of the lines, by the action's `id`.
        today: The day on which they are placed. By default, the first of each line's period.

    Raises:
        InputError: A quantity is negative or a fraction of a whole item. The `column` is the action's `id`.
    """
    window = window_of(situation.case, situation.state)
    tables, events = defaultdict[str, list[dict[str, Any]]](list), []
    taken = {row.identity() for row in window.case.rows(Arrival)}
    orders = {id_of(key): order.rows for key, order in orders_of(window).items()}
    for action in actions:
        if action.arrival:
            kind, data = moved(
                window, orders[action.id], None if action.action == "cancel" else action.period
            )
            if kind == "table.updated":
                tables[Arrival.table] += data["rows"]
            else:
                events.append(Update(type=kind, data=data))
            continue
        quantity = _quantity(window, action, (quantities or {}).get(action.id, action.quantity))
        if step == "firm" or exceeds(action.quantity, quantity):
            tables[Pin.table] += in_own_units(window.case, Pin, [_pin(window, action, quantity)])
        if step == "placed" and quantity:
            row = _released(window, action, taken, today) | {"quantity": quantity}
            tables[Arrival.table] += in_own_units(window.case, Arrival, [row])
    return events + [
        Update(type="table.updated", data={"table": t, "rows": rows}) for t, rows in tables.items()
    ]


def _quantity(window: Window, action: Action, quantity: float) -> float:
    if not 0 <= quantity <= LARGEST:
        raise InputError([Problem(ActionText.bad_quantity(item=action.item), column=action.id)])
    if quantity % 1 and window.item(action.item).whole:
        raise InputError([Problem(ActionText.fraction(item=action.item), column=action.id)])
    return quantity


def _pin(window: Window, action: Action, quantity: float) -> dict[str, Any]:
    table, cells = _TABLES[action.action], vars(action) | {"origin": action.site}
    key = {column: cells[column] or "" for column in Line.kinds[table].key}
    total = quantity + done(window).get((table, tuple(key.values())), 0)
    return {column: str(cell) for column, cell in key.items() if cell} | {
        "decision": table,
        "quantity": total,
    }


def _released(window: Window, action: Action, taken: set[Any], today: dt.date | None) -> dict[str, Any]:
    """A row of `arrivals` that is named for its supplier, route or lane and its day, and is not yet taken."""
    day = today if today and window.case.calendar.period_of(today) == action.period else action.period
    source: dict[str, Any] = {
        "order": {"supplier": action.supplier},
        "start": {"route": action.route},
        "ship": {"origin": action.site, "site": action.destination, "carrier": action.carrier},
    }[action.action]
    stem = f"{' → '.join(filter(None, source.values()))[:170]}/{day}"
    names = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
    name = next(name for name in names if (name, action.item, "") not in taken)
    taken.add((name, action.item, ""))
    dates = {"ordered": str(day), "date": str(max(action.due, day))}
    return (
        {"arrival": name, "item": action.item, "site": action.site}
        | dates
        | {c: x for c, x in source.items() if x}
    )
