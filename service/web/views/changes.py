"""What changed: the sentences first, then the cost by category, then the lines."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from horizon import Diff
from horizon.rows import Line
from service.web.panels import Cell, Notes, Panel, Table, bars, figure
from service.web.scene import Selection
from service.web.words import NOTHING, Words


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
    yield Notes(w.say("In short"), [Cell(note=diff.summary, style="lead")])
    yield bars(w.say("Cost change by category"), diff.cost_changes, w, signed=True)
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
    keys = list(dict.fromkeys(column for change in changes for column, cell in change.key.items() if cell))
    keys.sort(key=lambda column: column != "period")
    heads = [*(Cell(w.term(column)) for column in keys), Cell(w.say("What"))]
    heads += map(figure, (w.say("Before"), w.say("After"), w.say("Difference")))
    rows = []
    for change in changes:
        names = [Cell(w.cell(column, change.key.get(column)), style="whole") for column in keys]
        for place, cells in enumerate(_differences(change, w)):
            rows.append([*([Cell(style="ditto")] * len(keys) if place else names), *cells])
    shown = w.say("Showing {shown} of {total}", shown=w.number(len(changes)), total=w.number(total))
    more = None if rest is None else Cell(w.say("Show all") if rest else shown, href=rest)
    return Table(title, heads, rows, w.count("{n} line changes", "{n} lines change", total), more=more)


def _differences(change: Changed, w: Words) -> Iterator[list[Cell]]:
    before, after = change.before or {}, change.after or {}
    cells = {c: (before.get(c), after.get(c)) for c in {**before, **after} if c not in change.key}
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
