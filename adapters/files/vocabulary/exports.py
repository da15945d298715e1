"""The words of an ERP's usual exports, in English and Spanish. They are matched after those of `synonyms`."""

SALES_ORDERS = (
    "sales orders, open sales orders, customer orders, sales order lines, order book, pedidos de venta, "
    "pedidos de ventas, pedidos de clientes, órdenes de venta, órdenes de ventas, cartera de pedidos"
)
FORECASTS = (
    "forecast, forecasts, sales forecast, pronóstico, pronósticos, pronóstico de ventas, previsión, "
    "previsiones"
)
"""The names of the files that hold one kind of demand."""

ORDERS = "orders, pedidos, órdenes"
"""A file of this name holds sales orders, purchase orders or the table `orders`, as its header shows."""

TABLES = {
    "demand": f"{SALES_ORDERS}, {FORECASTS}",
    "arrivals": "purchase orders, open purchase orders, purchase order lines, scheduled receipts, "
    "pedidos de compra, pedidos a proveedores, órdenes de compra abiertas, compras abiertas",
    "items": "item master, material master, parts, maestro de artículos, maestro de materiales, "
    "maestro de productos",
    "sites": "warehouses, almacenes, bodegas",
    "stock": "stock on hand, on hand stock, inventory on hand, saldos de inventario",
    "inputs": "bills, bills of materials, boms, listas de materiales, recetas, estructuras",
    "purchases": "price list, supplier prices, vendor prices, lista de precios, precios de proveedores",
    "resources": "work centers, work centres, centros de trabajo",
}

LEAD_TIMES = (
    "lead time, leadtime, lt, delivery time, planned delivery time, transit time, production time, "
    "tiempo de entrega, tiempo de tránsito, tiempo de reposición, tiempo de fabricación"
)
"""These need a unit after them, as they could count days or periods."""

COLUMNS = {
    "item": "item code, item no, item number, item id, item nr, part, part no, part number, article, "
    "product code, product id, material number, material code, material no, stock code, no de artículo, "
    "número de artículo, código de artículo, cód artículo, código de producto, cód producto, "
    "código de material, código de ítem, código, code",
    "site": "warehouse, warehouse code, whse, whs, location code, site code, plant code, depot, branch, "
    "código de almacén, cód almacén, código de bodega, cód bodega, sucursal, depósito",
    "unit": "um, u m, udm, unit of measure, base unit, base unit of measure, base uom, uom code, "
    "unidad base, unidad de medida base, umb",
    "quantity": "tonnes, kg, kilos, kilogramos, litres, litros, ctd",
    "supplier": "vendor no, vendor code, vendor id, vendor number, supplier code, supplier no, supplier id, "
    "código de proveedor, cód proveedor",
    "status": "state, line status, order status, po status, estatus, situación, estado del pedido, "
    "estado de línea",
    "description": "item description, product description, material description, item name, product name, "
    "texto breve, texto breve de material, denominación, descripción del artículo, nombre del artículo",
    "family": "item group, product group, material group, product family, category, group, categoría, "
    "grupo, grupo de artículos",
    "value": "unit cost, standard cost, costo unitario, costo estándar",
    "price": "unit price, net price, purchase price, precio neto",
    "min_quantity": "moq, minimum order quantity, min order qty, min qty, minimum quantity, pedido mínimo",
    "multiple": "order multiple, pack size, rounding value, batch size, tamaño de lote",
    "lead_periods": LEAD_TIMES,
    "safety_cover": "cover",
}

_DUE = (
    "due, due date, delivery date, promised date, confirmed date, required date, requested date, "
    "requested delivery date, need date, fecha de entrega, fecha prometida, fecha requerida, "
    "fecha de compromiso, fecha de vencimiento, vencimiento"
)
_ORDERED = (
    "ordered quantity, ordered qty, order quantity, order qty, qty ordered, quantity ordered, "
    "cantidad pedida, cant pedida, cantidad ordenada, cantidad solicitada, cantidad de pedido, solicitado"
)
_NUMBERED = (
    "order no, order id, order nr, order number, document, document no, document number, doc no, "
    "no de pedido, n de pedido, nro de pedido, núm de pedido, número de pedido, no de orden, "
    "número de orden, documento, no de documento, número de documento"
)

