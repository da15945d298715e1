"""The messages on routes, resources and crews, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="production"):
    cycle = Phrase(
        "the bill of materials has a cycle: {items: needs }",
        "la lista de materiales tiene un ciclo: {items: necesita }",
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
    too_few = Phrase(
        "{resource} is left with {workers} workers, which is too few",
        "{resource} queda con {workers} trabajadores, que son muy pocos",
    )
    no_crew = Phrase(
        "{resource} has workers in the plan, but no row in crews",
        "{resource} tiene trabajadores en el plan, pero ninguna fila en crews",
    )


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
