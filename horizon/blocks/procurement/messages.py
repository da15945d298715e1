"""The messages on purchases, joint orders and contracts, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="procurement"):
    unconfirmed = Phrase(
        "the order of {item} placed with {supplier} in the period of {day} is not confirmed, so it is "
        "expected now",
        "el pedido de {item} hecho a {supplier} en el periodo del {day} no está confirmado, así que se "
        "espera ahora",
    )
    shortfall = Phrase(
        "the contract {contract} ends {amount} below its minimum",
        "el contrato {contract} termina {amount} por debajo de su mínimo",
    )
    behind = Phrase(
        "the contract {contract} falls {amount} behind, which later periods cannot order or have no use for",
        "el contrato {contract} se atrasa {amount}, que después no se pueden pedir o no hacen falta",
    )

    # Mistakes in a case.
    ends_early = Phrase(
        "the contract ends before its start, {day}", "el contrato termina antes de su inicio, el {day}"
    )
    no_offer = Phrase(
        "no row of purchases has {supplier} with this item and site",
        "ninguna fila de purchases tiene a {supplier} con este producto y sitio",
    )
    same_break = Phrase(
        "another row has the same break, {quantity} in the item's own unit",
        "otra fila tiene la misma escala, {quantity} en la unidad del producto",
    )
    unpriced_breaks = Phrase(
        "In purchases, no row gives {key} a price, so nothing is bought and its price_breaks do not apply. "
        "Give it the price of the smallest order.",
        "En purchases, ninguna fila da un precio a {key}, así que no se compra nada y sus price_breaks no se "
        "aplican. Póngale el precio del pedido más pequeño.",
    )
    dearer = Phrase(
        "In price_breaks, the price of {key} rises from {quantity} on, so a larger order is dearer.",
        "En price_breaks, el precio de {key} sube a partir de {quantity}, y un pedido mayor es más caro.",
    )
    mixed_breaks = Phrase(
        "In price_breaks, only some breaks of {key} are incremental. The others price the whole order.",
        "En price_breaks, solo algunas escalas de {key} son incrementales. Las demás valen para todo "
        "el pedido.",
    )

    # Faults.
    order = Phrase(
        "the order of {item} from {supplier} for {site}", "el pedido de {item} a {supplier} para {site}"
    )
    not_on_offer = Phrase("{what} is not on offer", "{what} no está en oferta")
    too_late = Phrase("{what} would arrive after the window", "{what} llegaría después de la ventana")
    cargo = Phrase("the cargo of {ship} for {site}", "la carga de {ship} para {site}")
    contract_total = Phrase("the total under {contract}", "el total del contrato {contract}")


class Summary(Catalogue, prefix="summary"):
    purchases = Phrase("Orders of {item} for {site}", "Los pedidos de {item} para {site}")


class Categories(Catalogue, prefix="category"):
    purchases = Phrase("purchases", "compras")
    ordering = Phrase("ordering", "costos de pedido")
    shortfall = Phrase("contract shortfall", "incumplimiento de contratos")
