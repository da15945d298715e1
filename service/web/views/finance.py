"""The views of costs by period, cash with its statements, and investments."""

from collections.abc import Iterator, Mapping

from horizon.blocks.investment.choice import Taking
from horizon.blocks.treasury.holdings import Placement
from horizon.blocks.treasury.invoices import EarlyPayment
from horizon.blocks.treasury.loans import LoanUse
from horizon.blocks.treasury.statements import Balance, CashFlow, Profit, Statement
from service.web.presentation.charts import Charts, Series, by_period
from service.web.presentation.panels import Cell, Grid, GridRow, Panel
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import plain

_TOTALS = ("closing", "operating_profit", "before_tax", "profit", "net_assets", "net_cost")


def costs(model: PlanViewModel, _: Selection) -> Iterator[Panel]:
    """The total and each category in each period."""
    tr, periods = model.translator, _period_costs(model)
    names = sorted({name for each in periods for name in each}, key=lambda name: tr.term(name, "cost"))
    amounts = {name: [each.get(name, 0) for each in periods] for name in names}
    amounts["net_cost"] = [sum(each.values()) for each in periods]
    yield from spending(model)
    yield _grid(model, tr.say("Cost by category"), amounts, "cost", tr.say("Income is negative."))


def spending(model: PlanViewModel) -> Iterator[Charts]:
    """The net cost of each period, or the net income where a plan earns more than it spends."""
    tr = model.translator
    sign, name = (-1, tr.say("Net income")) if model.plan.net_cost < 0 else (1, tr.term("net_cost"))
    if any(totals := [sign * sum(each.values()) for each in _period_costs(model)]):
        chart = by_period("", "", model.columns, [Series(name, "solid", totals)], [], tr)
        yield Charts(tr.say("Period by period"), [chart], tr.currency)


def cash(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The cash balance against its minimum, the three financial statements, and loans and placements."""
    tr, flows = model.translator, _statement(model, CashFlow)
    figures = zip(flows["closing"], flows["available"], flows["shortfall"], strict=True)
    floor = [closing - room + missing for closing, room, missing in figures]
    series = (
        [Series(tr.term("closing"), "solid", flows["closing"])],
        [Series(tr.say("Lowest allowed"), "limit", floor)],
    )
    yield Charts(
        tr.say("Cash at each period’s end"), [by_period("", "", model.columns, *series, tr)], tr.currency
    )
    for kind in (CashFlow, Profit, Balance):
        yield _grid(model, tr.term(kind.table, "table"), _statement(model, kind), kind.table)
    yield from plain(model, selection, LoanUse, Placement, EarlyPayment)


def investments(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The options that the plan takes."""
    return plain(model, selection, Taking)


def _statement(model: PlanViewModel, kind: type[Statement]) -> dict[str, list[float]]:
    rows = model.lines(kind, lambda _: "")[""]
    return {name: [getattr(row, name, 0) for row in rows] for name in kind.model_fields if name != "period"}


def _period_costs(model: PlanViewModel) -> list[Mapping[str, float]]:
    known = {closed.period: closed.costs for closed in model.frozen} | model.plan.period_costs
    return [known.get(column.day, {}) for column in model.columns]


def _grid(
    model: PlanViewModel, title: str, amounts: dict[str, list[float]], group: str, note: str = ""
) -> Grid:
    """A grid of amounts.

    Large ones are in millions, so that a year fits the page, with the full figure as a tooltip.
    """
    tr = model.translator
    millions = any(abs(x) >= 1e8 for row in amounts.values() for x in row)

    def cell(name: str, x: float) -> Cell:
        text, hint = (tr.tenths(x / 1e6), tr.money(x)) if millions else (tr.number(x), "")
        return Cell(text, style="num", tone="bad" if name == "shortfall" else "", hint=hint) if x else Cell()

    rows = [
        GridRow(Cell(tr.term(name, group)), [cell(name, x) for x in row], "total" * (name in _TOTALS))
        for name, row in amounts.items()
        if any(row) or name in _TOTALS
    ]
    notes = (tr.currency, tr.say("in millions") if millions else "", note)
    return Grid(title, tr.term("category"), model.columns, rows, " · ".join(filter(None, notes)))
