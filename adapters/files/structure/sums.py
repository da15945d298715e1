"""Finding figures that would be counted twice: subtotals, repeated periods and a table's second version."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import Any

from adapters.files.cells.conventions import Conventions
from adapters.files.cells.dates import Span, month_of, span_named
from adapters.files.formats.sheets import as_text
from adapters.files.structure.headers import Header
from adapters.files.structure.layout import SheetLayout
from adapters.files.structure.messages import SumText
from adapters.files.structure.titles import names_a_scenario
from adapters.files.vocabulary import exports
from adapters.files.vocabulary.lookup import ColumnType, fields, is_among
from horizon.rows import Input

Values = Mapping[str, Sequence[Any]]

_OVERHANG = dt.timedelta(6)
"""How far a week can reach out of the month that it is counted in."""


class Sums:
    """Checks what a table's rows add up to. Its problems and notes go to the layout's.

    `subtotals` are the rows to leave out, because they are the sums of others.
    """

    def __init__(self, layout: SheetLayout, table: str, values: Values, conventions: Conventions) -> None:
        self._layout, self._table, self._values, self._conventions = layout, table, values, conventions
        self._wide = bool(layout.header.periods)
        self._labels = [
            cells
            for name, cells in values.items()
            if name != "period" and fields(table).get(name, ColumnType()).kind != "number"
        ]
        self.subtotals: set[int] = set()
        spans: dict[Hashable, Span] = {}
        if values.keys() >= {"period", "quantity"}:
            spans = self._spans()
            if self._wide and not self._periods_differ(spans):
                return
            self._find_subtotals(spans)
            self._note_months_as_days(spans)
            self._check_groups(spans)
        if Input.kinds[table].additive:
            known = len(layout.problems)
            self._check_repeats(spans)
            if len(layout.problems) == known:
                self._check_sections(spans)

    @property
    def _heads(self) -> Sequence[Hashable]:
        """What tells each row's period from the others: its header's position, or its cell."""
        return self._layout.positions if self._wide else self._layout.cells["period"]

    def _spans(self) -> dict[Hashable, Span]:
        """The days that each period covers, as it is written."""
        cells, days, spans = self._layout.cells["period"], self._values["period"], {}
        for head, row in dict(zip(self._heads, range(len(cells)), strict=True)).items():
            if span := span_named(cells[row], self._conventions):
                spans[head] = span
            elif isinstance(days[row], str):
                spans[head] = Span(day := dt.date.fromisoformat(days[row]), day)
        if self._wide:
            spans = dict(sorted(spans.items()))
            if any(one < other for one, other in pairwise(spans.values())):
                # A spreadsheet turns a typed month into its first day, which then follows later days of it.
                for (_, before), (head, span) in pairwise(list(spans.items())):
                    if (
                        span.first == span.last
                        and span.first.day == 1
                        and span.first < before.first <= month_of(span.first).last
                    ):
                        spans[head] = month_of(span.first)
        return spans

    def _periods_differ(self, spans: Mapping[Any, Span]) -> bool:
        layout, seen = self._layout, dict[Span, int]()
        for n, span in spans.items():
            if seen.setdefault(span, n) != n:
                message = SumText.period_twice(
                    first=layout.header.letter(seen[span]), second=layout.header.letter(n)
                )
                layout.problems.append(layout.at(message, layout.places.header_row, n))
        return len(seen) == len(spans)

    def _check_groups(self, spans: Mapping[Any, Span]) -> None:
        """Refuse two titled groups of columns that run over the same time, even if their dates differ."""
        layout = self._layout
        groups = [own for group in layout.period_groups() if (own := [n for n in group if n in spans])]
        for one, other in pairwise([] if self.subtotals or layout.problems else groups):
            ends = [max(spans[n].last for n in group) for group in (one, other)]
            if max(min(spans[n].first for n in group) for group in (one, other)) < min(ends) - _OVERHANG:
                message = SumText.two_groups(first=layout.header.letter(one[0]))
                layout.problems.append(layout.at(message, layout.places.header_row, other[0]))

    def _check_sections(self, spans: Mapping[Hashable, Span]) -> None:
        """Refuse the same names under two titles in one period, even if their dates differ."""
        layout, calendar, first = self._layout, self._conventions.calendar, dict[Hashable, int]()
        for row, section in enumerate(sections := layout.sections()):
            if calendar and spans and (span := spans.get(self._heads[row])) and self._counts(row):
                names = [cells[row] for cells in self._labels]
                earlier = first.setdefault((*names, calendar.number(span.first)), row)
                if sections[earlier] != section:
                    self._tell(
                        layout.problems, SumText.two_blocks(row=str(layout.places.rows[earlier] + 1)), row
                    )
                    return

    def _find_subtotals(self, spans: Mapping[Hashable, Span]) -> None:
        """Compare each week, month or quarter with the shorter periods within it, the shortest first."""
        wholes = {
            head: parts
            for head in sorted(spans, key=lambda head: spans[head].length)
            if spans[head].length > 1 and (parts := list(self._parts(head, spans)))[0]
        }
        if not wholes:
            return
        added: list[int] = []
        for rows in self._series():
            for head in (head for head in wholes if head in rows):
                inside, *others = (
                    [r for part in parts for r in rows.get(part, ())] for parts in wholes[head]
                )
                whole, (row, *_) = self._figures(rows[head]), rows[head]
                if not any(self._figures(inside)) or not whole:
                    continue
                matches = any(_is_sum(sum(whole), self._figures(parts)) for parts in (inside, *others))
                if matches and (self._wide or len(inside) > 1):
                    self.subtotals.update(rows.pop(head))
                elif matches or (self._wide and any(whole)):
                    total = sum(self._figures(inside))
                    phrase = SumText.maybe_subtotal if matches else SumText.wrong_subtotal
                    self._tell(self._layout.problems, phrase(period=self._period(row), total=total), row)
                elif any(whole):
                    added.append(row)
        for found, phrase in ((self.subtotals, SumText.skipped_subtotal), (added, SumText.added_to_parts)):
            if found:
                self._tell(
                    self._layout.notes, phrase(period=self._period(min(found)), count=len(found)), min(found)
                )

    def _parts(self, head: Hashable, spans: Mapping[Hashable, Span]) -> Iterator[list[Hashable]]:
        """The periods that lie within one; and then each way of counting the weeks that cross its ends."""
        whole = spans[head]
        shorter = {
            other: span
            for other, span in spans.items()
            if span.length < whole.length and whole.first - _OVERHANG <= span.first <= whole.last + _OVERHANG
        }
        yield [
            other for other, span in shorter.items() if whole.first <= span.first and span.last <= whole.last
        ]
        for days in (0, 3, 6):
            yield [
                o
                for o, span in shorter.items()
                if whole.first <= span.first + dt.timedelta(days) <= whole.last
            ]
        if self._wide:
            at = (order := list(spans)).index(head)
            yield from (
                list(takewhile(shorter.__contains__, run)) for run in (order[:at][::-1], order[at + 1 :])
            )

    def _series(self) -> Iterator[dict[Hashable, list[int]]]:
        """The rows that differ only in their period and their figures, by period."""
        names = self._layout.places.rows if self._wide else zip(*self._labels, strict=True)
        series: defaultdict[Hashable, dict[Hashable, list[int]]] = defaultdict(dict)
        for row, (name, head) in enumerate(zip(names, self._heads, strict=False)):
            series[name].setdefault(head, []).append(row)
        return iter(series.values())

    def _note_months_as_days(self, spans: Mapping[Hashable, Span]) -> None:
        """Tell of a monthly forecast whose months are written as their first days, on a finer calendar."""
        calendar, firsts = self._conventions.calendar, {span.first for span in spans.values()}
        if (
            calendar
            and calendar.period not in ("month", "quarter")
            and "until" in fields(self._table)
            and self._values.keys().isdisjoint({"until", "order"})
            and len(firsts) > 1
            and all(span.first.day == span.length == 1 for span in spans.values())
        ):
            self._tell(self._layout.notes, SumText.months_as_days(month=f"{min(firsts):%Y-%m}"), 0)

    def _check_repeats(self, spans: Mapping[Hashable, Span]) -> None:
        """Tell of rows that add up, and refuse those that seem to be two versions of one figure."""
        layout = self._layout
        codes = {head: hash(span) for head, span in spans.items()}
        columns = [*self._labels, *([map(codes.get, self._heads, self._heads)] if spans else [])]
        rows = range(len(layout.places.rows))
        slots = list(map(hash, zip(*columns, strict=True)))
        if not (count := len(slots) - len(set(slots)) - self._idle_repeats(slots)):
            return
        first: dict[int, int] = {}
        repeats = ((earlier, row) for row in rows if (earlier := first.setdefault(slots[row], row)) != row)
        repeats = (pair for pair in repeats if self._counts(pair[1]))
        if not (pair := next(repeats, None)):
            return
        column = "quantity" if "quantity" in self._values else None
        message = SumText.added(row=str(layout.places.rows[pair[0]] + 1), count=count)
        layout.notes.append(layout.places.at(message, pair[1], column))
        if layout.may_hold_versions():
            self._refuse_versions([pair, *repeats])

    def _refuse_versions(self, repeats: Sequence[tuple[int, int]]) -> None:
        layout, across = self._layout, []
        for earlier, row in repeats:
            line = str(layout.places.rows[earlier] + 1)
            ours, theirs = layout.unread_cells(row), layout.unread_cells(earlier)
            differing = [n for n in ours.keys() | theirs.keys() if ours.get(n, "") != theirs.get(n, "")]
            for n in differing:
                one, other = theirs.get(n, ""), ours.get(n, "")
                if _tells_versions_apart(layout.header, n, one, other):
                    message = SumText.two_versions(row=line, first=one, second=other)
                    layout.problems.append(layout.at(message, layout.places.rows[row], n))
                    return
            if not differing and layout.block_of(earlier) != layout.block_of(row):
                across.append((row, line))
        # A list of transactions repeats rows within its pages too. Two versions repeat them only across.
        if across and (self._wide or 2 * len(across) > len(repeats)):
            self._tell(layout.problems, SumText.two_blocks(row=across[0][1]), across[0][0])

    def _counts(self, row: int) -> bool:
        """Whether a row has a figure that goes into the table."""
        return row not in self.subtotals and ("quantity" not in self._values or bool(self._figures([row])))

    def _idle_repeats(self, slots: Sequence[int]) -> int:
        """How many repeats are of subtotals, which add nothing."""
        return len(self.subtotals) - len({slots[row] for row in self.subtotals})

    def _figures(self, rows: Sequence[int]) -> list[float]:
        return [q for row in rows if isinstance(q := self._values["quantity"][row], int | float)]

    def _period(self, row: int) -> str:
        return as_text(self._layout.cells["period"][row]).strip().removesuffix(" 00:00:00")

    def _tell(self, to: list[Any], message: str, row: int) -> None:
        to.append(self._layout.places.at(message, row, "quantity" if "quantity" in self._values else None))


def _tells_versions_apart(header: Header, n: int, *cells: str) -> bool:
    """Whether a column that is not read marks versions. A comment does only if it is just `budget`, say."""
    if header.is_remark(n):
        return any(is_among(cell, exports.SCENARIOS) for cell in cells)
    return is_among(header.label(n), exports.SCENARIO_HEADERS) or any(map(names_a_scenario, cells))


def _is_sum(whole: float, parts: Sequence[float]) -> bool:
    """Whether some figures add up to another, but for the rounding of those that a spreadsheet shows."""
    return bool(parts) and abs(math.fsum(parts) - whole) <= min(len(parts) / 2, abs(whole) / 50) + 1e-9
