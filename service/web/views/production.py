"""The views of production, and of the hours that it takes on resources."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.production.crews import ResourceUse
from horizon.blocks.production.production import Production
from horizon.blocks.production.resources import available, resource
from horizon.blocks.production.results import ModeResult, UnitResult
from horizon.books import Books
from horizon.rolling.replay import replay
from horizon.rows import Line
from service.web.presentation.charts import Chart, Charts, Series, by_period
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure, filled
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE, flow_row

Uses = Sequence[ResourceUse | None]


def production(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """Output by route, and results by business unit where the case has those."""
    tr, lines = model.translator, model.lines(Production, lambda row: (row.item, row.site, row.route))
    sites = selection.among("site", (key[1] for key in lines))
    items = selection.among("item", (key[0] for key in lines))
    chosen = natural((key for key in lines if key[0] in items and key[1] in sites), "\t".join)
    rows = [
        flow_row(model, lines[item, site, route], item, [route, site if len(sites) > 1 else ""])
        for item, site, route in selection.paged(chosen, LINES_A_PAGE)
    ]
    if rows:
        yield Grid(tr.say("Output by route"), tr.say("Line"), model.columns, rows)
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


def resources(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """Load and overtime of the company's own resources, and then the hours to book with subcontractors."""
    tr, lines = model.translator, model.lines(ResourceUse, lambda row: row.resource)
    hired = {name for name, uses in lines.items() if any(row and row.third_party for row in uses)}
    names = sorted(natural(selection.among("resource", lines) & lines.keys(), str), key=hired.__contains__)
    books = _books(model)
    charts, rows = defaultdict[bool, list[Chart]](list), defaultdict[bool, list[GridRow]](list)
    for name in selection.paged(names, 18):
        most = [available(each, name) for each in books]
        charts[name in hired].append(_chart(model, name, lines[name], books, most))
        cells = [_load(model, row, hours) for row, hours in zip(lines[name], most, strict=True)]
        rows[name in hired].append(GridRow(Cell(name), cells))
    note = tr.say("Hours worked, and their share of all that the resource can give.")
    for outside, title in ((False, tr.say("Load and overtime")), (True, tr.say("Subcontractors"))):
        if rows[outside]:
            yield Charts(title, charts[outside], tr.term("hours"))
            heading = tr.say("Hours to book") if outside else tr.say("Hours worked")
            yield Grid(heading, tr.term("resource"), model.columns, rows[outside], note)
    crewed = [name for name in names if any(row and row.workers for row in lines[name])]
    if crews := [
        GridRow(Cell(n), [figure(tr.number(r.workers if r else 0)) for r in lines[n]]) for n in crewed
    ]:
        yield Grid(tr.term("workers"), tr.term("resource"), model.columns, crews)


def _books(model: PlanViewModel) -> list[Books]:
    """Replay each shown period. Only its books know the hours that crews and investments add."""
    books = []
    for closed, (window, _) in zip(model.frozen, model.facts, strict=False):
        books += replay(window, [row for name in closed.tables for row in closed.rows(Line.kinds[name])], 1)
    return books + list(replay(model.window, list(model.plan.lines()), len(model.plan.periods)))


def _chart(
    model: PlanViewModel, name: str, uses: Uses, books: Sequence[Books], most: Sequence[float]
) -> Chart:
    tr = model.translator
    shares = [resource(each.window, name, each.t).share for each in books]
    extra = [row.overtime * share if row else 0 for row, share in zip(uses, shares, strict=True)]
    regular = [max(row.hours - x, 0) if row else 0 for row, x in zip(uses, extra, strict=True)]
    stacked = [Series(tr.say("Regular hours"), "solid", regular), Series(tr.term("overtime"), "extra", extra)]
    return by_period(name, "", model.columns, stacked, [Series(tr.say("Limit"), "limit", most)], tr)


def _load(model: PlanViewModel, row: ResourceUse | None, most: float) -> Cell:
    if not row or not round(row.hours, 1):
        return Cell()
    tr, share = model.translator, row.hours / most if most else 1
    extra = "\n" + tr.say("{hours} overtime", hours=tr.number(round(row.overtime, 1))) if row.overtime else ""
    return Cell(tr.number(round(row.hours, 1)), tr.percent(share) + extra, f"num gauge {filled(share)}")
