"""The report of a plan, and of a diff."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import typer

import horizon
from adapters.export.flat import in_reading_order, labels, measures
from adapters.export.messages import OverviewText, SheetText
from adapters.export.overview import (
    appraisals,
    category_label,
    looks_ahead,
    present_cost_label,
    remarks,
    status_of,
    window_of,
)
from adapters.files.vocabulary.labels import label
from horizon import Diff, Plan
from horizon.explain.worth import Text as AppraisalText
from horizon.formatter import PlanFormatter
from horizon.messages import Catalogue, Phrase
from horizon.rows import Line
from service.cli.messages import Text
from service.cli.reports.printer import Printer

_DECISIONS_SHOWN, _REMARKS_SHOWN = 12, 8


class _Text(Catalogue, prefix="terminal"):
    """The summary of a plan or a diff."""

    title = Phrase("Plan for {name}, {window}", "Plan de {name}, {window}")
    status = Phrase("The plan is {status}.", "El plan es {status}.")
    cost = Phrase(
        "Net cost {cost}. No plan costs less than {bound} (gap {gap}).",
        "Costo neto: {cost}. Ningún plan cuesta menos de {bound} (brecha {gap}).",
    )
    cost_with_lookahead = Phrase(
        "Net cost {cost}. The gap is {gap}, counting the periods of lookahead.",
        "Costo neto: {cost}. La brecha es {gap}, contando los periodos de anticipación.",
    )
    stability = Phrase(
        "Keeping close to the previous plan costs {cost}.",
        "Mantenerse cerca del plan anterior cuesta {cost}.",
    )
    decisions = Phrase(
        "{table} {when} ({total} in the whole plan)", "{table} {when} ({total} en todo el plan)"
    )
    largest_decisions = Phrase(
        "{table} {when} (the {shown} largest of {due} lines; {total} in the whole plan)",
        "{table} {when} (las {shown} mayores de {due} líneas; {total} en todo el plan)",
    )
    since_previous = Phrase("Since the previous plan", "Desde el plan anterior")

    cost_change = Phrase("Change in cost", "Cambio en el costo")
    lines = Phrase("Lines", "Líneas")
    added = Phrase("added", "nuevas")
    changed = Phrase("changed", "cambiadas")
    removed = Phrase("removed", "eliminadas")
    changes = Phrase("Decisions", "Decisiones")
    first_changes = Phrase(
        "Decisions (the first {shown} of {total})", "Decisiones (las primeras {shown} de {total})"
    )
    period = Phrase("period", "periodo")
    table = Phrase("table", "tabla")
    line = Phrase("line", "línea")
    before = Phrase("before", "antes")
    after = Phrase("after", "después")


def show_plan(plan: Plan, language: str) -> None:
    """Print the result and any warnings, the costs, the first decisions, and then alerts and shortages."""
    out = Printer(language)
    out.title(_Text.title(name=plan.name, window=window_of(plan)))
    out.paragraph(_Text.status(status=status_of(plan)))
    cost, bound = (
        f"{out.money(amount)} {plan.currency or ''}".strip() for amount in (plan.net_cost, plan.bound)
    )
    gap = out.figure(plan.gap, ".2%")
    if looks_ahead(plan):
        out.paragraph(_Text.cost_with_lookahead(cost=cost, gap=gap))
    else:
        out.paragraph(_Text.cost(cost=cost, bound=bound, gap=gap))
    if plan.present_cost is not None:
        amount = f"{out.money(plan.present_cost)} {plan.currency or ''}".strip()
        out.paragraph(f"{present_cost_label(plan, language)}: {amount}.")
    if plan.steadiness and plan.steadiness.cost:
        out.paragraph(_Text.stability(cost=out.money(plan.steadiness.cost)))
    for warning in plan.warning_texts():
        typer.echo()
        out.paragraph(Text.warning(warning=warning), colour=typer.colors.YELLOW)
    if plan.costs:
        out.heading(SheetText.signed_costs() if min(plan.costs.values()) < 0 else SheetText.costs())
        _show_amounts(out, plan.costs, plan.net_cost)
    if plan.appraisals:
        out.bullets(AppraisalText.heading(), appraisals(plan, language))
    _show_decisions(out, plan)
    for heading, sentences in remarks(plan, language).items():
        if heading != out.say(OverviewText.warnings()):
            out.bullets(heading, sentences[:_REMARKS_SHOWN])
            if len(sentences) > _REMARKS_SHOWN:
                out.paragraph(Text.more(count=len(sentences) - _REMARKS_SHOWN), "  ")


def show_changes_since(old: Plan, plan: Plan, language: str) -> None:
    """Print the summary of what has changed since an earlier plan."""
    out = Printer(language)
    out.heading(_Text.since_previous())
    out.paragraph(horizon.diff(old, plan, language=language).summary)


def show_diff(diff: Diff) -> None:
    """Print the summary, and then the figures behind it, in the diff's language."""
    out = Printer(diff.language)
    out.paragraph(diff.summary)
    if diff.cost_changes:
        out.heading(_Text.cost_change())
        _show_amounts(out, diff.cost_changes, diff.cost_change, "+")
    kinds = added, changed, removed = _Text.added(), _Text.changed(), _Text.removed()
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for change in diff.changes:
        counts[change.table][added if not change.before else changed if change.after else removed] += 1
    if counts:
        out.heading(_Text.lines())
        rows = [
            [label(table, out.language), *(out.figure(count[kind]) for kind in kinds)]
            for table, count in counts.items()
        ]
        out.table([["", *kinds], *rows])
        _show_changed_decisions(out, diff)


