"""The view of resources: a map of their load by period, their hours, and what takes them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from horizon import State
from horizon.blocks.master_data import Route, loads
from horizon.blocks.production import crews
from horizon.blocks.production.crews import ResourceUse
from horizon.blocks.production.resources import available, resource
from horizon.blocks.production.runs import Production
from horizon.books import Books
from horizon.rolling.replay import replay
from horizon.rows import Line, exceeds
from horizon.window import remembered
from service.web.presentation.charts import Chart, Charts, Series, by_period
from service.web.presentation.names import dotted, natural
from service.web.presentation.panels import Cell, Grid, GridRow, Panel, figure, filled
from service.web.presentation.selection import Selection
from service.web.presentation.view_model import PlanViewModel
from service.web.views.lines import LINES_A_PAGE

_CHARTS_A_PAGE = 9
_BANDS = (("h1", 0.5), ("h2", 0.75), ("h3", 0.9))
"""The shades of the map, each with the share of regular hours that it reaches to. `h4` is the rest."""


class Use(NamedTuple):
    """A resource's hours in a period."""

    worked: float
    overtime: float
    """The part of `worked` that is beyond `regular`."""
    regular: float
    most: float
    """All that it can give, with overtime."""


def resources(model: PlanViewModel, selection: Selection) -> Iterator[Panel]:
    """The load map, and each resource's hours. With many resources, these are two tabs."""
    tr, lines = model.translator, model.lines(ResourceUse, lambda row: row.resource)
    known = {*lines, *model.names.of("resource")}
    hired = {name for name, uses in lines.items() if any(row and row.third_party for row in uses)}
    names = sorted(natural(selection.among("resource", known) & known, str), key=hired.__contains__)
    apart = selection.interactive and len(names) > _CHARTS_A_PAGE
    tab = selection.tab({"map": tr.say("Load map"), "hours": tr.term("hours")}) if apart else ""
    if tab != "hours" and len(names) > 1:
        yield _map(
            model, {name: _uses(model, name, lines[name]) for name in selection.paged(names, LINES_A_PAGE)}
        )
    if tab == "map":
        return
    shown = selection.paged(names, _CHARTS_A_PAGE)
    for outside, title in ((False, tr.say("Load and overtime")), (True, tr.say("Subcontractors"))):
        if uses := {name: _uses(model, name, lines[name]) for name in shown if (name in hired) == outside}:
            yield Charts(title, [_chart(model, *each) for each in uses.items()], tr.term("hours"))
            rows = [GridRow(_head(model, name), [_hours(model, use) for use in uses[name]]) for name in uses]
            heading = tr.say("Hours to book") if outside else tr.say("Hours worked")
            note = tr.say("Hours worked, and their share of all that the resource can give.")
            yield Grid(heading, tr.term("resource"), model.columns, rows, note)
    crewed = [name for name in shown if any(row and row.workers for row in lines[name])]
    if rows := [
        GridRow(Cell(n), [figure(tr.number(r.workers if r else 0)) for r in lines[n]]) for n in crewed
    ]:
        yield Grid(tr.term("workers"), tr.term("resource"), model.columns, rows)
    if len(names) == 1:
        yield from _work(model, selection, names[0])


@remembered
def _books(model: PlanViewModel) -> list[Books]:
    """The books of each period shown, with the hours that crews and investments add.

    Only investments need a whole replay, which is slow for a large plan.
    """
    books = []
    if model.case.tables.get("investments"):
        for closed, (window, _) in zip(model.frozen, model.facts, strict=False):
            books += replay(window, [row for n in closed.tables for row in closed.rows(Line.kinds[n])], 1)
        return books + list(replay(model.window, list(model.plan.lines()), len(model.plan.periods)))
    uses = model.rows(ResourceUse)
    for column, (window, t) in zip(model.columns, model.facts, strict=True):
        own = {ResourceUse.table: [row for row in uses if row.period == column.day]}
        books.append(Books(window, t, State(period=column.day), own))
        crews.replay(books[-1])
    return books


def _uses(model: PlanViewModel, name: str, lines: Sequence[ResourceUse | None]) -> list[Use]:
    uses = []
    for books, line in zip(_books(model), lines, strict=True):
        terms = resource(books.window, name, books.t)
        regular = terms.share * ((terms.hours or 0) + books.hours_added.get(name, 0))
        worked, overtime = (line.hours, line.overtime * terms.share) if line else (0, 0)
        uses.append(Use(worked, overtime, regular, available(books, name)))
    return uses


