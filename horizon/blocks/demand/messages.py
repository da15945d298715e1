"""Demand's messages, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="demand"):
    unmet = Phrase(
        "{amount} of {item} demand at {site} cannot be met. It has no shortage cost, so it counts as "
        "mandatory",
        "no se pueden atender {amount} de la demanda de {item} en {site}. No tiene costo de faltante, así "
        "que cuenta como obligatoria",
    )
    runs_out = Phrase(
        "the demand data runs out: from {day} on, the plan assumes no demand",
        "se acaban los datos de demanda: desde el {day}, el plan supone que no hay demanda",
    )
    after_end = Phrase(
        "{quantity} of the demand of {project} falls after the end, {day}",
        "{quantity} de la demanda de {project} queda después del final, el {day}",
    )
    end_effect = Phrase(
        "the plan sees nothing after its window, so its last periods run stocks down and strand goods; set "
        "lookahead under [calendar], or closing_stock or closing_value in policies",
        "el plan no ve nada después de su ventana, así que sus últimos periodos agotan los inventarios y "
        "dejan mercancía varada; defina lookahead en [calendar], o closing_stock o closing_value en "
        "policies",
    )
    no_project = Phrase(
        'no demand belongs to "{project}"{hint}', "ninguna demanda pertenece a «{project}»{hint}"
    )

    # Faults.
    served = Phrase("the consumption of {item} at {site}", "el consumo de {item} en {site}")
    unaccounted = Phrase(
        "{site} wants {due} of {item}, but the plan accounts for {covered}",
        "{site} pide {due} de {item}, pero el plan da cuenta de {covered}",
    )
    negative = Phrase(
        "the shortage of {item} at {site} is negative", "el faltante de {item} en {site} es negativo"
    )
    waits = Phrase(
        "demand for {item} at {site} waits where it may not",
        "la demanda de {item} en {site} queda pendiente donde no puede",
    )

    # Summaries.
    changed = Phrase(
        "Demand for {item} at {site} {when} went from {before} to {after}.",
        "La demanda de {item} en {site} {when} pasó de {before} a {after}.",
    )
    many_changed = Phrase("Demand changed on {count} lines.", "La demanda cambió en {count} líneas.")
    project_moved = Phrase(
        "{project} moved from {before} to {after}.", "{project} pasó de {before} a {after}."
    )


class Categories(Catalogue, prefix="category"):
    sales = Phrase("sales", "ventas")
    shortage = Phrase("shortage", "faltantes")
    backlog = Phrase("backlog", "pedidos atrasados")


class Causes(Catalogue, prefix="cause"):
    demand_updated = Phrase("a change in demand", "un cambio en la demanda")
    project_postponed = Phrase("a postponed project", "un proyecto aplazado")
