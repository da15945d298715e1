"""What to do, in parts: orders by supplier, runs by resource, shipments by lane and open orders."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from adapters.export.messages import ActionText
from horizon.studies import Action
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import Cell, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.causes import causes
from service.web.views.lines import in_units

PARTS = ("order", "start", "ship", "open")
_LINES_A_PAGE, _LINES_AT_A_GLANCE = 100, 25
_SORTS: dict[str, Callable[[Action], Any]] = {
    "item": lambda each: each.item,
    "quantity": lambda each: each.quantity,
    "due": lambda each: each.due,
    "value": lambda each: each.value or 0,
    "saving": lambda each: each.saving or 0,
}


class Row(NamedTuple):
    """An action: its item, its quantity as a field's value, and the cells that follow it."""

    action: Action
    item: Cell
    quantity: str
    cells: Sequence[Cell]


class Group(NamedTuple):
    """The rows of one supplier, resource or lane, their total, and the address of any workbook."""

    head: Cell
    total: str
    workbook: str
    rows: Sequence[Row]


class Part(NamedTuple):
    """One table of the page. `heads` has the item's heading, the quantity's, and those of a row's cells."""

    name: str
    heads: Sequence[Cell]
    groups: Sequence[Group]
    more: Cell | None


def part_of(action: Action) -> str:
    """Which of `PARTS` has an action."""
    return "open" if action.arrival else action.action


def chosen(actions: Sequence[Action], selection: Selection) -> list[Action]:
    """The actions that pass the filters."""
    wanted: dict[str, set[str]] = {
        "item": selection.items((each.item for each in actions), by_supplier=False)
    }
    for column in ("supplier", "resource", "site"):
        names = selection.among(column, filter(None, (getattr(each, column) for each in actions)))
        if selection.asked(column):
            wanted[column] = names
    return [each for each in actions if all(getattr(each, column) in own for column, own in wanted.items())]


def parts(
    model: PlanViewModel, actions: Sequence[Action], selection: Selection, link: Callable[..., str]
) -> Iterator[Part]:
    """The part that `show` names, in pages; or the first lines of each. Sorted rows are not grouped."""
    tr, only = model.translator, selection.asked("show")
    for name in [only] if only in PARTS else PARTS:
        if not (own := selection.sorted((each for each in actions if part_of(each) == name), _SORTS)):
            continue
        shown = selection.paged(own, _LINES_A_PAGE) if only == name else own[:_LINES_AT_A_GLANCE]
        rest = len(own) - len(shown) if only != name else 0
        more = Cell(tr.count("{n} more", "{n} more", rest), href=link(show=name)) if rest else None
        grouped = name != "open" and not selection.order
        whole, visible = (_by_group(each, grouped) for each in (own, shown))
        periods = selection.asked("periods")
        groups = [_group(model, whole[key], rows, grouped, periods) for key, rows in visible.items()]
        yield Part(name, _heads(model, name, selection, grouped), groups, more)


def _by_group(actions: Sequence[Action], grouped: bool) -> Mapping[Any, list[Action]]:
    found = defaultdict(list)
    for each in actions:
        found[source(each) if grouped else ""].append(each)
    return found


def source(action: Action) -> str:
    """The supplier, resource or lane that an action is listed under."""
    if action.destination:
        return f"{action.site} → {action.destination}"
    return (action.resource if action.route else action.supplier) or ""


def _group(
    model: PlanViewModel, whole: Sequence[Action], shown: Sequence[Action], grouped: bool, periods: str
) -> Group:
    tr, first = model.translator, whole[0]
    rows = [_row(model, each, grouped) for each in shown]
    if not grouped:
        return Group(Cell(), "", "", rows)
    head = model.named("supplier", source(first)) if first.action == "order" else Cell(source(first))
    value = sum(each.value or 0 for each in whole)
    measured = [(each.item, each.quantity) for each in whole] if all(each.unit for each in whole) else []
    size = tr.money(value) if value else in_units(model, measured)
    supplier = next(iter(natural({each.supplier for each in whole if each.supplier}, str)), None)
    workbook = model.link("actions.xlsx", supplier=supplier, periods=periods) if supplier else ""
    total = dotted(tr.count("{n} line", "{n} lines", len(whole)), size)
    return Group(head if head.text else Cell(tr.say("No resource")), total, workbook, rows)


def _heads(model: PlanViewModel, part: str, selection: Selection, grouped: bool) -> list[Cell]:
    tr, sorts = model.translator, selection.heading
    heads = [sorts(Cell(tr.term("item")), "item"), sorts(figure(tr.term("quantity")), "quantity")]
    if part == "open":
        heads += [Cell(tr.say("Action")), Cell(tr.say("Open order")), sorts(Cell(tr.say("Expected")), "due")]
        return [*heads, sorts(figure(dotted(tr.say("Saving"), tr.currency)), "saving")]
    if not grouped:
        heads.append(Cell(tr.term({"order": "supplier", "start": "resource"}.get(part, "destination"))))
    heads += [
        Cell(tr.term("period")),
        sorts(Cell(tr.say("Ready") if part == "start" else tr.say("Arrives")), "due"),
    ]
    value = sorts(figure(dotted(tr.say("Value"), tr.currency)), "value")
    return [*heads, value] if part == "order" else heads


def _row(model: PlanViewModel, action: Action, grouped: bool) -> Row:
    tr, item = model.translator, action.item
    if action.arrival:
        cells = _open_order(model, action)
        return Row(
            action, model.item(item, model.where(action.site)), model.amount(action.quantity, item), cells
        )
    route = action.route if action.route and item not in action.route else None
    about = (action.carrier,) if action.destination else (model.where(action.site), route)
    cells = [] if grouped else [Cell(source(action), style="whole")]
    cells.append(Cell(tr.period(action.period), tr.term("firm") if action.firm else "", "inline"))
    # A line is due some time in its period, whose first day may be past.
    due = tr.period(action.due) if action.due in model.plan.periods else tr.date(action.due)
    cells.append(Cell(due, style="whole"))
    cells += [figure(tr.number(action.value or 0))] if action.action == "order" else []
    return Row(action, model.item(item, *about), written(action.quantity), cells)


def verb(model: PlanViewModel, action: Action) -> str:
    """What an action does, in a word or two."""
    return model.formatter.say(ActionText.get(action.action)())


def written(quantity: float) -> str:
    """A quantity as a number field shows it."""
    return f"{quantity:.2f}".rstrip("0").rstrip(".") if quantity >= 1 else f"{quantity:g}"


def _open_order(model: PlanViewModel, action: Action) -> list[Cell]:
    tr, say = model.translator, model.formatter.say
    if action.action == "cancel":
        note = tr.say("{value} not to pay", value=tr.money(action.value)) if action.value else ""
    else:
        note = f"→ {tr.period(action.period)}"
    why = "" if action.cause is None else model.link("shortages", cause=list(causes(model))[action.cause])
    supplier = model.names.description("supplier", action.supplier) or action.supplier
    about = dotted(supplier, tr.say("with all its cargo") if action.whole_ship else "")
    saving = figure(f"{say(ActionText.get(action.basis or '')())} {tr.number(action.saving or 0)}")
    return [
        Cell(verb(model, action), note, "whole", href=why),
        Cell(action.arrival or "", about, "whole"),
        Cell(tr.date(action.due), style="whole"),
        saving if action.saving or why == "" else Cell(tr.say("Meets a mandatory need"), style="num quiet"),
    ]
