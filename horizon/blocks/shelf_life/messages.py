"""The messages on shelf life, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="shelf_life"):
    wasted = Phrase(
        "{amount} of {item} expires at {site} and is thrown away",
        "se desechan {amount} de {item} en {site} por vencimiento",
    )
    expiring = Phrase(
        "{amount} of {item} at {site} is near its date, the first of it on {day}",
        "hay {amount} de {item} en {site} cerca de su vencimiento; lo primero vence el {day}",
    )
    undated_transfer = Phrase(
        "the transfer {name} gives no expires, so its {item} is taken to have been fresh when it was sent",
        "el traslado {name} no trae expires, así que se supone que su {item} estaba fresco al despacharse",
    )
    listed_twice = Phrase(
        "{name} brings the same quantity of {item} twice, with and without expires; if it is one lot, remove "
        "the row that has none",
        "{name} trae dos veces la misma cantidad de {item}, con y sin expires; si es un solo lote, elimine "
        "la fila que no lo tiene",
    )
    some_waste = Phrase(
        "{amount} of {item} will expire unused at {site}.",
        "Vencerán sin usarse {amount} de {item} en {site}.",
    )
    more_waste = Phrase(
        "Waste of {item} at {site} rises by {amount}.", "El desperdicio de {item} en {site} sube en {amount}."
    )
    less_waste = Phrase(
        "Waste of {item} at {site} falls by {amount}.", "El desperdicio de {item} en {site} baja en {amount}."
    )
    other_waste = Phrase(
        "The table of waste has {count} more such cases.",
        "La tabla de desperdicio tiene {count} casos más.",
        one=("The table of waste has one more such case.", "La tabla de desperdicio tiene un caso más."),
    )
    no_such_lot = Phrase(
        "{site} keeps or ships more of a lot of {item} than it has fit",
        "{site} conserva o despacha más de un lote de {item} de lo que tiene apto",
    )
    load_differs = Phrase(
        "the lots of {item} from {origin} to {destination} do not add up to the shipment",
        "los lotes de {item} de {origin} a {destination} no suman el despacho",
    )


class Categories(Catalogue, prefix="category"):
    waste = Phrase("waste", "desperdicio")


class Reasons(Catalogue, prefix="reason"):
    expiry = Phrase(
        "Any {limit} that can be had expires before it is needed.",
        "Todo lo que se puede conseguir de {limit} vence antes de que se necesite.",
    )