def _head(model: PlanViewModel, name: str, note: str = "") -> Cell:
    return Cell(name, note, href=model.link("resources", resource=name))


def _map(model: PlanViewModel, uses: dict[str, list[Use]]) -> Grid:
    tr, rows = model.translator, []
    for name, own in uses.items():
        ahead = own[len(model.frozen) :]
        regular = sum(use.regular for use in ahead)
        mean = regular and tr.say(
            "mean {share}", share=tr.percent(sum(use.worked for use in ahead) / regular)
        )
        rows.append(GridRow(_head(model, name, mean or ""), [_load(model, use) for use in own]))
    legend = [Cell(f"< {tr.percent(share)}", style=style) for style, share in _BANDS]
    legend += [Cell(f"≤ {tr.percent(1)}", style="h4"), Cell(tr.term("overtime"), style="over")]
    legend.append(Cell(tr.say("No hours left"), style="full"))
    note = tr.say("Hours worked, as a share of regular hours.")
    return Grid(tr.say("Load map"), tr.term("resource"), model.columns, rows, note, legend, "heat")


def _load(model: PlanViewModel, use: Use) -> Cell:
    tr = model.translator
    if not round(use.worked, 1):
        return Cell() if use.most else Cell("–", style="shut", hint=tr.say("Closed"))
    share = use.worked / (use.regular or use.most or use.worked)
    style = "over" if round(use.overtime, 1) else next((s for s, most in _BANDS if share < most), "h4")
    hint = f"{tr.rounded(use.worked)} / {tr.rounded(use.regular)} h"
    return Cell(
        tr.percent(share), style=style if exceeds(0.999 * use.most, use.worked) else "full", hint=hint
    )


def _chart(model: PlanViewModel, name: str, uses: Sequence[Use]) -> Chart:
    tr = model.translator
    regular, extra = [max(use.worked - use.overtime, 0) for use in uses], [use.overtime for use in uses]
    stacked = [Series(tr.say("Regular hours"), "solid", regular), Series(tr.term("overtime"), "extra", extra)]
    limit = Series(tr.say("Limit"), "limit", [use.most for use in uses])
    return by_period(name, "", model.columns, stacked, [limit], tr)


def _hours(model: PlanViewModel, use: Use) -> Cell:
    if not round(use.worked, 1):
        return Cell()
    tr, share, overtime = model.translator, use.worked / use.most if use.most else 1, round(use.overtime, 1)
    extra = "\n" + tr.say("{hours} overtime", hours=tr.number(overtime)) if overtime else ""
    return Cell(tr.number(round(use.worked, 1)), tr.percent(share) + extra, f"num gauge {filled(share)}")


def _work(model: PlanViewModel, selection: Selection, name: str) -> Iterator[Grid]:
    """The hours that each item takes on a resource, the largest first. The rest of its hours are setups."""
    tr, place = model.translator, {column.day: n for n, column in enumerate(model.columns)}
    hours: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * len(place))
    for line in model.rows(Production):
        window, t = model.facts[n := place[line.period]]
        for load in loads(window).get(line.route, ()):
            if load.resource == name and load.hours and (route := window.at(Route, t).get((line.route,))):
                hours[line.item][n] += load.hours * line.quantity * route.started

    def cells(row: Sequence[float]) -> list[Cell]:
        return [figure(tr.rounded(round(x, 1))) if round(x, 1) else Cell() for x in row]

    worked = [row.hours if row else 0 for row in model.lines(ResourceUse, lambda row: row.resource)[name]]
    setups = [total - sum(row[n] for row in hours.values()) for n, total in enumerate(worked)]
    ranked = selection.paged(sorted(hours, key=lambda item: -sum(hours[item])), LINES_A_PAGE)
    rows = [GridRow(model.item(item), cells(hours[item])) for item in ranked]
    if any(round(x, 1) for x in setups):
        rows.insert(0, GridRow(Cell(tr.term("setup", "cost")), cells(setups)))
    if rows:
        yield Grid(
            tr.say("What takes its hours"),
            tr.term("item"),
            model.columns,
            rows,
            dotted(name, tr.term("hours")),
        )
