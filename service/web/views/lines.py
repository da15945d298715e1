"""Helpers that several views use to show a plan's lines."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from horizon.rows import Flow, Line
from service.web.presentation.panels import Cell, GridRow, Table, figure, listing
from service.web.presentation.view_model import PlanViewModel, Selection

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
