"""The messages on actuals, firm and pinned lines, and late news, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="execution"):
    untrue = Phrase(
        "the line of {table:term} for {key} is reported at {goal}, which cannot be true; the plan has "
        "{planned}",
        "la línea de {table:term} de {key} se reportó en {goal}, lo que no puede ser cierto; el plan tiene "
        "{planned}",
    )
    pinned = Phrase(
        "the line of {table:term} for {key} is pinned at {goal}, which cannot hold; the plan has {planned}",
        "la línea de {table:term} de {key} está fijada en {goal}, lo que no se puede cumplir; el plan tiene"
        " {planned}",
    )
    firm = Phrase(
        "the line of {table:term} for {key} is firm at {goal}, which cannot hold; the plan has {planned}",
        "la línea de {table:term} de {key} está en firme en {goal}, lo que no se puede cumplir; el plan "
        "tiene {planned}",
    )
    too_early = Phrase(
        "actuals of {table:term} are reported for {day}, which has not begun",
        "hay datos reales de {table:term} del periodo del {day}, que no ha empezado",
    )
    too_old = Phrase(
        "actuals of {table:term} are reported for {day}, which is before the start, so they are ignored",
        "hay datos reales de {table:term} del periodo del {day}, anterior al inicio, así que se ignoran",
    )
    count_waits = Phrase(
        "the stock count at {site} will replace the books when this period closes",
        "el conteo de inventario de {site} reemplazará los libros cuando cierre este periodo",
    )
    reported = Phrase(
        "Actuals were reported on {count} lines.",
        "Se reportaron datos reales en {count} líneas.",
        one=("An actual was reported for {key}.", "Se reportó un dato real de {key}."),
    )

    # Late news. Each change is an amount, more or less, of one of the figures below.
    corrected = Phrase(
        "late news about closed periods corrects {item} at {site}: {changes:and}",
        "una novedad sobre periodos cerrados corrige {item} en {site}: {changes:and}",
    )
    late_doubt = Phrase(
        "with the late news about the period of {day}, {doubt}",
        "con las novedades tardías sobre el periodo del {day}, {doubt}",
    )
    more = Phrase("{amount} more {figure}", "{amount} más {figure}")
    less = Phrase("{amount} less {figure}", "{amount} menos {figure}")
    quantity = Phrase("in stock", "en inventario")
    incoming = Phrase("on its way", "en camino")
    backlog = Phrase("owed", "por entregar")
    served = Phrase("served so far", "atendido hasta ahora")

    # Mistakes in a case or an event.
    pin_needs = Phrase("a line of {table} needs this column", "una línea de {table} necesita esta columna")
    pin_empty = Phrase(
        "give a quantity to hold, or set released",
        "indique la cantidad que se fija, o libere la línea con released",
    )
    which_carrier = Phrase(
        "say which carrier it was: {carriers:or}", "indique qué transportista fue: {carriers:or}"
    )


class Reasons(Catalogue, prefix="reason"):
    firm = Phrase(
        "A firm decision stands in the way ({limit}).", "Lo impide una decisión en firme ({limit})."
    )


class Causes(Catalogue, prefix="cause"):
    actuals_reported = Phrase("a report of actuals", "un reporte de datos reales")
