"""Plans and diffs as formatted workbooks: a summary, then a sheet for each table, with periods across."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from adapters.export.actions import write_actions
from adapters.export.descriptions import Described, descriptions
from adapters.export.flat import diff_rows, in_reading_order, labels, measures
from adapters.export.messages import ActionText, SheetText
from adapters.export.overview import (
    appraisals,
    category_label,
    looks_ahead,
    present_cost_label,
    remarks,
    status_of,
    window_of,
)
from adapters.export.sheets import DAY, SheetWriter, WorkbookWriter, number_format
from adapters.files.formats.workbooks import EXPORT_MARK
from adapters.files.vocabulary.labels import label
from horizon import Case, Diff, Plan
from horizon.explain.worth import Text as AppraisalText
from horizon.messages import join
from horizon.rows import Flow, Line
from horizon.studies import Action

Figures = dict[str, dict[tuple[Any, ...], dict[dt.date, float]]]
"""By measure, then by a row's labels, then by period."""

_WIDTHS = (26, 24, 10, 36)
_HEADER_LINE = 2
_QUANTITIES = ("quantity", "late", "lost", "backlog", "below_safety")


def plan_workbook(
    plan: Plan,
    version: int | None,
    language: str,
    case: Case | None = None,
    actions: Sequence[Action] | None = None,
) -> bytes:
    """A plan as a workbook: any actions, a summary, the costs, and a sheet for each table that has rows."""
    name = (
        SheetText.plan(name=plan.name)
        if version is None
        else SheetText.version(name=plan.name, version=str(version))
    )
    book = WorkbookWriter(name, language, EXPORT_MARK)
    if actions is not None:
        write_actions(book, ActionText.heading(name=plan.name), actions, plan.currency)
    _plan_summary(book.sheet(SheetText.summary()), plan, name)
    periods = plan.periods or sorted({line.period for line in plan.lines()})
    day = "mmm yyyy" if plan.period in ("month", "quarter") else DAY
    _costs(book.sheet(SheetText.costs()), plan, periods, day)
    if plan.appraisals:
        _appraisals(book.sheet(AppraisalText.heading()), plan, day)
    about = descriptions(case)
    for table in in_reading_order(table for table, rows in plan.tables.items() if rows):
        figures = _figures(table, ((1, vars(row)) for row in plan.tables[table]))
        _across(book, table, label(table, language), figures, periods, plan.units, day=day, about=about)
    return book.to_bytes()


def diff_workbook(diff: Diff) -> bytes:
    """A diff as a workbook: by how much each line changes in each period, and then each change in full."""
    old, new = diff.from_version, diff.to_version
    name = SheetText.changes_between(old=str(old), new=str(new)) if old else SheetText.changes()
    book = WorkbookWriter(name, diff.language, EXPORT_MARK)
    _diff_summary(book.sheet(SheetText.summary()), diff, name)
    periods = sorted({dt.date.fromisoformat(change.key["period"]) for change in diff.changes})
    for table in in_reading_order(change.table for change in diff.changes):
        sides = (
            (sign, vars(Line.kinds[table].model_validate(row)))
            for change in diff.changes
            if change.table == table
            for sign, row in ((-1, change.before), (1, change.after))
            if row
        )
        heading = SheetText.difference(table=label(table, diff.language))
        _across(book, table, heading, _figures(table, sides), periods, {}, signed=True)
    _each_change(book.sheet(SheetText.all_changes()), diff)
    return book.to_bytes()


