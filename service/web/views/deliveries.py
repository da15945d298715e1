"""The sales orders: when each line is served and how late, with the totals of each customer."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from horizon.blocks.demand.quantities import netting
from horizon.blocks.demand.tables import Delivery, Demand
from horizon.rows import exceeds
from horizon.window import Window, remembered
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Figures, Notes, Panel, Table, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE
from service.web.views.structure import needing

_MOST_CUSTOMERS = 8
_STATES = ("lost", "waiting", "late", "on_time", "later")
"""What can become of an order's line, the gravest first. One that is `later` is due after the plan's end."""


class OrderLine(NamedTuple):
    """What is still open of an item in a sales order, and what the plan gives it."""

    order: str
    item: str
    site: str
    customer: str
    due: dt.date
    quantity: float
    deliveries: Sequence[Delivery]
    waiting: float
    """What is due within the plan, and is neither served nor given up by its end."""
    days_late: int
    """The days from `due` to the first day of the period that completes it, if any of it is late."""

    @property
    def lost(self) -> float:
        """What is given up."""
        return sum(row.lost for row in self.deliveries)

    @property
    def state(self) -> str:
        """One of `_STATES`."""
        tests = (self.lost, self.waiting, self.days_late, self.deliveries, True)
        return next(state for state, holds in zip(_STATES, tests, strict=True) if holds)

    @property
    def missed(self) -> bool:
        """Whether it is not served in full and on time."""
        return bool(self.lost or self.waiting or self.days_late)


_ORDERS = {column: attrgetter(column) for column in ("order", "item", "quantity", "due")}
"""The columns that the lines can be sorted by."""


def has_orders(model: PlanViewModel) -> bool:
    """Whether the case has any sales order with a number."""
    return bool(model.names.of("order"))


@remembered
def order_lines(model: PlanViewModel) -> list[OrderLine]:
    """The open lines of the orders that have a number: the gravest first, and then by due date."""
    if not has_orders(model):
        return []
    case, length = model.case, len(model.plan.periods)
    ordered = case.replacing({Demand.table: (row for row in case.tables[Demand.table] if vars(row)["order"])})
    book, claims = netting(Window(ordered, model.window.state, length)).orders, defaultdict(list)
    for t, places in ((-1, book.waiting), *book.due.items()):
        for place, own in places.items():
            for claim in own:
                claims[claim.order, *place].append((t, claim))
    given = defaultdict(list)
    for row in model.plan.rows(Delivery):
        given[row.order, row.item, row.site].append(row)
    lines = []
    for key, parts in claims.items():
        rows, first = given[key], min(parts, key=lambda part: part[1].due)[1]
        wanted = sum(claim.quantity for t, claim in parts if t < length)
        settled = sum(row.quantity + row.lost for row in rows)
        days = max(((row.period - row.due).days for row in rows if row.late), default=0)
        quantity, left = sum(claim.quantity for _, claim in parts), wanted - settled
        waiting = left if left > 1e-4 and exceeds(wanted, settled) else 0
        lines.append(OrderLine(*key, first.customer, first.due, quantity, rows, waiting, days))
    return sorted(lines, key=lambda line: (_STATES.index(line.state), -line.days_late, line.due, line[:3]))


def state(model: PlanViewModel, line: OrderLine) -> Cell:
    """How an order's line fares, in a word or two."""
    tr, name = model.translator, line.state
    if name == "late":
        part = sum(row.late for row in line.deliveries)
        note = model.amount(part, line.item) if exceeds(line.quantity, part) else ""
        return Cell(tr.count("{n} day late", "{n} days late", line.days_late), note, "whole", "warn")
    if part := line.lost or line.waiting:
        return Cell(tr.term(name, "order"), model.amount(part, line.item), "whole", "bad")
    return Cell(tr.term(name, "order"), style="whole quiet", tone="good" if name == "on_time" else "")


