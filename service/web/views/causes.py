"""The root causes of shortages: their sentences, their cures and the customers that they hurt."""

from collections.abc import Iterator, Sequence

from horizon import Diff
from horizon.explain.reasons import Caused, by_cause, cause_in_words
from horizon.plan import RootCause
from horizon.studies.actions.action import id_of
from horizon.window import remembered
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import CauseNote, Cell, Table, Tone, figure
from service.web.presentation.translator import catalogue
from service.web.presentation.view_model import PlanViewModel
from service.web.views.deliveries import OrderLine, order_lines, state

_MOST_CUSTOMERS, _MOST_ORDERS, _MOST_LETTERS = 4, 40, 320


@remembered
def causes(model: PlanViewModel) -> dict[str, Caused]:
    """The plan's root causes, the costliest first, by a key that they keep from one version to the next."""
    found: dict[str, Caused] = {}
    for number, each in enumerate(by_cause(model.plan)):
        key = id_of((each.cause.kind, each.cause.limit, each.cause.item, each.cause.site))
        found[f"{key}-{number}" if key in found else key] = each
    return found


def heading(model: PlanViewModel, key: str, *names: str) -> Cell:
    """A root cause as a note that links to its shortages, with some of its sentences, or else all."""
    tr, (cause, rows) = model.translator, causes(model)[key]
    tone: Tone = "bad" if any(row.lost for row in rows) else "warn"
    kind = tr.term(cause.kind if f"root:{cause.kind}" in catalogue("en")["terms"] else "other", "root")
    title = dotted(kind, cause.limit, cause.item if cause.item != cause.limit else None)
    text, href = cause_in_words(model.formatter, cause, *names), model.link("shortages", cause=key)
    return Cell(title, text, tone=tone, href=href, hint=tr.money(cause.cost) if cause.cost else "")


def brief(model: PlanViewModel, key: str) -> Cell:
    """A root cause for the overview. Its effects are left to its own page where they run long."""
    whole = heading(model, key, "why", "effect")
    return whole if len(whole.note) <= _MOST_LETTERS else heading(model, key, "why")


def note(model: PlanViewModel, key: str) -> CauseNote:
    """A root cause with its cure, and a line on the sales orders that it hurts."""
    tr, cause = model.translator, causes(model)[key].cause
    lines, hurt = _orders(model, causes(model)[key]), Cell()
    if orders := {line.order for line in lines}:
        customers = natural({line.customer for line in lines} - {""}, str)
        names = ", ".join(customers[:_MOST_CUSTOMERS] + ["…"] * (len(customers) > _MOST_CUSTOMERS))
        text = tr.count("{n} sales order is late or short", "{n} sales orders are late or short", len(orders))
        hurt = Cell(text, names, href=model.link("shortages", cause=key))
    cure = Cell(cause_in_words(model.formatter, cause, "cure"), href=_cure_address(model, key, cause))
    return CauseNote(heading(model, key, "why", "effect"), hurt, cure)


def verdict(model: PlanViewModel, diff: Diff) -> Cell:
    """Whether a cure pays, by the diff of its what-if."""
    tr, change = model.translator, round(diff.cost_change, 2)
    amount, premium = tr.money(abs(change)), tr.say("Any premium for it is not counted.")
    if change < 0:
        return Cell(tr.say("This cure saves {amount}", amount=amount), premium, tone="good")
    dearer = tr.say("This cure costs {amount} more than it saves", amount=amount)
    return Cell(dearer if change else tr.say("This cure saves no money"), premium, tone="warn")


def _cure_address(model: PlanViewModel, key: str, cause: RootCause) -> str:
    return model.link(f"cures/{key}") if cause.events else ""


def _orders(model: PlanViewModel, caused: Caused) -> Sequence[OrderLine]:
    if not (orders := set(caused.cause.orders)):
        return []
    places = {(row.item, row.site) for row in caused.rows}
    return [x for x in order_lines(model) if x.order in orders and (x.item, x.site) in places and x.missed]


def orders_hurt(model: PlanViewModel, key: str) -> Iterator[Table]:
    """The lines of sales orders that are late or short because of a root cause."""
    tr, lines = model.translator, _orders(model, causes(model)[key])
    rows = [
        [
            Cell(line.customer, style="whole"),
            Cell(line.order, style="whole", href=model.link("deliveries", order=line.order)),
            model.item(line.item, model.where(line.site)),
            figure(model.amount(line.quantity, line.item)),
            Cell(tr.date(line.due), style="whole"),
            state(model, line),
        ]
        for line in lines[:_MOST_ORDERS]
    ]
    heads = [Cell(tr.term("customer")), Cell(tr.term("order", "name")), Cell(tr.term("item"))]
    heads += [figure(tr.term("quantity")), Cell(tr.term("due")), Cell(tr.term("status"))]
    rest, every = len(lines) - len(rows), model.link("deliveries", status="missed")
    more = Cell(tr.count("{n} more", "{n} more", rest), href=every) if rest else None
    if rows:
        yield Table(tr.say("Customers affected"), heads, rows, more=more)