def _plan_summary(page: SheetWriter, plan: Plan, name: str) -> None:
    page.heading(name, "title")
    _paragraphs(page, [SheetText.status(window=window_of(plan), status=status_of(plan))])
    money = number_format([plan.net_cost, *plan.costs.values()])
    page.heading(SheetText.result())
    page.row([_in_currency(SheetText.net_cost(), plan), plan.net_cost], left=1, number=money)
    page.row([SheetText.bound(), plan.bound], left=1, number=money)
    gap = SheetText.gap_with_lookahead() if looks_ahead(plan) else SheetText.gap()
    page.row([gap, plan.gap], left=1, number="0.00%")
    if plan.present_cost is not None:
        heading = _in_currency(present_cost_label(plan, page.language), plan)
        page.row([heading, plan.present_cost], left=1, number=money)
    if plan.appraisals:
        page.heading(AppraisalText.heading())
        _paragraphs(page, appraisals(plan, page.language))
    page.heading(SheetText.signed_costs())
    page.row([SheetText.category(), _in_currency(SheetText.amount(), plan)], left=1, style="header")
    for category, amount in sorted(plan.costs.items(), key=lambda cost: -cost[1]):
        page.row([category_label(category, page.language), amount], left=1, number=money)
    page.row([SheetText.net_cost(), plan.net_cost], left=1, style="total", number=money)
    for heading, sentences in remarks(plan, page.language).items():
        page.heading(heading)
        _paragraphs(page, sentences)
    page.finish(_WIDTHS)


def _diff_summary(page: SheetWriter, diff: Diff, name: str) -> None:
    page.heading(name, "title")
    _paragraphs(page, [diff.summary])
    money = _signed(number_format([diff.cost_change, *diff.cost_changes.values()]))
    page.heading(SheetText.common_cost())
    page.row([SheetText.category(), SheetText.change()], left=1, style="header")
    for category, amount in diff.cost_changes.items():
        page.row([category_label(category, page.language), amount], left=1, number=money)
    page.row([SheetText.net_cost(), diff.cost_change], left=1, style="total", number=money)
    if diff.causes:
        page.heading(SheetText.causes())
        _paragraphs(page, [f"{cause.id} ({cause.type})" for cause in diff.causes])
    page.finish(_WIDTHS)


