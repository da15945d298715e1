"""The commands' errors, notes and progress, in English and Spanish. Help texts are in English only."""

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
    rows_read = Phrase("Rows read, their dates and their totals", "Filas leídas, sus fechas y sus totales")
    dates = Phrase("{first} to {last}", "{first} a {last}")
    forecast = Phrase("forecast", "pronóstico")
    open_orders = Phrase("open orders", "pedidos abiertos")
    to_plan = Phrase("net, in the window", "neta, en la ventana")
    to_come = Phrase("still to come", "por llegar")
    unsupplied = Phrase("Demand that nothing can supply", "Demanda que nada puede abastecer")
    all_supplied = Phrase(
        "All demand has a source of supply.", "Toda la demanda tiene una fuente de suministro."
    )
    gap = Phrase(
        "{item} at {sites:and}: {demand} is wanted, {rest}, and {why}.",
        "{item} en {sites:and}: se piden {demand}, {rest}, y {why}.",
    )
    no_stock = Phrase("none is in stock or on its way", "no hay inventario ni llegadas")
    only = Phrase(
        "only {available} is in stock or on its way", "solo hay {available} entre inventario y llegadas"
    )
    no_source = Phrase("no purchase or route leads there", "ninguna compra ni ruta llega allí")
    lacking = Phrase("its route lacks {components:and}", "su ruta carece de {components:and}")
    more = Phrase("... and {count} more", "... y {count} más")
    schedules = Phrase("Schedules", "Programaciones")
    sources = Phrase("Sources", "Fuentes")
    notes = Phrase("Notes", "Notas")
    warnings = Phrase("Warnings", "Advertencias")
