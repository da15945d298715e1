"""When each sales order is served, with the late and the short ones first."""

from collections.abc import Iterator

from horizon.blocks.demand.tables import Delivery
from service.web.presentation.panels import Cell, Panel, Table, figure
from service.web.presentation.view_model import PlanViewModel, Selection, natural
from service.web.views.lines import LINES_A_PAGE

_AMOUNTS = ("quantity", "late", "lost")


def deliveries(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The deliveries of the open periods. All the rows of an order stay together."""
    rows = list(model.plan.rows(Delivery))
    for column in ("customer", "item", "site"):
        known = {getattr(row, column) for row in rows} - {None}
        if (chosen := selection.among(column, known)) != known:
            rows = [row for row in rows if getattr(row, column) in chosen]
    missed = {row.order for row in rows if row.late or row.lost}
    rows = sorted(natural(rows, lambda row: row.order), key=lambda row: row.order not in missed)
    tr = model.translator
    amounts = [column for column in _AMOUNTS if any(getattr(row, column) for row in rows)]
    heads = [Cell(tr.term(column, Delivery.table)) for column in ("order", "item", "due", "period")]
    heads += [figure(tr.term(column, Delivery.table)) for column in amounts]
    lines = [
        [
            Cell(row.order, row.customer or ""),
            Cell(row.item, row.site),
            Cell(tr.cell("due", row.due), style="whole"),
            Cell(tr.period(row.period), style="whole"),
            *(_amount(model, row, column) for column in amounts),
        ]
        for row in selection.paged(rows, LINES_A_PAGE)
    ]
    yield Table(tr.term(Delivery.table, "table"), heads, lines)


def _amount(model: PlanViewModel, row: Delivery, column: str) -> Cell:
    if not (quantity := getattr(row, column)):
        return figure("")
    text = f"{model.translator.number(quantity)} {model.unit(row.item)}"
    return (
        figure(text)
        if column == "quantity"
        else Cell(text, style="num", tone="bad" if column == "lost" else "warn")
    )
