"""A plan and a diff as a planner reads them in a terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

import typer

from service.cli.outputs import show_columns, show_heading, show_list, show_paragraph

if TYPE_CHECKING:
    from horizon import Diff, Plan

_DECISIONS_SHOWN = 12


def show_plan(plan: Plan) -> None:
    """The result, the costs, what to do first, and what to look at."""
    from adapters.export.overview import looks_ahead, remarks, status_of, window_of

    typer.secho(f"Plan for {plan.name}, {window_of(plan)}", bold=True)
    show_paragraph(f"The plan is {status_of(plan)}.")
    cost, bound = (
        f"{_money(amount)} {plan.currency or ''}".strip() for amount in (plan.net_cost, plan.bound)
    )
    if looks_ahead(plan):
        show_paragraph(f"Net cost {cost}. The gap is {plan.gap:.2%}, counting the periods of lookahead.")
    else:
        show_paragraph(f"Net cost {cost}. No plan costs less than {bound} (gap {plan.gap:.2%}).")
    if plan.steadiness and plan.steadiness.cost:
        show_paragraph(f"Keeping close to the previous plan costs {_money(plan.steadiness.cost)}.")
    if plan.costs:
        show_heading("Costs" + ", with income negative" * (min(plan.costs.values()) < 0))
        _show_amounts(plan.costs, plan.net_cost)
    _show_decisions(plan)
    for heading, sentences in remarks(plan).items():
        show_list(heading, sentences)


def show_diff(diff: Diff) -> None:
    """The summary, and then the figures behind it."""
    from adapters.export.overview import title

    show_paragraph(diff.summary)
    if diff.cost_changes:
        show_heading("Change in cost")
        _show_amounts(diff.cost_changes, diff.cost_change, "+")
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for change in diff.changes:
        counts[change.table]["added" if not change.before else "changed" if change.after else "removed"] += 1
    if counts:
        kinds = ("added", "changed", "removed")
        show_heading("Lines")
        rows = [[title(table), *(f"{count[kind]:,}" for kind in kinds)] for table, count in counts.items()]
        show_columns([["", *kinds], *rows])
        _show_changed_decisions(diff)


def _money(amount: float, sign: str = "") -> str:
    return (
        f"{amount:{sign},.0f}" if abs(amount) >= 100_000 or amount == int(amount) else f"{amount:{sign},.2f}"
    )


def _show_amounts(amounts: Mapping[str, float], total: float, sign: str = "") -> None:
    from adapters.export.overview import title

    rows = [*sorted(amounts.items(), key=lambda cost: -cost[1]), ("net_cost", total)]
    decimals = 2 * any("." in _money(amount) for _, amount in rows) * (abs(total) < 100_000)
    show_columns([[title(name), f"{amount:{sign},.{decimals}f}"] for name, amount in rows])


def _show_decisions(plan: Plan) -> None:
    """For each kind of decision, the largest lines of the first period that has any."""
    from adapters.export.flat import in_reading_order, labels, measures
    from adapters.export.overview import title
    from horizon.formatter import PlanFormatter
    from horizon.rows import Line

    voice = PlanFormatter(plan, "en")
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
            + [voice.amount(cells[c] or 0, cells.get("item", "") if c == "quantity" else "") for c in figures]
            for cells in shown
        ]
        part = f"the {len(shown)} largest of {len(due):,} lines; " if len(due) > len(shown) else ""
        show_heading(f"{title(table)} {voice.when(first)} ({part}{len(lines):,} in the whole plan)")
        show_columns([[*about, *figures], *rows], left=len(about))


def _show_changed_decisions(diff: Diff) -> None:
    from horizon.rows import Line, figure

    rows = []
    for change in sorted(diff.changes, key=lambda change: change.key["period"]):
        if decided := Line.kinds[change.table].decided:
            was, now = (float((side or {}).get(decided) or 0) for side in (change.before, change.after))
            period, *about = (str(cell) for cell in change.key.values() if cell)
            rows += [[period, change.table, ", ".join(about), figure(was), figure(now)]] * (was != now)
    if rows:
        part = f" (the first {_DECISIONS_SHOWN} of {len(rows):,})" * (len(rows) > _DECISIONS_SHOWN)
        show_heading(f"Decisions{part}")
        show_columns([["period", "table", "line", "before", "after"], *rows[:_DECISIONS_SHOWN]], left=3)
