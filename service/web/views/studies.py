"""The results of studies: scenarios side by side, a backtest, risk, and the size of a plant."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence

from horizon.blocks.demand.demand import KINDS
from horizon.sizing import Sizing
from horizon.studies import Backtest, Comparison, RiskReport
from horizon.studies.risk import Exposure
from horizon.studies.whatif import Outcome
from service.web.charts import Charts, Series, curves
from service.web.panels import Cell, Column, Figures, Grid, GridRow, Notes, Panel, Table, figure, filled
from service.web.scene import Scene
from service.web.words import Words


def comparison(scene: Scene, result: Comparison) -> Iterator[Panel]:
    """A column for the plan in force, and one for each scenario."""
    w, outcomes = scene.words, (result.current, *result.scenarios)

    def row(label: str, text: Callable[[Outcome], str], style: str = "") -> list[Cell]:
        return [Cell(label, style=style), *(Cell(text(each), style=f"num {style}") for each in outcomes)]

    def amounts(label: str, values: Sequence[float]) -> list[Cell]:
        return [Cell(label), *(figure(w.number(value)) for value in values)]

    categories = sorted({name for each in outcomes for name in each.costs})
    rows = [amounts(w.term(name, "cost"), [o.costs.get(name, 0) for o in outcomes]) for name in categories]
    rows += [
        row(w.term("net_cost"), lambda each: w.number(each.net_cost), "total"),
        row(w.say("Difference"), lambda each: w.number(each.cost_change, signed=True), "strong"),
        row(w.say("Plan and gap"), lambda each: f"{w.term(each.status)} · {w.percent(each.gap, 2)}"),
        row(w.say("Decisions changed"), lambda each: w.number(each.changes)),
    ]
    rows += [amounts(w.term(kind), [getattr(o, kind) for o in outcomes]) for kind in KINDS]
    names = [Cell(), figure(w.say("Plan in force")), *(figure(each.name) for each in result.scenarios)]
    yield Table(w.say("Side by side"), names, rows, w.currency)
    yield Notes(w.say("In short"), [Cell(each.name, each.summary) for each in result.scenarios])


def backtest(scene: Scene, result: Backtest) -> Iterator[Panel]:
    """The rolling plan against other ways of planning."""
    w = scene.words
    runs = w.count("{n} run", "{n} runs", result.runs)
    extent = f"{w.count('{n} period', '{n} periods', result.periods)} · {runs}"
    yield Figures(
        "",
        [
            Cell(w.compact(result.net_cost), extent, hint=w.say("Net cost of the rolling plan")),
            Cell(
                w.percent(result.service_level, 1),
                w.say("served in its own period"),
                hint=w.say("Demand met"),
            ),
            Cell(w.percent(result.regret.mean, 1), w.say("above perfect foresight"), hint=w.say("Regret")),
        ],
    )
    labels = (w.term("net_cost"), w.say("Rolling saves"), w.say("Demand met"), w.say("Decisions changed"))
    largest = max(abs(score.net_cost.mean) for score in result.policies) or 1
    rows = [
        [
            Cell(w.term(score.name, "policy"), style="line"),
            Cell(style=f"bar {filled(abs(score.net_cost.mean) / largest)}"),
            figure(w.number(score.net_cost.mean), _range(w, score.net_cost.low, score.net_cost.high)),
            figure(w.percent(score.saving.mean, 1) if place else ""),
            figure(w.percent(score.service_level.mean, 1)),
            figure(w.number(score.changes)),
        ]
        for place, score in enumerate(result.policies)
    ]
    yield Table(w.say("Ways of planning"), [Cell(), Cell(), *map(figure, labels)], rows, w.currency)


def risk(scene: Scene, result: RiskReport) -> Iterator[Panel]:
    """The spread of cost under each reading, and the chance of a shortage by item and period."""
    w = scene.words
    readings = {w.say("Followed to its end"): result.followed, w.say("Replanned"): result.replanned}
    if result.hedged:
        readings[w.say("Hedged, followed to its end")] = result.hedged.followed
        readings[w.say("Hedged, replanned")] = result.hedged.replanned
    over = w.count("over {n} scenario", "over {n} scenarios", result.scenarios)
    figures = [
        Cell(w.compact(result.planned_cost), w.say("if all goes as forecast"), hint=w.term("net_cost")),
        Cell(w.compact(result.replanned.cost.mean), over, hint=w.say("Mean cost, replanned")),
        Cell(w.percent(result.replanned.shortage_chance), over, hint=w.say("Chance of a shortage")),
    ]
    if result.hedged:
        figures.append(Cell(w.compact(result.hedged.saving.mean), over, hint=w.say("The hedge saves")))
    yield Figures("", figures)
    labels = (
        w.say("Mean"),
        w.say("5th to 95th percentile"),
        w.say("Worst cases"),
        w.say("Chance of a shortage"),
    )
    rows = [
        [
            Cell(name, style="line"),
            figure(w.number(each.cost.mean)),
            figure(_range(w, each.cost.p05, each.cost.p95)),
            figure(w.number(each.worst_cost)),
            figure(w.percent(each.shortage_chance)),
        ]
        for name, each in readings.items()
    ]
    note = f"{w.say('Real life lies between following a plan and replanning it.')} {w.currency}"
    yield Table(w.term("net_cost"), [Cell(), *map(figure, labels)], rows, note)
    days = sorted({row.period for each in readings.values() for row in each.shortages})
    yield from (_chances(scene, name, each, days) for name, each in readings.items() if each.shortages)


def _chances(scene: Scene, title: str, exposure: Exposure, days: Sequence[dt.date]) -> Grid:
    w = scene.words
    cells = {
        (row.item, row.period): Cell(
            w.percent(row.chance), w.number(row.expected), f"num gauge hot {filled(row.chance)}"
        )
        for row in exposure.shortages
    }
    columns = [Column(day, w.period(day, short=True), "open") for day in days]
    known = {column.day: column for column in scene.columns}
    rows = [
        GridRow(Cell(item, scene.unit(item)), [cells.get((item, day), Cell()) for day in days])
        for item in sorted({item for item, _ in cells})
    ]
    note = w.say("The chance of a shortage, and its mean size.")
    return Grid(title, w.term("item"), [known.get(column.day, column) for column in columns], rows, note)


def _range(w: Words, low: float, high: float) -> str:
    return "" if low == high else f"{w.compact(low)} … {w.compact(high)}"


def sizing(w: Words, result: Sizing) -> Iterator[Panel]:
    """The best capacity, the curve around it, and how it moves with the assumptions."""
    unit, best = result.unit or "", result.best_npv
    yield Figures(
        "",
        [
            Cell(w.number(result.capacity), unit, hint=w.say("Capacity for most profit")),
            Cell(w.compact(result.profit_value), w.money(result.profit_value), hint=w.term("profit_value")),
            Cell(w.compact(result.investment), w.money(result.investment), hint=w.term("investment")),
            Cell(w.number(best.capacity), unit, hint=w.say("Capacity for best NPV")),
        ],
    )
    lines = [
        Series(w.term(name), style, [getattr(size, name) for size in result.curve])
        for name, style in (("profit_value", "curve"), ("net_present_value", "limit"))
    ]
    points = [
        (w.number(result.capacity), result.capacity, result.profit_value),
        (w.number(best.capacity), best.capacity, best.net_present_value),
    ]
    chart = curves("", "", [size.capacity for size in result.curve], lines, points, w)
    yield Charts(w.say("Value against capacity"), [chart], " · ".join(filter(None, (w.currency, unit))))
    heads = [
        Cell(w.say("Assumption")),
        *map(figure, (w.say("Difference"), w.term("capacity"), w.term("profit_value"))),
    ]
    rows = [
        [
            Cell(w.term(row.assumption)),
            figure("+" * (row.change > 0) + w.percent(row.change)),
            figure(w.number(row.capacity)),
            figure(w.number(row.profit_value)),
        ]
        for row in result.sensitivity
    ]
    yield Table(w.say("If an assumption were otherwise"), heads, rows)
