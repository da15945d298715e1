"""The silos' messages, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="silos"):
    no_room = Phrase(
        "{site} has no silo room for {amount} of {item}",
        "en los silos de {site} no hay espacio para {amount} de {item}",
    )
    elsewhere = Phrase("{silo} is at {site}, not {given}", "{silo} está en {site}, no en {given}")
    occupied = Phrase(
        "{silo} already holds {item}, and a silo holds one item",
        "{silo} ya contiene {item}, y un silo contiene un solo producto",
    )
    overfull = Phrase(
        "{quantity} is more than the capacity of {silo}, {capacity}",
        "{quantity} supera la capacidad de {silo}, que es {capacity}",
    )
    count_ignored = Phrase(
        "{site} has no silo {silo}, so its count is ignored",
        "{site} no tiene el silo {silo}, así que su conteo se ignora",
    )
    counted_twice = Phrase(
        "{silo} is counted with both {first} and {second}",
        "{silo} se contó con {first} y también con {second}",
    )

    # Faults.
    mixed = Phrase("{silo} holds more than one item", "{silo} contiene más de un producto")
    no_silo = Phrase("{site} has no silo {silo}", "{site} no tiene el silo {silo}")
    stored = Phrase("the {item} in the silos of {site}", "el contenido de {item} en los silos de {site}")
    level = Phrase("the level of {silo}", "el nivel de {silo}")
    transfer = Phrase(
        "{item} moves between the silos of {site}: they fall by {fall}, but the site gives out {given}",
        "{item} pasa de un silo a otro en {site}: los silos bajan {fall}, pero el sitio entrega {given}",
    )


class Categories(Catalogue, prefix="category"):
    rent = Phrase("silo rent", "alquiler de silos")
