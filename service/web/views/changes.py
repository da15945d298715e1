"""What changed: the sentences first, then the cost by category, then the lines."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from horizon import Diff
from horizon.rows import Line
from service.web.panels import Cell, Notes, Pair, Panel, Table, bars, figure
from service.web.scene import Selection
from service.web.words import NOTHING, Words

_SENTENCE_END = re.compile(r"(?<=\.)(?<!\b[A-Z]\.)(?<!\b[A-Z][a-z]\.) ")
"""Not after an initial or a short abbreviation, as in "St. Louis"."""


class Changed(Protocol):
    """A line of a plan or a row of a case, as it was and as it is."""

    @property
    def key(self) -> Mapping[str, Any]: ...
    @property
    def before(self) -> Mapping[str, Any] | None: ...
    @property
    def after(self) -> Mapping[str, Any] | None: ...


def panels(
    diff: Diff, w: Words, selection: Selection, most: int, link: Callable[[str], str]
) -> Iterator[Panel]:
    """Each table gives its `most` first lines, and a `link` to all of them. Decisions come first."""
    sentences = [Cell(note=text, style="sentence") for text in _SENTENCE_END.split(diff.summary)]
    costs = bars(w.say("Cost change by category"), diff.cost_changes, w, signed=True)
    yield Pair("", [Notes(w.say("In short"), sentences)], [costs])
    tables = defaultdict(list)
    for change in sorted(diff.changes, key=lambda change: not Line.kinds[change.table].decided):
        tables[change.table].append(change)
    names = {"": w.say("All")} | {name: w.term(name, "table") for name in tables}
    if tables and (only := selection.one_of("table", names)):
        yield table(names[only], selection.paged(tables[only], 100), len(tables[only]), w)
        return
    for name, changes in tables.items():
        yield table(names[name], changes[:most], len(changes), w, link(name) if len(changes) > most else None)


def table(title: str, changes: Sequence[Changed], total: int, w: Words, rest: str | None = None) -> Table:
    """Some of `total` changes, with a row for each cell that differs."""
    heads = [Cell(w.say("Line")), Cell(w.say("What"))]
    heads += map(figure, (w.say("Before"), w.say("After"), w.say("Difference")))
    rows = [
        [Cell(style="ditto") if place else _name(change, w), *cells]
        for change in changes
        for place, cells in enumerate(_differences(change, w))
    ]
    shown = w.say("Showing {shown} of {total}", shown=w.number(len(changes)), total=w.number(total))
    more = None if rest is None else Cell(w.say("Show all") if rest else shown, href=rest)
    return Table(title, heads, rows, w.count("{n} line changes", "{n} lines change", total), more=more)


def _naming(change: Changed) -> dict[str, Any]:
    """Its key, and for a line that is new or gone also what it holds and where."""
    only = {} if change.before and change.after else change.before or change.after or {}
    return {**change.key, **{column: only[column] for column in ("item", "site") if column in only}}


def _name(change: Changed, w: Words) -> Cell:
    names = {column: w.cell(column, cell) for column, cell in _naming(change).items() if cell}
    if "origin" in names and "destination" in names:
        names["origin"] += f" → {names.pop('destination')}"
    period = names.pop("period", "")
    return Cell(" · ".join(names.values()), period, "line") if names else Cell(period, style="line")


def _differences(change: Changed, w: Words) -> Iterator[list[Cell]]:
    before, after, named = change.before or {}, change.after or {}, _naming(change)
    cells = {c: (before.get(c), after.get(c)) for c in {**before, **after} if c not in named}
    differing = {c: (was, now) for c, (was, now) in cells.items() if was != now and (was or now)}
    whole = "" if before and after else w.say("new") if after else w.say("gone")
    for column, (was, now) in differing.items():
        numeric = all(type(cell) in (int, float, type(None)) for cell in (was, now))
        step = w.number((now or 0) - (was or 0), signed=True) if numeric else ""
        texts = (w.cell(column, was), w.cell(column, now))
        yield [Cell(w.term(column), whole, "inline"), *map(figure, texts), Cell(step, style="num strong")]
        whole = ""
    if not differing:
        yield [Cell(whole), figure(NOTHING), figure(NOTHING), Cell()]
