"""Helpers that several views use to show a plan's lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
    """One line over the periods. Its heading leads to the item, and to the form that pins the line."""
    first = next(line for line in lines if line)
    key = {column: getattr(first, column) for column in first.key[1:]}
    pin = Cell(model.translator.say("Pin this line"), href=model.link("report/pin", table=first.table, **key))
    cells = [
        figure(model.translator.number(line.quantity), note or "") if line and line.quantity else Cell()
        for line, note in zip_longest(lines, notes)
    ]
    return GridRow(model.item(item, *about, model.unit(item)), cells, pin=pin if pin.href else None)


def in_units(model: PlanViewModel, quantities: Iterable[tuple[str, float]]) -> str:
    """The total of some items' quantities. Those in different units are not added together."""
    totals: defaultdict[str, float] = defaultdict(float)
    for item, quantity in quantities:
        totals[model.unit(item)] += quantity
    return " + ".join(f"{model.translator.number(x)} {unit}".strip() for unit, x in totals.items() if x)


def plain(
    model: PlanViewModel, selection: Selection, *kinds: type[Line], only: Mapping[str, set[str]] | None = None
) -> Iterator[Table]:
    """A plain table for each kind of line that the plan has. Frozen and firm periods are labelled.

    `only` has the values that the reader's filters leave in some columns.
    """
    tr, phases = model.translator, {column.day: column.phase for column in model.columns}
    for kind in kinds:
        rows: Sequence[Line] = model.rows(kind)
        for column, values in (only or {}).items():
            if column in kind.model_fields and selection.narrows(column):
                rows = [row for row in rows if vars(row)[column] in values]
        if rows := selection.paged(rows, LINES_A_PAGE):
            records = []
            for row in rows:
                phase = "" if phases[row.period] == "open" else f" · {tr.term(phases[row.period])}"
                cells = {column: getattr(row, column) for column in kind.key} | vars(row)
                records.append(cells | {"period": tr.period(row.period) + phase})
            yield listing(tr.term(kind.table, "table"), records, tr)
