"""A plan or a diff as a workbook to forward: a summary, and then a sheet a table with the periods across."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from openpyxl import Workbook

from adapters.export.flat import diff_rows, in_reading_order, labels, measures
from adapters.export.overview import looks_ahead, remarks, status_of, title, window_of
from adapters.export.sheets import DAY, SheetWriter, new_workbook, number_format, to_bytes
from adapters.files.formats.workbooks import EXPORT_MARK
from horizon import Diff, Plan
from horizon.rows import Flow, Line

Figures = dict[str, dict[tuple[Any, ...], dict[dt.date, float]]]
"""By measure, then by a row's labels, then by period."""

_WIDTHS = (26, 24, 10, 36)
_HEADER_LINE = 2
_QUANTITIES = ("quantity", "lost", "backlog", "below_safety")


def plan_workbook(plan: Plan, version: int | None = None) -> bytes:
    """A plan's workbook."""
    name = f"Plan for {plan.name}" + ("" if version is None else f", version {version}")
    book = new_workbook(name, EXPORT_MARK)
    _plan_summary(SheetWriter(book, "Summary"), plan, name)
    periods = plan.periods or sorted({line.period for line in plan.lines()})
    day = "mmm yyyy" if plan.period in ("month", "quarter") else DAY
    _costs(SheetWriter(book, "Costs"), plan, periods, day)
    for table in in_reading_order(table for table, rows in plan.tables.items() if rows):
        figures = _figures(table, ((1, vars(row)) for row in plan.tables[table]))
        _across(book, table, title(table), figures, periods, plan.units, day=day)
    return to_bytes(book)


def diff_workbook(diff: Diff) -> bytes:
    """A diff's workbook: by how much each line changes in each period, and then each change in full."""
    versions = f" from version {diff.from_version} to {diff.to_version}" if diff.from_version else ""
    book = new_workbook(f"Changes{versions}", EXPORT_MARK)
    _diff_summary(SheetWriter(book, "Summary"), diff, f"Changes{versions}")
    periods = sorted({dt.date.fromisoformat(change.key["period"]) for change in diff.changes})
    for table in in_reading_order(change.table for change in diff.changes):
        sides = (
            (sign, vars(Line.kinds[table].model_validate(row)))
            for change in diff.changes
            if change.table == table
            for sign, row in ((-1, change.before), (1, change.after))
            if row
        )
        heading = f"{title(table)}: new less old"
        _across(book, table, heading, _figures(table, sides), periods, {}, signed=True)
    _each_change(SheetWriter(book, "All changes"), diff)
    return to_bytes(book)


def _plan_summary(page: SheetWriter, plan: Plan, name: str) -> None:
    page.heading(name, "title")
    _say(page, [f"{window_of(plan)}. The plan is {status_of(plan)}."])
    money = number_format([plan.net_cost, *plan.costs.values()])
    page.heading("Result")
    page.row([_in_currency("Net cost", plan), plan.net_cost], left=1, number=money)
    page.row(["No plan costs less than", plan.bound], left=1, number=money)
    page.row(["Gap" + ", counting the lookahead" * looks_ahead(plan), plan.gap], left=1, number="0.00%")
    page.heading("Costs, with income negative")
    page.row(["Category", _in_currency("Amount", plan)], left=1, style="header")
    for category, amount in sorted(plan.costs.items(), key=lambda cost: -cost[1]):
        page.row([title(category), amount], left=1, number=money)
    page.row(["Net cost", plan.net_cost], left=1, style="total", number=money)
    for heading, sentences in remarks(plan).items():
        page.heading(heading)
        _say(page, sentences)
    page.finish(_WIDTHS)


def _diff_summary(page: SheetWriter, diff: Diff, name: str) -> None:
    page.heading(name, "title")
    _say(page, [diff.summary])
    money = _signed(number_format([diff.cost_change, *diff.cost_changes.values()]))
    page.heading("Cost, over the periods that both plans cover")
    page.row(["Category", "Change"], left=1, style="header")
    for category, amount in diff.cost_changes.items():
        page.row([title(category), amount], left=1, number=money)
    page.row(["Net cost", diff.cost_change], left=1, style="total", number=money)
    if diff.causes:
        page.heading("Causes")
        _say(page, [f"{cause.id} ({cause.type})" for cause in diff.causes])
    page.finish(_WIDTHS)


