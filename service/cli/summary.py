"""The summary of a plan or a diff, for a terminal.

This module imports the planner, so commands import it inside their functions.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping

import typer

from adapters.export.flat import in_reading_order, labels, measures
from adapters.export.messages import OverviewText, SheetText
from adapters.export.overview import category_label, looks_ahead, remarks, status_of, window_of
from adapters.files.vocabulary.labels import label
from horizon import Diff, Plan
from horizon.formatter import PlanFormatter
from horizon.messages import Formatter, translate
from horizon.rows import Line
from service.cli.messages import SummaryText, Text
from service.cli.outputs import figure, show_columns, show_heading, show_list, show_paragraph

_DECISIONS_SHOWN, _REMARKS_SHOWN = 12, 8


def show_plan(plan: Plan, language: str) -> None:
    """Print the result and any warnings, the costs, the first decisions, and then alerts and shortages."""
    say = Formatter(language).say
    typer.secho(say(SummaryText.title(name=plan.name, window=window_of(plan))), bold=True)
    show_paragraph(say(SummaryText.status(status=status_of(plan))))
    cost, bound = (
        f"{_money(amount, language)} {plan.currency or ''}".strip() for amount in (plan.net_cost, plan.bound)
    )
    gap = figure(plan.gap, ".2%", language)
    if looks_ahead(plan):
        show_paragraph(say(SummaryText.cost_with_lookahead(cost=cost, gap=gap)))
    else:
        show_paragraph(say(SummaryText.cost(cost=cost, bound=bound, gap=gap)))
    if plan.steadiness and plan.steadiness.cost:
        show_paragraph(say(SummaryText.stability(cost=_money(plan.steadiness.cost, language))))
    for warning in plan.warning_texts():
        typer.echo()
        show_paragraph(say(Text.warning(warning=warning)), colour=typer.colors.YELLOW)
    if plan.costs:
        show_heading(say(SheetText.signed_costs() if min(plan.costs.values()) < 0 else SheetText.costs()))
        _show_amounts(plan.costs, plan.net_cost, language)
    _show_decisions(plan, language)
    for heading, sentences in remarks(plan, language).items():
        if heading != say(OverviewText.warnings()):
            show_list(heading, sentences[:_REMARKS_SHOWN])
            if len(sentences) > _REMARKS_SHOWN:
                typer.echo(f"  {say(Text.more(count=len(sentences) - _REMARKS_SHOWN))}")


def show_diff(diff: Diff) -> None:
    """Print the summary, and then the figures behind it, in the diff's language."""
    language, say = diff.language, Formatter(diff.language).say
    show_paragraph(diff.summary)
    if diff.cost_changes:
        show_heading(say(SummaryText.cost_change()))
        _show_amounts(diff.cost_changes, diff.cost_change, language, "+")
    kinds = added, changed, removed = SummaryText.added(), SummaryText.changed(), SummaryText.removed()
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for change in diff.changes:
        counts[change.table][added if not change.before else changed if change.after else removed] += 1
    if counts:
        show_heading(say(SummaryText.lines()))
        rows = [
            [label(table, language), *(figure(count[kind], ",", language) for kind in kinds)]
            for table, count in counts.items()
        ]
        show_columns([["", *map(say, kinds)], *rows])
        _show_changed_decisions(diff)


def _needs_decimals(amount: float) -> bool:
    return abs(amount) < 100_000 and amount != int(amount)


def _money(amount: float, language: str) -> str:
    return figure(amount, ",.2f" if _needs_decimals(amount) else ",.0f", language)


def _show_amounts(amounts: Mapping[str, float], total: float, language: str, sign: str = "") -> None:
    rows = [(category_label(name, language), x) for name, x in sorted(amounts.items(), key=lambda c: -c[1])]
    rows.append((translate(SheetText.net_cost(), language), total))
    decimals = 2 if abs(total) < 100_000 and any(_needs_decimals(amount) for _, amount in rows) else 0
    show_columns([[name, figure(amount, f"{sign},.{decimals}f", language)] for name, amount in rows])


def _show_decisions(plan: Plan, language: str) -> None:
    """For each kind of decision, print the largest lines of the first period that has any."""
    fmt = PlanFormatter(plan, language)
    for table in in_reading_order(plan.tables):
        kind = Line.kinds[table]
        if not (decided := kind.decided) or not (lines := [r for r in plan.rows(kind) if vars(r)[decided]]):
            continue
        first = min(line.period for line in lines)
        due = sorted((vars(r) for r in lines if r.period == first), key=lambda cells: -cells[decided])
        shown = due[:_DECISIONS_SHOWN]
        about, figures = (
            [c for c in cs if any(r[c] for r in shown)] for cs in (labels(table)[1:], measures(table))
        )
        rows = [
            [str(cells[c] or "") for c in about]
            + [fmt.amount(cells[c] or 0, cells.get("item", "") if c == "quantity" else "") for c in figures]
            for cells in shown
        ]
        values = {"table": label(table, language), "when": fmt.when(first), "total": len(lines)}
        heading = SummaryText.largest_decisions if len(due) > len(shown) else SummaryText.decisions
        show_heading(fmt.say(heading(**values, shown=len(shown), due=len(due))))
        heads = [label(column, language, table).lower() for column in (*about, *figures)]
        show_columns([heads, *rows], left=len(about))


def _show_changed_decisions(diff: Diff) -> None:
    fmt, rows = Formatter(diff.language), []
    for change in sorted(diff.changes, key=lambda change: change.key["period"]):
        if decided := Line.kinds[change.table].decided:
            was, now = (float((side or {}).get(decided) or 0) for side in (change.before, change.after))
            if was != now:
                period, *about = (str(cell) for cell in change.key.values() if cell)
                table = label(change.table, diff.language).lower()
                rows.append([period, table, ", ".join(about), fmt.number(was), fmt.number(now)])
    if rows:
        first = SummaryText.first_changes(shown=_DECISIONS_SHOWN, total=len(rows))
        show_heading(fmt.say(first if len(rows) > _DECISIONS_SHOWN else SummaryText.changes()))
        heads = [fmt.say(SummaryText.get(name)()) for name in ("period", "table", "line", "before", "after")]
        show_columns([heads, *rows[:_DECISIONS_SHOWN]], left=3)
