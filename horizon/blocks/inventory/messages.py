"""The messages on stock, safety stock and storage tariffs, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="stock"):
    over_max = Phrase(
        "{site} is {amount} over its max_stock of {item}", "{site} supera en {amount} su max_stock de {item}"
    )
    under_closing = Phrase(
        "{site} ends {amount} below its closing_stock of {item}",
        "{site} termina {amount} por debajo de su closing_stock de {item}",
    )
    below_safety = Phrase(
        "{site} is {amount} below its safety stock of {item}",
        "{site} queda {amount} por debajo de su inventario de seguridad de {item}",
    )
    over_store = Phrase(
        "the stock at {site} takes {amount} more room than its store has",
        "el inventario de {site} ocupa {amount} más de lo que cabe en su bodega",
    )
    no_capacity = Phrase(
        "In stores, no row gives {sites:and} a capacity, so room is unlimited and overflow_cost is never "
        "paid. To rent all the room, give a capacity of 0.",
        "En stores, ninguna fila da una capacidad a {sites:and}, así que el espacio es ilimitado y nunca se "
        "paga overflow_cost. Para alquilar todo el espacio, ponga una capacidad de 0.",
    )
    same_room = Phrase(
        "In stores, 1 {one} takes as much room as 1 {other}, as some items in each have no volume.",
        "En stores, 1 {one} ocupa tanto como 1 {other}, pues hay artículos en cada unidad sin volumen.",
    )
    overdrawn = Phrase(
        "{site} gives out {quantity} more of {item} than it has",
        "{site} entrega {quantity} más de {item} de lo que tiene",
    )
    was_overdrawn = Phrase(
        "{site} gave out {quantity} more of {item} than it had",
        "{site} entregó {quantity} más de {item} de lo que tenía",
    )
    report_a_count = Phrase(
        "; report a count with actuals.reported", "; reporte un conteo con actuals.reported"
    )
    rate_falls = Phrase(
        "the rate falls below that of age {age}", "la tarifa baja respecto a la de la edad {age}"
    )
    no_values = Phrase(
        "a rate is a share of an item's value, and no item has a value",
        "la tarifa es una fracción del valor del producto, y ningún producto tiene valor",
    )


class Categories(Catalogue, prefix="category"):
    holding = Phrase("holding", "almacenamiento")
    closing_value = Phrase("closing value", "valor del inventario final")
    safety = Phrase("safety stock", "inventario de seguridad")
    overflow = Phrase("rented room", "espacio alquilado")
    dwell = Phrase("port storage", "almacenaje en puerto")


class Reasons(Catalogue, prefix="reason"):
    room = Phrase("There is not enough room at {limit}.", "No hay espacio suficiente en {limit}.")


class Worth(Catalogue, prefix="worth"):
    room = Phrase(
        "Room for one more {unit} of {item} at {name} {when} is worth {value}.",
        "El espacio para 1 {unit} más de {item} en {name} {when} vale {value}.",
    )
    store = Phrase(
        "One more unit of volume in the store at {name} {when} is worth {value}.",
        "Una unidad más de volumen en la bodega de {name} {when} vale {value}.",
    )