def _say(page: SheetWriter, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        page.paragraph(sentence, len(_WIDTHS), sum(_WIDTHS))


def _in_currency(label: str, plan: Plan) -> str:
    return f"{label} ({plan.currency})" if plan.currency else label


def _signed(number: str) -> str:
    return f"+{number};-{number};0"


def _costs(page: SheetWriter, plan: Plan, periods: Sequence[dt.date], day: str) -> None:
    by_period = [plan.period_costs.get(period, {}) for period in periods]
    money = number_format(amount for costs in by_period for amount in costs.values())
    page.heading(_in_currency("Costs", plan))
    page.row(["Category", *periods, "Total"], left=1, style="header", day=day)
    for category, total in sorted(plan.costs.items(), key=lambda cost: -cost[1]):
        page.row(
            [title(category), *(costs.get(category) for costs in by_period), total], left=1, number=money
        )
    totals = [round(sum(costs.values()), 6) for costs in by_period]
    page.row(["Net cost", *totals, plan.net_cost], left=1, style="total", number=money)
    page.as_table(_HEADER_LINE, 1, 0)
    page.finish()


def _figures(table: str, rows: Iterable[tuple[int, Mapping[str, Any]]]) -> Figures:
    """Rows, each with a sign, added up. Zeros are left out."""
    sums: defaultdict[tuple[str, tuple[Any, ...], dt.date], float] = defaultdict(float)
    for sign, row in rows:
        period, *about = (row[label] for label in labels(table))
        for measure in measures(table):
            sums[measure, tuple(about), period] += sign * (row[measure] or 0)
    figures: Figures = {measure: {} for measure in measures(table)}
    for (measure, line, period), value in sums.items():
        if value := round(value, 6):
            figures[measure].setdefault(line, {})[period] = value
    return {measure: lines for measure, lines in figures.items() if lines}


def _across(
    book: Workbook,
    table: str,
    heading: str,
    figures: Figures,
    periods: Sequence[dt.date],
    units: Mapping[str, str],
    *,
    day: str = DAY,
    signed: bool = False,
) -> None:
    """A row for each line and measure. Only what flows has a total; a stock does not add up over time."""
    page, names = SheetWriter(book, title(table)), labels(table)[1:]
    shown = [n for n in range(len(names)) if any(line[n] for lines in figures.values() for line in lines)]
    left, adds_up = len(shown) + 1, issubclass(Line.kinds[table], Flow)
    page.heading(heading)
    header = [*(title(names[n]) for n in shown), "Figure", *periods, *["Total"] * adds_up]
    page.row(header, left=left, style="header", day=day)
    for measure, lines in figures.items():
        number = number_format(value for values in lines.values() for value in values.values())
        for line in sorted(lines, key=_natural):
            unit = (
                units.get(dict(zip(names, line, strict=True)).get("item", ""))
                if measure in _QUANTITIES
                else None
            )
            cells = [*(line[n] or None for n in shown), title(measure) + (f" ({unit})" if unit else "")]
            cells += [*map(lines[line].get, periods), *[round(sum(lines[line].values()), 6)] * adds_up]
            page.row(cells, left=left, number=_signed(number) if signed else number)
    page.as_table(_HEADER_LINE, left, len(header))
    page.finish()


def _natural(line: tuple[Any, ...]) -> list[str]:
    """An order in which Silo 2 comes before Silo 10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(label or "").casefold()) for label in line]


def _each_change(page: SheetWriter, diff: Diff) -> None:
    header, *rows = diff_rows(diff)
    left = len(header) - 3
    page.row([title(name) for name in header], left=left, style="header")
    for table, period, *cells in rows:
        page.row([table, dt.date.fromisoformat(period), *cells], left=left, number=number_format(cells[-1:]))
    page.as_table(1, 0, len(header))
    page.finish()
