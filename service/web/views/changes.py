"""The view of a diff: its summary, the cost change by category, and the changed lines."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from horizon import Diff
from horizon.explain.diffs import Change
from horizon.rows import Line
from service.web.presentation.names import Names, dotted
from service.web.presentation.panels import Cell, Notes, Pair, Panel, Table, bars, figure
from service.web.presentation.selection import Selection
from service.web.presentation.translator import NOTHING, Translator

_SENTENCE_END = re.compile(r"(?<=\.)(?<!\b[A-Z]\.)(?<!\b[A-Z][a-z]\.) ")
"""Not after an initial or a short abbreviation, as in "St. Louis"."""
_MOST_SENTENCES = 8


class Changed(Protocol):
    """A line of a plan or a row of a case, as it was and as it is."""

    @property
    def key(self) -> Mapping[str, Any]: ...
    @property
    def before(self) -> Mapping[str, Any] | None: ...
    @property
    def after(self) -> Mapping[str, Any] | None: ...


def panels(
    diff: Diff, tr: Translator, selection: Selection, most: int, link: Callable[[str], str]
) -> Iterator[Panel]:
    """The panels of a diff.

    Each table shows its first `most` lines and a `link` to the rest. Decisions come first.
    """
    sentences = [Cell(note=text, style="sentence") for text in _SENTENCE_END.split(diff.summary)]
    costs = bars(tr.say("Cost change by category"), diff.cost_changes, tr, signed=True)
    yield Pair("", [Notes(tr.say("In short"), sentences)], [costs])
    items = selection.searched("item")
    found = defaultdict(list)
    for change in about(diff.changes, items) if items else diff.changes:
        found[change.table].append(change)
    tables = {name: found[name] for name in sorted(found, key=lambda name: not Line.kinds[name].decided)}
    if items and not tables:
        yield Notes("", [], tr.say("No line of this item changes."))
    names = {"": tr.say("All")} | {name: tr.term(name, "table") for name in tables}
    if tables and (only := selection.one_of("table", names)):
        yield table(
            names[only], selection.paged(tables[only], 100), len(tables[only]), tr, names=selection.names
        )
        return
    for name, changes in tables.items():
        yield table(
            names[name],
            changes[:most],
            len(changes),
            tr,
            link(name) if len(changes) > most else None,
            names=selection.names,
        )


def abridged(summary: str) -> str:
    """The first sentences of a summary."""
    sentences = _SENTENCE_END.split(summary)
    return summary if len(sentences) <= _MOST_SENTENCES else " ".join([*sentences[:_MOST_SENTENCES], "…"])


def about(changes: Iterable[Change], items: Container[str]) -> list[Change]:
    """The changes to some items' lines, with decisions first."""
    own = (change for change in changes if (change.after or change.before or {}).get("item") in items)
    return sorted(own, key=lambda change: not Line.kinds[change.table].decided)


def table(
    title: str,
    changes: Sequence[Changed],
    total: int,
    tr: Translator,
    rest: str | None = None,
    *,
    mixed: bool = False,
    names: Names | None = None,
) -> Table:
    """Some of `total` changes, with a row for each cell that differs. `mixed` ones are of several tables.

    With `names`, items have their descriptions.
    """
    heads = [Cell(tr.say("Line")), Cell(tr.say("What"))]
    heads += map(figure, (tr.say("Before"), tr.say("After"), tr.say("Difference")))
    rows = [
        [Cell(style="ditto") if place else _name(change, tr, mixed, names), *cells]
        for change in changes
        for place, cells in enumerate(_differences(change, tr))
    ]
    shown = tr.say("Showing {shown} of {total}", shown=tr.number(len(changes)), total=tr.number(total))
    more = None if rest is None else Cell(tr.say("Show all") if rest else shown, href=rest)
    return Table(title, heads, rows, tr.count("{n} line changes", "{n} lines change", total), more=more)


def _naming(change: Changed) -> dict[str, Any]:
    """The cells that identify a changed line: its key, and its item and site if it is new or removed."""
    only = {} if change.before and change.after else change.before or change.after or {}
    return {**change.key, **{column: only[column] for column in ("item", "site") if column in only}}


def _name(change: Changed, tr: Translator, mixed: bool, known: Names | None) -> Cell:
    names = {column: tr.cell(column, cell) for column, cell in _naming(change).items() if cell}
    if "origin" in names and "destination" in names:
        names["origin"] += f" → {names.pop('destination')}"
    item = (change.after or change.before or {}).get("item")
    if (route := names.get("route")) and item in route.split():
        names.pop("item", None)
    kind = tr.term(getattr(change, "table", ""), "table") if mixed else ""
    period = dotted(names.pop("period", ""), kind, known.description("item", item) if known else "")
    return Cell(" · ".join(names.values()), period, "line") if names else Cell(period, style="line")


def _differences(change: Changed, tr: Translator) -> Iterator[list[Cell]]:
    before, after, named = change.before or {}, change.after or {}, _naming(change)
    cells = {c: (before.get(c), after.get(c)) for c in {**before, **after} if c not in named}
    differing = {c: (was, now) for c, (was, now) in cells.items() if was != now and (was or now)}
    whole = "" if before and after else tr.say("new") if after else tr.say("removed")
    for column, (was, now) in differing.items():
        numeric = all(type(cell) in (int, float, type(None)) for cell in (was, now))
        step = tr.number((now or 0) - (was or 0), signed=True) if numeric else ""
        texts = (tr.cell(column, was), tr.cell(column, now))
        yield [Cell(tr.term(column), whole, "inline"), *map(figure, texts), Cell(step, style="num strong")]
        whole = ""
    if not differing:
        yield [Cell(whole), figure(NOTHING), figure(NOTHING), Cell()]
