"""The sentences that tell how demand changed between two cases."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.sales_orders import remaining
from horizon.blocks.demand.spreading import Spreader
from horizon.blocks.demand.tables import Demand
from horizon.case import Case
from horizon.formatter import PlanFormatter
from horizon.rows import Key, exceeds

_FEW = 2
"""Up to this many changed totals, or orders, are told one by one."""


def changes(fmt: PlanFormatter, old: Case, new: Case, first_open: dt.date) -> Iterator[str]:
    """Projects that moved, orders that changed, and the totals of the other rows."""
    were, are = _touched(old, new)
    before, after = _by_project(old, were, first_open), _by_project(new, are, first_open)
    for project in sorted((before.keys() & after.keys()) - {""}):
        was, now = sorted(before[project].items()), sorted(after[project].items())
        if was[0][0][0] != now[0][0][0] and [q for _, q in was] == [q for _, q in now]:
            periods = {"before": fmt.period(was[0][0][0]), "after": fmt.period(now[0][0][0])}
            yield Text.project_moved(project=project, **periods)
            del before[project], after[project]
    yield from _orders(fmt, _by_order(were), _by_order(are))
    totals: defaultdict[Key, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    for side, projects in enumerate((before, after)):
        for key, quantity in (pair for part in projects.values() for pair in part.items()):
            totals[key][side].append(quantity)
    sums = ((key, math.fsum(a), math.fsum(b)) for key, (a, b) in totals.items())
    changed = sorted((-abs(b - a), key, a, b) for key, a, b in sums if exceeds(abs(b - a), 0))
    if len(changed) > _FEW:
        yield Text.many_changed(count=len(changed))
    for _, (period, item, site, kind), a, b in changed if len(changed) <= _FEW else changed[:1]:
        phrase = {"forecast": Text.forecast_changed, "order": Text.ordered_changed}.get(kind, Text.changed)
        yield phrase(
            item=item, site=site, when=fmt.when(period), before=fmt.number(a), after=fmt.amount(b, item)
        )


def _touched(old: Case, new: Case) -> list[list[Demand]]:
    """Each case's rows for the places and projects that may differ. An event leaves most rows shared."""
    were, are = ({id(row): row for row in case.rows(Demand)} for case in (old, new))
    differing = [were.get(key) or are[key] for key in were.keys() ^ are.keys()]
    items, projects = {row.item for row in differing}, {row.project for row in differing} - {None}
    return [
        [row for row in case.rows(Demand) if row.item in items or row.project in projects]
        for case in (old, new)
    ]


def _by_project(
    case: Case, rows: Iterable[Demand], first_open: dt.date
) -> dict[str, defaultdict[Key, float]]:
    demand: defaultdict[str, defaultdict[Key, float]] = defaultdict(lambda: defaultdict(float))
    spreader, days = Spreader(case), dict[int, dt.date]()
    for row in rows:
        if row.is_open and not (row.order and row.is_order):
            for share, quantity in remaining(abs(row.quantity), spreader.shares(row), row.taken):
                if share.due >= first_open:
                    day = days.get(share.number) or days.setdefault(
                        share.number, case.calendar.period_of(share.due)
                    )
                    key = day, row.item, row.site, row.kind or ""
                    demand[row.project or ""][key] += math.copysign(quantity, row.quantity)
    return demand


def _by_order(rows: Iterable[Demand]) -> defaultdict[Key, list[Demand]]:
    orders: defaultdict[Key, list[Demand]] = defaultdict(list)
    for row in rows:
        if row.order and row.is_order:
            orders[row.order, row.item, row.site].append(row)
    return orders


def _orders(
    fmt: PlanFormatter, before: dict[Key, list[Demand]], after: dict[Key, list[Demand]]
) -> Iterator[str]:
    changed = [key for key in sorted(before | after) if Counter(before[key]) != Counter(after[key])]
    if len(changed) > _FEW:
        yield Text.orders_changed(count=len({key[0] for key in changed}))
    else:
        yield from dict.fromkeys(_order(fmt, before[key], after[key]) for key in changed)


def _order(fmt: PlanFormatter, was: list[Demand], now: list[Demand]) -> str:
    """The main change to an order's rows for one item and site."""
    row = (now or was)[0]
    order = Text.order_of(order=row.order, customer=row.customer) if row.customer else row.order
    words = {"order": order, "item": row.item}
    left = [math.fsum(max(r.quantity - r.taken, 0) for r in rows if r.is_open) for rows in (was, now)]
    dates = [{r.period for r in rows if r.is_open} for rows in (was, now)]
    if not now:
        return Text.order_removed(**words)
    if not dates[1]:
        return (Text.order_cancelled if all(r.status == "cancelled" for r in now) else Text.order_closed)(
            **words
        )
    if not was and left[1]:
        return Text.order_new(amount=fmt.amount(left[1], row.item), due=fmt.date(min(dates[1])), **words)
    if (gone := dates[0] - dates[1]) and (come := dates[1] - dates[0]):
        return Text.order_moved(before=fmt.date(min(gone)), after=fmt.date(min(come)), **words)
    if left[0] != left[1]:
        return Text.order_resized(before=fmt.number(left[0]), after=fmt.amount(left[1], row.item), **words)
    return Text.order_changed(**words)
