"""An alert for an arrival that looks like a planned order but does not say so, and so may count twice."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from horizon.block import Block
from horizon.blocks.execution.actuals import DONE
from horizon.blocks.execution.commitments import done, held
from horizon.blocks.execution.messages import Text
from horizon.blocks.execution.released import orders_by_line, released, without_terms
from horizon.blocks.logistics.arrivals import Arrival, due
from horizon.blocks.logistics.lanes import InTransit, Shipment, lane
from horizon.blocks.master_data import Offer, Route, arrival_step
from horizon.blocks.procurement.purchases import OpenOrder, Purchase
from horizon.blocks.production.runs import InProgress, Production
from horizon.plan import Alert
from horizon.rows import Place, exceeds
from horizon.window import Window, remembered

_ALIKE = 0.1
"""Quantities are alike if they differ by no more than this share."""

_LINKS = {Purchase.table: "supplier", Production.table: "route", Shipment.table: "origin"}
"""The column of `arrivals` that names each kind of line."""

_Due = list[tuple[int, Arrival]]
"""Arrivals, each with the period in which it comes."""


class _Planned(NamedTuple):
    """Goods of a line that no replan will take back. `source` is its supplier, route or origin, if known."""

    table: str
    source: str | None
    period: dt.date
    place: Place
    lands: int
    quantity: float


def _under_way(window: Window) -> Iterator[_Planned]:
    state, step = window.state, window.step
    for order in state.rows(OpenOrder):
        place = (order.item, order.site)
        yield _Planned(Purchase.table, order.supplier, order.placed, place, step(order.due), order.quantity)
    for run in state.rows(InProgress):
        place = (run.item, run.site)
        yield _Planned(Production.table, run.route, run.started, place, step(run.due), run.quantity)
    for load in state.rows(InTransit):
        yield _Planned(Shipment.table, None, load.due, (load.item, load.site), step(load.due), load.quantity)


def _fixed(window: Window) -> Iterator[_Planned]:
    """The firm, pinned and reported lines, less what is released of them."""
    for address, quantity in (done(window) | held(window)).items():
        table, (period, *key) = address
        if table not in _LINKS or not exceeds(rest := quantity - released(window).get(address, 0), 0):
            continue
        t = window.step(period)
        if table == Purchase.table:
            lands = arrival_step(window, window.at(Offer, t).get(tuple(key)), t)
            yield _Planned(table, key[0], period, (key[1], key[2]), lands, rest)
        elif table == Shipment.table:
            lands = arrival_step(window, lane(window, t, key[0], tuple(key[1:])), t)
            yield _Planned(table, key[1], period, (key[0], key[2]), lands, rest)
        elif route := window.at(Route, t).get(tuple(key)):
            yield _Planned(table, key[0], period, route.place, arrival_step(window, route, t), rest)


def _about(rows: list[Arrival], planned: _Planned) -> bool:
    return abs(sum(row.quantity for row in rows) - planned.quantity) <= _ALIKE * planned.quantity


def _alike(planned: _Planned, unlinked: _Due) -> list[Arrival]:
    """Arrivals of about a line's quantity, alone or together, within a period of it; else its supplier's."""
    column, near = _LINKS[planned.table], [(t, row) for t, row in unlinked if abs(t - planned.lands) <= 1]
    same = [row for t, row in near if t == planned.lands]
    own = [row for _, row in near if planned.source and getattr(row, column) == planned.source]
    for rows in (*([row] for _, row in near), same, own):
        if _about(rows, planned):
            return rows
    return [row for row in own if row in same]


def _in_its_place(window: Window, planned: _Planned, linked: _Due) -> list[Arrival]:
    """Orders like a line that nothing confirms, but placed with another source or in the next period."""
    t, column = window.step(planned.period), _LINKS[planned.table]
    near = [
        (lands, row)
        for lands, row in linked
        if planned.source and getattr(row, column) and row.ordered and 0 <= window.step(row.ordered) - t <= 1
    ]
    rows = _alike(planned, near)
    return rows if _about(rows, planned) and not _confirmed(window, planned) else []


def _confirmed(window: Window, planned: _Planned) -> bool:
    """Whether a line has a report or an order of its own."""
    (item, site), period_of = planned.place, window.case.calendar.period_of
    own = {"item": item, "site": site, "destination": site, _LINKS[planned.table]: planned.source}.items()
    reports = (row for kind in DONE if kind.line == planned.table for row in window.case.rows(kind))
    return any(
        all(vars(row).get(column, cell) == cell for column, cell in own)
        and (day := vars(row).get("ordered") or vars(row).get("period"))
        and period_of(day) == planned.period
        for row in chain(_orders_by_place(window).get(planned.place, ()), reports)
    )


@remembered
def _orders_by_place(window: Window) -> dict[Place, list[Arrival]]:
    found: defaultdict[Place, list[Arrival]] = defaultdict(list)
    for row in (row for row in window.sorted(Arrival) if row.is_released):
        found[row.item, row.site].append(row)
    return found


def _alerts(window: Window) -> Iterator[Alert]:
    unlinked: defaultdict[Place, _Due] = defaultdict(list)
    linked: defaultdict[Place, _Due] = defaultdict(list)
    strays = {row.identity() for line in without_terms(window) for row in orders_by_line(window)[line]}
    for t, rows in due(window).items():
        for row in rows:
            if not (row.receipt_of or (row.ordered and row.ordered < window.case.calendar.start)):
                has_line = row.is_released and row.identity() not in strays
                (linked if has_line else unlinked)[row.item, row.site].append((t, row))
    for planned in (*_under_way(window), *_fixed(window)) if unlinked or linked else ():
        if rows := _alike(planned, unlinked.get(planned.place, [])):
            yield _alert(window, planned, rows, partial(Text.lookalike, column=_LINKS[planned.table]))
        elif rows := _in_its_place(window, planned, linked.get(planned.place, [])):
            yield _alert(window, planned, rows, partial(Text.in_its_place, source=planned.source))


def _alert(window: Window, planned: _Planned, rows: list[Arrival], phrase: Callable[..., str]) -> Alert:
    item, site = planned.place
    text = phrase(
        arrivals=[row.arrival for row in rows],
        quantity=sum(row.quantity for row in rows),
        item=item,
        site=site,
        planned=planned.quantity,
        table=planned.table,
        day=planned.period,
    )
    period = window.day(max(planned.lands, 0))
    return Alert.of("duplicate", text, window.case.language, period=period, item=item, site=site)


BLOCK = Block("Arrivals that look like planned orders", alerts=_alerts)
