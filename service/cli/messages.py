"""What the commands print about a case, in English and Spanish. Help texts are in English only."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="command"):
    """Errors, notes and progress."""

    error = Phrase("Error: {reason}", "Error: {reason}")
    problems = Phrase("{count} problems.", "{count} problemas.")
    note = Phrase("Note: {note}", "Nota: {note}")
    warning = Phrase("Warning: {warning}", "Advertencia: {warning}")
    saved = Phrase("Saved to {path}", "Guardado en {path}")
    other_plan = Phrase(
        "{path} is a plan for {other}, not for {name}", "{path} es un plan de {other}, no de {name}"
    )
    stalled = Phrase(
        "the solver made no progress for {seconds} s, and was stopped",
        "el optimizador no avanzó en {seconds} s y se detuvo",
    )
    more = Phrase(
        "... and {count} more; --out with .xlsx or .json has them all",
        "... y {count} más; --out con .xlsx o .json da la lista completa",
    )
    cost = Phrase("net cost {cost}", "costo neto {cost}")
    bound = Phrase("bound {bound}", "cota {bound}")
    gap = Phrase("gap {gap}", "brecha {gap}")


class CheckText(Catalogue, prefix="check"):
    """`replan check`."""

    sound = Phrase(
        "{name} has no problems ({length} x {period} from {start}).",
        "{name} no tiene problemas ({length} x {period} desde el {start}).",
    )
    day = Phrase("day", "día")
    week = Phrase("week", "semana")
    ten_day = Phrase("ten-day", "decena")
    month = Phrase("month", "mes")
    quarter = Phrase("quarter", "trimestre")
    rows_read = Phrase("Rows read", "Filas leídas")
    schedules = Phrase("Schedules", "Programaciones")
    sources = Phrase("Sources", "Fuentes")
    notes = Phrase("Notes", "Notas")
    warnings = Phrase("Warnings", "Advertencias")


class SummaryText(Catalogue, prefix="terminal"):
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
