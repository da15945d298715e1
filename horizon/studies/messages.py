"""What can be wrong with a study's question, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="study"):
    log_and_surprises = Phrase(
        "give a log or surprises, not both", "indique un registro o sorpresas, no ambos"
    )
    same_runs = Phrase(
        "without surprises every run is the same; give surprises, or one run",
        "sin sorpresas todas las corridas son iguales; indique sorpresas, o una sola corrida",
    )
    no_time = Phrase("a logged event needs a time", "un evento del registro necesita una fecha y hora")
    in_event = Phrase("{problem} (in {event} of {time})", "{problem} (en {event} de {time})")
    values_or_factors = Phrase("give either values or factors", "indique valores o factores, pero no ambos")
    no_column = Phrase('{table} has no column "{name}"{hint}', "{table} no tiene la columna «{name}»{hint}")
    no_rows = Phrase(
        "no row of {table} in the open periods has a {column} to change there",
        "ninguna fila de {table} en los periodos abiertos tiene allí un valor de {column} que cambiar",
    )
    no_ships = Phrase("no ship is expected in the window", "no se espera ningún buque en la ventana")
    all_closed = Phrase(
        "every period is closed, so there is no plan to assess",
        "todos los periodos están cerrados, así que no hay un plan que evaluar",
    )


class ActionText(Catalogue, prefix="action"):
    bad_quantity = Phrase(
        "the quantity of {item} must be a number, 0 or more",
        "la cantidad de {item} debe ser un número, 0 o más",
    )
    fraction = Phrase("{item} comes in whole units", "{item} va en unidades enteras")


class PromiseText(Catalogue, prefix="promise"):
    can = Phrase(
        "We can deliver {amount} of {item} from {site} {period:when} without making another order late.",
        "Podemos entregar {amount} de {item} desde {site} {period:when}, sin retrasar ningún otro pedido.",
    )
    never = Phrase(
        "We cannot promise {amount} of {item} from {site} by {last:period}, where the plan ends.",
        "No podemos prometer {amount} de {item} desde {site} ni para {last:period}, cuando termina el plan.",
    )
    cost = Phrase("It adds {cost} to costs.", "Añade {cost} a los costos.")
    free = Phrase("It adds nothing to costs.", "No añade costos.")
    saves = Phrase("It takes {cost} off costs.", "Reduce los costos en {cost}.")
    revenue = Phrase("It adds {revenue} to sales.", "Añade {revenue} a las ventas.")
    forecast = Phrase("The forecast already covers {amount} of it.", "El pronóstico ya cubre {amount}.")
    safety = Phrase("It draws on safety stock.", "Usa inventario de seguridad.")
    priority = Phrase(
        "It takes priority {priority}, since it would cost the plan less to let it wait or go.",
        "Lleva prioridad {priority}, porque al plan le costaría menos retrasarlo o perderlo.",
    )
    hurts = Phrase("It would hold up {orders:and}.", "Retrasaría {orders:and}.")
    breaks = Phrase("It would break a limit: {alert}.", "Incumpliría un límite: {alert}.")
    not_sooner = Phrase("It cannot be sooner.", "No puede ser antes.")
    which_site = Phrase("say which site serves it: {sites:or}", "indique qué sitio lo atiende: {sites:or}")
    order_exists = Phrase("there is an order {order} already", "ya existe un pedido {order}")
    too_far = Phrase(
        "the plan ends on {last:long}, so it can promise nothing for a later day",
        "el plan termina el {last:long}, así que no puede prometer nada para un día posterior",
    )
