"""The figures at the end of `replan check`, by which a planner can see a misreading at once."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from adapters.files.vocabulary.labels import label
from horizon.blocks.demand.quantities import opening_backlog, wanted
from horizon.blocks.demand.tables import Demand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.unsupplied import unsupplied
from horizon.rows import Input
from horizon.window import Window
from service.cli.messages import CheckText
from service.cli.reports.printer import Printer

_MOST_UNITS, _MOST_UNSUPPLIED = 3, 10
_NOT_TOTALLED = ("inputs", "outputs", "pins")
"""Tables whose quantities mean nothing when they are added up."""


def print_totals(out: Printer, window: Window) -> None:
    """Print each table's rows, dates and total, with the parts of demand and of arrivals that count."""
    case, lines = window.case, []
    units = case.converter().own

    def total(quantities: Iterable[tuple[str | None, float]]) -> str:
        return _total(out, ((units.get(item or ""), quantity) for item, quantity in quantities))

    for table in case.tables:
        rows, name = case.rows(kind := Input.kinds[table]), table
        if kind.measured and "quantity" in kind.measured.quantities and table not in _NOT_TOTALLED:
            item_of, measured = case.converter().item_of, kind.measured
            summed = total((item_of(measured, cells), cells["quantity"]) for cells in map(vars, rows))
        elif "amount" in kind.model_fields:
            summed = _total(out, ((case.currency, vars(row)["amount"] or 0) for row in rows))
        else:
            summed = ""
        if case.language != "en":
            name = label(table, case.language).lower()
        lines.append([name, out.number(len(rows)), _dates(rows), summed])
        for part, quantities in _parts(window, kind):
            counted = out.number(len(quantities)) if part != CheckText.to_plan() else ""
            lines += [[f"  {out.say(part)}", counted, "", total(quantities)]] if quantities else []
    out.heading(CheckText.rows_read())
    out.table(lines)


def print_unsupplied(out: Printer, window: Window) -> None:
    """Print the demand that nothing can supply, or say that there is none."""
    found, units = list(unsupplied(window)), window.case.converter().own
    sentences: list[str] = []
    for each in found[:_MOST_UNSUPPLIED]:
        demand, available = (_total(out, [(units.get(each.item), q)]) for q in (each.demand, each.available))
        why = CheckText.lacking(components=each.lacking) if each.lacking else CheckText.no_source()
        rest = CheckText.only(available=available) if each.available else CheckText.no_stock()
        sentences.append(CheckText.gap(item=each.item, sites=each.sites, demand=demand, why=why, rest=rest))
    if len(found) > _MOST_UNSUPPLIED:
        sentences.append(CheckText.more(count=len(found) - _MOST_UNSUPPLIED))
    if sentences:
        out.bullets(CheckText.unsupplied(), sentences)
    elif any(wanted(window)):
        out.heading(CheckText.all_supplied())


def _parts(window: Window, kind: type[Input]) -> Iterator[tuple[str, list[tuple[str, float]]]]:
    """The parts of a table that differ from its total, each with its items and quantities."""
    case = window.case
    if kind is Demand:
        rows = [row for row in case.rows(Demand) if (row.kind or row.order) and row.is_open]
        yield CheckText.forecast(), [(r.item, r.quantity) for r in rows if not r.is_order]
        yield (
            CheckText.open_orders(),
            [(r.item, r.quantity - min(r.taken, abs(r.quantity))) for r in rows if r.is_order],
        )
        periods = (opening_backlog(window), *wanted(window)[: window.published])
        yield CheckText.to_plan(), [(item, q) for period in periods for (item, _), q in period.items()]
    elif kind is Arrival and any(row.outstanding != row.quantity for row in case.rows(Arrival)):
        yield CheckText.to_come(), [(r.item, r.outstanding) for r in case.rows(Arrival) if r.outstanding]


def _dates(rows: Iterable[Input]) -> str:
    days = {
        day
        for cells in map(vars, rows)
        for day in (cells.get("period") or cells.get("date"), cells.get("until"))
        if day
    }
    return CheckText.dates(first=min(days), last=max(days)) if days else ""


def _total(out: Printer, figures: Iterable[tuple[str | None, float]]) -> str:
    """Figures added up by unit, as `1,200 kg + 40 each`."""
    by_unit: defaultdict[str, list[float]] = defaultdict(list)
    for unit, figure in figures:
        by_unit[unit or ""].append(figure)
    units = sorted(by_unit, key=lambda unit: (-len(by_unit[unit]), unit))
    totals = [
        f"{out.number(math.fsum(by_unit[unit]))} {unit}".strip() for unit in sorted(units[:_MOST_UNITS])
    ]
    return " + ".join(totals + ["..."] * (len(units) > _MOST_UNITS))
