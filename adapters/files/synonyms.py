"""Other words for tables, columns and keywords: Spanish first, then everyday English.

Case, accents, punctuation and small words ("de", "por", "of") do not matter. A word that is listed for
several columns means the first of them that the table has.
"""

SETTINGS_SHEET = "case, settings, caso, ajustes, configuración, parámetros"

TABLES = {
    "sites": "sitios, plantas, sedes, ubicaciones, centros, plants, locations",
    "items": "artículos, productos, materias primas, materiales, products, materials",
    "stock": "inventario, inventario inicial, existencias, inventory, opening stock",
    "demand": "demanda, consumo, pronóstico, forecast",
    "arrivals": "llegadas, arribos, buques, barcos, ships, vessels",
    "policies": "políticas",
    "lanes": "tramos, fletes, trayectos, rutas de transporte",
    "carriers": "transportistas, transportadores, transportadoras, flotas, hauliers",
    "dwell": "permanencia, bodegaje, estadía, almacenaje",
    "purchases": "compras",
    "routes": "rutas, rutas de producción, procesos",
    "loads": "cargas",
    "inputs": "insumos, componentes, lista de materiales, bill of materials, bom",
    "resources": "recursos",
    "crews": "cuadrillas, personal, dotación",
    "pins": "fijaciones, decisiones fijas",
    "actual_shipments": "envíos reales, despachos reales",
    "actual_production": "producción real",
    "actual_purchases": "compras reales",
    "actual_consumption": "consumo real",
    "actual_stock": "inventario real, conteo de inventario",
}

COLUMNS = {
    "item": "artículo, materia prima, producto, material, grano, referencia, product, sku",
    "site": "sitio, planta, sede, ubicación, centro, bodega, almacén, puerto, plant, location",
    "period": "periodo, mes, semana, trimestre, decena, día, fecha, month, week, quarter, day, date",
    "date": "fecha, fecha de llegada, fecha de arribo, mes, periodo, eta, arrival date, month, period",
    "since": "desde, fecha de ingreso, fecha de entrada",
    "quantity": "cantidad, cant, toneladas, demanda, consumo, existencias, qty, demand",
    "unit": "unidad, unidad de medida, uom",
    "value": "valor, valor unitario",
    "whole": "entero, unidades enteras",
    "project": "proyecto",
    "arrival": "llegada, arribo, buque, barco, motonave, ship, vessel",
    "status": "estado",
    "imo": "omi, número imo, imo number",
    "holding_cost": "costo de almacenamiento, costo de almacenaje, costo de mantener, costo de inventario",
    "max_stock": "inventario máximo, stock máximo",
    "price": "precio, precio unitario, precio de venta",
    "shortage_cost": "costo de faltante, costo de escasez, costo de quiebre",
    "backlog_cost": "costo de atraso, costo de retraso",
    "safety_stock": "inventario de seguridad, stock de seguridad",
    "safety_cover": "cobertura de seguridad, cobertura",
    "safety_cost": "costo de seguridad",
    "closing_stock": "inventario final, stock final",
    "closing_value": "valor final",
    "origin": "origen, desde, from",
    "destination": "destino, hasta, to",
    "carrier": "transportista, transportador, transportadora, flota, haulier",
    "cost": "costo, costo unitario, flete, freight",
    "lead_periods": "periodos de entrega, periodos de tránsito, plazo de entrega, plazo",
    "truck_capacity": "capacidad del camión, capacidad",
    "max_trips": "viajes máximos, máximo de viajes, max viajes",
    "capacity": "capacidad",
    "rent": "alquiler, arriendo, renta",
    "age": "edad, antigüedad",
    "rate": "tarifa, tasa",
    "supplier": "proveedor, vendor",
    "max_quantity": "cantidad máxima",
    "min_quantity": "cantidad mínima",
    "order_cost": "costo de pedido, costo de orden",
    "route": "ruta, proceso",
    "setup_cost": "costo de preparación, costo de alistamiento",
    "uses_inputs": "usa insumos",
    "resource": "recurso",
    "hours": "horas",
    "setup_hours": "horas de preparación, horas de alistamiento",
    "component": "componente, insumo",
    "availability": "disponibilidad",
    "hour_cost": "costo por hora",
    "overtime_hours": "horas extra, horas extras",
    "overtime_cost": "costo de hora extra, costo de horas extra, costo de horas extras",
    "fixed_cost": "costo fijo",
    "third_party": "tercero, subcontratista, externo",
    "workers": "trabajadores, operarios",
    "wage": "salario, sueldo",
    "hire_cost": "costo de contratación",
    "fire_cost": "costo de despido",
    "closing_workers": "trabajadores finales, operarios finales",
    "released": "liberado",
}

SETTINGS = {
    "name": "nombre",
    "currency": "moneda",
    "timezone": "zona horaria",
    "locale": "configuración regional",
    "language": "idioma",
    "calendar.period": "periodo",
    "calendar.start": "inicio",
    "calendar.horizon": "horizonte",
    "calendar.end": "fin",
    "calendar.lookahead": "anticipación",
    "calendar.firm": "firme",
    "solver.gap": "brecha",
    "solver.time_limit": "límite de tiempo",
    "stability.tolerance": "tolerancia",
}

KEYWORDS = {
    "true": "verdadero, sí, s, yes, y, x, 1",
    "false": "falso, no, n, 0",
    "expected": "esperado, esperada, previsto, prevista, programado",
    "arrived": "llegado, llegada, llegó, arribado, atracado",
    "cancelled": "cancelado, cancelada, anulado, canceled",
    "shipments": "envíos, despachos",
    "purchases": "compras",
    "production": "producción",
    "resources": "recursos",
    "day": "día, diario, daily",
    "week": "semana, semanal, weekly",
    "ten-day": "decena, decenal",
    "month": "mes, mensual, monthly",
    "quarter": "trimestre, trimestral, quarterly",
}

NAME_HEADERS = "nombre, name"
"""In a table that defines names, this is the column that holds them."""

REMARK_HEADERS = (
    "nota, notas, comentario, comentarios, observación, observaciones, descripción, "
    "note, notes, comment, comments, remark, remarks, description"
)
