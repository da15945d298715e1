"""The panels of one item's page: headline figures, a chart and the record for each site, and its links."""

from collections.abc import Iterator, Mapping

from horizon.blocks.inventory.on_hand import Count
from horizon.rows import exceeds
from service.web.presentation.charts import Chart, Charts, Series, by_period
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import Cell, Figures, Grid, GridRow, Notes, Pair, Panel, Tone
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views import causes
from service.web.views.items import links
from service.web.views.items.record import (
    CORRECTIONS,
    DEMAND,
    ISSUES,
    LEVELS,
    RECEIPTS,
    RELEASES,
    Record,
    opening_stock,
    records,
)

_SITES_A_PAGE, _SOURCES_NAMED, _MOST_CAUSES = 4, 4, 2
_TONES: dict[str, Tone] = {"backlog": "warn", "lost": "bad", "past_due": "warn"}


def panels(model: PlanViewModel, selection: Selection, item: str) -> Iterator[Panel]:
    """An item's page. The sites that run short come first, and then those that make or buy it."""
    tr, by_site = model.translator, records(model, item)
    sites = natural(selection.among("site", by_site) & by_site.keys(), str)
    sites.sort(key=lambda site: (not _is_short(by_site[site]), not _has(by_site[site], *RELEASES)))
    yield Figures("", list(_figures(model, item, {site: by_site[site] for site in sites})))
    yield from _causes(model, item)
    if shown := {site: by_site[site] for site in selection.paged(sites, _SITES_A_PAGE)}:
        charts = [_chart(model, site, record) for site, record in shown.items()]
        yield Charts(tr.say("Stock and requirements"), charts, model.unit(item), style="low")
        yield from (_grid(model, item, site, record) for site, record in shown.items())
    yield Pair("", list(links.supply(model, item)), list(links.needs(model, item)), style="even")


def _causes(model: PlanViewModel, item: str) -> Iterator[Notes]:
    """The costliest root causes that leave an item short, or that hold it back from others."""
    tr = model.translator
    keys = [
        key
        for key, (cause, rows) in causes.causes(model).items()
        if cause.item == item or any(row.item == item for row in rows)
    ]
    if notes := [causes.heading(model, key, "why") for key in keys[:_MOST_CAUSES]]:
        rest = len(keys) - len(notes)
        more = Cell(tr.count("{n} more", "{n} more", rest), href=model.link("shortages", item=item))
        yield Notes("", notes, more=more if rest else None)


def _held_up(model: PlanViewModel, item: str) -> Cell | None:
    """How many other items run short for want of one that has no shortage of its own."""
    tr, own = model.translator, (rows for cause, rows in causes.causes(model).values() if cause.item == item)
    if not (others := {row.item for rows in own for row in rows} - {item}):
        return None
    return Cell(tr.count("{n} item", "{n} items", len(others)), tone="warn", hint=tr.say("Holds up"))


def _has(record: Record, *rows: str) -> bool:
    return any(any(record.rows[row]) for row in rows)


def _is_short(record: Record) -> bool:
    return _has(record, "backlog", "lost") or any(_below_safety(record))


def _below_safety(record: Record) -> list[float]:
    levels = zip(record.rows["safety"], record.rows["closing"], strict=True)
    return [goal - held if exceeds(goal, held) else 0 for goal, held in levels]


def _figures(model: PlanViewModel, item: str, by_site: Mapping[str, Record]) -> Iterator[Cell]:
    tr, first, chosen = model.translator, len(model.frozen), list(by_site.values())
    if not (periods := model.plan.periods):
        return

    def total(*rows: str) -> str:
        return tr.number(sum(sum(each.rows[row][first:]) for each in chosen for row in rows))

    unit = model.unit(item)
    span = tr.say("to {period}", period=tr.period(periods[-1]))
    stock = opening_stock(model)
    held = sum(stock.get((item, site), 0) for site in by_site)
    days = [row.as_of for row in model.plan.rows(Count) if row.item == item and row.site in by_site]
    yield Cell(tr.number(held), dotted(unit, tr.date(max(days, default=periods[0]))), hint=tr.say("On hand"))
    yield Cell(total("demand", "past_due", "used"), dotted(unit, span), hint=tr.say("Required"))
    yield Cell(total("open", "discharged"), unit, hint=tr.term("open", "record"))
    yield Cell(total("bought", "made", "by_product"), dotted(unit, span), hint=tr.say("Planned receipts"))
    yield (
        _first_shortage(model, chosen)
        or _held_up(model, item)
        or Cell(tr.say("Never"), span, tone="good", hint=tr.say("Runs short"))
    )


