"""The name that a person sees for a table or a column, in English or Spanish."""

from adapters.files.vocabulary import synonyms
from adapters.files.vocabulary.lookup import column_words, meaning
from horizon.rows import Input, Line, Row

_PLAN_TABLES = {
    "shipments": "envíos",
    "production": "producción",
    "shortages": "faltantes",
    "consumption": "consumo",
    "orders": "cargamentos",
    "discharges": "descargas",
    "port_calls": "escalas",
    "corrections": "correcciones",
    "adjustments": "ajustes",
    "modes": "modos",
    "business_units": "unidades de negocio",
    "placements": "colocaciones",
    "early_payments": "pagos anticipados",
    "cash_flow": "flujo de caja",
    "profit": "estado de resultados",
    "balance": "balance",
}

_PLAN_COLUMNS = {
    "trips": "viajes",
    "lost": "perdido",
    "backlog": "atrasado",
    "below_safety": "bajo la meta de seguridad",
    "overtime": "horas extra",
    "third_party": "subcontratista",
    "eta": "llegada",
    "aboard": "a bordo",
    "days": "días",
    "total": "total",
    "shortfall": "déficit",
    "incoming": "en camino",
    "served": "atendido",
    "output": "producción",
    "profit": "utilidad",
    "sales": "ventas",
    "transfers": "transferencias",
    "inputs": "insumos",
    "taken": "tomada",
    "ready": "lista",
    "drawn": "desembolsado",
    "repaid": "amortizado",
    "owed": "adeudado",
    "bought": "comprado",
    "sold": "vendido",
    "matured": "vencido",
    "gain": "ganancia",
    "held": "en cartera",
    "discount": "descuento",
    "opening": "caja inicial",
    "closing": "caja final",
    "customers": "clientes",
    "suppliers": "proveedores",
    "other": "otros",
    "loans": "préstamos",
    "placements": "colocaciones",
    "capital": "capital",
    "correction": "corrección",
    "available": "disponible",
    "operating_costs": "costos de operación",
    "depreciation": "depreciación",
    "disposal": "baja de activos",
    "operating_profit": "utilidad operativa",
    "financial_income": "ingresos financieros",
    "financial_costs": "costos financieros",
    "before_tax": "antes de impuestos",
    "cash": "caja",
    "receivables": "cuentas por cobrar",
    "payables": "cuentas por pagar",
    "taxes": "impuestos",
    "fixed_assets": "activos fijos",
    "stock": "inventario",
    "net_assets": "activos netos",
}

_ACRONYMS = frozenset({"eta", "imo", "vat"})


def spanish_name(kind: type[Row], column: str | None = None) -> str | None:
    """The preferred Spanish name of a table, or of one of its columns. None if it has none.

    A row class's own `spanish` comes first. For an input table, the name can be used in a case's files.
    """
    name, shared = column or kind.table, synonyms.COLUMNS if column else synonyms.TABLES
    of_plans = (_PLAN_COLUMNS if column else _PLAN_TABLES) if issubclass(kind, Line) else {}
    listed = kind.spanish.get(name) or of_plans.get(name) or shared.get(name)
    words = listed.split(", ") if listed else []
    if column and issubclass(kind, Input):  # A shared word may mean another column of this table.
        words = [word for word in words if meaning(word, column_words(kind.table)) == column]
    return next(iter(words), None)


def label(name: str, language: str, table: str | None = None) -> str:
    """The heading for a table or, if `table` is given, for its column `name`. English is the fallback."""
    kinds = [family.kinds[table or name] for family in (Line, Input) if (table or name) in family.kinds]
    if table:
        names = (spanish_name(kind, name) for kind in kinds if name in kind.model_fields)
    else:
        names = (spanish_name(kind) for kind in kinds)
    return as_heading(next(filter(None, names), name) if language == "es" else name)


def as_heading(name: str) -> str:
    """`below_safety` as `Below safety`."""
    text = " ".join(word.upper() if word in _ACRONYMS else word for word in name.replace("_", " ").split())
    return text[:1].upper() + text[1:]
