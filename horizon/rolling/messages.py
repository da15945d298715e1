"""Why a plan fails its audit or a period cannot close, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="audit"):
    failed = Phrase("the plan fails its audit: {faults:; }", "el plan no pasa su auditoría: {faults:; }")
    more = Phrase("and {count} more", "y {count} más")
    not_a_period = Phrase(
        "{day} does not start a period of the window", "el {day} no empieza ningún periodo de la ventana"
    )
    wrong_cost = Phrase(
        "the plan costs {cost}, not the {claimed} claimed",
        "el plan cuesta {cost}, y no los {claimed} declarados",
    )
    undeclared = Phrase(
        "no block declares the cost category {category}",
        "ningún bloque declara la categoría de costo {category}",
    )
    costs_differ = Phrase("the costs do not add up to net_cost", "los costos no suman net_cost")
    unannounced = Phrase(
        "{violation}, which is unannounced, as the plan's status is not relaxed",
        "{violation}, pero el estado del plan no es relaxed",
    )
    repeated_key = Phrase("{table} has two rows with one key", "{table} tiene dos filas con la misma clave")
    wrong_row = Phrase(
        "the row of {table} for {key} is not what the decisions give",
        "la fila de {table} para {key} no es la que resulta de las decisiones",
    )
    not_covered = Phrase(
        "the plan does not cover the period of {day}, so it cannot close it",
        "el plan no cubre el periodo del {day}, así que no puede cerrarlo",
    )
    check_actuals = Phrase("{doubt}; check the actuals", "{doubt}; revise los datos reales")