def _first_shortage(model: PlanViewModel, chosen: list[Record]) -> Cell | None:
    """The first open period with unmet demand, or else the first below safety stock."""
    tr = model.translator
    gaps = {kind: [each.rows[kind] for each in chosen] for kind in ("lost", "backlog")}
    for kinds in (gaps, {"below_safety": [_below_safety(each) for each in chosen]}):
        for n, day in enumerate(model.plan.periods, len(model.frozen)):
            for kind in (kind for kind, rows in kinds.items() if any(row[n] for row in rows)):
                tone = _TONES.get(kind, "warn")
                return Cell(tr.period(day, short=True), tr.term(kind), tone=tone, hint=tr.say("Runs short"))
    return None


def _chart(model: PlanViewModel, site: str, record: Record) -> Chart:
    tr, rows = model.translator, record.rows
    unmet = [-sum(pair) for pair in zip(rows["backlog"], rows["lost"], strict=True)]
    needed = [
        sum(each) for each in zip(*(rows[row] for row in ("demand", "used", "shipped_out")), strict=True)
    ]
    bars = [Series(tr.say("Closing stock"), "solid", rows["closing"]), Series(tr.say("Short"), "lack", unmet)]
    lines = [
        Series(tr.say("Required"), "need", needed),
        Series(tr.say("Safety target"), "limit", rows["safety"]),
    ]
    return by_period(site, model.names.description("site", site), model.columns, bars, lines, tr)


def _grid(model: PlanViewModel, item: str, site: str, record: Record) -> Grid:
    """What is asked for, then the balance from opening to closing stock, then what follows from it."""
    rows, tr = record.rows, model.translator
    asked = [row for row in DEMAND if any(rows[row])]
    if rows["demand"] in (rows["forecast"], rows["orders"]) and "demand" in asked:
        asked.remove("demand")
    moves = [row for row in (*RECEIPTS, *ISSUES, *CORRECTIONS) if any(rows[row])]
    later = zip(RELEASES, ("bought", "made"), strict=True)
    releases = [row for row, received in later if any(rows[row]) and rows[row] != rows[received]]
    groups = [asked, ["opening", *moves, "closing", *(row for row in LEVELS if any(rows[row]))], releases]
    lines = [_row(model, record, row, opens=not n) for group in groups for n, row in enumerate(group)]
    note = dotted(model.names.description("site", site), model.unit(item))
    return Grid(site, tr.term("period"), model.columns, lines, note, style="record")


def _row(model: PlanViewModel, record: Record, row: str, *, opens: bool) -> GridRow:
    tr, below = model.translator, _below_safety(record)
    cells = []
    for n, value in enumerate(record.rows[row]):
        tone: Tone = "warn" if row == "closing" and below[n] else _TONES.get(row, "") if value else ""
        if value or row == "closing":
            text = tr.rounded(value, signed=row in CORRECTIONS)
            cells.append(
                Cell(text, style="num", tone=tone, hint=_sources(model, record.sources.get((row, n), {})))
            )
        else:
            cells.append(Cell())
    sign = "plus" if row in RECEIPTS else "less" if row in ISSUES else ""
    style = " ".join(filter(None, ("total" * (row == "closing"), "opens" * opens, sign)))
    return GridRow(Cell(tr.term(row, "record")), cells, style)


def _sources(model: PlanViewModel, parts: Mapping[str, float]) -> str:
    """The largest parts of a figure, as a tooltip."""
    tr, ranked = model.translator, sorted(parts, key=lambda name: -parts[name])
    if len(ranked) == 1:
        return ranked[0]
    told = [f"{name}: {tr.rounded(parts[name])}" for name in ranked[:_SOURCES_NAMED]]
    rest = len(ranked) - len(told)
    return "\n".join([*told, tr.count("{n} more", "{n} more", rest)] if rest else told)
