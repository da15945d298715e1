"""The views of storage: how full the stores are, and the lots that expire, with waste and storage loss."""

from collections.abc import Iterator

from horizon.blocks.inventory.loss import Loss
from horizon.blocks.inventory.stores import StoreUse
from horizon.blocks.shelf_life.tables import ShippedLot, StockLot, Waste
from horizon.rows import Line
from service.web.presentation.charts import Charts, Series, by_period
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE

_KINDS: tuple[type[Line], ...] = (Waste, Loss, StockLot, ShippedLot)


def room(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """A chart for each store, and the same figures as a grid."""
    tr, lines = model.translator, model.lines(StoreUse, lambda row: row.site)
    charts, rows = [], []
    for site in selection.paged(natural(selection.among("site", lines) & lines.keys(), str), 12):
        uses = lines[site]
        stacked = [
            Series(
                tr.say("In the store"), "solid", [row.volume - row.overflow if row else None for row in uses]
            ),
            Series(tr.say("Above its capacity"), "extra", [row.overflow if row else None for row in uses]),
        ]
        limit = Series(tr.say("Limit"), "limit", [row.capacity if row else None for row in uses])
        charts.append(
            by_period(site, model.names.description("site", site), model.columns, stacked, [limit], tr)
        )
        rows.append(
            GridRow(model.named("site", site), [_volume(model, row) if row else Cell() for row in uses])
        )
    if rows:
        yield Charts(tr.say("Volume of closing stock"), charts)
        note = tr.say("A marked figure is above the store’s capacity. The small figure is the excess.")
        over = any(row.overflow for row in model.rows(StoreUse))
        yield Grid(tr.say("Period by period"), tr.term("site"), model.columns, rows, note * over)


def _volume(model: PlanViewModel, row: StoreUse) -> Cell:
    number = model.translator.number
    return (
        figure(number(row.volume), f"+{number(row.overflow)}", "warn")
        if row.overflow
        else figure(number(row.volume))
    )


def waste(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """What is thrown away and what is lost, and then the lots in stock and those to ship."""
    tr = model.translator
    cells = [vars(row) for kind in _KINDS for row in model.rows(kind)]
    items = selection.items(row["item"] for row in cells)
    sites = selection.among("site", (row.get("site") or row["origin"] for row in cells))
    titles = (
        tr.say("Thrown away"),
        tr.say("Lost in storage"),
        tr.say("Closing stock by lot"),
        tr.say("Lots to ship"),
    )
    for kind, title in zip(_KINDS, titles, strict=True):
        lines = model.lines(kind, lambda row: row.identity()[1:])
        keys = natural((key for key in lines if key[0] in items and key[1] in sites), "\t".join)
        rows = []
        for key in selection.paged(keys, LINES_A_PAGE):
            own = [vars(row) if row else {} for row in lines[key]]
            first = next(filter(None, own))
            where = first.get("site") or dotted(
                f"{first['origin']} → {first['destination']}", first["carrier"]
            )
            date = first.get("expires") and tr.say("fit until {date}", date=tr.date(first["expires"]))
            head = model.item(key[0], where, date, model.unit(key[0]))
            figures = [figure(tr.number(row["quantity"])) if row else Cell() for row in own]
            rows.append(GridRow(head, figures))
        if rows:
            yield Grid(title, tr.term("item"), model.columns, rows)
