"""The open orders that should come sooner, later or not at all, each with what that would save."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from horizon.blocks.bills import components_of
from horizon.blocks.demand.tables import Demand
from horizon.blocks.execution.commitments import done, held_at
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.moves import moves_whole, open_orders
from horizon.blocks.master_data import Contract, Offer, OrderTerms, Route, arrival_step
from horizon.blocks.procurement.prices import cost_of
from horizon.blocks.procurement.purchases import Purchase
from horizon.explain.reasons import by_cause
from horizon.plan import Plan
from horizon.rows import Key, Place, exceeds
from horizon.studies.actions.action import Action, Kind
from horizon.studies.actions.projection import Outcome, Projection
from horizon.window import Window

_LIMITS_RECEIPTS = ("ports", "intake")
_LIMITS_STOCK = ("silos", "stores", "dwell")


class Order(NamedTuple):
    """The rows of an arrival that move together, the largest first, and the period in which they are due."""

    t: int
    rows: list[Arrival]


def orders_of(window: Window) -> dict[Key, Order]:
    """The open orders in the order in which they are due. A ship is one, and so is each line of any other."""
    found: dict[Key, Order] = {}
    rows = [pair for own in open_orders(window).values() for pair in own]
    for t, row in sorted(rows, key=lambda pair: (pair[0], -pair[1].outstanding)):
        key = (row.arrival,) if moves_whole(window, row) else row.identity()
        found.setdefault(key, Order(t, [])).rows.append(row)
    return found


class Rescheduling:
    """Finds the actions on a plan's open orders. Those that are `at_least` can be taken alone or together."""

    def __init__(self, window: Window, plan: Plan) -> None:
        self._window, self._plan, self._orders = window, plan, orders_of(window)
        self._steps = range(window.published)
        self._projections = Projection.of(window, plan, list(open_orders(window)))

    def actions(self) -> Iterator[Action]:
        """Orders are brought forward from the first that is due, and put off from the last."""
        rest = []
        for key, order in self._orders.items():
            if action := self._expedite(key, order):
                yield action
            elif order.t in self._steps:
                rest.append((key, order))
        yield from filter(None, [self._put_off(key, order) for key, order in reversed(rest)][::-1])

    def _action(self, key: Key, row: Arrival, kind: Kind, period: dt.date, **cells: Any) -> Action:
        window, whole = self._window, len(self._orders[key].rows) > 1
        offer = window.at(Offer, 0).get((row.supplier, row.item, row.site))
        value = round(offer.price * row.outstanding, 2) if offer and offer.price and not whole else None
        cells |= {"site": row.site, "quantity": row.outstanding, "period": period, "due": row.date}
        cells |= {"arrival": row.arrival, "supplier": row.supplier, "value": value, "whole_ship": whole}
        return Action.of(window, key, kind, row.item, **cells)

    def _is_plain(self, row: Arrival, tables: Sequence[str]) -> bool:
        """Whether sums on the stock say all: the goods keep, and none of some tables limits their site."""
        rules = self._projections[row.item, row.site].rules
        perishes = row.expires or self._window.item(row.item).shelf_days is not None
        limited = any(row.site in self._sites[table] for table in tables)
        return not (perishes or limited or any(each.loss for each in rules))

    @cached_property
    def _sites(self) -> dict[str, set[str]]:
        tables = self._window.case.tables
        return {
            name: {vars(row)["site"] for row in tables.get(name, ()) if vars(row)["site"]}
            for name in (*_LIMITS_RECEIPTS, *_LIMITS_STOCK)
        }

    def _extra(self, quantity: float, start: int, end: int) -> list[float]:
        return [quantity * (start <= t < end) for t in self._steps]

    @cached_property
    def _causes(self) -> defaultdict[str | None, list[tuple[int, dict[str, Any], set[Place]]]]:
        """By arrival: the root causes that it is, each with its move and the places that are short."""
        found = defaultdict(list)
        for number, (cause, rows) in enumerate(by_cause(self._plan)):
            for event in cause.events if cause.kind == "arrival" else ():
                for move in event["data"].get("rows", [event["data"]]):
                    if move.get("arrival") == cause.limit and "date" in move:
                        found[cause.limit].append((number, move, {(row.item, row.site) for row in rows}))
        return found

    def _expedite(self, key: Key, order: Order) -> Action | None:
        """By arithmetic if the order's own item is all that gains, and otherwise by the cost of its cause."""
        window, row = self._window, order.rows[0]
        causes = [each for each in self._causes[row.arrival] if each[1].get("item", row.item) == row.item]
        number, move, short = causes[0] if causes else (None, {}, set())
        own = self._projections[row.item, row.site]
        alone = len(order.rows) == 1 and short <= {(row.item, row.site)} and own.has_prices
        if alone and self._is_plain(row, _LIMITS_RECEIPTS + _LIMITS_STOCK):
            saving, t, outcome, line = max(
                self._gains(order, own), key=lambda x: x[:2], default=(0, 0, None, None)
            )
            if outcome and saving >= 0.01:
                own.take(outcome)
                if line:
                    self._purchases[row.item, row.site].remove(line)
                figures = {"saving": round(saving, 2), "basis": "at_least", "cause": number}
                return self._action(key, row, "expedite", window.day(t), **figures)
        if number is None:
            return None
        lacking = {item for item, _ in short}
        row = next((each for each in order.rows if each.item in lacking), row)
        period = window.case.calendar.period_of(dt.date.fromisoformat(move["date"]))
        cost = self._plan.root_causes[number].cost
        if number not in self._mandatory and self._holding(order, window.step(period)) >= cost:
            return None
        return self._action(key, row, "expedite", period, saving=cost, basis="up_to", cause=number)

    def _holding(self, order: Order, t: int) -> float:
        """What it would cost to hold an order's whole cargo where it lands, from a period until it is due."""
        rules = ((row, self._projections[row.item, row.site].rules[t : order.t]) for row in order.rows)
        return sum(row.outstanding * (each.holding_cost or 0) for row, own in rules for each in own)

    @cached_property
    def _mandatory(self) -> set[int | None]:
        """The root causes of the shortages that violate a soft constraint."""
        broken = {(alert.period, alert.item, alert.site) for alert in self._plan.alerts if alert.must}
        return {each.cause for each in self._plan.reasons if (each.period, each.item, each.site) in broken}

    def _gains(self, order: Order, own: Projection) -> Iterator[tuple[float, int, Outcome, Purchase | None]]:
        """The savings from coming in a period that is short, or in place of a planned order."""
        window, row = self._window, order.rows[0]
        first = max(window.step(row.ordered), 0) if row.ordered else 0
        options: list[tuple[int, Purchase | None, float]] = [
            (t, None, 0) for t in self._steps[first : order.t] if own.is_short(t)
        ]
        for line in self._purchases[row.item, row.site]:
            placed, key = window.step(line.period), line.identity()[1:]
            offer = window.at(Offer, placed)[key]
            if first <= (t := arrival_step(window, offer, placed)) < min(order.t, len(self._steps)):
                options.append(
                    (t, line, cost_of(window, key, placed, line.quantity) + (offer.order_cost or 0))
                )
        for t, dropped, price in options:
            less = self._extra(dropped.quantity if dropped else 0, t, len(self._steps))
            extra = [a - b for a, b in zip(self._extra(row.outstanding, t, order.t), less, strict=True)]
            if outcome := own.outcome(extra):
                yield outcome.saving + price, t, outcome, dropped

    @cached_property
    def _purchases(self) -> defaultdict[Place, list[Purchase]]:
        """The planned orders that could be dropped with no effect on any other line."""
        window, found = self._window, defaultdict(list)
        bound = {row.supplier for row in window.case.rows(Contract) if row.min_quantity}
        bound |= {row.supplier for row in window.case.rows(OrderTerms) if row.min_quantity}
        for line in self._plan.rows(Purchase):
            if (line.item, line.site) in self._projections and line.supplier not in bound:
                free = held_at(window, line.address()) is None and line.address() not in done(window)
                if free and window.step(line.period) >= window.case.calendar.firm:
                    found[line.item, line.site].append(line)
        return found

    def _put_off(self, key: Key, order: Order) -> Action | None:
        """To the first period that cannot do without it. If there is none, it may not be needed at all."""
        if not all(self._is_plain(row, _LIMITS_RECEIPTS) and not row.is_internal for row in order.rows):
            return None
        cargo: defaultdict[Projection, float] = defaultdict(float)
        for row in order.rows:
            cargo[self._projections[row.item, row.site]] += row.outstanding
        end = len(self._steps)
        lacks = (
            t for t in self._steps[order.t :] for own, size in cargo.items() if exceeds(size, own.spare(t))
        )
        needed = next(lacks, end)
        for t in range(needed, max(needed - 2, order.t), -1):  # Stock at the end may be worth keeping.
            outcomes = {own: own.outcome(self._extra(-size, order.t, t)) for own, size in cargo.items()}
            saving = sum(outcome.saving for outcome in outcomes.values() if outcome)
            cancel = t == end and all(row.item not in self._wanted_later for row in order.rows)
            if saving >= (0 if cancel else 0.01):
                for own, outcome in outcomes.items():
                    assert outcome
                    own.take(outcome)
                period, figures = self._window.day(order.t if cancel else t), {"saving": round(saving, 2)}
                return self._action(
                    key, order.rows[0], "cancel" if cancel else "defer", period, basis="at_least", **figures
                )
        return None

    @cached_property
    def _wanted_later(self) -> set[str]:
        """The items that have demand after the published periods, and all their components."""
        window, parts = self._window, defaultdict[str, set[str]](set)
        end = window.day(window.published)
        rows = (row for row in window.case.rows(Demand) if (row.until or row.period) >= end and row.is_open)
        found = {row.item for row in rows} if window.case.calendar.span(end, 1) else set()
        for route in window.case.rows(Route) if found else ():
            if route.item:
                parts[route.item].update(components_of(window, route))
        for item in (queue := list(found)):
            queue += parts[item] - found
            found |= parts[item]
        return found
