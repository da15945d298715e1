"""The views of blends against their specifications, and of what is sold on markets."""

from collections.abc import Iterator, Sequence

from horizon.blocks.blending.tables import BlendQuality, Mix
from horizon.blocks.markets import Market, MarketSale
from horizon.blocks.master_data import Route
from service.web.presentation.charts import Chart, Charts, Series, levels
from service.web.presentation.names import natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure, filled
from service.web.presentation.selection import Selection
from service.web.presentation.translator import Translator
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE, flow_row

Qualities = Sequence[BlendQuality | None]

_ROUTES_A_PAGE = 9


def blends(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """For each route that blends: its qualities beside their limits, and each component's share."""
    tr, mixes = model.translator, model.lines(Mix, lambda row: (row.route, row.component))
    qualities = model.lines(BlendQuality, lambda row: (row.route, row.quality))
    made = {row.route: row.item for row in model.case.rows(Route) if row.item}
    blending = {route for route, _ in mixes}
    items = selection.items((made.get(route, "") for route in blending), by_supplier=False)
    routes = selection.paged(natural((r for r in blending if made.get(r, "") in items), str), _ROUTES_A_PAGE)
    if charts := [_chart(model, key, qualities[key]) for key in sorted(qualities) if key[0] in routes]:
        yield Charts(tr.say("Blends against their specifications"), charts)
    for route in routes:
        own = {component: lines for (name, component), lines in sorted(mixes.items()) if name == route}
        totals = [sum(line.quantity for line in lines if line) for lines in zip(*own.values(), strict=True)]
        rows = [
            GridRow(Cell(quality), [_quality(tr, line) for line in lines], "total")
            for (name, quality), lines in sorted(qualities.items())
            if name == route
        ]
        for component, lines in own.items():
            row = flow_row(model, lines, component, [])
            shares = [_share(tr, line, total) for line, total in zip(lines, totals, strict=True)]
            rows.append(GridRow(row.head, shares, pin=row.pin))
        note = tr.say("Each quality with its limits, and each component's share with its quantity.")
        yield Grid(route, made.get(route, ""), model.columns, rows, note)


def _chart(model: PlanViewModel, key: tuple[str, str], lines: Qualities) -> Chart:
    tr = model.translator
    shown = (("min", tr.say("Specification"), "limit"), ("max", tr.say("Specification"), "limit"))
    series = [
        Series(name, style, [getattr(line, column, None) for line in lines])
        for column, name, style in (("value", tr.say("Blend"), "curve"), *shown)
    ]
    return levels(*key, model.columns, series, tr)


def _quality(tr: Translator, line: BlendQuality | None) -> Cell:
    if line is None:
        return Cell()
    low, high, noise = line.min, line.max, 1e-5 * abs(line.value)
    outside = (low is not None and line.value < low - noise) or (
        high is not None and line.value > high + noise
    )
    if low is not None and high is not None:
        limits = f"{tr.exact(low)}–{tr.exact(high)}"
    else:
        limits = f"≥ {tr.exact(low)}" if low is not None else f"≤ {tr.exact(high or 0)}"
    return figure(tr.exact(float(f"{line.value:.4g}")), limits, "bad" if outside else "")


def _share(tr: Translator, line: Mix | None, total: float) -> Cell:
    if not (line and total):
        return Cell()
    return Cell(
        tr.percent(share := line.quantity / total), tr.number(line.quantity), f"num gauge {filled(share)}"
    )


def markets(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """What goes to each market, over the price that it gets there."""
    tr, lines = model.translator, model.lines(MarketSale, lambda row: (row.market, row.item, row.site))
    items = selection.items((item for _, item, _ in lines), by_supplier=False)
    rows = []
    for key in selection.paged(
        sorted((k for k in lines if k[1] in items), key=lambda k: k[1:]), LINES_A_PAGE
    ):
        terms = (window.at(Market, t).get(key) for window, t in model.facts)
        prices = [tr.say("at {price}", price=tr.number(row.price or 0)) if row else "" for row in terms]
        rows.append(flow_row(model, lines[key], key[1], [key[0], model.where(key[2])], prices))
    note = tr.say("The quantity, and the price of a unit. A negative price is a fee for disposal.")
    yield Grid(tr.term(MarketSale.table, "table"), tr.say("Line"), model.columns, rows, note)
