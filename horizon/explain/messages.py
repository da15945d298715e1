"""The sentences of a diff's summary and of a plan's explanation, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="summary"):
    # Causes.
    first = Phrase(
        "This is the first plan. Its net cost is {cost}.",
        "Este es el primer plan. Su costo neto es de {cost}.",
    )
    closed = Phrase(
        "The plan is closed from {first} to {last}.",
        "Se cerraron los periodos de {first} a {last}.",
        one=("The plan is closed for {last}.", "Se cerró {last}."),
    )
    scheduled = Phrase("A scheduled replan ran.", "Se hizo una replanificación programada.")
    requested = Phrase("A replan was asked for.", "Se pidió una replanificación.")
    cause = Phrase(
        "{count} events led to this: {kinds:and}.",
        "Esto se debe a {count} eventos: {kinds:and}.",
        one=("The cause is {kinds:and} ({id}).", "La causa es {kinds:and} ({id})."),
    )
    ship_shifted = Phrase("{ship} moved from {before} to {after}.", "{ship} pasó de {before} a {after}.")
    ship_due = Phrase("{ship} is now due {when}.", "{ship} llega ahora {when}.")
    ship_gone = Phrase("{ship} is no longer due {when}.", "{ship} ya no llega {when}.")
    cell = Phrase(
        "In {table}, {column} for {key} went from {before} to {after}.",
        "En {table}, {column} de {key} pasó de {before} a {after}.",
    )
    blank = Phrase("blank", "vacío")
    all = Phrase("all", "todos")
    row_new = Phrase("In {table}, there is a new row for {key}.", "En {table} hay una fila nueva para {key}.")
    row_gone = Phrase("In {table}, the row for {key} is gone.", "En {table} ya no está la fila de {key}.")
    rows = Phrase("In {table}, {count} rows changed.", "En {table} cambiaron {count} filas.")
    settings = Phrase("The settings changed: {names:and}.", "Cambió la configuración: {names:and}.")
    more_changes = Phrase(
        "{count} more inputs changed.",
        "Cambiaron {count} datos más.",
        one=("One more input changed.", "Cambió un dato más."),
    )

    # Decisions.
    flow_up = Phrase("{what} rise by {amount} {when}.", "{what} suben {amount} {when}.")
    flow_down = Phrase("{what} fall by {amount} {when}.", "{what} bajan {amount} {when}.")
    flow_shift = Phrase(
        "{what} shift {amount} from {before} to {after}.", "{what} pasan {amount} de {before} a {after}."
    )
    flow_switch = Phrase(
        "{what} switch {amount} from {before} to {after} {when}.",
        "{what} cambian {amount} de {before} a {after} {when}.",
    )
    other_up = Phrase(
        "In {table}, {column} for {key} rises by {amount} {when}.",
        "En {table}, {column} de {key} sube {amount} {when}.",
    )
    other_down = Phrase(
        "In {table}, {column} for {key} falls by {amount} {when}.",
        "En {table}, {column} de {key} baja {amount} {when}.",
    )
    no_decisions = Phrase("No decision changes.", "No cambia ninguna decisión.")
    decisions = Phrase(
        "In all, {count} decisions change.",
        "En total cambian {count} decisiones.",
        one=("One decision changes.", "Cambia una decisión."),
    )
    nothing = Phrase("The plan is unchanged.", "El plan no cambia.")

    # Cost.
    cost_up = Phrase("Net cost rises by {amount}{parts}.", "El costo neto sube {amount}{parts}.")
    cost_down = Phrase("Net cost falls by {amount}{parts}.", "El costo neto baja {amount}{parts}.")
    cost_same = Phrase("Net cost stays the same{parts}.", "El costo neto no cambia{parts}.")

    # Shortages.
    lost = Phrase(
        "{site} runs {amount} short of {item} {when}.", "En {site} faltan {amount} de {item} {when}."
    )
    backlog = Phrase(
        "{site} leaves {amount} of {item} waiting {when}.",
        "En {site} quedan pendientes {amount} de {item} {when}.",
    )
    below_safety = Phrase(
        "{site} is {amount} below its safety stock of {item} {when}.",
        "{site} queda {amount} por debajo de su inventario de seguridad de {item} {when}.",
    )
    more_shortages = Phrase(
        "{count} more shortages are new or larger.",
        "Hay otros {count} faltantes nuevos o mayores.",
        one=("One more shortage is new or larger.", "Hay otro faltante nuevo o mayor."),
    )
    shortages_gone = Phrase(
        "{count} shortages are gone.",
        "Desaparecen {count} faltantes.",
        one=("One shortage is gone.", "Desaparece un faltante."),
    )
    relaxed = Phrase(
        "The plan now violates a mandatory limit; see its alerts.",
        "El plan incumple ahora un límite obligatorio; vea sus alertas.",
    )
    unrelaxed = Phrase(
        "Every mandatory limit holds again.", "Vuelven a cumplirse todos los límites obligatorios."
    )
    unit = Phrase("unit", "unidad")

    # For now.
    ship_new = Phrase(
        "{ship} is new, due at {site} on {date}.", "{ship} es nuevo y llega a {site} el {date}."
    )
    ship_moved = Phrase("{ship} moved from {before} to {after}.", "{ship} pasó del {before} al {after}.")
    ship_cancelled = Phrase("{ship} was cancelled.", "{ship} se canceló.")
    ship_arrived = Phrase("{ship} has arrived.", "{ship} ya llegó.")
    ship_expected = Phrase("{ship} is expected on {date}.", "{ship} se espera el {date}.")
    ship_site = Phrase("{ship} now calls at {site}.", "{ship} llega ahora a {site}.")
    ship_cargo = Phrase(
        "{ship} carries {after} of {item} instead of {before}.",
        "{ship} trae {after} de {item} en vez de {before}.",
    )
    project = Phrase("{project} moved from {before} to {after}.", "{project} pasó de {before} a {after}.")
    demand = Phrase(
        "Demand for {item} at {site} {when} went from {before} to {after}.",
        "La demanda de {item} en {site} {when} pasó de {before} a {after}.",
    )
    demand_many = Phrase("Demand changed on {count} lines.", "La demanda cambió en {count} líneas.")
    actuals = Phrase(
        "Actuals were reported on {count} lines.",
        "Se reportaron datos reales en {count} líneas.",
        one=("An actual was reported for {key}.", "Se reportó un dato real de {key}."),
    )
    shipments = Phrase("Shipments of {item} to {site}", "Los envíos de {item} a {site}")
    purchases = Phrase("Orders of {item} for {site}", "Los pedidos de {item} para {site}")
    production = Phrase("Runs of {item} at {site}", "Los lotes de {item} en {site}")
    investments_up = Phrase("{key} is now taken {when}.", "Ahora se invierte en {key} {when}.")
    investments_down = Phrase("{key} is no longer taken {when}.", "Ya no se invierte en {key} {when}.")


class Reasons(Catalogue, prefix="reason"):
    """Why a shortage is not met, by `Reason.reason`. Blocks add their own under this prefix."""

    supply = Phrase("There is not enough supply in time.", "No hay suministro suficiente a tiempo.")
    trucks = Phrase("There are not enough trucks ({limit}).", "No hay camiones suficientes ({limit}).")
    room = Phrase("There is not enough room at {limit}.", "No hay espacio suficiente en {limit}.")
    intake = Phrase("{limit} cannot take in goods any faster.", "{limit} no puede recibir más rápido.")
    hours = Phrase("There are not enough hours ({limit}).", "No hay horas suficientes ({limit}).")
    cash = Phrase("There is not enough cash.", "No hay caja suficiente.")
    firm = Phrase(
        "A firm decision stands in the way ({limit}).", "Lo impide una decisión en firme ({limit})."
    )
    cost = Phrase("Meeting it costs more than going without.", "Cubrirlo cuesta más que dejarlo sin cubrir.")


class Worth(Catalogue, prefix="worth"):
    """What one more unit of a limit saves, by `Bottleneck.kind`. Blocks add their own under this prefix."""

    trucks = Phrase(
        "One more trip by {name} {when} is worth {value}.", "Un viaje más de {name} {when} vale {value}."
    )
    hours = Phrase(
        "One more hour of {name} {when} is worth {value}.", "Una hora más de {name} {when} vale {value}."
    )
    room = Phrase(
        "Room for one more {unit} of {item} at {name} {when} is worth {value}.",
        "El espacio para 1 {unit} más de {item} en {name} {when} vale {value}.",
    )


class Categories(Catalogue, prefix="category"):
    backlog = Phrase("backlog", "pedidos atrasados")
    bank_fees = Phrase("bank fees", "comisiones bancarias")
    closing_value = Phrase("closing value", "valor del inventario final")
    demurrage = Phrase("demurrage", "demoras")
    depreciation = Phrase("depreciation", "depreciación")
    despatch = Phrase("despatch", "pronto despacho")
    disposal = Phrase("disposals", "bajas de activos")
    dwell = Phrase("port storage", "almacenaje en puerto")
    factoring = Phrase("factoring", "descuento de facturas")
    firing = Phrase("firing", "despidos")
    fixed = Phrase("fixed costs", "costos fijos")
    fixed_flows = Phrase("fixed flows", "flujos fijos")
    freight = Phrase("freight", "fletes")
    hiring = Phrase("hiring", "contrataciones")
    holding = Phrase("holding", "almacenamiento")
    hours = Phrase("hours", "horas")
    interest = Phrase("interest", "intereses")
    interest_income = Phrase("interest earned", "intereses ganados")
    ordering = Phrase("ordering", "costos de pedido")
    other = Phrase("other", "otros")
    overtime = Phrase("overtime", "horas extra")
    payroll = Phrase("payroll", "nómina")
    production = Phrase("production", "producción")
    purchases = Phrase("purchases", "compras")
    rent = Phrase("silo rent", "alquiler de silos")
    safety = Phrase("safety stock", "inventario de seguridad")
    sales = Phrase("sales", "ventas")
    setup = Phrase("setups", "alistamientos")
    shortage = Phrase("shortage", "faltantes")
    shortfall = Phrase("contract shortfall", "incumplimiento de contratos")
    supplier_discounts = Phrase("supplier discounts", "descuentos de proveedores")
    tax = Phrase("tax", "impuestos")
    wages = Phrase("wages", "salarios")


class Events(Catalogue, prefix="cause"):
    arrival_updated = Phrase("news of a ship", "una novedad de un buque")
    demand_updated = Phrase("a change in demand", "un cambio en la demanda")
    availability_updated = Phrase("a change in availability", "un cambio de disponibilidad")
    actuals_reported = Phrase("a report of actuals", "un reporte de datos reales")
    project_postponed = Phrase("a postponed project", "un proyecto aplazado")
    table_updated = Phrase("a change in the data", "un cambio en los datos")
