"""The sentences of a diff's summary and of a plan's explanation, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="summary"):
    not_appraised = Phrase(
        "the options are not appraised, because no plan was found to compare with; raise solver.time_limit",
        "las opciones no se evalúan, porque no se halló un plan para comparar; aumente solver.time_limit",
    )

    # Causes.
    first = Phrase(
        "This is the first plan. Its net cost is {cost}.",
        "Este es el primer plan. Su costo neto es de {cost}.",
    )
    closed = Phrase(
        "The plan is closed from {first} to {last}.",
        "Se cerraron los periodos de {first} a {last}.",
        one=("The plan is closed for {last}.", "Se cerró {last}."),
    )
    scheduled = Phrase("A scheduled replan ran.", "Se hizo una replanificación programada.")
    requested = Phrase("A replan was asked for.", "Se pidió una replanificación.")
    cause = Phrase(
        "{count} events led to this: {kinds:and}.",
        "Esto se debe a {count} eventos: {kinds:and}.",
        one=("The cause is {kinds:and} ({id}).", "La causa es {kinds:and} ({id})."),
    )
    ship_shifted = Phrase("{ship} moved from {before} to {after}.", "{ship} pasó de {before} a {after}.")
    ship_due = Phrase("{ship} is now due {when}.", "{ship} llega ahora {when}.")
    ship_gone = Phrase("{ship} is no longer due {when}.", "{ship} ya no llega {when}.")
    cell = Phrase(
        "In {table}, {column} for {key} went from {before} to {after}.",
        "En {table}, {column} de {key} pasó de {before} a {after}.",
    )
    blank = Phrase("blank", "vacío")
    row_new = Phrase("In {table}, there is a new row for {key}.", "En {table} hay una fila nueva para {key}.")
    row_gone = Phrase("In {table}, the row for {key} is gone.", "En {table} ya no está la fila de {key}.")
    rows = Phrase("In {table}, {count} rows changed.", "En {table} cambiaron {count} filas.")
    settings = Phrase("The settings changed: {names:and}.", "Cambió la configuración: {names:and}.")
    more_changes = Phrase(
        "{count} more inputs changed.",
        "Cambiaron {count} datos más.",
        one=("One more input changed.", "Cambió un dato más."),
    )

    # Decisions.
    flow_up = Phrase("{what} rise by {amount} {when}.", "{what} suben {amount} {when}.")
    flow_down = Phrase("{what} fall by {amount} {when}.", "{what} bajan {amount} {when}.")
    flow_shift = Phrase(
        "{what} shift {amount} from {before} to {after}.", "{what} pasan {amount} de {before} a {after}."
    )
    flow_switch = Phrase(
        "{what} switch {amount} from {before} to {after} {when}.",
        "{what} cambian {amount} de {before} a {after} {when}.",
    )
    other_up = Phrase(
        "In {table}, {column} for {key} rises by {amount} {when}.",
        "En {table}, {column} de {key} sube {amount} {when}.",
    )
    other_down = Phrase(
        "In {table}, {column} for {key} falls by {amount} {when}.",
        "En {table}, {column} de {key} baja {amount} {when}.",
    )
    no_decisions = Phrase("No decision changes.", "No cambia ninguna decisión.")
    decisions = Phrase(
        "In all, {count} decisions change.",
        "En total cambian {count} decisiones.",
        one=("One decision changes.", "Cambia una decisión."),
    )
    nothing = Phrase("The plan is unchanged.", "El plan no cambia.")

    # Cost.
    cost_up = Phrase("Net cost rises by {amount}{parts}.", "El costo neto sube {amount}{parts}.")
    cost_down = Phrase("Net cost falls by {amount}{parts}.", "El costo neto baja {amount}{parts}.")
    cost_same = Phrase("Net cost stays the same{parts}.", "El costo neto no cambia{parts}.")

    # Shortages.
    lost = Phrase(
        "{site} runs {amount} short of {item} {when}.", "En {site} faltan {amount} de {item} {when}."
    )
    backlog = Phrase(
        "{site} leaves {amount} of {item} waiting {when}.",
        "En {site} quedan pendientes {amount} de {item} {when}.",
    )
    below_safety = Phrase(
        "{site} is {amount} below its safety stock of {item} {when}.",
        "{site} queda {amount} por debajo de su inventario de seguridad de {item} {when}.",
    )
    more_shortages = Phrase(
        "{count} more shortages are new or larger.",
        "Hay otros {count} faltantes nuevos o mayores.",
        one=("One more shortage is new or larger.", "Hay otro faltante nuevo o mayor."),
    )
    shortages_gone = Phrase(
        "{count} shortages are gone.",
        "Desaparecen {count} faltantes.",
        one=("One shortage is gone.", "Desaparece un faltante."),
    )
    relaxed = Phrase(
        "The plan now violates a mandatory limit; see its alerts.",
        "El plan incumple ahora un límite obligatorio; vea sus alertas.",
    )
    unrelaxed = Phrase(
        "Every mandatory limit holds again.", "Vuelven a cumplirse todos los límites obligatorios."
    )
    unit = Phrase("unit", "unidad")


class Reasons(Catalogue, prefix="reason"):
    """Why a shortage is not met, by `Reason.reason`. Blocks add their own under this prefix."""

    supply = Phrase("There is not enough supply in time.", "No hay suministro suficiente a tiempo.")
    cost = Phrase("Meeting it costs more than going without.", "Cubrirlo cuesta más que dejarlo sin cubrir.")


class Root(Catalogue, prefix="root"):
    """What a root cause does, and its cure."""

    goods = Phrase("{amount} of {item}", "{amount} de {item}")
    at = Phrase("{goods} at {site}", "{goods} en {site}")
    up_to = Phrase("up to {amount}", "hasta {amount}")
    more_items = Phrase("{count} more items", "{count} productos más")
    between = Phrase("between {first:period} and {last:period}", "entre {first:period} y {last:period}")
    during = Phrase("{first:when}", "{first:when}")
    lost = Phrase("Demand for {goods:and} is lost {when}.", "Se pierde la demanda de {goods:and} {when}.")
    backlog = Phrase(
        "Demand for {goods:and} waits {when}.", "Queda pendiente la demanda de {goods:and} {when}."
    )
    below_safety = Phrase(
        "Safety stock lacks {goods:and} {when}.", "Al inventario de seguridad le faltan {goods:and} {when}."
    )
    lots = Phrase(
        "What is to spare is too little for a whole unit, lot or truck, or the search stopped too soon.",
        "Lo que sobra no alcanza para una unidad, un lote o un camión, o la búsqueda paró muy pronto.",
    )
    no_limit = Phrase(
        "No limit is in the way, but the plan found it cheaper to go without.",
        "Ningún límite lo impide, pero al plan le resultó más barato no cubrirlo.",
    )
    cost = Phrase("That costs {cost}.", "Eso cuesta {cost}.")
    cure = Phrase("A possible cure: {steps:and}.", "Posible solución: {steps:and}.")
    more_shortages = Phrase(
        "There are {count} more such shortages.",
        "Hay otros {count} faltantes así.",
        one=("There is one more such shortage.", "Hay otro faltante así."),
    )
    more_steps = Phrase("lift {count} more limits", "levante {count} límites más")


class Worth(Catalogue, prefix="worth"):
    """What one more unit of a limit saves, by `Bottleneck.kind`. The blocks give these phrases."""


class Categories(Catalogue, prefix="category"):
    """The labels of cost categories. Blocks add their own under this prefix."""

    other = Phrase("other", "otros")
