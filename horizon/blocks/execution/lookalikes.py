"""An alert for an arrival that looks like a planned order but does not say so, and so may count twice."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from horizon.block import Block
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
from horizon.window import Window

_ALIKE = 0.1
"""Quantities are alike if they differ by no more than this share."""

_LINKS = {Purchase.table: "supplier", Production.table: "route", Shipment.table: "origin"}
"""The column of `arrivals` that names each kind of line."""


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


def _alike(planned: _Planned, unlinked: list[tuple[int, Arrival]]) -> list[Arrival]:
    """Arrivals of about a line's quantity, alone or together, within a period of it; else its supplier's."""
    column, near = _LINKS[planned.table], [(t, row) for t, row in unlinked if abs(t - planned.lands) <= 1]
    same = [row for t, row in near if t == planned.lands]
    own = [row for _, row in near if planned.source and getattr(row, column) == planned.source]
    for rows in (*([row] for _, row in near), same, own):
        if abs(sum(row.quantity for row in rows) - planned.quantity) <= _ALIKE * planned.quantity:
            return rows
    return [row for row in own if row in same]


def _alerts(window: Window) -> Iterator[Alert]:
    unlinked: defaultdict[Place, list[tuple[int, Arrival]]] = defaultdict(list)
    strays = {row.identity() for line in without_terms(window) for row in orders_by_line(window)[line]}
    for t, rows in due(window).items():
        for row in rows:
            older = row.ordered and row.ordered < window.case.calendar.start
            if not (row.receipt_of or older or (row.is_released and row.identity() not in strays)):
                unlinked[row.item, row.site].append((t, row))
    for planned in (*_under_way(window), *_fixed(window)) if unlinked else ():
        if rows := _alike(planned, unlinked.get(planned.place, [])):
            (item, site), quantity = planned.place, sum(row.quantity for row in rows)
            text = Text.lookalike(
                arrivals=[row.arrival for row in rows],
                quantity=quantity,
                item=item,
                site=site,
                planned=planned.quantity,
                table=planned.table,
                day=planned.period,
                column=_LINKS[planned.table],
            )
            period = window.day(max(planned.lands, 0))
            yield Alert.of("duplicate", text, window.case.language, period=period, item=item, site=site)


BLOCK = Block("Arrivals that look like planned orders", alerts=_alerts)
