"""Helpers that several views use to show a plan's lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from horizon.rows import Flow, Line
from service.web.presentation.panels import Cell, GridRow, Table, figure, listing
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel

LINES_A_PAGE = 40


def flow_row(
    model: PlanViewModel,
    lines: Sequence[Flow | None],
    item: str,
    about: Sequence[str],
    notes: Sequence[str] = (),
) -> GridRow:
    """One line over the periods. Its heading leads to the form that pins it."""
    first = next(line for line in lines if line)
    key = {column: getattr(first, column) for column in first.key[1:]}
    head = Cell(
        item,
        " · ".join(filter(None, (model.description(item), *about, model.unit(item)))),
        href=model.link("report/pin", table=first.table, **key),
        hint=model.translator.say("Pin this line"),
    )
    cells = [
        figure(model.translator.number(line.quantity), note or "") if line and line.quantity else Cell()
        for line, note in zip_longest(lines, notes)
    ]
    return GridRow(head, cells)


def in_units(model: PlanViewModel, quantities: Iterable[tuple[str, float]]) -> str:
    """The total of some items' quantities. Those in different units are not added together."""
    totals: defaultdict[str, float] = defaultdict(float)
    for item, quantity in quantities:
        totals[model.unit(item)] += quantity
    return " + ".join(f"{model.translator.number(x)} {unit}".strip() for unit, x in totals.items() if x)


def plain(model: PlanViewModel, selection: Selection, *kinds: type[Line]) -> Iterator[Table]:
    """A plain table for each kind of line that the plan has. Frozen and firm periods are labelled."""
    tr, phases = model.translator, {column.day: column.phase for column in model.columns}
    for kind in kinds:
        if rows := selection.paged(model.rows(kind), LINES_A_PAGE):
            records = []
            for row in rows:
                phase = "" if phases[row.period] == "open" else f" · {tr.term(phases[row.period])}"
                cells = {column: getattr(row, column) for column in kind.key} | vars(row)
                records.append(cells | {"period": tr.period(row.period) + phase})
            yield listing(tr.term(kind.table, "table"), records, tr)
