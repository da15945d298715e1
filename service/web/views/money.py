"""Costs by period, cash with its statements, and investments."""

from collections.abc import Iterator

from horizon.blocks.investment.choice import Taking
from horizon.blocks.treasury.holdings import Placement
from horizon.blocks.treasury.invoices import EarlyPayment
from horizon.blocks.treasury.loans import LoanUse
from horizon.blocks.treasury.statements import Balance, CashFlow, Profit, Statement
from service.web.charts import Charts, Series, by_period
from service.web.panels import Cell, Grid, GridRow, Panel, figure
from service.web.scene import Scene, Selection
from service.web.views.lines import plain

_TOTALS = ("closing", "operating_profit", "before_tax", "profit", "net_assets", "net_cost")


def costs(scene: Scene, _: Selection) -> Iterator[Panel]:
    """Each category in each period."""
    w = scene.words
    known = {closed.period: closed.costs for closed in scene.frozen} | scene.plan.period_costs
    periods = [known.get(column.day, {}) for column in scene.columns]
    names = sorted({name for each in periods for name in each}, key=lambda name: w.term(name, "cost"))
    amounts = {name: [each.get(name, 0) for each in periods] for name in names}
    amounts["net_cost"] = [sum(each.values()) for each in periods]
    note = f"{w.say('Income is negative.')} {w.currency}"
    yield Grid(
        w.say("Cost by category"), w.term("category"), scene.columns, _rows(scene, amounts, "cost"), note
    )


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
        rows = _rows(scene, _statement(scene, kind), kind.table)
        yield Grid(w.term(kind.table, "table"), w.term("category"), scene.columns, rows, w.currency)
    yield from plain(scene, selection, LoanUse, Placement, EarlyPayment)


def investments(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """The options that the plan takes."""
    return plain(scene, selection, Taking)


def _statement(scene: Scene, kind: type[Statement]) -> dict[str, list[float]]:
    rows = scene.lines(kind, lambda _: "")[""]
    return {name: [getattr(row, name, 0) for row in rows] for name in kind.model_fields if name != "period"}


def _rows(scene: Scene, amounts: dict[str, list[float]], group: str) -> list[GridRow]:
    w = scene.words
    return [
        GridRow(
            Cell(w.term(name, group)),
            [figure(w.number(x), tone="bad" if name == "shortfall" else "") if x else Cell() for x in row],
            "total" * (name in _TOTALS),
        )
        for name, row in amounts.items()
        if any(row) or name in _TOTALS
    ]
