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

    lookalike = Phrase(
        "{arrivals:and}, with {quantity} of {item} for {site}, looks like the {planned} in {table:term} of "
        "{day}, and both are expected. If they are the same, give it `ordered` and its {column}.",
        "{arrivals:and}, con {quantity} de {item} para {site}, se parece a la línea de {planned} en "
        "{table:term} del {day}, y se esperan ambos. Si son lo mismo, indique `ordered` y su {column}.",
    )
    in_its_place = Phrase(
        "{arrivals:and}, with {quantity} of {item} for {site}, may take the place of the {planned} in "
        "{table:term} of {day} for {source}, which no order confirms, and both are expected. If so, report "
        "that line at 0, or pin it at 0 if its period is open.",
        "{arrivals:and}, con {quantity} de {item} para {site}, podría sustituir a la línea de {planned} en "
        "{table:term} del {day} de {source}, que ningún pedido confirma, y se esperan ambos. Si es así, "
        "reporte esa línea en 0, o fíjela en 0 si su periodo está abierto.",
    )
    due_before_ordered = Phrase(
        "{arrival} is due on {day}, before it is ordered on {ordered}, so it is expected on the later day",
        "{arrival} llega el {day}, antes de pedirse el {ordered}, así que se espera en la fecha posterior",
    )
    no_price = Phrase(
        "{arrival} is ordered from {supplier}, who has no price for {item} at {site} in purchases, so it is "
        "expected but costs nothing, and takes the place of no planned order",
        "{arrival} se pidió a {supplier}, que no tiene precio de {item} en {site} en purchases, así que se "
        "espera pero no cuesta nada, y no reemplaza ningún pedido planeado",
    )
    dropped = Phrase(
        "nothing confirmed {count} lines of the period of {day}, so they were never begun: {lines:; }",
        "nada confirmó {count} líneas del periodo del {day}, así que nunca se iniciaron: {lines:; }",
        one=(
            "nothing confirmed a line of the period of {day}, so it was never begun: {lines:; }",
            "nada confirmó una línea del periodo del {day}, así que nunca se inició: {lines:; }",
        ),
    )
    line = Phrase("{quantity} in {table:term} for {key}", "{quantity} en {table:term} de {key}")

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
    run_or_transfer = Phrase(
        "give a route for a production order or an origin for a transfer, not both",
        "indique route para una orden de producción u origin para un traslado, pero no ambos",
    )
    other_output = Phrase(
        "{route} makes {item} at {site}, so its order must be for that item and site",
        "{route} produce {item} en {site}, así que su orden debe ser de ese producto y ese sitio",
    )
    transfer_to_itself = Phrase(
        "the transfer leads from {site} to itself", "el traslado va de {site} al mismo sitio"
    )
    which_carrier = Phrase(
        "say which carrier it was: {carriers:or}", "indique qué transportista fue: {carriers:or}"
    )


class Alerts(Catalogue, prefix="alert"):
    duplicate = Phrase("Possibly counted twice", "Posible doble conteo")


class Reasons(Catalogue, prefix="reason"):
    firm = Phrase(
        "A firm decision stands in the way ({limit}).", "Lo impide una decisión en firme ({limit})."
    )


class Causes(Catalogue, prefix="cause"):
    actuals_reported = Phrase("a report of actuals", "un reporte de datos reales")


class CountText(Catalogue, prefix="on_hand"):
    counted = Phrase(
        "{count} stock counts came in, the latest as of {day}.",
        "Llegaron {count} conteos de inventario, el último al {day}.",
        one=("{site} had {amount} of {item} on {day}.", "{site} tenía {amount} de {item} el {day}."),
    )
    withdrawn = Phrase(
        "{count} stock counts were withdrawn.",
        "Se retiraron {count} conteos de inventario.",
        one=("A stock count was withdrawn.", "Se retiró un conteo de inventario."),
    )
    below_its_silos = Phrase(
        "a row with no silo is the whole site's count, but its silos alone hold {inside}",
        "una fila sin silo es el conteo de todo el sitio, pero solo sus silos ya tienen {inside}",
    )
    early = Phrase(
        "on_hand has counts as of {names:and}, in a period that has not begun, so they are not used yet",
        "on_hand tiene conteos al {names:and}, en un periodo que no ha empezado, así que aún no se usan",
    )
    outdated = Phrase(
        "the count of {names:and} in on_hand is older than the opening stock, so it is ignored",
        "el conteo de {names:and} en on_hand es anterior al inventario inicial, así que se ignora",
    )
    negative = Phrase(
        "the stock of {names:and} is negative, so what is missing is demand of this period",
        "el inventario de {names:and} es negativo, así que lo que falta es demanda de este periodo",
    )
    some_silos = Phrase(
        "on_hand counts other silos of the same item but not {names:and}, so what this period opened with is "
        "taken to be still there, unless the whole site was counted at less",
        "on_hand cuenta otros silos del mismo producto pero no {names:and}, así que se supone que sigue allí "
        "lo que había al abrir el periodo, salvo que todo el sitio se haya contado en menos",
    )
    come = Phrase(
        "the stock count is taken to include {names:and}, due before it; give the status expected to what "
        "is still to come",
        "se supone que el conteo incluye {names:and}, con fecha anterior; ponga el estado «esperado» a lo "
        "que aún no ha llegado",
    )
    not_come = Phrase(
        "planned goods of {names:and} are due in this period, and are expected on top of the stock count; "
        "send their orders as arrivals with `ordered` to say when they come",
        "en este periodo llega producto planeado de {names:and}, que se espera además del conteo; envíe sus "
        "pedidos como llegadas con `ordered` para indicar cuándo llegan",
    )
    ashore = Phrase(
        "the stock count is taken to include all that the berth could discharge from {names:and}; report "
        "the discharge if it was less",
        "se supone que el conteo incluye todo lo que el muelle pudo descargar de {names:and}; reporte la "
        "descarga si fue menor",
    )
    not_counted = Phrase(
        "on_hand has no count of {names:and} in this period, so the whole period's demand is planned in the "
        "hours that are left after the other counts; count all items together",
        "on_hand no tiene conteo de {names:and} en este periodo, así que la demanda de todo el periodo se "
        "planea en las horas que quedan tras los demás conteos; cuente todos los productos a la vez",
    )
    unsold = Phrase(
        "no consumption of {names:and} is reported, so cash lacks what was sold before the stock count",
        "no hay consumo reportado de {names:and}, así que a la caja le falta lo vendido antes del conteo",
    )