def _paragraphs(page: SheetWriter, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        page.paragraph(sentence, len(_WIDTHS), sum(_WIDTHS))


def _in_currency(heading: str, plan: Plan) -> str:
    return join(" ", [heading, f"({plan.currency})"]) if plan.currency else heading


def _signed(number: str) -> str:
    return f"+{number};-{number};0"


def _costs(page: SheetWriter, plan: Plan, periods: Sequence[dt.date], day: str) -> None:
    by_period = [plan.period_costs.get(period, {}) for period in periods]
    money = number_format(amount for costs in by_period for amount in costs.values())
    page.heading(_in_currency(SheetText.costs(), plan))
    page.row([SheetText.category(), *periods, SheetText.total()], left=1, style="header", day=day)
    for category, total in sorted(plan.costs.items(), key=lambda cost: -cost[1]):
        amounts = (costs.get(category) for costs in by_period)
        page.row([category_label(category, page.language), *amounts, total], left=1, number=money)
    totals = [round(sum(costs.values()), 6) for costs in by_period]
    page.row([SheetText.net_cost(), *totals, plan.net_cost], left=1, style="total", number=money)
    page.as_table(_HEADER_LINE, 1, 0)
    page.finish()


def _appraisals(page: SheetWriter, plan: Plan, day: str) -> None:
    text, rows = AppraisalText, plan.appraisals
    page.heading(_in_currency(text.heading(), plan))
    page.row([text.option(), *(row.investment for row in rows)], left=1, style="header")
    page.row(
        [text.decision(), *(text.is_taken() if row.taken else text.is_left_out() for row in rows)], left=1
    )
    page.row([text.period(), *(row.period for row in rows)], left=1, day=day)
    for heading, figures in (
        (text.net_present_value(), [row.net_present_value for row in rows]),
        (text.payback(), [row.payback for row in rows]),
        (text.lowest_cash(), [row.lowest_cash for row in rows]),
    ):
        page.row([heading, *figures], left=1, number=number_format(filter(None, figures)))
    page.finish()


def _figures(table: str, rows: Iterable[tuple[int, Mapping[str, Any]]]) -> Figures:
    """Add up rows, each with a sign, by measure, line and period. Zeros are left out."""
    sums: defaultdict[tuple[str, tuple[Any, ...], dt.date], float] = defaultdict(float)
    for sign, row in rows:
        period, *about = (row[column] for column in labels(table))
        for measure in measures(table):
            sums[measure, tuple(about), period] += sign * (row[measure] or 0)
    figures: Figures = {measure: {} for measure in measures(table)}
    for (measure, line, period), value in sums.items():
        if value := round(value, 6):
            figures[measure].setdefault(line, {})[period] = value
    return {measure: lines for measure, lines in figures.items() if lines}


def _across(
    book: WorkbookWriter,
    table: str,
    heading: str,
    figures: Figures,
    periods: Sequence[dt.date],
    units: Mapping[str, str],
    *,
    day: str = DAY,
    signed: bool = False,
    about: Mapping[str, Sequence[Described]] | None = None,
) -> None:
    """Write a table's sheet, with a row for each line and measure. Flows get a total, and levels do not."""
    page, names = book.sheet(label(table, book.language)), labels(table)[1:]
    headings = {column: label(column, book.language, table) for column in (*names, *figures)}
    shown = list(_label_columns(names, headings, figures, about or {}))
    left, adds_up = len(shown) + 1, issubclass(Line.kinds[table], Flow) or table in ("waste", "losses")
    page.heading(heading)
    header = [
        *(column.heading for _, column in shown),
        SheetText.figure(),
        *periods,
        *[SheetText.total()] * adds_up,
    ]
    page.row(header, left=left, style="header", day=day)
    for measure, lines in figures.items():
        number = number_format(value for values in lines.values() for value in values.values())
        for line in sorted(lines, key=_natural):
            unit = (
                units.get(dict(zip(names, line, strict=True)).get("item", ""))
                if measure in _QUANTITIES
                else None
            )
            cells: list[Any] = [column.texts.get(line[n]) for n, column in shown]
            cells.append(headings[measure] + (f" ({unit})" if unit else ""))
            cells += [*map(lines[line].get, periods), *[round(sum(lines[line].values()), 6)] * adds_up]
            page.row(cells, left=left, number=_signed(number) if signed else number)
    page.as_table(_HEADER_LINE, _in_view(names, shown, left), len(header))
    page.finish()


def _label_columns(
    names: Sequence[str],
    headings: Mapping[str, str],
    figures: Figures,
    about: Mapping[str, Sequence[Described]],
) -> Iterator[tuple[int, Described]]:
    """The columns of names and descriptions that any line fills, each with its name's place in a line."""
    for n, name in enumerate(names):
        cells = {line[n]: line[n] for lines in figures.values() for line in lines if line[n]}
        for column in (Described(headings[name], cells), *about.get(name, ())):
            if not cells.keys().isdisjoint(column.texts):
                yield n, column


def _in_view(names: Sequence[str], shown: Sequence[tuple[int, Described]], left: int) -> int:
    """How many columns stay in view. With descriptions, all would fill a screen, so they end at the item."""
    places = [n for n, _ in shown]
    if len(set(places)) == len(places) or "item" not in names:
        return left
    return places.index(names.index("item")) + 1


def _natural(line: tuple[Any, ...]) -> list[str]:
    """A sort key by which Silo 2 comes before Silo 10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(cell or "").casefold()) for cell in line]


def _each_change(page: SheetWriter, diff: Diff) -> None:
    header, *rows = diff_rows(diff)
    left, language = len(header) - 3, page.language
    tables = {column: change.table for change in diff.changes for column in change.key}
    keys = [label(column, language, tables.get(column, "stock")) for column in header[1 : left - 1]]
    ends = SheetText.column(), SheetText.before(), SheetText.after(), SheetText.change()
    page.row([SheetText.table(), *keys, *ends], left=left, style="header")
    for table, period, *key, column, before, after, change in rows:
        cells = [label(table, language), dt.date.fromisoformat(period), *key, label(column, language, table)]
        page.row([*cells, before, after, change], left=left, number=number_format([change]))
    page.as_table(1, 0, len(header))
    page.finish()