def _show_amounts(out: Printer, amounts: Mapping[str, float], total: float, sign: str = "") -> None:
    ranked = sorted(amounts.items(), key=lambda cost: -cost[1])
    rows = [*((category_label(name, out.language), x) for name, x in ranked), (SheetText.net_cost(), total)]
    cents = abs(total) < 100_000 and any(amount != int(amount) for _, amount in rows)
    out.table([name, out.figure(amount, f"{sign},.{2 if cents else 0}f")] for name, amount in rows)


def _show_decisions(out: Printer, plan: Plan) -> None:
    """For each kind of decision, print the largest lines of the first period that has any."""
    language, fmt = out.language, PlanFormatter(plan, out.language)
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
            + [
                fmt.amount(
                    cells[c] or 0,
                    (cells.get("item") or cells.get("component", "")) if c == "quantity" else "",
                )
                for c in figures
            ]
            for cells in shown
        ]
        values = {"table": label(table, language), "when": fmt.when(first), "total": len(lines)}
        heading = _Text.largest_decisions if len(due) > len(shown) else _Text.decisions
        out.heading(heading(**values, shown=len(shown), due=len(due)))
        heads = [label(column, language, table).lower() for column in (*about, *figures)]
        out.table([heads, *rows], left=len(about))


def _show_changed_decisions(out: Printer, diff: Diff) -> None:
    rows = []
    for change in sorted(diff.changes, key=lambda change: change.key["period"]):
        if decided := Line.kinds[change.table].decided:
            was, now = (float((side or {}).get(decided) or 0) for side in (change.before, change.after))
            if was != now:
                period, *about = (str(cell) for cell in change.key.values() if cell)
                table = label(change.table, diff.language).lower()
                rows.append([period, table, ", ".join(about), out.number(was), out.number(now)])
    if rows:
        first = _Text.first_changes(shown=_DECISIONS_SHOWN, total=len(rows))
        out.heading(first if len(rows) > _DECISIONS_SHOWN else _Text.changes())
        heads = [_Text.get(name)() for name in ("period", "table", "line", "before", "after")]
        out.table([heads, *rows[:_DECISIONS_SHOWN]], left=3)
