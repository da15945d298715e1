"""Where goods lie: the silo map, and stock against its safety target."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from horizon.blocks.demand.demand import Shortage
from horizon.blocks.inventory import safety
from horizon.blocks.inventory.stock import Stock
from horizon.blocks.silos.silos import Level, Silo, terms
from horizon.rows import exceeds
from service.web.charts import Charts, Series, by_period
from service.web.panels import Cell, Grid, GridRow, Panel, figure, filled
from service.web.scene import Scene, Selection, natural

_SILOS_A_PAGE = 60


def silos(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """A map for each site. With an item chosen, only the silos that ever hold it."""
    w, levels = scene.words, scene.lines(Level, lambda row: row.silo)
    homes = {row.silo: row.site for row in scene.case.rows(Silo) if row.site}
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
        extent = w.count("{n} silo, at each period’s end", "{n} silos, at each period’s end", len(names))
        yield Grid(
            site,
            w.term("silo"),
            scene.columns,
            [_silo_row(scene, silo, levels[silo]) for silo in names],
            " · ".join(filter(None, (extent, *sorted({scene.unit(item) for item in here})))),
            [Cell(item, style=f"grain {scene.colours.get(item, '')}") for item in here],
            "map",
        )


def _silo_row(scene: Scene, silo: str, levels: Sequence[Level | None]) -> GridRow:
    w, cells = scene.words, []
    rooms = [terms(window, silo, t).capacity for window, t in scene.facts]
    fullest = max((row.quantity for row in levels if row), default=1)
    for row, room in zip(levels, rooms, strict=True):
        if row:
            share = row.quantity / (room if 0 < room < math.inf else fullest or 1)
            hint = w.say("{share} full", share=w.percent(share)) if 0 < room < math.inf else ""
            style = f"level {scene.colours.get(row.item, '')} {filled(max(share, 0.05))}"
            cells.append(Cell(row.item, w.number(row.quantity), style, hint=hint))
        else:
            cells.append(Cell(w.say("Empty"), style="vacant") if room else Cell(w.say("Shut"), style="shut"))
    return GridRow(Cell(silo, w.number(max(rooms)) if max(rooms) < math.inf else ""), cells)


def stock(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """A chart for each item and site, and the same figures as a grid. Those below target come first."""
    w, lines = scene.words, scene.lines(Stock, lambda row: (row.site, row.item))
    below = {(row.site, row.item) for row in scene.rows(Shortage) if row.below_safety}
    places = {*lines, *below}
    sites = selection.among("site", (site for site, _ in places))
    items = selection.among("item", (item for _, item in places))
    chosen = natural((place for place in places if place[0] in sites and place[1] in items), "\t".join)
    chosen.sort(key=lambda place: place not in below)
    charts, rows = [], []
    for site, item in selection.paged(chosen, 12):
        held = [row.quantity if row else 0 for row in lines[site, item]]
        goals = [safety.target(window, item, site, t) for window, t in scene.facts]
        gaps = [goal - x if exceeds(goal, x) else 0 for goal, x in zip(goals, held, strict=True)]
        stacked = [
            Series(w.say("Closing stock"), "solid", held),
            Series(w.term("below_safety"), "lack", gaps),
        ]
        target = Series(w.say("Safety target"), "limit", goals)
        where = " · ".join(filter(None, (site, scene.unit(item))))
        charts.append(by_period(item, where, scene.columns, stacked, [target], w))
        cells = [
            figure(w.number(x), w.number(-gap), "warn") if gap else figure(w.number(x) if x else "")
            for x, gap in zip(held, gaps, strict=True)
        ]
        rows.append(GridRow(Cell(item, where), cells))
    if rows:
        targets = any(chart.paths for chart in charts)
        yield Charts(w.say("Stock against safety target") if targets else w.say("Period by period"), charts)
        note = w.say("A marked figure is below its safety target, by the amount under it.") if below else ""
        yield Grid(w.say("Closing stock"), w.term("item"), scene.columns, rows, note)