def deliveries(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The open sales orders, with the late and the short ones first."""
    tr, lines = model.translator, _chosen(model, selection)
    if not lines:
        if selection.open_tab:
            yield Notes("", [], tr.say("No order is late or short."))
        return
    shown = selection.paged(selection.sorted(lines, _ORDERS), LINES_A_PAGE)
    if selection.page == 1:
        yield Figures("", list(_figures(model, lines)))
        yield from _customers(model, lines)
    yield table(model, selection, shown)


def table(model: PlanViewModel, selection: Selection, shown: Sequence[OrderLine]) -> Table:
    """Some lines of orders, each with when it is served."""
    tr = model.translator
    labels = (
        Cell(tr.term("order", "name")),
        Cell(tr.term("item")),
        figure(tr.term("quantity")),
        Cell(tr.term("due")),
    )
    heads = [selection.heading(head, column) for head, column in zip(labels, _ORDERS, strict=True)]
    rows = [
        [
            Cell(
                line.order, line.customer, "whole", href=_form(model, line), hint=tr.say("Change this order")
            ),
            state(model, line),
            model.item(line.item, model.where(line.site)),
            figure(model.amount(line.quantity, line.item)),
            Cell(tr.date(line.due), style="whole"),
            _served(model, line),
        ]
        for line in shown
    ]
    heads.insert(1, Cell(tr.term("status")))
    return Table(tr.say("Order lines"), [*heads, Cell(tr.say("Served in the period"))], rows)


def _chosen(model: PlanViewModel, selection: Selection) -> list[OrderLine]:
    tr, lines = model.translator, order_lines(model)
    wanted = {c: selection.among(c, (getattr(line, c) for line in lines)) for c in ("order", "customer")}
    wanted["item"] = selection.items((line.item for line in lines), by_supplier=False)
    wanted["site"] = selection.among("site", (line.site for line in lines))
    if component := selection.given("made_from"):
        wanted["item"] &= needing(model.window, component)
    only = selection.tab({"": tr.say("All"), "missed": tr.say("Late or short")})
    return [
        line
        for line in lines
        if all(getattr(line, column) in own for column, own in wanted.items()) and (line.missed or not only)
    ]


def _form(model: PlanViewModel, line: OrderLine) -> str:
    return model.link("report/order", order=line.order, item=line.item, site=line.site)


def _served(model: PlanViewModel, line: OrderLine) -> Cell:
    """The period that completes a line and, if it comes in parts, each of them."""
    tr, rows = model.translator, [row for row in line.deliveries if row.quantity]
    parts = [f"{tr.period(row.period, short=True)}: {tr.number(row.quantity)}" for row in rows]
    shown = parts if len(parts) <= 3 else [*parts[:2], "…", parts[-1]]
    return Cell(tr.period(rows[-1].period), "\n".join(shown) if rows[1:] else "", "whole") if rows else Cell()


def _figures(model: PlanViewModel, lines: Sequence[OrderLine]) -> Iterator[Cell]:
    tr, due = model.translator, [line for line in lines if line.state != "later"]
    orders, missed = {line.order for line in lines}, [line for line in due if line.missed]
    yield Cell(
        tr.number(len(orders)), tr.count("{n} line", "{n} lines", len(lines)), hint=tr.say("Open orders")
    )
    if due:
        share = tr.percent(1 - len(missed) / len(due), 1 if missed else 0)
        met = tr.say("{met} of {n} lines", met=tr.number(len(due) - len(missed)), n=tr.number(len(due)))
        yield Cell(share, met, tone="warn" if missed else "good", hint=tr.say("On time and in full"))
    hurt = {line.customer for line in missed} - {""}
    note = tr.count("{n} customer", "{n} customers", len(hurt)) if hurt else ""
    yield Cell(tr.number(len({line.order for line in missed})), note, hint=tr.say("Orders late or short"))
    if days := max(line.days_late for line in lines):
        yield Cell(tr.count("{n} day", "{n} days", days), hint=tr.say("Longest delay"))


def _customers(model: PlanViewModel, lines: Sequence[OrderLine]) -> Iterator[Table]:
    """The customers who have a line that is late or short, those with the most first."""
    tr, own = model.translator, defaultdict[str, list[OrderLine]](list)
    for line in (line for line in lines if line.customer):
        own[line.customer].append(line)
    missed = {name: n for name in natural(own, str) if (n := sum(line.missed for line in own[name]))}
    if len(own) < 2 or not missed:
        return
    rows = []
    for name in sorted(missed, key=lambda name: -missed[name])[:_MOST_CUSTOMERS]:
        days = max(line.days_late for line in own[name])
        counts = figure(tr.number(len(own[name]))), figure(tr.number(missed[name]), tone="warn")
        delay = figure(tr.count("{n} day", "{n} days", days) if days else "")
        rows.append([model.named("customer", name, "deliveries"), *counts, delay])
    heads = map(figure, (tr.say("Order lines"), tr.say("Late or short"), tr.say("Longest delay")))
    rest = len(missed) - len(rows)
    more = Cell(tr.count("{n} more", "{n} more", rest)) if rest else None
    yield Table(tr.say("Customers affected"), [Cell(tr.term("customer")), *heads], rows, more=more)
