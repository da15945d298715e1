"""Costs by period, cash with its statements, and investments."""

from collections.abc import Iterator, Mapping

from horizon.blocks.investment.choice import Taking
from horizon.blocks.treasury.holdings import Placement
from horizon.blocks.treasury.invoices import EarlyPayment
from horizon.blocks.treasury.loans import LoanUse
from horizon.blocks.treasury.statements import Balance, CashFlow, Profit, Statement
from service.web.charts import Charts, Series, by_period
from service.web.panels import Cell, Grid, GridRow, Panel
from service.web.scene import Scene, Selection
from service.web.views.lines import plain

_TOTALS = ("closing", "operating_profit", "before_tax", "profit", "net_assets", "net_cost")


def costs(scene: Scene, _: Selection) -> Iterator[Panel]:
    """The total and each category in each period."""
    w, periods = scene.words, _period_costs(scene)
    names = sorted({name for each in periods for name in each}, key=lambda name: w.term(name, "cost"))
    amounts = {name: [each.get(name, 0) for each in periods] for name in names}
    amounts["net_cost"] = [sum(each.values()) for each in periods]
    yield from spending(scene)
    yield _grid(scene, w.say("Cost by category"), amounts, "cost", w.say("Income is negative."))


def spending(scene: Scene) -> Iterator[Charts]:
    """The net cost of each period, or the net income where a plan earns more than it spends."""
    w = scene.words
    sign, name = (-1, w.say("Net income")) if scene.plan.net_cost < 0 else (1, w.term("net_cost"))
    if any(totals := [sign * sum(each.values()) for each in _period_costs(scene)]):
        chart = by_period("", "", scene.columns, [Series(name, "solid", totals)], [], w)
        yield Charts(w.say("Period by period"), [chart], w.currency)


def cash(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """The balance against the lowest that is allowed, the three statements, and what the treasurer does."""
    w, flows = scene.words, _statement(scene, CashFlow)
    figures = zip(flows["closing"], flows["available"], flows["shortfall"], strict=True)
    floor = [closing - room + missing for closing, room, missing in figures]
    series = (
        [Series(w.term("closing"), "solid", flows["closing"])],
        [Series(w.say("Lowest allowed"), "limit", floor)],
    )
    yield Charts(
        w.say("Cash at each period’s end"), [by_period("", "", scene.columns, *series, w)], w.currency
    )
    for kind in (CashFlow, Profit, Balance):
        yield _grid(scene, w.term(kind.table, "table"), _statement(scene, kind), kind.table)
    yield from plain(scene, selection, LoanUse, Placement, EarlyPayment)


def investments(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """The options that the plan takes."""
    return plain(scene, selection, Taking)


def _statement(scene: Scene, kind: type[Statement]) -> dict[str, list[float]]:
    rows = scene.lines(kind, lambda _: "")[""]
    return {name: [getattr(row, name, 0) for row in rows] for name in kind.model_fields if name != "period"}


def _period_costs(scene: Scene) -> list[Mapping[str, float]]:
    known = {closed.period: closed.costs for closed in scene.frozen} | scene.plan.period_costs
    return [known.get(column.day, {}) for column in scene.columns]


def _grid(scene: Scene, title: str, amounts: dict[str, list[float]], group: str, note: str = "") -> Grid:
    """Large amounts are in millions, so that a year fits the page. Each cell's hint has them whole."""
    w = scene.words
    millions = any(abs(x) >= 1e8 for row in amounts.values() for x in row)

    def cell(name: str, x: float) -> Cell:
        text, hint = (w.tenths(x / 1e6), w.money(x)) if millions else (w.number(x), "")
        return Cell(text, style="num", tone="bad" if name == "shortfall" else "", hint=hint) if x else Cell()

    rows = [
        GridRow(Cell(w.term(name, group)), [cell(name, x) for x in row], "total" * (name in _TOTALS))
        for name, row in amounts.items()
        if any(row) or name in _TOTALS
    ]
    notes = (w.currency, w.say("in millions") if millions else "", note)
    return Grid(title, w.term("category"), scene.columns, rows, " · ".join(filter(None, notes)))
