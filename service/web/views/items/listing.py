"""The list of items, with the totals of each family."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from horizon.blocks.bills import components_of
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.runs import Production
from horizon.plan import KINDS, Shortage
from horizon.window import remembered
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Panel, Table, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.items.record import opening_stock
from service.web.views.lines import LINES_A_PAGE, in_units
from service.web.views.structure import structure
from service.web.views.totals import family_tab


@remembered
def _totals(model: PlanViewModel) -> dict[str, dict[str, float]]:
    """For each column that any item has a figure in, each item's total over the plan."""
    totals = {column: defaultdict[str, float](float) for column in ("on_hand", "served", "made", "bought")}
    for (item, _), quantity in opening_stock(model).items():
        totals["on_hand"][item] += quantity
    for column, kind in (("served", Consumption), ("made", Production), ("bought", Purchase)):
        own = totals[column]
        for cells in map(vars, model.plan.rows(kind)):
            own[cells["item"]] += cells["quantity"]
    return {column: dict(own) for column, own in totals.items() if own}


def items(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """Each item's stock and its totals over the plan. Those that run short come first."""
    tr, totals, families = model.translator, _totals(model), model.names.families
    known = selection.items(model.names.of("item")) & _related(model, selection)
    first: dict[str, Shortage] = {}
    for row in sorted(model.plan.rows(Shortage), key=lambda row: not (row.lost or row.backlog)):
        first.setdefault(row.item, row)
    keys: dict[str, Callable[[str], Any]] = {"item": str, "family": lambda item: families.get(item, "")}
    keys |= {column: _getter(own) for column, own in totals.items()}
    chosen = selection.sorted(sorted(natural(known, str), key=lambda item: item not in first), keys)
    if not chosen:
        return
    if selection.tab({"": tr.term("items")} | family_tab(model)):
        yield _by_family(model, selection, chosen, totals)
        return
    shown = selection.paged(chosen, LINES_A_PAGE)
    labels = ["item", *["family"] * bool(families)]
    heads = [selection.heading(Cell(tr.term(column)), column) for column in labels]
    heads += [selection.heading(figure(tr.term(column, "total")), column) for column in totals]
    rows = [
        [
            model.item(item),
            *[Cell(families.get(item, ""))] * bool(families),
            *(figure(model.amount(own[item], item) if own.get(item) else "") for own in totals.values()),
            _shortage(model, first.get(item)),
        ]
        for item in shown
    ]
    note = tr.count("{n} item", "{n} items", len(chosen))
    yield Table(tr.term("items"), [*heads, Cell(tr.say("Runs short"))], rows, note)


def _getter(amounts: Mapping[str, float]) -> Callable[[str], float]:
    return lambda item: amounts.get(item, 0)


def _related(model: PlanViewModel, selection: Selection) -> set[str]:
    """The components or the parents of an item that the query names, or else all items."""
    window = model.window
    if parent := selection.given("part_of"):
        routes = structure(window).giving.get(parent, ())
        return {name for route in routes for name in components_of(window, route)}
    if component := selection.given("made_from"):
        return {route.place[0] for route in structure(window).drawing.get(component, ())}
    return set(model.names.of("item"))


def _shortage(model: PlanViewModel, row: Shortage | None) -> Cell:
    if not row:
        return Cell()
    tr, kind = model.translator, next((kind for kind in KINDS if getattr(row, kind)), KINDS[0])
    return Cell(tr.period(row.period), tr.term(kind), "whole", "bad" if kind == "lost" else "warn")


def _by_family(
    model: PlanViewModel, selection: Selection, chosen: list[str], totals: Mapping[str, Mapping[str, float]]
) -> Table:
    tr, members = model.translator, defaultdict[str, list[str]](list)
    for item in chosen:
        members[model.names.families.get(item, "")].append(item)
    short = Counter(model.names.families.get(item, "") for item in chosen if item in model.short)
    rows = [
        [
            model.named("family", family, "items") if family else Cell(tr.say("No family")),
            figure(tr.number(len(members[family]))),
            *(
                figure(in_units(model, ((i, own.get(i, 0)) for i in members[family])))
                for own in totals.values()
            ),
            figure(tr.number(short[family]), tone="warn") if short[family] else Cell(),
        ]
        for family in selection.paged(natural(members, str), LINES_A_PAGE)
    ]
    heads = [tr.term("items"), *(tr.term(column, "total") for column in totals), tr.say("Items short")]
    return Table(tr.say("By family"), [Cell(tr.term("family")), *map(figure, heads)], rows)
