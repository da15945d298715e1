"""Totals by family or supplier, period by period."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from horizon.rows import Line
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import Cell, Grid, GridRow, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE


def family_tab(model: PlanViewModel) -> dict[str, str]:
    """The tab of totals by family, for a case whose items have any."""
    return {"family": model.translator.say("By family")} if model.names.families else {}


def of_lines(
    model: PlanViewModel, selection: Selection, page: str, lines: Iterable[Iterable[Line | None]]
) -> Iterator[Grid]:
    """The quantities of some lines by family. A family has a row for each unit, since those do not add up."""
    tr, families = model.translator, model.names.families
    cells = [vars(line) for row in lines for line in row if line]
    amounts = (
        ((families.get(c["item"], ""), model.unit(c["item"])), c["period"], c["quantity"]) for c in cells
    )

    def head(family: str, unit: str) -> Cell:
        return Cell(family or tr.say("No family"), unit, href=family and model.link(page, family=family))

    if cells:
        yield _grid(model, selection, tr.say("By family"), tr.term("family"), amounts, head)


def value_by(
    model: PlanViewModel, selection: Selection, kind: str, amounts: Iterable[tuple[str, dt.date, float]]
) -> Grid:
    """The value of purchases by `supplier` or by `family`, with a last row for them all."""
    tr = model.translator
    title = tr.say("By supplier") if kind == "supplier" else tr.say("By family")
    note = dotted(tr.currency, tr.say("In the period in which the order is placed."))

    def head(name: str, _: str) -> Cell:
        return model.named(kind, name, "orders") if name else Cell(tr.say("No family"))

    keyed = (((name, ""), day, x) for name, day, x in amounts)
    return _grid(model, selection, title, tr.term(kind), keyed, head, note, summed=True)


def _grid(
    model: PlanViewModel,
    selection: Selection,
    title: str,
    corner: str,
    amounts: Iterable[tuple[tuple[str, str], dt.date, float]],
    head: Callable[[str, str], Cell],
    note: str = "",
    *,
    summed: bool = False,
) -> Grid:
    tr, place = model.translator, {column.day: n for n, column in enumerate(model.columns)}
    totals: defaultdict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0] * len(place))
    for key, day, amount in amounts:
        totals[key][place[day]] += amount

    def cells(row: Iterable[float]) -> list[Cell]:
        return [figure(tr.rounded(x)) if x else Cell() for x in row]

    keys = selection.paged(natural(totals, "\t".join), LINES_A_PAGE)
    rows = [GridRow(head(*key), cells(totals[key])) for key in keys]
    if summed and len(totals) > 1:
        rows.append(
            GridRow(Cell(tr.term("total")), cells(map(sum, zip(*totals.values(), strict=True))), "total")
        )
    return Grid(title, corner, model.columns, rows, note)
