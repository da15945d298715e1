"""The kind of demand that a file holds by its name, as an ERP exports orders and forecasts apart."""

from dataclasses import replace

from adapters.files.parsing import ParsedSheet
from adapters.files.vocabulary import exports
from adapters.files.vocabulary.lookup import is_among
from horizon import Case
from horizon.blocks.demand.tables import Demand
from horizon.inputs.columns import Columns


def kind_named(name: str) -> str | None:
    """`order` or `forecast`, if a file or a sheet is named for one."""
    if is_among(name, exports.SALES_ORDERS) or is_among(name, exports.ORDERS):
        return "order"
    return "forecast" if is_among(name, exports.FORECASTS) else None


def kind_in(case: Case | None, name: str) -> str | None:
    """The kind of a file that updates a case. A forecast has no kind in a case that has no use for one."""
    kind = kind_named(name)
    if kind == "forecast" and not (case and any(row.kind == kind for row in case.rows(Demand))):
        return None
    return kind


def with_kind(table: ParsedSheet, kind: str | None) -> ParsedSheet:
    """A table of demand whose rows are of one kind, unless they give their own or name an order."""
    if kind is None or table.name != Demand.table or not table.rows.cells:
        return table
    cells, empty = table.rows.cells, [None] * len(table.rows)
    given = zip(cells.get("kind", empty), cells.get("order", empty), strict=True)
    return replace(
        table, rows=Columns(cells | {"kind": [own if own or order else kind for own, order in given]})
    )