COLUMNS_OF = {
    "demand": {
        "order": f"{_NUMBERED}, so, so no, so number, sales order no, sales order number, sales document, "
        "pedido de venta, documento de ventas",
        "period": f"{_DUE}, ship date, shipment date, fecha de despacho, fecha de envío",
        "quantity": f"{_ORDERED}, ordered, forecast, forecast quantity, forecast qty, pronóstico, previsión",
        "delivered": "delivered qty, qty delivered, quantity delivered, shipped qty, qty shipped, "
        "shipped quantity, quantity shipped, entregada, cant entregada, cantidad despachada, "
        "cantidad enviada, servido, cantidad servida",
        "customer": "customer no, customer code, customer id, customer number, sold to, sold to party, "
        "código de cliente, cód cliente",
        "kind": "type, demand type, tipo de demanda",
    },
    "arrivals": {
        "arrival": f"{_NUMBERED}, po, po no, po number, purchase order, purchase order no, order, "
        "purchase order number, purchasing document, oc, orden de compra, pedido de compra, pedido, orden",
        "date": f"{_DUE}, expected date, receipt date, expected receipt date, expected arrival, "
        "fecha prevista, fecha esperada, fecha de recepción",
        "quantity": _ORDERED,
        "received": "received qty, qty received, quantity received, received quantity, delivered, "
        "delivered quantity, recibido, recibida, cant recibida, cantidad recibida, entregado",
    },
    "stock": {
        "quantity": "on hand, on hand qty, on hand quantity, qty on hand, quantity on hand, stock, in stock, "
        "stock on hand, unrestricted, balance, existencia, saldo, inventario, libre utilización",
    },
    "inputs": {
        "item": "parent, parent item, parent part, parent sku, assembly, finished good, padre, "
        "artículo padre, producto padre, producto terminado",
        "component": "child, child item, component item, component code, component no, component sku, "
        "ingredient, hijo, ingrediente, código de componente",
        "quantity": "qty per, quantity per, component quantity, component qty, usage, cantidad por unidad",
    },
    "resources": {"resource": "work center, work centre, centro de trabajo, puesto de trabajo"},
    "loads": {"resource": "work center, work centre, centro de trabajo, puesto de trabajo"},
}
"""Words that name a column in one table only."""
COLUMNS_OF["on_hand"] = COLUMNS_OF["stock"]

REMAINDER_HEADERS = (
    "open qty, open quantity, outstanding, outstanding qty, outstanding quantity, remaining, remaining qty, "
    "remaining quantity, pending, pending qty, pendiente, cantidad pendiente, cant pendiente, "
    "saldo pendiente, por entregar, por recibir"
)
"""What is left of an order."""

_OPEN = (
    "open, released, confirmed, approved, pending, active, in progress, partial, partially delivered, "
    "partly delivered, backorder, backordered, overdue, abierto, abierta, pendiente, liberado, liberada, "
    "confirmado, confirmada, aprobado, aprobada, activo, activa, en proceso, en curso, parcial, "
    "entrega parcial, entregado parcialmente, parcialmente entregado, vencido, vencida"
)
DONE = (
    "closed, complete, completed, delivered, fully delivered, done, cerrado, cerrada, completo, completa, "
    "completado, completada, entregado, entregada, finalizado, finalizada, cumplido, cumplida"
)

KEYWORDS = {
    "open": f"{_OPEN}, partially shipped, despacho parcial",
    "closed": f"{DONE}, shipped, fulfilled, invoiced, despachado, despachada, facturado, facturada, servido",
    "expected": f"{_OPEN}, ordered, on order, in transit, shipped, partially received, partly received, "
    "en tránsito, embarcado, recepción parcial, recibido parcialmente, parcialmente recibido",
    "arrived": f"{DONE}, received, fully received, recibido, recibida",
    "cancelled": "void, voided, rejected, deleted, anulada, rechazado, rechazada, eliminado, eliminada",
    "order": "orders, sales order, customer order, so, firm, pedidos, pedido de venta, pedido en firme",
    "forecast": "fcst, fc, forecasts, pronósticos, previsiones",
}
"""A draft, a quotation or an order on hold is none of these, as it may or may not be meant to count."""

SCENARIO_HEADERS = "version, scenario, measure, key figure, series, versión, escenario, medida, serie, ratio"
SCENARIOS = (
    "budget, presupuesto, ppto, target, meta, objetivo, actual, actuals, real, reales, previous, prior, "
    "last, anterior, pasado, optimistic, pessimistic, optimista, pesimista"
)
"""Words that mark figures as another version of the same demand, not as more of it."""

LINE_HEADERS = (
    "line, line no, line number, po line, order line, schedule line, pos, position, línea, no de línea, "
    "posición, renglón, reparto"
)
LOT_HEADERS = (
    "lot, lot no, lot number, batch, batch no, bin, storage bin, serial no, lote, no de lote, estante"
)
STOCK_STATE_HEADERS = "status, stock status, stock type, quality status, estado, tipo de stock"
"""Lots that differ in one of these, such as a blocked one, are not added up."""

_UNUSED = (
    f"{LINE_HEADERS}, {LOT_HEADERS}, currency, moneda, "
    "created, created on, created by, creation date, entered by, approved by, updated, last updated, "
    "fecha de creación, creado por, buyer, comprador, planner, planificador, salesperson, vendedor, "
    "customer name, nombre del cliente, razón social, vendor name, supplier name, nombre del proveedor, "
    "item description, product description, material description, item name, product name, "
    "component description, texto breve, descripción del artículo, nombre del artículo, "
    "incoterm, incoterms, payment terms, condiciones de pago, ean, barcode, código de barras"
)
_MONEY = (
    "price, unit price, net price, amount, line amount, net amount, line total, value, net value, "
    "total value, stock value, unit cost, discount, tax, precio, precio unitario, precio neto, importe, "
    "monto, valor, valor neto, valor total, valor unitario, costo unitario, descuento, iva"
)
_PLACED = (
    "order date, document date, po date, fecha de pedido, fecha de orden, fecha de documento, fecha de "
    "emisión"
)


def unused_headers(table: str) -> str:
    """The usual columns of a table's export that no plan depends on, though they hold numbers or dates."""
    if table == "demand":
        return f"{_UNUSED}, {_MONEY}, {_PLACED}"
    return f"{_UNUSED}, {_MONEY}" if table in ("arrivals", "stock", "on_hand") else _UNUSED
