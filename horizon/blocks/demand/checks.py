"""What is wrong with a case's demand, and what a planner should be told about it."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter

from horizon.blocks.demand.deliveries import a_few
from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.priority import MOST_PRIORITIES
from horizon.blocks.demand.quantities import netting
from horizon.blocks.demand.sales_orders import remaining
from horizon.blocks.demand.spreading import Spreader
from horizon.blocks.demand.tables import Demand
from horizon.blocks.inventory.policies import Policy
from horizon.blocks.inventory.stock import OpeningStock
from horizon.case import Case, Item
from horizon.errors import Problem
from horizon.inputs.span import span_of
from horizon.messages import Phrase, with_unit
from horizon.plan import Alert
from horizon.rows import clean
from horizon.state import State
from horizon.window import Window


def check(case: Case) -> Iterator[Problem]:
    priorities: set[int] = set()
    for number, row in enumerate(case.rows(Demand)):
        if row.until and row.until < row.period:
            yield Problem(Text.backwards(first=row.period, last=row.until), row.table, number, "until")
        if row.delivered and row.delivered < 0 <= row.quantity:
            yield Problem(Text.negative_delivery(), row.table, number, "delivered")
        if row.priority and row.is_open and row.priority not in priorities:
            priorities.add(row.priority)
            if len(priorities) == MOST_PRIORITIES + 1:
                yield Problem(Text.many_priorities(most=MOST_PRIORITIES), row.table, number, "priority")


def data_until(case: Case) -> dt.date | None:
    """The last day that has demand."""
    rows = case.rows(Demand)
    return max({*map(attrgetter("period"), rows), *map(attrgetter("until"), rows)} - {None}, default=None)


def alerts(window: Window) -> Iterator[Alert]:
    """A season that fits in one window is taken to be given whole, so its data never runs out."""
    case, end = window.case, window.case.calendar.end
    whole = end is not None and case.calendar.number(end) < case.calendar.horizon
    if not whole and (last := data_until(case)) and (t := max(window.step(last) + 1, 0)) < window.published:
        yield Alert.of("data_runs_out", Text.runs_out(day=window.day(t)), case.language, period=window.day(t))
    late: defaultdict[str, float] = defaultdict(float)
    spreader = Spreader(case)
    for row in case.rows(Demand) if end else ():
        if row.project and end and row.is_open:
            for share, quantity in remaining(row.quantity, spreader.shares(row), row.taken):
                if window.step(share.due) > window.step(end):
                    late[row.project] += quantity
    for project, quantity in sorted(late.items()):
        yield Alert.of(
            "after_end", Text.after_end(quantity=quantity, project=project, day=end), case.language
        )
    yield from _order_alerts(window)


def _order_alerts(window: Window) -> Iterator[Alert]:
    book, first = netting(window).orders, window.state.period

    def alert(kind: str, phrase: Phrase, item: str, site: str, quantity: float, **words: object) -> Alert:
        amount = with_unit(clean(quantity), window.item(item).unit)
        text, language = phrase(amount=amount, item=item, site=site, **words), window.case.language
        return Alert.of(kind, text, language, period=first, item=item, site=site, quantity=clean(quantity))

    for place in sorted(book.waiting.keys() | book.due[0].keys()):
        if late := [c for c in (*book.waiting.get(place, ()), *book.due[0].get(place, ())) if c.due < first]:
            quantity, since = math.fsum(claim.quantity for claim in late), min(claim.due for claim in late)
            if orders := sorted({claim.order for claim in late} - {""}):
                yield alert(
                    "past_due", Text.past_due_orders, *place, quantity, day=since, orders=a_few(orders)
                )
            else:
                yield alert("past_due", Text.past_due, *place, quantity, day=since)
    for row in book.moved:
        yield alert("order_moved", Text.served_before, row.item, row.site, row.served, order=row.order)


def readings(case: Case) -> Iterator[str]:
    """Warnings on the rows that are left out, or read in a way that a planner might not expect."""
    start, rows, spreader = case.calendar.start, case.rows(Demand), Spreader(case)
    old, returns = [], []
    for row in rows:
        if (row.period < start or row.quantity < 0) and row.is_open:
            parts = list(remaining(abs(row.quantity), spreader.shares(row), row.taken))
            if row.quantity < 0 or not row.is_order:
                old.append((row.item, math.fsum(part for share, part in parts if share.number < 0)))
            if row.quantity < 0:
                returns.append((row.item, math.fsum(part for share, part in parts if share.number >= 0)))
    owed = [(row.item, -row.quantity) for row in case.rows(OpeningStock) if row.quantity < 0]
    for phrase, found in ((Text.left_out, old), (Text.returns, returns), (Text.negative_stock, owed)):
        if found := [pair for pair in found if pair[1]]:
            items = a_few(sorted({item for item, _ in found}))
            yield phrase(count=len(found), amounts=_totals(case, found), items=items, day=start)
    sells = owed or case.tables.get("markets")
    if case.rows(Item) and not sells and not any(_is_demand(row, start) for row in rows):
        yield Text.no_demand()


def _is_demand(row: Demand, start: dt.date) -> bool:
    return row.is_open and row.quantity > row.taken and (row.is_order or (row.until or row.period) >= start)


def _totals(case: Case, quantities: Sequence[tuple[str, float]]) -> list[str]:
    """The sum of some quantities of items, for each unit that they are in."""
    units, parts = {row.item: row.unit or "" for row in case.rows(Item)}, defaultdict(list)
    for item, quantity in quantities:
        parts[units.get(item, "")].append(quantity)
    return [with_unit(clean(math.fsum(parts[unit])), unit) for unit in sorted(parts)]


def warnings(case: Case) -> Iterator[str]:
    """The `readings`, and the end-of-horizon effect if demand outlasts the window with no guard."""
    yield from readings(case)
    calendar = case.calendar
    beyond = calendar.first_day(calendar.horizon)
    guarded = calendar.lookahead or any(row.closing_stock or row.closing_value for row in case.rows(Policy))
    if not guarded and beyond <= min(calendar.end or beyond, data_until(case) or calendar.start):
        yield from () if span_of(Window(case, State(period=calendar.start), 1)) else [Text.end_effect()]
