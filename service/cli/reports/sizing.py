"""The report of `replan size`."""

import typer

from horizon.messages import Catalogue, Phrase
from horizon.sizing import Optimum, Size, Sizing
from service.cli.reports.printer import Printer

_CURVE_ROWS = 10


class _Text(Catalogue, prefix="sizing_report"):
    """Headings and labels. The last two groups are named after boundaries and assumptions."""

    title = Phrase("Best size for {plant}: {capacity}", "Mejor tamaño para {plant}: {capacity}")
    currency = Phrase("Money is in {currency}.", "Los montos están en {currency}.")
    most_profit = Phrase("most profit", "mayor utilidad")
    best_npv = Phrase("best NPV", "mejor VPN")
    capacity = Phrase("capacity", "capacidad")
    full_after_years = Phrase("full after, years", "llena tras, años")
    full_after = Phrase("full after", "llena tras")
    never = Phrase("never", "nunca")
    investment = Phrase("investment", "inversión")
    profit_value = Phrase("present value of profit", "valor presente de la utilidad")
    cash_value = Phrase("present value of cash generation", "valor presente de la generación de caja")
    net_present_value = Phrase("net present value", "valor presente neto")
    payback = Phrase("payback, years", "recuperación, años")
    lowest_cash = Phrase("lowest cash", "caja mínima")
    as_a_plan = Phrase(
        "It is discounted as a plan is, at the {rate} a year of [finance].",
        "Se descuenta como un plan, a la tasa anual de {rate} de [finance].",
    )
    profit = Phrase("profit", "utilidad")
    cash = Phrase("cash", "caja")
    npv = Phrase("NPV", "VPN")
    change = Phrase("change", "cambio")
    curve = Phrase("Value against capacity", "Valor según la capacidad")
    sensitivity = Phrase("Sensitivity to the assumptions", "Sensibilidad a los supuestos")
    boundary = Phrase("For the {goal}, {boundary}.", "Para {goal}, {boundary}.")

    no_plant = Phrase(
        "no size pays, so nothing is built", "ningún tamaño es rentable, así que no se construye"
    )
    min_capacity = Phrase("it lies at min_capacity", "queda en min_capacity")
    max_capacity = Phrase("it lies at max_capacity", "queda en max_capacity")
    first_load = Phrase("it is just full from the first day", "queda justo llena desde el primer día")
    last_load = Phrase(
        "it meets all demand to the end of the plant's life",
        "cubre toda la demanda hasta el fin de la vida de la planta",
    )

    demand = Phrase("demand", "demanda")
    growth = Phrase("growth", "crecimiento")
    price = Phrase("price", "precio")
    margin = Phrase("margin", "margen")
    variable_cost = Phrase("variable cost", "costo variable")
    fixed_cost = Phrase("fixed cost", "costo fijo")
    cost_factor = Phrase("cost factor", "factor de costo")
    cost_exponent = Phrase("cost exponent", "exponente de costo")
    discount_rate = Phrase("discount rate", "tasa de descuento")
    tax_rate = Phrase("tax rate", "tasa de impuesto")


def show_sizing(sizing: Sizing, language: str) -> None:
    """Print the best capacities, the value curve, and the sensitivity to each assumption."""
    out, unit = Printer(language), sizing.unit or ""
    out.title(_Text.title(plant=sizing.plant, capacity=f"{_capacity(out, sizing.capacity)} {unit}".strip()))
    if sizing.currency:
        out.paragraph(_Text.currency(currency=sizing.currency))
    if sizing.as_a_plan:
        out.paragraph(_Text.as_a_plan(rate=out.figure(sizing.discount_rate, ".2%")))
    optima: dict[str, Optimum] = {_Text.most_profit(): sizing, _Text.best_npv(): sizing.best_npv}
    labels = [", ".join(filter(None, (out.say(_Text.capacity()), unit))), _Text.full_after_years()]
    labels += [_Text.investment(), _Text.profit_value(), _Text.cash_value(), _Text.net_present_value()]
    labels += [_Text.payback(), _Text.lowest_cash()]
    columns = (
        [*_cells(out, best), _years(out, best.payback), _money(out, best.lowest_cash)]
        for best in optima.values()
    )
    typer.echo()
    out.table([["", *optima], *zip(labels, *columns, strict=True)])
    for goal, best in optima.items():
        if best.boundary:
            out.paragraph(_Text.boundary(goal=goal, boundary=out.label(_Text, best.boundary)))
    out.heading(_Text.curve())
    step = max(len(sizing.curve) // _CURVE_ROWS, 1)
    points = [p for n, p in enumerate(sizing.curve, 1) if n % step == 0 or p.capacity == sizing.capacity]
    head = [
        _Text.capacity(),
        _Text.full_after(),
        _Text.investment(),
        _Text.profit(),
        _Text.cash(),
        _Text.npv(),
    ]
    out.table([head, *(_cells(out, point) for point in points)], left=0)
    out.heading(_Text.sensitivity())
    rows = [
        [
            out.label(_Text, r.assumption),
            f"{r.change:+.0%}",
            _capacity(out, r.capacity),
            _money(out, r.profit_value),
        ]
        for r in sizing.sensitivity
    ]
    out.table([["", _Text.change(), _Text.capacity(), _Text.profit()], *rows])


def _cells(out: Printer, size: Size) -> list[str]:
    money = (size.investment, size.profit_value, size.cash_value, size.net_present_value)
    return [_capacity(out, size.capacity), _years(out, size.full_after), *(_money(out, x) for x in money)]


def _years(out: Printer, years: float | None) -> str:
    return _Text.never() if years is None else out.figure(years, ".2f")


def _capacity(out: Printer, capacity: float) -> str:
    return out.figure(capacity, ",.3f" if capacity >= 1 or not capacity else ".4g")


def _money(out: Printer, amount: float) -> str:
    return out.figure(amount, ",.0f" if abs(amount) >= 1000 else ",.2f")
