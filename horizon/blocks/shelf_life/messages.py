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
