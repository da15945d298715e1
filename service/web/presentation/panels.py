"""The building blocks of pages. Views fill them with text, and `templates/panels.html` draws them."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from service.web.presentation.translator import Translator

Phase = Literal["frozen", "firm", "open"]
Tone = Literal["", "good", "warn", "bad", "info"]


@dataclass(frozen=True)
class Cell:
    """A piece of text in a panel. `style` holds CSS classes, and a `tone` adds both an icon and a colour."""

    text: str = ""
    note: str = ""
    style: str = ""
    tone: Tone = ""
    href: str = ""
    hint: str = ""


@dataclass(frozen=True)
class Column:
    """The heading of one period in a grid or a chart."""

    day: dt.date
    label: str
    phase: Phase


@dataclass(frozen=True)
class Panel:
    """One card on a page. `kind` names the template macro that draws it."""

    kind: ClassVar[str]
    title: str


@dataclass(frozen=True)
class Table(Panel):
    """A table. `empty` is shown if it has no rows, and `more` links to the rest of a long one."""

    kind = "table"
    heads: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    empty: str = ""
    more: Cell | None = None


@dataclass(frozen=True)
class GridRow:
    """A row of a grid: its heading, a cell for each period, and any link to the form that pins it."""

    head: Cell
    cells: Sequence[Cell]
    style: str = ""
    pin: Cell | None = None


@dataclass(frozen=True)
class Grid(Panel):
    """A table with a column for each period."""

    kind = "grid"
    corner: str
    columns: Sequence[Column]
    rows: Sequence[GridRow]
    note: str = ""
    legend: Sequence[Cell] = ()
    style: str = ""


@dataclass(frozen=True)
class Figures(Panel):
    """Headline figures: each cell's `hint` is its label."""

    kind = "figures"
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Notes(Panel):
    """A list of notes: each cell's `text` is a heading, and its `note` the sentence below."""

    kind = "notes"
    cells: Sequence[Cell]
    empty: str = ""
    more: Cell | None = None


@dataclass(frozen=True)
class CauseNote:
    """A root cause: its note, the orders that it hurts, and its cure with the address that tries it."""

    head: Cell
    hurt: Cell
    cure: Cell


@dataclass(frozen=True)
class Causes(Panel):
    """A list of root causes."""

    kind = "causes"
    causes: Sequence[CauseNote]
    note: str = ""
    more: Cell | None = None


@dataclass(frozen=True)
class Pair(Panel):
    """Two stacks of panels, side by side where there is room."""

    kind = "pair"
    left: Sequence[Panel]
    right: Sequence[Panel]
    style: str = ""


def figure(text: str, note: str = "", tone: Tone = "") -> Cell:
    """A cell that is aligned as a number."""
    return Cell(text, note, "num", tone)


def filled(share: float) -> str:
    """The CSS class that fills a cell to a share, in steps of 5%.

    The content security policy forbids inline styles.
    """
    return f"f{min(max(round(share * 20), 0), 20)}"


def bars(title: str, amounts: Mapping[str, float], tr: Translator, *, signed: bool = False) -> Table:
    """Money by category, the largest first, with bars and a total."""
    ranked = sorted(((n, x) for n, x in amounts.items() if x), key=lambda pair: -abs(pair[1]))
    rows = [
        [
            Cell(tr.term(name, "cost")),
            Cell(style=f"bar {filled(abs(amount / ranked[0][1]))} {'minus' * (amount < 0)}"),
            figure(tr.number(amount, signed=signed)),
        ]
        for name, amount in ranked
    ]
    total = tr.number(sum(amounts.values()), signed=signed)
    rows += [[Cell(tr.term("net_cost"), style="total"), Cell(style="total"), Cell(total, style="num total")]]
    heads = [Cell(tr.term("category")), Cell(), figure(tr.currency or tr.term("amount"))]
    empty = tr.say("No cost changes.") if signed else tr.say("This plan has no costs.")
    return Table(title, heads, rows if ranked else [], empty=empty)


def listing(title: str, records: Iterable[Mapping[str, object]], tr: Translator, empty: str = "") -> Table:
    """A table of plain records, without the columns that are empty in all of them."""
    rows = list(records)
    names = list(dict.fromkeys(name for row in rows for name, cell in row.items() if cell not in (None, "")))
    numeric = {name for row in rows for name in names if type(row.get(name)) in (int, float)}
    return Table(
        title,
        [Cell(tr.term(name), style="num" * (name in numeric)) for name in names],
        [[Cell(tr.cell(n, row.get(n)), style="num" * (n in numeric)) for n in names] for row in rows],
        empty=empty,
    )
