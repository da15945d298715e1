"""The words of exports, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class RequestText(Catalogue, prefix="export"):
    """Why an export cannot be made."""

    one_of = Phrase("should be {options:or}", "debe ser {options:or}")
    no_table = Phrase('no table "{table}"{hint}', "no hay una tabla «{table}»{hint}")
    only_csv = Phrase("only for CSV", "solo se admite con CSV")


class OverviewText(Catalogue, prefix="overview"):
    """A plan's status, window and shortages."""

    optimal = Phrase(
        "optimal: proven to be within the gap that was asked for",
        "óptimo: está demostrado que queda dentro de la brecha pedida",
    )
    feasible = Phrase(
        "feasible: it meets every constraint, but a cheaper plan may exist",
        "factible: cumple todas las restricciones, pero puede haber un plan más barato",
    )
    relaxed = Phrase(
        "relaxed: the soft constraints cannot all be met, and this plan violates them least",
        "relajado: no se pueden cumplir todas las restricciones blandas, y las incumple lo menos posible",
    )

    window = Phrase("{length} from {first:long}", "{length} desde el {first:long}")
    days = Phrase("{count} days", "{count} días", one=("1 day", "1 día"))
    weeks = Phrase("{count} weeks", "{count} semanas", one=("1 week", "1 semana"))
    ten_days = Phrase("{count} ten-day periods", "{count} decenas", one=("1 ten-day period", "1 decena"))
    months = Phrase("{count} months", "{count} meses", one=("1 month", "1 mes"))
    quarters = Phrase("{count} quarters", "{count} trimestres", one=("1 quarter", "1 trimestre"))
    periods = Phrase("{count} periods", "{count} periodos", one=("1 period", "1 periodo"))

    violations = Phrase("Violated soft constraints", "Restricciones blandas incumplidas")
    alerts = Phrase("Alerts", "Alertas")
    shortages = Phrase("Shortages", "Faltantes")
    bottlenecks = Phrase("Bottlenecks", "Cuellos de botella")
    warnings = Phrase("Warnings", "Advertencias")


class SheetText(Catalogue, prefix="workbook"):
    """The titles and headings of a workbook."""

    plan = Phrase("Plan for {name}", "Plan de {name}")
    version = Phrase("Plan for {name}, version {version}", "Plan de {name}, versión {version}")
    status = Phrase("{window}. The plan is {status}.", "{window}. El plan es {status}.")
    summary = Phrase("Summary", "Resumen")
    result = Phrase("Result", "Resultado")
    net_cost = Phrase("Net cost", "Costo neto")
    bound = Phrase("No plan costs less than", "Ningún plan cuesta menos de")
    gap = Phrase("Gap", "Brecha")
    gap_with_lookahead = Phrase("Gap, counting the lookahead", "Brecha, con la anticipación")
    costs = Phrase("Costs", "Costos")
    signed_costs = Phrase("Costs, with income negative", "Costos, con los ingresos en negativo")
    category = Phrase("Category", "Categoría")
    amount = Phrase("Amount", "Monto")
    item_description = Phrase("Description", "Descripción")
    item_family = Phrase("Family", "Familia")
    supplier_name = Phrase("Supplier's name", "Nombre del proveedor")
    site_name = Phrase("Site's name", "Nombre del sitio")
    figure = Phrase("Figure", "Cifra")
    total = Phrase("Total", "Total")

    changes = Phrase("Changes", "Cambios")
    changes_between = Phrase("Changes from version {old} to {new}", "Cambios de la versión {old} a la {new}")
    common_cost = Phrase(
        "Cost, over the periods that both plans cover", "Costo en los periodos que cubren ambos planes"
    )
    causes = Phrase("Causes", "Causas")
    difference = Phrase("{table}: new less old", "{table}: plan nuevo menos plan anterior")
    all_changes = Phrase("All changes", "Todos los cambios")
    table = Phrase("Table", "Tabla")
    column = Phrase("Column", "Columna")
    before = Phrase("Before", "Antes")
    after = Phrase("After", "Después")
    change = Phrase("Change", "Cambio")


class ActionText(Catalogue, prefix="todo"):
    """The list of actions: its kinds, its columns and the bases of its savings."""

    title = Phrase("To do", "Por hacer")
    heading = Phrase("To do for {name}", "Por hacer en {name}")
    lines_for = Phrase("Lines for {supplier}", "Líneas para {supplier}")
    nothing = Phrase("Nothing needs doing in this period.", "No hay nada por hacer en este periodo.")

    order = Phrase("Order", "Pedir")
    start = Phrase("Start", "Iniciar")
    ship = Phrase("Ship", "Enviar")
    expedite = Phrase("Bring forward", "Adelantar")
    defer = Phrase("Put off", "Aplazar")
    cancel = Phrase("Cancel", "Cancelar")

    at_least = Phrase("at least", "al menos")
    up_to = Phrase("up to", "hasta")
    replan = Phrase("by a replan", "al replanificar")


class ActionColumns(Catalogue, prefix="todo_column"):
    """The headings of an action's columns, in their order."""

    action = Phrase("Action", "Acción")
    supplier = Phrase("Supplier", "Proveedor")
    resource = Phrase("Resource", "Recurso")
    route = Phrase("Route", "Ruta")
    arrival = Phrase("Open order", "Pedido abierto")
    item = Phrase("Item", "Producto")
    description = Phrase("Description", "Descripción")
    site = Phrase("Site", "Sitio")
    destination = Phrase("Destination", "Destino")
    carrier = Phrase("Carrier", "Transportador")
    period = Phrase("Period", "Periodo")
    due = Phrase("Due", "Llega")
    quantity = Phrase("Quantity", "Cantidad")
    unit = Phrase("Unit", "Unidad")
    value = Phrase("Value", "Valor")
    saving = Phrase("Saving", "Ahorro")
    basis = Phrase("Basis", "Base")
