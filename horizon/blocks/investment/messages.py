"""The messages on investment options and on plants to be sized, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="investment"):
    above = Phrase("{column} is above {other}", "{column} es mayor que {other}")
    latest = Phrase("latest is before earliest", "latest es anterior a earliest")
    not_dated = Phrase(
        "only cost and resale_value can change with the date, so leave {column} empty in this row",
        "solo cost y resale_value pueden cambiar con la fecha, así que deje {column} vacío en esta fila",
    )
    no_price = Phrase(
        "{name} has no cost for the period of {day}", "{name} no tiene cost para el periodo del {day}"
    )
    no_resale_value = Phrase(
        "{name} has no resale_value for the period of end ({day}), so it then counts at its residual_value",
        "{name} no tiene resale_value para el periodo de end ({day}), así que entonces cuenta por su "
        "residual_value",
    )
    never_sold = Phrase(
        "the calendar has no end, so the resale_value of {name} is not used, and it counts at its book value",
        "el calendario no tiene end, así que el resale_value de {name} no se usa, y cuenta por su valor en "
        "libros",
    )
    never_priced = Phrase(
        "{name} has no cost for any date on which it can be taken, so it is never on offer; a dated cost "
        "holds only in its own period",
        "{name} no tiene cost para ninguna fecha en que se pueda tomar, así que nunca se ofrece; un cost con "
        "fecha solo vale en su periodo",
    )
    no_asset = Phrase(
        "name the asset that is sold for salvage_value", "indique el activo que se vende por salvage_value"
    )
    rival = Phrase(
        "{rival} is taken too, and only one option for {contest} can be",
        "también se toma {rival}, y solo puede tomarse una opción para {contest}",
    )
    one_target = Phrase(
        "name exactly one of resource, route and silo", "indique exactamente uno de resource, route y silo"
    )
    no_effect = Phrase(
        "give the hours that it adds, or set retires", "indique las horas que agrega, o marque retires"
    )
    hours = Phrase("only a resource takes hours", "solo un recurso recibe horas")
    retires_silo = Phrase(
        "an option can build a silo, but not retire one",
        "una opción puede construir un silo, pero no retirarlo",
    )
    built = Phrase(
        "{silo} holds opening stock, so it is built already",
        "{silo} tiene inventario inicial, así que ya está construido",
    )
    shares = Phrase(
        "the shares of {name} add up to {total}, not 1", "las fracciones de {name} suman {total}, y no 1"
    )

    # Plants to be sized.
    depreciation = Phrase(
        "depreciation_years is above years, so part of the cost would go uncharged",
        "depreciation_years es mayor que years, así que parte del costo quedaría sin cargar",
    )
    no_rate = Phrase(
        "give a discount_rate, here or under [finance]", "indique un discount_rate, aquí o en [finance]"
    )
    no_products = Phrase(
        "{plant} needs rows in plant_products, or else both load and margin",
        "{plant} necesita filas en plant_products, o bien load y margin",
    )
    no_demand = Phrase("{plant} has no demand to meet", "{plant} no tiene demanda que atender")
    product_shares = Phrase(
        "the shares of its products add up to {total}, not 1",
        "las fracciones de sus productos suman {total}, y no 1",
    )

    # Faults.
    cannot = Phrase("{name} cannot be taken: {why}", "{name} no se puede tomar: {why}")
    taken = Phrase("it is taken already", "ya está tomada")
    unknown = Phrase("there is no such option", "no existe esa opción")
    not_on_offer = Phrase("it is not on offer then", "no está disponible en ese periodo")
    ruled_out = Phrase("{rival} rules it out", "{rival} la excluye")


class Summary(Catalogue, prefix="summary"):
    investments_up = Phrase("{key} is now taken {when}.", "Ahora se invierte en {key} {when}.")
    investments_down = Phrase("{key} is no longer taken {when}.", "Ya no se invierte en {key} {when}.")


class Categories(Catalogue, prefix="category"):
    depreciation = Phrase("depreciation", "depreciación")
    disposal = Phrase("disposals", "bajas de activos")
    investment = Phrase("investment", "inversión")
    salvage = Phrase("salvage", "venta de activos")
