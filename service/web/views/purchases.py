"""The view of purchases: what to buy from whom, and its value by supplier and by family."""

import datetime as dt
from collections.abc import Iterator

from horizon.blocks.procurement.contracts import ContractUse
from horizon.blocks.procurement.orders import Order
from horizon.blocks.procurement.price_breaks import Discount
from horizon.blocks.procurement.prices import cost_of
from horizon.blocks.procurement.purchases import Purchase
from service.web.presentation.names import natural
from service.web.presentation.panels import Grid, Panel
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import arrivals, totals
from service.web.views.lines import LINES_A_PAGE, flow_row, plain

_OPEN_SHOWN = 10


def orders(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The lines, whole cargoes and contracts, or the totals. A chosen supplier also shows its open orders."""
    tr, lines = model.translator, model.lines(Purchase, lambda row: (row.supplier, row.item, row.site))
    suppliers = selection.among("supplier", (key[0] for key in lines))
    items = selection.items((key[1] for key in lines), by_supplier=False)
    sites = selection.among("site", (key[2] for key in lines))
    chosen = [key for key in lines if key[0] in suppliers and key[1] in items and key[2] in sites]
    tabs = {"": tr.say("Lines"), "supplier": tr.say("By supplier")} | totals.family_tab(model)
    if by := selection.tab(tabs):
        values: list[tuple[str, dt.date, float]] = [
            (
                key[0] if by == "supplier" else model.names.families.get(key[1], ""),
                line.period,
                cost_of(window, key, t, line.quantity),
            )
            for key in chosen
            for line, (window, t) in zip(lines[key], model.facts, strict=True)
            if line
        ]
        yield from [totals.value_by(model, selection, by, values)] if values else ()
        return
    rows = [
        flow_row(model, lines[supplier, item, site], item, [_source(model, supplier, site)])
        for supplier, item, site in selection.paged(natural(chosen, "\t".join), LINES_A_PAGE)
    ]
    if rows:
        note = tr.say("In the period in which the order is placed.")
        yield Grid(tr.term("purchases"), tr.say("Line"), model.columns, rows, note)
    if selection.asked("supplier") and selection.page == 1:
        yield from _open_orders(model, suppliers, selection.asked("supplier"))
    wanted = {"supplier": suppliers, "item": items, "site": sites}
    yield from plain(model, selection, Discount, Order, ContractUse, only=wanted)


def _source(model: PlanViewModel, supplier: str, site: str) -> str:
    about = model.names.description("supplier", supplier)
    return f"{supplier} ({about}) → {site}" if about else f"{supplier} → {site}"


def _open_orders(model: PlanViewModel, suppliers: set[str], asked: str) -> Iterator[Panel]:
    if own := [call for call in arrivals.coming(model) if call[0].supplier in suppliers]:
        rest = model.link("ships", supplier=asked) if len(own) > _OPEN_SHOWN else ""
        yield arrivals.table(model, own[:_OPEN_SHOWN], rest)
