"""The closed periods: what was planned against what was done."""

from collections.abc import Iterator

from horizon import Closed
from horizon.blocks.execution.actuals import ACTUALS
from horizon.rows import Line, exceeds
from service.web.presentation.panels import Cell, Notes, Panel, Table, bars, figure
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.shortages import alert_note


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
    lines = sorted(_lines(model, closed), key=lambda cells: not cells[3].text)
    rows, empty = selection.paged(lines, 50), tr.say("Nothing was planned or done.")
    yield Table(title, [*heads, Cell(tr.say("Basis"))], rows, f"{tr.term('frozen')}. {note}", empty)
    if closed.alerts:
        yield Notes(
            tr.say("Alerts"),
            [alert_note(tr, model.link, alert) for alert in selection.paged(closed.alerts, 25)],
        )
    yield bars(tr.say("Cost by category"), closed.costs, tr)


def _lines(model: PlanViewModel, closed: Closed) -> Iterator[list[Cell]]:
    tr = model.translator
    for kind in (Line.kinds[actual.line] for actual in ACTUALS):
        bases = {
            tuple(variance.key.get(column) or "" for column in kind.key[1:]): variance.basis
            for variance in closed.variances
            if variance.table == kind.table
        }
        planned, done = (
            {row.identity()[1:]: row.given() for row in part.rows(kind)}
            for part in (closed.basis.planned, closed)
        )
        for key in sorted(planned.keys() | done.keys()):
            was, now = (side.get(key, {}).get("quantity", 0) for side in (planned, done))
            differs = exceeds(was, now) or exceeds(now, was)
            unit = model.unit((planned.get(key) or done[key]).get("item", ""))
            yield [
                Cell(
                    " · ".join(filter(None, key)),
                    " · ".join(filter(None, (tr.term(kind.table), unit))),
                    "line",
                ),
                figure(tr.number(was)),
                figure(tr.number(now)),
                figure(tr.number(now - was, signed=True), tone="warn") if differs else Cell(),
                Cell(tr.term(bases.get(key, "followed" if differs else "planned"), "basis"), style="whole"),
            ]
