"""The closed periods: what was planned against what was done."""

from collections.abc import Iterator
from typing import NamedTuple

from horizon import Closed
from horizon.blocks.execution.actuals import ACTUALS
from horizon.rows import Key, Line, exceeds
from service.web.presentation.names import dotted
from service.web.presentation.panels import Cell, Notes, Panel, Table, bars, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.shortages import alert_note


class _Outcome(NamedTuple):
    table: str
    key: Key
    item: str
    planned: float
    done: float
    differs: bool
    basis: str


def history(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """One closed period in full, by default the last. Lines that went otherwise than planned come first."""
    tr, periods = model.translator, {str(closed.period): closed for closed in reversed(model.history)}
    closed = periods[selection.one_of("period", {day: tr.period(c.period) for day, c in periods.items()})]
    reported = any(variance.basis == "actual" for variance in closed.variances)
    note = (
        tr.say("Closed on actuals.")
        if reported
        else tr.say("No actuals were reported, so it closed on the plan.")
    )
    heads = [Cell(tr.say("Line")), *map(figure, (tr.say("Plan"), tr.say("Actual"), tr.say("Difference")))]
    title = tr.say("Plan against actual, {period}", period=tr.period(closed.period))
    lines = sorted(_lines(closed), key=lambda line: not line.differs)
    items = selection.items((line.item for line in lines), by_supplier=False)
    rows = [_row(model, line) for line in selection.paged([x for x in lines if x.item in items], 50)]
    empty = tr.say("Nothing was planned or done.")
    yield Table(title, [*heads, Cell(tr.say("Basis"))], rows, f"{tr.term('frozen')}. {note}", empty)
    if closed.alerts:
        yield Notes(
            tr.say("Alerts"),
            [alert_note(tr, model.link, alert) for alert in selection.paged(closed.alerts, 25)],
        )
    yield bars(tr.say("Cost by category"), closed.costs, tr)


def _lines(closed: Closed) -> Iterator[_Outcome]:
    for kind in (Line.kinds[actual.line] for actual in ACTUALS):
        bases = {
            tuple(variance.key.get(column) or "" for column in kind.key[1:]): variance.basis
            for variance in closed.variances
            if variance.table == kind.table
        }
        planned, done = (
            {row.identity()[1:]: vars(row) for row in part.rows(kind)}
            for part in (closed.basis.planned, closed)
        )
        for key in sorted(planned.keys() | done.keys()):
            was, now = (side.get(key, {}).get("quantity", 0) for side in (planned, done))
            differs, cells = exceeds(was, now) or exceeds(now, was), planned.get(key) or done[key]
            basis = bases.get(key, "followed" if differs else "planned")
            item = cells.get("item") or cells.get("component", "")
            yield _Outcome(kind.table, key, item, was, now, differs, basis)


def _row(model: PlanViewModel, line: _Outcome) -> list[Cell]:
    tr = model.translator
    about = dotted(tr.term(line.table), model.description(line.item), model.unit(line.item))
    return [
        Cell(dotted(*line.key), about, "line"),
        figure(tr.number(line.planned)),
        figure(tr.number(line.done)),
        figure(tr.number(line.done - line.planned, signed=True), tone="warn") if line.differs else Cell(),
        Cell(tr.term(line.basis, "basis"), style="whole"),
    ]
