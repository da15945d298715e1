"""The results of studies: scenarios side by side, a backtest, risk, and the size of a plant."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence

from horizon.explain.worth import Text as AppraisalText
from horizon.plan import KINDS
from horizon.sizing import Sizing
from horizon.studies import Backtest, Comparison, RiskReport
from horizon.studies.risk import Exposure
from horizon.studies.whatif import Outcome
from service.web.presentation.charts import Charts, Series, curves
from service.web.presentation.panels import (
    Cell,
    Column,
    Figures,
    Grid,
    GridRow,
    Notes,
    Panel,
    Table,
    figure,
    filled,
)
from service.web.presentation.translator import Translator
from service.web.presentation.view_model import PlanViewModel


def comparison(model: PlanViewModel, result: Comparison) -> Iterator[Panel]:
    """A column for the plan in force, and one for each scenario."""
    tr, outcomes = model.translator, (result.current, *result.scenarios)

    def row(label: str, text: Callable[[Outcome], str], style: str = "") -> list[Cell]:
        return [Cell(label, style=style), *(Cell(text(each), style=f"num {style}") for each in outcomes)]

    def amounts(label: str, values: Sequence[float]) -> list[Cell]:
        return [Cell(label), *(figure(tr.number(value)) for value in values)]

    categories = sorted({name for each in outcomes for name in each.costs})
    rows = [amounts(tr.term(name, "cost"), [o.costs.get(name, 0) for o in outcomes]) for name in categories]
    rows += [
        row(tr.term("net_cost"), lambda each: tr.number(each.net_cost), "total"),
        row(tr.say("Difference"), lambda each: tr.number(each.cost_change, signed=True), "strong"),
        row(tr.say("Plan and gap"), lambda each: f"{tr.term(each.status)} · {tr.percent(each.gap, 2)}"),
        row(tr.say("Decisions changed"), lambda each: tr.number(each.changes)),
    ]
    rows += [amounts(tr.term(kind), [getattr(o, kind) for o in outcomes]) for kind in KINDS]
    names = [Cell(), figure(tr.say("Current plan")), *(figure(each.name) for each in result.scenarios)]
    yield Table(tr.say("Side by side"), names, rows, tr.currency)
    yield Notes(tr.say("In short"), [Cell(each.name, each.summary) for each in result.scenarios])


def backtest(model: PlanViewModel, result: Backtest) -> Iterator[Panel]:
    """The rolling plan against other ways of planning."""
    tr = model.translator
    runs = tr.count("{n} run", "{n} runs", result.runs)
    extent = f"{tr.count('{n} period', '{n} periods', result.periods)} · {runs}"
    yield Figures(
        "",
        [
            Cell(tr.compact(result.net_cost), extent, hint=tr.say("Net cost of the rolling plan")),
            Cell(
                tr.percent(result.service_level, 1),
                tr.say("served in its own period"),
                hint=tr.say("Demand met"),
            ),
            Cell(tr.percent(result.regret.mean, 1), tr.say("above perfect foresight"), hint=tr.say("Regret")),
        ],
    )
    labels = (tr.term("net_cost"), tr.say("Rolling saves"), tr.say("Demand met"), tr.say("Decisions changed"))
    largest = max(abs(score.net_cost.mean) for score in result.policies) or 1
    rows = [
        [
            Cell(tr.term(score.name, "policy"), style="line"),
            Cell(style=f"bar {filled(abs(score.net_cost.mean) / largest)}"),
            figure(tr.number(score.net_cost.mean), _range(tr, score.net_cost.low, score.net_cost.high)),
            figure(tr.percent(score.saving.mean, 1) if place else ""),
            figure(tr.percent(score.service_level.mean, 1)),
            figure(tr.number(score.changes)),
        ]
        for place, score in enumerate(result.policies)
    ]
    yield Table(tr.say("Planning policies"), [Cell(), Cell(), *map(figure, labels)], rows, tr.currency)


def risk(model: PlanViewModel, result: RiskReport) -> Iterator[Panel]:
    """The spread of cost under each reading, and the chance of a shortage by item and period."""
    tr = model.translator
    readings = {tr.say("Followed to its end"): result.followed, tr.say("Replanned"): result.replanned}
    if result.hedged:
        readings[tr.say("Hedged, followed to its end")] = result.hedged.followed
        readings[tr.say("Hedged, replanned")] = result.hedged.replanned
    over = tr.count("over {n} scenario", "over {n} scenarios", result.scenarios)
    figures = [
        Cell(tr.compact(result.planned_cost), tr.say("if all goes as forecast"), hint=tr.term("net_cost")),
        Cell(tr.compact(result.replanned.cost.mean), over, hint=tr.say("Mean cost, replanned")),
        Cell(tr.percent(result.replanned.shortage_chance), over, hint=tr.say("Chance of a shortage")),
    ]
    if result.hedged:
        figures.append(Cell(tr.compact(result.hedged.saving.mean), over, hint=tr.say("The hedge saves")))
    yield Figures("", figures)
    labels = (
        tr.say("Mean"),
        tr.say("5th to 95th percentile"),
        tr.say("Worst cases"),
        tr.say("Chance of a shortage"),
    )
    rows = [
        [
            Cell(name, style="line"),
            figure(tr.number(each.cost.mean)),
            figure(_range(tr, each.cost.p05, each.cost.p95)),
            figure(tr.number(each.worst_cost)),
            figure(tr.percent(each.shortage_chance)),
        ]
        for name, each in readings.items()
    ]
    note = f"{tr.say('Real life lies between following a plan and replanning it.')} {tr.currency}"
    yield Table(tr.term("net_cost"), [Cell(), *map(figure, labels)], rows, note)
    days = sorted({row.period for each in readings.values() for row in each.shortages})
    yield from (_chances(model, name, each, days) for name, each in readings.items() if each.shortages)


def _chances(model: PlanViewModel, title: str, exposure: Exposure, days: Sequence[dt.date]) -> Grid:
    tr = model.translator
    cells = {
        (row.item, row.period): Cell(
            tr.percent(row.chance), tr.number(row.expected), f"num gauge hot {filled(row.chance)}"
        )
        for row in exposure.shortages
    }
    columns = [Column(day, tr.period(day, short=True), "open") for day in days]
    known = {column.day: column for column in model.columns}
    rows = [
        GridRow(Cell(item, model.unit(item)), [cells.get((item, day), Cell()) for day in days])
        for item in sorted({item for item, _ in cells})
    ]
    note = tr.say("The chance of a shortage, and its mean size.")
    return Grid(title, tr.term("item"), [known.get(column.day, column) for column in columns], rows, note)


def _range(tr: Translator, low: float, high: float) -> str:
    return "" if low == high else f"{tr.compact(low)} … {tr.compact(high)}"


def sizing(tr: Translator, result: Sizing) -> Iterator[Panel]:
    """The best capacity, the curve around it, and how it moves with the assumptions."""
    unit, best = result.unit or "", result.best_npv
    for title, size in (
        (tr.say("Capacity for most profit"), result),
        (tr.say("Capacity for best NPV"), best),
    ):
        sums = {name: getattr(size, name) for name in ("investment", "profit_value", "net_present_value")}
        payback = "–" if size.payback is None else tr.tenths(size.payback)
        cells = [
            Cell(tr.number(size.capacity), unit, hint=title),
            *(
                Cell(tr.compact(amount), tr.money(amount), hint=tr.term(name))
                for name, amount in sums.items()
            ),
            Cell(payback, hint=tr.message(AppraisalText.payback())),
        ]
        yield Figures("", cells)
    lines = [
        Series(tr.term(name), style, [getattr(size, name) for size in result.curve])
        for name, style in (("profit_value", "curve"), ("net_present_value", "limit"))
    ]
    points = [
        (tr.number(result.capacity), result.capacity, result.profit_value),
        (tr.number(best.capacity), best.capacity, best.net_present_value),
    ]
    chart = curves("", "", [size.capacity for size in result.curve], lines, points, tr)
    yield Charts(tr.say("Value against capacity"), [chart], " · ".join(filter(None, (tr.currency, unit))))
    heads = [
        Cell(tr.say("Assumption")),
        *map(figure, (tr.say("Difference"), tr.term("capacity"), tr.term("profit_value"))),
    ]
    rows = [
        [
            Cell(tr.term(row.assumption)),
            figure("+" * (row.change > 0) + tr.percent(row.change)),
            figure(tr.number(row.capacity)),
            figure(tr.number(row.profit_value)),
        ]
        for row in result.sensitivity
    ]
    yield Table(tr.say("Sensitivity to the assumptions"), heads, rows)
