"""The messages on routes, resources and crews, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="production"):
    cycle = Phrase(
        "the bill of materials has a cycle: {items: needs }",
        "la lista de materiales tiene un ciclo: {items: necesita }",
    )
    other_item = Phrase(
        "the route {route} makes {made}, not {item}", "la ruta {route} produce {made}, no {item}"
    )
    ends_early = Phrase("the end is before the start", "el fin es anterior al inicio")
    repeated = Phrase(
        "In inputs, {item} lists {component} more than once for the same dates. The rows add up to {total}.",
        "En inputs, {item} lleva {component} más de una vez para las mismas fechas. Las filas suman {total}.",
    )
    overlapping = Phrase(
        "In inputs, rows of {component} for {item} overlap on {day}, and so add up to {total}. If one "
        "replaces another, give the older one an end.",
        "En inputs, varias filas de {component} para {item} coinciden el {day}, así que suman {total}. Si "
        "una reemplaza a otra, ponga un fin a la más antigua.",
    )
    more_repeated = Phrase(
        "In inputs, {count} more components are listed more than once, and add up too.",
        "En inputs, otros {count} componentes figuran más de una vez, y también se suman.",
    )
    between_periods = Phrase(
        "In inputs, rows for {count} components, such as {component} for {item}, hold for no run, as no "
        "period begins between their dates.",
        "En inputs, filas de {count} componentes, como {component} para {item}, no valen para ningún lote, "
        "pues ningún periodo empieza entre sus fechas.",
        one=(
            "In inputs, a row of {component} for {item} holds for no run, as no period begins between its "
            "dates.",
            "En inputs, una fila de {component} para {item} no vale para ningún lote, pues ningún periodo "
            "empieza entre sus fechas.",
        ),
    )
    from_nothing = Phrase(
        "no row of inputs holds for {route}, so it can make {item} from nothing. Check the rows' start and "
        "end, or stop the route with a max_quantity of 0",
        "ninguna fila de inputs vale para {route}, así que puede producir {item} sin insumos. Revise el "
        "inicio y el fin de las filas, o detenga la ruta con un max_quantity de 0",
    )
    gap = Phrase(
        "the bill of {route} has a gap: {old} ends on {end} and {new} starts on {start}, so a run in this "
        "period draws neither",
        "la lista de materiales de {route} tiene un hueco: {old} termina el {end} y {new} empieza el "
        "{start}, así que un lote de este periodo no consume ninguno",
    )
    no_by_products = Phrase(
        "In arrivals, {count} production orders, such as {order}, were not begun within the calendar, so "
        "their by-products are not expected. Give those rows of their own, with the same date and no route.",
        "En arrivals, {count} órdenes de producción, como {order}, no se iniciaron dentro del calendario, "
        "así que no se esperan sus subproductos. Deles filas propias, con la misma fecha y sin ruta.",
        one=(
            "In arrivals, the production order {order} was not begun within the calendar, so its "
            "by-products are not expected. Give them rows of their own, with the same date and no route.",
            "En arrivals, la orden de producción {order} no se inició dentro del calendario, así que no se "
            "esperan sus subproductos. Deles filas propias, con la misma fecha y sin ruta.",
        ),
    )
    own_output = Phrase(
        "{item} is what {route} makes, so it cannot be its by-product",
        "{item} es lo que produce {route}, así que no puede ser su subproducto",
    )
    endless = Phrase(
        "the by-products of {routes:and} feed themselves without end: {items:and} would come back at least "
        "as fast as they are drawn. Check the quantities in outputs and inputs",
        "los subproductos de {routes:and} se realimentan sin fin: de {items:and} volvería al menos tanto "
        "como se consume. Revise las cantidades de outputs e inputs",
    )
    unused_bill = Phrase(
        "The rows of inputs for {routes:and} draw nothing, as uses_inputs is false there.",
        "Las filas de inputs de {routes:and} no consumen nada, pues allí uses_inputs es false.",
    )
    no_carryover = Phrase(
        "set_up_for counts only on a resource whose carryover is true",
        "set_up_for solo cuenta en un recurso cuyo carryover es true",
    )
    not_loaded = Phrase(
        "no row of loads puts {route} on {resource}", "ninguna fila de loads pone {route} en {resource}"
    )
    set_up_at_start = Phrase(
        "an undated set_up_for is about the calendar's start, which has closed; to say what {resource} is "
        "set up for now, give the row the period {day}",
        "un set_up_for sin fecha se refiere al inicio del calendario, que ya cerró; para decir cómo está "
        "alistado {resource} ahora, ponga a la fila el periodo {day}",
    )
    no_stop = Phrase(
        "{resource} has 0 hours in the period of {day}, but its daily_hours still add {hours}. To stop it, "
        "set daily_hours to 0 there.",
        "{resource} tiene 0 en hours en el periodo del {day}, pero su daily_hours aún suma {hours}. Para "
        "detenerlo, ponga allí daily_hours en 0.",
    )

    # Faults.
    no_route = Phrase(
        "the route {route} does not exist in this period", "la ruta {route} no existe en este periodo"
    )
    output = Phrase("the output of {route}", "la producción de {route}")
    too_late = Phrase(
        "the run of {route} would end after the window", "el lote de {route} terminaría después de la ventana"
    )
    load = Phrase("the load on {resource}", "la carga de {resource}")
    not_carried = Phrase(
        "{resource} cannot stay set up for {route}", "{resource} no puede quedar alistado para {route}"
    )
    too_few = Phrase(
        "{resource} is left with {workers} workers, which is too few",
        "{resource} queda con {workers} trabajadores, que son muy pocos",
    )
    no_crew = Phrase(
        "{resource} has workers in the plan, but no row in crews",
        "{resource} tiene trabajadores en el plan, pero ninguna fila en crews",
    )


class Alerts(Catalogue, prefix="alert"):
    bill = Phrase("Bill of materials", "Lista de materiales")


class Summary(Catalogue, prefix="summary"):
    production = Phrase("Runs of {item} at {site}", "Los lotes de {item} en {site}")


class Categories(Catalogue, prefix="category"):
    production = Phrase("production", "producción")
    setup = Phrase("setups", "alistamientos")
    hours = Phrase("hours", "horas")
    overtime = Phrase("overtime", "horas extra")
    fixed = Phrase("fixed costs", "costos fijos")
    wages = Phrase("wages", "salarios")
    hiring = Phrase("hiring", "contrataciones")
    firing = Phrase("firing", "despidos")


class Reasons(Catalogue, prefix="reason"):
    hours = Phrase("There are not enough hours ({limit}).", "No hay horas suficientes ({limit}).")


class Worth(Catalogue, prefix="worth"):
    hours = Phrase(
        "One more hour of {name} {when} is worth {value}.", "Una hora más de {name} {when} vale {value}."
    )
