"""The messages on ships, ports, lanes and intake, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="logistics"):
    unconfirmed = Phrase(
        "{ship} was due in a closed period and is not confirmed, so it is expected now",
        "{ship} debía llegar en un periodo cerrado y no está confirmado, así que se espera ahora",
    )
    overdue = Phrase(
        "{ship}, with {cargo:and}, was due on {day} and is overdue, so it is expected now",
        "{ship}, con {cargo:and}, debía llegar el {day} y está atrasado, así que se espera ahora",
    )
    arrived_short = Phrase(
        "{ship} has arrived, but only {received} of its {quantity} of {item} are received, so the rest is "
        "taken to have come too; if it will not come, give the status cancelled",
        "{ship} llegó, pero solo se recibieron {received} de sus {quantity} de {item}, así que se supone que "
        "el resto también llegó; si no va a llegar, ponga el estado «cancelado»",
    )
    goods = Phrase("{amount} of {item}", "{amount} de {item}")
    before_start = Phrase(
        "{count} rows of arrivals, for {quantity:and} in all, are dated before the start, {day}, and are "
        "left out. If one is still to come, give it the status expected.",
        "{count} filas de arrivals, por {quantity:and} en total, tienen fecha anterior al inicio, el {day}, "
        "y se omiten. Si alguna está por llegar, póngale el estado «esperado».",
        one=(
            "1 row of arrivals, for {quantity:and}, is dated before the start, {day}, and is left out. If "
            "it is still to come, give it the status expected.",
            "1 fila de arrivals, por {quantity:and}, tiene fecha anterior al inicio, el {day}, y se omite. "
            "Si está por llegar, póngale el estado «esperado».",
        ),
    )
    mixed_load = Phrase(
        "In lanes, limits for all items, as from {origin} to {destination}, count 1 {one} the same as 1 "
        "{other}. Keep the items that share a load in one unit.",
        "En lanes, los límites para todos los artículos, como de {origin} a {destination}, cuentan 1 {one} "
        "igual que 1 {other}. Lleve en una misma unidad los artículos que comparten carga.",
    )
    goes_round = Phrase(
        "the load of {item} from {origin} to {destination} is full only because goods go round between "
        "{sites:and} more than once. Give one of those lanes a lead time, or pin one to 0",
        "la carga de {item} de {origin} a {destination} solo se completa porque la mercancía da más de una "
        "vuelta entre {sites:and}. Dé un plazo a uno de esos trayectos, o fije uno en 0",
    )
    over_intake = Phrase(
        "{site} receives {amount} more than its intake allows",
        "{site} recibe {amount} más de lo que permite su recepción",
    )

    # Mistakes in a case or an event.
    loop = Phrase("the lane leads from {site} to itself", "el trayecto va de {site} al mismo sitio")
    no_truck_size = Phrase(
        "max_trips needs a truck_capacity", "max_trips necesita un valor de truck_capacity"
    )
    above_lane = Phrase(
        "the smallest shipment of {item} is {least}, but the lane's max_quantity for all items is {most}",
        "el envío más pequeño de {item} es de {least}, pero max_quantity del trayecto para todos los "
        "productos es {most}",
    )
    no_port = Phrase("this needs a row for {site} in ports", "esto necesita una fila de {site} en ports")
    despatch = Phrase("despatch cannot be more than demurrage", "despatch no puede ser mayor que demurrage")
    new_ship = Phrase(
        '"{ship}" is new, so it needs {fields:and}{hint}',
        "«{ship}» es nuevo, así que necesita {fields:and}{hint}",
    )
    listed_twice = Phrase("an item is listed twice", "un producto aparece dos veces")

    # Faults.
    shipment = Phrase(
        "the shipment of {item} from {origin} to {destination}",
        "el envío de {item} de {origin} a {destination}",
    )
    load = Phrase("the load from {origin} to {destination}", "la carga de {origin} a {destination}")
    no_lane = Phrase("{what} has no lane", "{what} no tiene trayecto")
    too_late = Phrase("{what} would arrive after the window", "{what} llegaría después de la ventana")
    trips = Phrase("the number of trips by {carrier}", "el número de viajes de {carrier}")
    discharge = Phrase("the discharge of {item} from {ship}", "la descarga de {item} de {ship}")
    not_in_port = Phrase(
        "{ship} is not at {site} with {item} to discharge",
        "{ship} no está en {site} con {item} por descargar",
    )

    # Summaries.
    ship_new = Phrase(
        "{ship} is new, due at {site} on {date}.", "{ship} es nuevo y llega a {site} el {date}."
    )
    ship_moved = Phrase("{ship} moved from {before} to {after}.", "{ship} pasó del {before} al {after}.")
    ship_cancelled = Phrase("{ship} was cancelled.", "{ship} se canceló.")
    ship_arrived = Phrase("{ship} has arrived.", "{ship} ya llegó.")
    ship_expected = Phrase("{ship} is expected on {date}.", "{ship} se espera el {date}.")
    ship_site = Phrase("{ship} now calls at {site}.", "{ship} llega ahora a {site}.")
    which_lot = Phrase(
        "the ship brings {item} in several lots; list each with its date of expiry",
        "el buque trae {item} en varios lotes; indique cada uno con su fecha de vencimiento",
    )
    ship_expires = Phrase(
        "The {item} on {ship} now expires on {date}.", "La carga de {item} de {ship} vence ahora el {date}."
    )
    ship_received = Phrase(
        "{received} of {item} from {ship} count as received, which leaves {left} to come.",
        "{received} de {item} de {ship} cuentan como recibidos, y quedan {left} por llegar.",
    )
    ship_cargo = Phrase(
        "{ship} carries {after} of {item} instead of {before}.",
        "{ship} trae {after} de {item} en vez de {before}.",
    )


class Summary(Catalogue, prefix="summary"):
    shipments = Phrase("Shipments of {item} to {site}", "Los envíos de {item} a {site}")


class Categories(Catalogue, prefix="category"):
    freight = Phrase("freight", "fletes")
    demurrage = Phrase("demurrage", "demoras")
    despatch = Phrase("despatch", "pronto despacho")


class Reasons(Catalogue, prefix="reason"):
    trucks = Phrase("There are not enough trucks ({limit}).", "No hay camiones suficientes ({limit}).")
    intake = Phrase("{limit} cannot take in goods any faster.", "{limit} no puede recibir más rápido.")


class Worth(Catalogue, prefix="worth"):
    trucks = Phrase(
        "One more trip by {name} {when} is worth {value}.", "Un viaje más de {name} {when} vale {value}."
    )


class Causes(Catalogue, prefix="cause"):
    arrival_updated = Phrase("news of a ship", "una novedad de un buque")


class Alerts(Catalogue, prefix="alert"):
    ring = Phrase("Goods go round", "Mercancía en círculo")
