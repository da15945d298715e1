"""The views of costs by period, cash with its statements, and investments."""

from collections.abc import Iterator, Mapping

from adapters.export.overview import present_cost_label
from horizon.blocks.investment.choice import Taking
from horizon.blocks.treasury.holdings import Placement
from horizon.blocks.treasury.invoices import EarlyPayment
from horizon.blocks.treasury.loans import LoanUse
from horizon.blocks.treasury.statements import Balance, CashFlow, Profit, Statement
from horizon.explain.worth import Text as AppraisalText
from horizon.explain.worth import appraisal_in_words
from horizon.formatter import PlanFormatter
from service.web.presentation.charts import Charts, Series, by_period
from service.web.presentation.panels import Cell, Figures, Grid, GridRow, Notes, Panel, Table, figure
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
    if model.plan.present_cost is not None:
        amount, hint = model.plan.present_cost, present_cost_label(model.plan, tr.language)
        yield Figures("", [Cell(tr.compact(amount), tr.money(amount), hint=hint)])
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
    """What each appraised option is worth, in figures and in words, and the options that are taken."""
    tr, plan, text = model.translator, model.plan, AppraisalText
    if plan.appraisals:
        fmt = PlanFormatter(plan, tr.language)
        labels = [Cell(fmt.say(phrase())) for phrase in (text.option, text.decision, text.period)]
        heads = (figure(fmt.say(each())) for each in (text.net_present_value, text.payback, text.lowest_cash))
        rows = [
            [
                Cell(row.investment),
                Cell(fmt.say(text.is_taken() if row.taken else text.is_left_out())),
                Cell(fmt.period(row.period)),
                figure(tr.money(row.net_present_value)),
                figure("–" if row.payback is None else tr.tenths(row.payback)),
                figure(tr.money(row.lowest_cash)),
            ]
            for row in plan.appraisals
        ]
        basis = fmt.say(text.basis(day=plan.judged_until or plan.periods[-1]))
        yield Table(fmt.say(text.heading()), [*labels, *heads], rows, basis)
        yield Notes("", [Cell(row.investment, appraisal_in_words(fmt, row)) for row in plan.appraisals])
    yield from plain(model, selection, Taking)


def _statement(model: PlanViewModel, kind: type[Statement]) -> dict[str, list[float]]:
    rows = model.lines(kind, lambda _: "")[""]
    names = (name for name in kind.model_fields if name != "period")
    return {name: [getattr(row, name, 0) or 0 for row in rows] for name in names}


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
