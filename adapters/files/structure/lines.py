"""What an ERP's extra columns mean for its rows: an order's lines, the lots of a stock, and currencies."""

from typing import Any

from babel.numbers import is_currency

from adapters.files.formats.sheets import as_text, is_empty
from adapters.files.messages import UnitText
from adapters.files.structure.layout import SheetLayout
from adapters.files.structure.messages import SumText
from adapters.files.vocabulary import exports
from adapters.files.vocabulary.lookup import is_among

Values = dict[str, list[Any]]


def name_order_lines(layout: SheetLayout, values: Values) -> None:
    """Name an order's later lines for the same item by their line number, as `4500/20`."""
    if not (lines := _labels(layout, exports.LINE_HEADERS)) or not values.keys() >= {"arrival", "item"}:
        return
    first: dict[tuple[Any, Any], int] = {}
    renamed = []
    for row, (order, item) in enumerate(list(zip(values["arrival"], values["item"], strict=True))):
        if lines[first.setdefault((order, item), row)] != lines[row] and isinstance(order, str):
            values["arrival"][row] = "/".join([order, *lines[row]])
            renamed.append(row)
    if renamed:
        note = SumText.line_named(name=values["arrival"][renamed[0]])
        layout.notes.append(layout.places.at(note, renamed[0], "arrival"))


def close_short_orders(layout: SheetLayout, values: Values) -> None:
    """Cancel the rest of each order line that is closed before all of it was received."""
    if not values.keys() >= {"status", "quantity", "received"}:
        return
    rows = zip(layout.cells["status"], values["quantity"], values["received"], strict=True)
    short = [
        row
        for row, (status, quantity, received) in enumerate(rows)
        if type(quantity) is type(received) is float
        and received < quantity
        and is_among(str(status), exports.DONE)
    ]
    for row in short:
        values["status"][row] = "cancelled"
    if short:
        layout.notes.append(layout.places.at(SumText.closed_short(), short[0], "status"))


def add_up_lots(layout: SheetLayout, values: Values) -> set[int]:
    """Add the rows of stock that differ only by lot or bin to the first of them. Gives the other rows."""
    if not (lots := _labels(layout, exports.LOT_HEADERS)) or "quantity" not in values:
        return set()
    quantities, others = values["quantity"], [cells for name, cells in values.items() if name != "quantity"]
    others += [states] if (states := _labels(layout, exports.STOCK_STATE_HEADERS)) else []
    groups: dict[tuple[Any, ...], dict[tuple[str, ...], int]] = {}
    added: dict[int, int] = {}
    for row, key in enumerate(zip(*others, strict=True)):
        if isinstance(quantities[row], float) and lots[row] not in (group := groups.setdefault(key, {})):
            group[lots[row]] = row
            if (first := next(iter(group.values()))) != row:
                quantities[first] = float(f"{quantities[first] + quantities[row]:.14g}")
                added[row] = first
    if added:
        note = SumText.lots_added(row=str(layout.places.rows[added[min(added)]] + 1))
        layout.notes.append(layout.places.at(note, min(added), "quantity"))
    return set(added)


def check_currencies(layout: SheetLayout, currency: str | None) -> None:
    """Refuse a row whose column of currencies names another than the case's, or the first row's."""
    for n in _positions(layout, "currency, currency code, moneda, divisa"):
        codes = [as_text(cell).strip().upper() for cell in layout.column_at(n)]
        wanted = currency.upper() if currency else next(filter(is_currency, codes), "")
        for row, code in enumerate(codes):
            if code != wanted and is_currency(code):
                message = UnitText.row_currency(code=code, currency=wanted)
                layout.problems.append(layout.at(message, layout.places.rows[row], n))


def _positions(layout: SheetLayout, headers: str) -> list[int]:
    """The positions of the unread columns that have one of some headers."""
    header = layout.header
    unread = (n for n in range(len(header.cells)) if n not in header.columns.values())
    return [n for n in unread if is_among(header.label(n), headers)]


def _labels(layout: SheetLayout, headers: str) -> list[tuple[str, ...]]:
    """Each row's cells in the unread columns that have one of some headers. Empty if there is none."""
    columns = map(layout.column_at, _positions(layout, headers))
    return [tuple(as_text(c).strip() for c in row if not is_empty(c)) for row in zip(*columns, strict=True)]
