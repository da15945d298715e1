"""What can be wrong with any table or event, in English and Spanish. Blocks have their own catalogues."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="input"):
    required_table = Phrase(
        "this table is required, with at least one row", "esta tabla es obligatoria, con al menos una fila"
    )
    span_cut = Phrase(
        "the model would be too large to look ahead to {last}, so options, loans and placements are judged "
        "only up to {day}, with options charged their depreciation; raise lookahead to look further",
        "el modelo sería demasiado grande para mirar hasta {last}, así que las opciones, los préstamos y las "
        "colocaciones se juzgan solo hasta {day}, y a las opciones se les carga su depreciación; aumente "
        "lookahead para mirar más lejos",
    )
    second_row = Phrase("a second row for {key}", "hay una segunda fila para {key}")
    second_dated_row = Phrase(
        "a second row for {key} in the period of {day}",
        "hay una segunda fila para {key} en el periodo del {day}",
    )
    all = Phrase("all", "todos")
    needs_column = Phrase('"{name}" needs a {column}{hint}', "a «{name}» le falta {column}{hint}")
    not_constant = Phrase(
        "{column} cannot change over time; another row has {other}",
        "{column} no puede cambiar con el tiempo; otra fila tiene {other}",
    )
    said_twice = Phrase("give only one of {columns:and}", "indique solo una de las columnas {columns:and}")
    too_large = Phrase(
        "the model is too large: about {size} variables over {periods} periods, most of them for {table}, "
        "and the limit is {limit}; use fewer or longer periods, or split the case",
        "el modelo es demasiado grande: unas {size} variables en {periods} periodos, la mayoría por "
        "{table}, y el límite es {limit}; use menos periodos o periodos más largos, o divida el caso",
    )
    ended = Phrase(
        "the calendar ended on {day}, and every period is closed",
        "el calendario terminó el {day}, y todos los periodos están cerrados",
    )

    # Events.
    unknown_event = Phrase('unknown event type "{name}"{hint}', "tipo de evento desconocido «{name}»{hint}")
    would_break = Phrase("this would break {problem}", "esto causaría un error en {problem}")
    add_it = Phrase("; add it with table.updated", "; agréguelo con table.updated")
    no_rows = Phrase(
        "give rows to merge, or rows to remove", "indique filas para combinar, o filas para quitar"
    )
    history = Phrase(
        "{table} holds opening figures, which are history now{hint}",
        "{table} contiene cifras iniciales, que ya son historia{hint}",
    )
    keep_a_row = Phrase("{table} must keep at least one row", "{table} debe conservar al menos una fila")


class Causes(Catalogue, prefix="cause"):
    """How a summary names each type of event, with `_` for the dot. Blocks add theirs under this prefix."""

    availability_updated = Phrase("a change in availability", "un cambio de disponibilidad")
    table_updated = Phrase("a change in the data", "un cambio en los datos")
