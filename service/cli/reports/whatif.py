"""The reports of `replan why`, `replan compare` and `replan sweep`."""

import typer

from horizon.explain.why import Explanation
from horizon.messages import Catalogue, Phrase
from horizon.studies import Comparison
from horizon.studies.worth import Worths
from service.cli.reports.printer import Printer


class _Text(Catalogue, prefix="whatif_report"):
    """Headings and labels."""

    causes = Phrase("Root causes, the costliest first", "Causas de fondo, de la más costosa a la menos")
    shortages = Phrase("Shortages", "Faltantes")
    bottlenecks = Phrase("Bottlenecks, at the margin", "Cuellos de botella, en el margen")
    none = Phrase("None.", "No hay.")
    more = Phrase(
        "... and {count} more; raise --most to see them", "... y {count} más; aumente --most para verlos"
    )
    solved_again = Phrase(
        "Solved again with {step} more; savings for each unit",
        "Resuelto de nuevo con {step} más; ahorro por unidad",
    )
    period = Phrase("period", "periodo")
    margin = Phrase("at the margin", "en el margen")
    found = Phrase("found", "hallado")
    least = Phrase("at least", "al menos")
    most = Phrase("at most", "a lo sumo")
    trucks = Phrase("trucks", "camiones")
    hours = Phrase("hours", "horas")
    room = Phrase("room", "espacio")

    status = Phrase("status", "estado")
    optimal = Phrase("optimal", "óptimo")
    feasible = Phrase("feasible", "factible")
    relaxed = Phrase("relaxed", "relajado")
    cost = Phrase("net cost {currency}", "costo neto {currency}")
    change = Phrase("change", "cambio")
    gap = Phrase("gap", "brecha")
    lost = Phrase("lost", "perdido")
    backlog = Phrase("backlog", "atrasado")
    below_safety = Phrase("below safety", "bajo seguridad")
    decisions = Phrase("decisions changed", "decisiones cambiadas")


def show_explanation(told: Explanation, worths: Worths | None, most: int, language: str) -> None:
    """Print up to `most` causes, shortages and bottlenecks, and what solving again found them to be worth."""
    out = Printer(language)
    sections = {
        _Text.causes(): [row.text for row in told.causes],
        _Text.shortages(): [row.text for row in told.shortages],
        _Text.bottlenecks(): [row.text for row in told.bottlenecks],
    }
    for heading, sentences in sections.items():
        out.bullets(heading, sentences[:most] or [_Text.none()])
        if len(sentences) > most:
            out.paragraph(_Text.more(count=len(sentences) - most), "  ")
    if worths and worths.checks:
        out.heading(_Text.solved_again(step=worths.step))
        rows = [["", _Text.period(), _Text.margin(), _Text.found(), _Text.least(), _Text.most()]]
        for check in worths.checks:
            limit = check.bottleneck
            name = f"{out.label(_Text, limit.kind)}: {limit.name}"
            rows.append(
                [
                    name,
                    str(limit.period),
                    *map(out.money, (limit.value, check.saving, check.least, check.most)),
                ]
            )
        out.table(rows, left=2)


def show_comparison(comparison: Comparison, as_json: bool, language: str, summaries: bool = True) -> None:
    """Print a row for each scenario, and then a summary of each."""
    if as_json:
        typer.echo(comparison.model_dump_json())
        return
    out = Printer(language)
    head = ["", _Text.status(), out.say(_Text.cost(currency=comparison.currency or "")).strip()]
    head += [
        _Text.change(),
        _Text.gap(),
        _Text.lost(),
        _Text.backlog(),
        _Text.below_safety(),
        _Text.decisions(),
    ]
    rows = [
        [
            *(row.name, out.label(_Text, row.status), out.money(row.net_cost)),
            *(out.money(row.cost_change, "+"), out.figure(row.gap, ".2%")),
            *(out.figure(x, ",.0f") for x in (row.lost, row.backlog, row.below_safety, row.changes)),
        ]
        for row in (comparison.current, *comparison.scenarios)
    ]
    out.table([head, *rows], left=2)
    for row in comparison.scenarios if summaries else ():
        out.heading(row.name)
        out.paragraph(row.summary, "  ")
