"""Demand's messages, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="demand"):
    unmet = Phrase(
        "{amount} of {item} demand at {site} cannot be met. It has no shortage cost, so it counts as "
        "mandatory",
        "no se pueden atender {amount} de la demanda de {item} en {site}. No tiene costo de faltante, así "
        "que cuenta como obligatoria",
    )
    runs_out = Phrase(
        "the demand data runs out: from {day} on, the plan assumes no demand",
        "se acaban los datos de demanda: desde el {day}, el plan supone que no hay demanda",
    )
    after_end = Phrase(
        "{quantity} of the demand of {project} falls after the end, {day}",
        "{quantity} de la demanda de {project} queda después del final, el {day}",
    )
    end_effect = Phrase(
        "the plan sees nothing after its window, so its last periods run stocks down and strand goods; set "
        "lookahead under [calendar], or closing_stock or closing_value in policies",
        "el plan no ve nada después de su ventana, así que sus últimos periodos agotan los inventarios y "
        "dejan mercancía varada; defina lookahead en [calendar], o closing_stock o closing_value en "
        "policies",
    )
    no_project = Phrase(
        'no demand belongs to "{project}"{hint}', "ninguna demanda pertenece a «{project}»{hint}"
    )

    no_demand = Phrase(
        "the case has no demand, so the plan serves nobody; check that its demand table was read",
        "el caso no tiene demanda, así que el plan no atiende a nadie; compruebe que se leyó su tabla "
        "de demanda",
    )
    left_out = Phrase(
        "{count} rows of demand lie before the start, {day}, and are not open orders, so {amounts:and} are "
        "left out ({items:and})",
        "{count} filas de demanda son anteriores al inicio, el {day}, y no son pedidos abiertos, así que se "
        "omiten {amounts:and} ({items:and})",
        one=(
            "one row of demand lies before the start, {day}, and is not an open order, so {amounts:and} are "
            "left out ({items:and})",
            "una fila de demanda es anterior al inicio, el {day}, y no es un pedido abierto, así que se "
            "omiten {amounts:and} ({items:and})",
        ),
    )
    returns = Phrase(
        "{count} negative rows of demand are read as returns into stock, of {amounts:and} ({items:and})",
        "{count} filas negativas de demanda se leen como devoluciones al inventario, de {amounts:and} "
        "({items:and})",
        one=(
            "one negative row of demand is read as a return into stock, of {amounts:and} ({items:and})",
            "una fila negativa de demanda se lee como una devolución al inventario, de {amounts:and} "
            "({items:and})",
        ),
    )
    negative_stock = Phrase(
        "{count} rows of negative stock are read as demand of the first period, of {amounts:and} "
        "({items:and})",
        "{count} filas de inventario negativo se leen como demanda del primer periodo, de {amounts:and} "
        "({items:and})",
        one=(
            "one row of negative stock is read as demand of the first period, of {amounts:and} ({items:and})",
            "una fila de inventario negativo se lee como demanda del primer periodo, de {amounts:and} "
            "({items:and})",
        ),
    )
    past_due = Phrase(
        "orders for {amount} of {item} at {site} are past due since {day}, and are planned in the first open "
        "period",
        "hay pedidos vencidos por {amount} de {item} en {site} desde el {day}, que se planifican en el "
        "primer periodo abierto",
    )
    past_due_orders = Phrase(
        "orders for {amount} of {item} at {site} are past due since {day}, and are planned in the first open "
        "period ({orders:and})",
        "hay pedidos vencidos por {amount} de {item} en {site} desde el {day}, que se planifican en el "
        "primer periodo abierto ({orders:and})",
    )
    served_before = Phrase(
        "order {order} has a new date, but closed periods served {amount} of its {item} at {site}, which is "
        "not planned again",
        "el pedido {order} tiene una fecha nueva, pero los periodos cerrados ya le entregaron {amount} de "
        "{item} en {site}, que no se vuelven a planificar",
    )
    more = Phrase("{count} more", "{count} más")

    # Mistakes.
    backwards = Phrase(
        "until ({last}) is before period ({first})", "until ({last}) es anterior a period ({first})"
    )
    negative_delivery = Phrase(
        "only a return can have a negative delivered quantity",
        "solo una devolución puede tener una cantidad entregada negativa",
    )
    many_priorities = Phrase(
        "open rows use more than {most} different priorities; group them into fewer",
        "las filas abiertas usan más de {most} prioridades distintas; agrúpelas en menos",
    )
    which_date = Phrase(
        "order {order} has {count} other open dates for this item, so it is not clear which one moves; send "
        "all of its rows",
        "el pedido {order} tiene otras {count} fechas abiertas para este producto, así que no se sabe cuál "
        "se mueve; envíe todas sus filas",
    )

    # Faults.
    served = Phrase("the consumption of {item} at {site}", "el consumo de {item} en {site}")
    unaccounted = Phrase(
        "{site} wants {due} of {item}, but the plan accounts for {covered}",
        "{site} pide {due} de {item}, pero el plan da cuenta de {covered}",
    )
    negative = Phrase(
        "the shortage of {item} at {site} is negative", "el faltante de {item} en {site} es negativo"
    )
    waits = Phrase(
        "demand for {item} at {site} waits where it may not",
        "la demanda de {item} en {site} queda pendiente donde no puede",
    )

    # Summaries.
    changed = Phrase(
        "Demand for {item} at {site} {when} went from {before} to {after}.",
        "La demanda de {item} en {site} {when} pasó de {before} a {after}.",
    )
    forecast_changed = Phrase(
        "The forecast for {item} at {site} {when} went from {before} to {after}.",
        "El pronóstico de {item} en {site} {when} pasó de {before} a {after}.",
    )
    ordered_changed = Phrase(
        "Sales orders for {item} at {site} {when} went from {before} to {after}.",
        "Los pedidos de venta de {item} en {site} {when} pasaron de {before} a {after}.",
    )
    order_of = Phrase("{order} ({customer})", "{order} ({customer})")
    orders_changed = Phrase(
        "{count} sales orders changed.",
        "Cambiaron {count} pedidos de venta.",
        one=("One sales order changed.", "Cambió un pedido de venta."),
    )
    order_new = Phrase(
        "Order {order} is new: {amount} of {item} for {due}.",
        "El pedido {order} es nuevo: {amount} de {item} para el {due}.",
    )
    order_moved = Phrase(
        "Order {order} for {item} moved from {before} to {after}.",
        "El pedido {order} de {item} pasó del {before} al {after}.",
    )
    order_resized = Phrase(
        "What order {order} still wants of {item} went from {before} to {after}.",
        "Lo pendiente de {item} en el pedido {order} pasó de {before} a {after}.",
    )
    order_closed = Phrase("Order {order} for {item} was closed.", "Se cerró el pedido {order} de {item}.")
    order_cancelled = Phrase(
        "Order {order} for {item} was cancelled.", "Se canceló el pedido {order} de {item}."
    )
    order_removed = Phrase("Order {order} for {item} was removed.", "Se eliminó el pedido {order} de {item}.")
    order_changed = Phrase("Order {order} for {item} changed.", "Cambió el pedido {order} de {item}.")
    order_late = Phrase(
        "Order {order} is late: {amount} of {item}, due on {due}, will be complete {when}.",
        "El pedido {order} se retrasa: {amount} de {item}, para el {due}, se completan {when}.",
    )
    order_lost = Phrase(
        "Order {order} goes without {amount} of {item}, due on {due}.",
        "El pedido {order} se queda sin {amount} de {item}, para el {due}.",
    )
    more_late = Phrase(
        "{count} more orders are late or short.",
        "Otros {count} pedidos se retrasan o quedan incompletos.",
        one=("One more order is late or short.", "Otro pedido se retrasa o queda incompleto."),
    )
    more_late_for = Phrase(
        "{count} more orders are late or short, for {customers:and}.",
        "Otros {count} pedidos se retrasan o quedan incompletos, de {customers:and}.",
        one=(
            "One more order is late or short, for {customers:and}.",
            "Otro pedido se retrasa o queda incompleto, de {customers:and}.",
        ),
    )
    on_time = Phrase(
        "Orders {orders:and} are on time again.",
        "Los pedidos {orders:and} vuelven a estar a tiempo.",
        one=("Order {orders:and} is on time again.", "El pedido {orders:and} vuelve a estar a tiempo."),
    )
    many_changed = Phrase("Demand changed on {count} lines.", "La demanda cambió en {count} líneas.")
    project_moved = Phrase(
        "{project} moved from {before} to {after}.", "{project} pasó de {before} a {after}."
    )


class Categories(Catalogue, prefix="category"):
    sales = Phrase("sales", "ventas")
    shortage = Phrase("shortage", "faltantes")
    backlog = Phrase("backlog", "pedidos atrasados")


class Alerts(Catalogue, prefix="alert"):
    past_due = Phrase("Past-due orders", "Pedidos vencidos")
    order_moved = Phrase("Served order moved", "Pedido entregado con fecha nueva")


class Reasons(Catalogue, prefix="reason"):
    priority = Phrase(
        "The stock at {limit} is kept for later demand of higher priority.",
        "El inventario de {limit} se reserva para demanda posterior de mayor prioridad.",
    )


class Causes(Catalogue, prefix="cause"):
    demand_updated = Phrase("a change in demand", "un cambio en la demanda")
    project_postponed = Phrase("a postponed project", "un proyecto aplazado")
