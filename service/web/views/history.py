"""The closed periods: what was planned against what was done."""

from collections.abc import Iterator

from horizon import Closed
from horizon.blocks.execution.actuals import ACTUALS
from horizon.rows import Line, exceeds
from service.web.panels import Cell, Notes, Panel, Table, bars, figure
from service.web.scene import Scene, Selection
from service.web.views.shortages import alert_note


def history(scene: Scene, selection: Selection) -> Iterator[Panel]:
    """One closed period in full, by default the last. Lines that went otherwise than planned come first."""
    w, periods = scene.words, {str(closed.period): closed for closed in reversed(scene.history)}
    closed = periods[selection.one_of("period", {day: w.period(c.period) for day, c in periods.items()})]
    reported = any(variance.basis == "actual" for variance in closed.variances)
    note = (
        w.say("Closed on actuals.")
        if reported
        else w.say("No actuals were reported, so it closed on the plan.")
    )
    heads = [Cell(w.say("Line")), *map(figure, (w.say("Plan"), w.say("Actual"), w.say("Difference")))]
    title = w.say("Plan against actual, {period}", period=w.period(closed.period))
    lines = sorted(_lines(scene, closed), key=lambda cells: not cells[3].text)
    rows, empty = selection.paged(lines, 50), w.say("Nothing was planned or done.")
    yield Table(title, [*heads, Cell(w.say("Basis"))], rows, f"{w.term('frozen')}. {note}", empty)
    if closed.alerts:
        yield Notes(
            w.say("Alerts"), [alert_note(scene, alert) for alert in selection.paged(closed.alerts, 25)]
        )
    yield bars(w.say("Cost by category"), closed.costs, w)


def _lines(scene: Scene, closed: Closed) -> Iterator[list[Cell]]:
    w = scene.words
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
            unit = scene.unit((planned.get(key) or done[key]).get("item", ""))
            yield [
                Cell(
                    " · ".join(filter(None, key)),
                    " · ".join(filter(None, (w.term(kind.table), unit))),
                    "line",
                ),
                figure(w.number(was)),
                figure(w.number(now)),
                figure(w.number(now - was, signed=True), tone="warn") if differs else Cell(),
                Cell(w.term(bases.get(key, "followed" if differs else "planned"), "basis"), style="whole"),
            ]
