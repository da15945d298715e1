"""The view of production."""

from collections.abc import Iterator

from horizon.blocks.production.carryover import LastSetup
from horizon.blocks.production.results import ModeResult, UnitResult
from horizon.blocks.production.runs import ByProduct, Production
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import totals
from service.web.views.lines import LINES_A_PAGE, flow_row


def production(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """Output by route, and results by business unit where the case has those."""
    tr, lines = model.translator, model.lines(Production, lambda row: (row.item, row.site, row.route))
    items = selection.items((key[0] for key in lines), by_supplier=False)
    sites = selection.among("site", (key[1] for key in lines))
    chosen = natural((key for key in lines if key[0] in items and key[1] in sites), "\t".join)
    if selection.tab({"": tr.say("Lines")} | totals.family_tab(model)):
        yield from totals.of_lines(model, selection, "production", (lines[key] for key in chosen))
        return
    rows = [
        flow_row(model, lines[item, site, route], item, [route, site if len(sites) > 1 else ""])
        for item, site, route in selection.paged(chosen, LINES_A_PAGE)
    ]
    if rows:
        yield Grid(tr.say("Output by route"), tr.say("Line"), model.columns, rows)
    others = model.lines(ByProduct, lambda row: (row.item, row.site, row.route))
    running = {key[2] for key in chosen}
    if rows := [
        GridRow(
            model.item(item, route, model.unit(item)),
            [figure(tr.number(r.quantity)) if r else Cell() for r in own],
        )
        for (item, _, route), own in selection.paged(
            sorted(p for p in others.items() if p[0][2] in running), LINES_A_PAGE
        )
    ]:
        yield Grid(tr.term(ByProduct.table, "table"), tr.say("Line"), model.columns, rows)
    if rows := [
        GridRow(Cell(name), [Cell(row.route) if row else Cell() for row in own])
        for name, own in sorted(model.lines(LastSetup, lambda row: row.resource).items())
    ]:
        yield Grid(tr.say("Set up at the period's end"), tr.term("resource"), model.columns, rows)
    modes = model.lines(ModeResult, lambda row: (row.business_unit or "", row.mode or ""))
    units = model.lines(UnitResult, lambda row: row.business_unit)
    if rows := [
        GridRow(Cell(*key), [figure(tr.number(row.output)) if row else Cell() for row in modes[key]])
        for key in sorted(modes)
    ]:
        yield Grid(tr.say("Output by mode"), tr.term("business_unit"), model.columns, rows)
    if rows := [
        GridRow(Cell(name), [figure(tr.number(row.profit)) if row else Cell() for row in units[name]])
        for name in sorted(units)
    ]:
        yield Grid(
            tr.say("Profit by business unit"), tr.term("business_unit"), model.columns, rows, tr.currency
        )
