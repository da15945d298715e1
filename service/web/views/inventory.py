"""The views of inventory: the silo map, and stock against its safety target."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.inventory import safety
from horizon.blocks.inventory.stock import Stock
from horizon.blocks.silos.silos import Level, Silo, terms
from horizon.plan import Shortage
from horizon.rows import exceeds
from service.web.presentation.charts import Charts, Series, by_period
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure, filled
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import totals
from service.web.views.lines import LINES_A_PAGE

_SILOS_A_PAGE, _CHARTS_A_PAGE = 60, 12


def silos(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """A map for each site. With an item chosen, only the silos that ever hold it."""
    tr, levels = model.translator, model.lines(Level, lambda row: row.silo)
    homes = {row.silo: row.site for row in model.case.rows(Silo) if row.site}
    held = {silo: {row.item for row in levels[silo] if row} for silo in homes}
    every = {item for items in held.values() for item in items}
    sites, items = selection.among("site", homes.values()), selection.among("item", every)
    by_site: defaultdict[str, list[str]] = defaultdict(list)
    for silo in natural(homes, str):
        if homes[silo] in sites and (items == every or held[silo] & items):
            by_site[homes[silo]].append(silo)
    size = max(_SILOS_A_PAGE * len(by_site) // max(sum(map(len, by_site.values())), 1), 1)
    for site in selection.paged(natural(by_site, str), size):
        names = by_site[site]
        here = sorted({item for silo in names for item in held[silo]})
        extent = tr.count("{n} silo, at each period’s end", "{n} silos, at each period’s end", len(names))
        yield Grid(
            site,
            tr.term("silo"),
            model.columns,
            [_silo_row(model, silo, levels[silo]) for silo in names],
            dotted(
                model.names.description("site", site), extent, *sorted({model.unit(item) for item in here})
            ),
            [Cell(item, style=f"grain {model.colours.get(item, '')}") for item in here],
            "map",
        )


def _silo_row(model: PlanViewModel, silo: str, levels: Sequence[Level | None]) -> GridRow:
    tr, cells = model.translator, []
    rooms = [terms(window, silo, t).capacity for window, t in model.facts]
    fullest = max((row.quantity for row in levels if row), default=1)
    for row, room in zip(levels, rooms, strict=True):
        if row:
            share = row.quantity / (room if 0 < room < math.inf else fullest or 1)
            hint = tr.say("{share} full", share=tr.percent(share)) if 0 < room < math.inf else ""
            style = f"level {model.colours.get(row.item, '')} {filled(max(share, 0.05))}"
            cells.append(Cell(row.item, tr.number(row.quantity), style, hint=hint))
        else:
            cells.append(
                Cell(tr.say("Empty"), style="vacant") if room else Cell(tr.say("Closed"), style="shut")
            )
    return GridRow(Cell(silo, tr.number(max(rooms)) if max(rooms) < math.inf else ""), cells)


def stock(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """A chart for each item and site, and the same figures as a grid. Those below target come first."""
    tr, lines = model.translator, model.lines(Stock, lambda row: (row.site, row.item))
    below = {(row.site, row.item) for row in model.rows(Shortage) if row.below_safety}
    places = {*lines, *below}
    items = selection.items(item for _, item in places)
    sites = selection.among("site", (site for site, _ in places))
    chosen = natural((place for place in places if place[0] in sites and place[1] in items), "\t".join)
    chosen.sort(key=lambda place: place not in below)
    many = {"figures": tr.say("Figures only")} if len(places) > _CHARTS_A_PAGE else {}
    tab = selection.tab({"": tr.say("Charts")} | many | totals.family_tab(model))
    if tab == "family":
        yield from totals.of_lines(model, selection, "stock", (lines[place] for place in chosen))
        return
    charts, rows = [], []
    for site, item in selection.paged(chosen, LINES_A_PAGE if tab else _CHARTS_A_PAGE):
        held = [row.quantity if row else 0 for row in lines[site, item]]
        goals = [safety.target(window, item, site, t) for window, t in model.facts]
        gaps = [goal - x if exceeds(goal, x) else 0 for goal, x in zip(goals, held, strict=True)]
        head = model.item(item, model.where(site), model.unit(item))
        if not tab:
            stacked = [
                Series(tr.say("Closing stock"), "solid", held),
                Series(tr.term("below_safety"), "lack", gaps),
            ]
            target = Series(tr.say("Safety target"), "limit", goals)
            charts.append(by_period(item, head.note, model.columns, stacked, [target], tr))
        cells = [
            figure(tr.rounded(x), tr.rounded(-gap), "warn") if gap else figure(tr.rounded(x) if x else "")
            for x, gap in zip(held, gaps, strict=True)
        ]
        rows.append(GridRow(head, cells))
    if charts:
        targets = any(chart.paths for chart in charts)
        yield Charts(tr.say("Stock against safety target") if targets else tr.say("Period by period"), charts)
    if rows:
        note = tr.say("A marked figure is below its safety target, by the amount under it.") if below else ""
        yield Grid(tr.say("Closing stock"), tr.term("item"), model.columns, rows, note)
