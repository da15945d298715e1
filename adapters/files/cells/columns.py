"""Converting a column's cells to values, with one number or date style for the whole column.

`1.234` and `03/01/2019` can each be read in two styles. A column's style comes from the first of these that
settles it: its own cells, the other columns of its sheet, the locale and, for numbers, what the column can
hold and how the file is separated. If none does, the column is refused as ambiguous.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from adapters.files.cells.conventions import Conventions
from adapters.files.cells.dates import midnights_as_dates, read_date
from adapters.files.cells.numbers import is_money, read_number, read_plain_numbers
from adapters.files.formats.sheets import Month, Sheet, Unreadable, as_text
from adapters.files.formats.text import tidy
from adapters.files.messages import CellText, reason_of
from adapters.files.vocabulary.lookup import ColumnType, keyword_words, meaning
from horizon.rows import figure

_ERROR = re.compile(r"#(N/[AD]|N/V|NV|[¡¿]?[A-ZÁÉÍÓÚ/0]{3,}[!?]|#{2,})|Err:\d+")
_PROGRAMS = re.compile(r"-?\d+\.\d+")
_STYLES = {
    "number": (CellText.decimal_point(), CellText.decimal_comma()),
    "date": (CellText.day_first(), CellText.month_first()),
}
_LOCALES = {"number": ("en-US", "es-CO"), "date": ("es-CO", "en-US")}


class Column:
    """One column's cells, with the `problems` and `notes` found in them, by row.

    Each distinct cell is parsed once, in both styles. Style 0 is a decimal point or the day first, and style
    1 is a decimal comma or the month first.
    """

    def __init__(
        self, cells: Sequence[Any], field: ColumnType, sheet: Sheet, conventions: Conventions
    ) -> None:
        self.field, self._sheet, self._conventions = field, sheet, conventions
        self.evidence: dict[int, str] = {}
        """For each style, the first cell that can be read only in it."""
        self._numbers: list[float | None] | None = None
        plain = read_plain_numbers(cells) if field.kind == "number" and not field.whole else None
        if plain and not any(conventions.decimal_comma == (not style) for style in plain[1]):
            (self._numbers, self.evidence), cells = plain, ()
        elif bool in set(map(type, cells)):  # True and 1 would be the same key in `_readings`.
            cells = [str(cell) if isinstance(cell, bool) else cell for cell in cells]
        self.cells = cells
        distinct = dict.fromkeys(cells)
        dates = midnights_as_dates(distinct) if field.kind == "date" else {}
        self._readings = {cell: self._read(dates.get(cell, cell)) for cell in distinct}
        self._ambiguous: list[str] = []
        for cell, (first, second) in self._readings.items():
            if (first is None) != (second is None):
                self.evidence.setdefault(int(first is None), cell)
            elif first != second:
                self._ambiguous.append(cell)
        self.problems: list[tuple[int, str]] = []
        self.notes: list[tuple[int, str]] = []

    def values(self, neighbours: Iterable["Column"]) -> list[Any]:
        """Each cell's value: None if it is empty, and `Unreadable` if it cannot be parsed in either style."""
        if self._numbers is not None:
            return self._numbers
        style = self._style(neighbours)
        chosen = {
            c: pair[1 - style] if pair[style] is None else pair[style] for c, pair in self._readings.items()
        }
        chosen = {cell: self._plain(value) for cell, value in chosen.items()}
        return list(map(chosen.__getitem__, self.cells))

    def _plain(self, value: Any) -> Any:
        if self.field.whole and isinstance(value, float) and value.is_integer():
            return int(value)
        return value.isoformat() if isinstance(value, dt.date) else value

    def _read(self, cell: Any) -> tuple[Any, Any]:
        if isinstance(cell, Month) and (self.field.kind != "date" or self.field.reach == "day"):
            cell = dt.date.fromisoformat(f"{cell}-01")
        elif isinstance(cell, str):
            cell = tidy(cell) or None
            if cell and _ERROR.fullmatch(cell):
                cell = Unreadable(CellText.spreadsheet_error(error=cell))
        if cell is None or isinstance(cell, Unreadable):
            return cell, cell
        try:
            if self.field.kind == "date":
                return read_date(
                    cell, self._conventions, from_1904=self._sheet.from_1904, reach=self.field.reach
                )
            if self.field.kind == "number" and isinstance(cell, str):
                return read_number(cell, self._conventions.currency)
            value: object = _number(cell) if self.field.kind == "number" else _word(cell, self.field)
        except ValueError as error:
            value = Unreadable(reason_of(error))
        return value, value

    def _style(self, neighbours: Iterable["Column"]) -> int:
        if len(self.evidence) == 2:
            (usual, first), (odd, second) = self.evidence.items()
            styles = _STYLES[self.field.kind]
            message = CellText.mixed_styles(
                odd=second, odd_style=styles[odd], first=first, style=styles[usual]
            )
            self.problems.append((self.cells.index(second), message))
            return usual
        if not self._ambiguous:
            return 0
        is_number, cell = self.field.kind == "number", self._ambiguous[0]
        declared = self._conventions.decimal_comma if is_number else self._conventions.month_first
        writer = self._conventions.writer
        if writer != "person" and not (is_number and all(map(_PROGRAMS.fullmatch, self._ambiguous))):
            writer = "person"
        if writer == "program":
            declared, neighbours = False, ()
        nearby = {s: p for c in neighbours if c.field.kind == self.field.kind for s, p in c.evidence.items()}
        if len(evidence := self.evidence or nearby) == 1:
            ((style, example),) = evidence.items()
            if declared is not None and style != declared:
                self._note(cell, style, CellText.like_example(example=example))
            return style
        if writer == "unknown" and declared and self._sheet.separator == ",":
            self.problems.append((self.cells.index(cell), CellText.whose_number(text=cell)))
        if declared is not None:
            return int(declared)
        if is_number and (likely := self._likely_style()):
            self._note(cell, likely[0], CellText.set_locale(why=likely[1]))
            return likely[0]
        options = zip(map(_shown, self._readings[cell]), _LOCALES[self.field.kind], strict=True)
        readings = [CellText.reading(value=value, locale=locale) for value, locale in options]
        message = CellText.ambiguous(text=cell, readings=readings)
        self.problems.append((self.cells.index(cell), message))
        return 0

    def _likely_style(self) -> tuple[int, str] | None:
        """The one sensible style for a column of numbers such as 1.234, and the reason for it."""
        ambiguous = {cell: self._readings[cell] for cell in self._ambiguous}
        for style in (0, 1):
            values = [pair[style] for pair in ambiguous.values()]
            others = [pair[1 - style] for pair in ambiguous.values()]
            if all(map(self._fits, values)) and not any(map(self._fits, others)):
                return style, CellText.only_reading()
            whole = all(pair[style] > pair[1 - style] and is_money(c) for c, pair in ambiguous.items())
            if whole and self._conventions.whole_money:
                return style, CellText.whole_currency(currency=self._conventions.currency)
        if self._sheet.separator == "," and not self._points_may_group():
            return 0, CellText.comma_separated()
        return None

    def _fits(self, value: float) -> bool:
        return value <= self.field.largest and (value.is_integer() or not self.field.whole)

    def _points_may_group(self) -> bool:
        """Whether the points may be thousands separators, even in a comma-separated file.

        A program writes 87 and 2.5, or 87.000 and 2.500. Only a person writes 87 and 2.500, or $ 2.500.
        """
        pointed = [cell for cell in self._ambiguous if "." in cell]
        padded = any(cell.strip().endswith("0") for cell in pointed)
        bare = any(isinstance(c, str) and c.strip().isdigit() and c.strip("0 ") for c in self._readings)
        return (padded and bare) or any(map(is_money, pointed))

    def _note(self, cell: str, style: int, reason: str) -> None:
        message = CellText.read_as(text=cell, value=_shown(self._readings[cell][style]), why=reason)
        self.notes.append((self.cells.index(cell), message))


def _shown(value: float | dt.date) -> str:
    """A reading in a form that cannot be misread: the month by name, and no thousands separator."""
    if isinstance(value, dt.date):
        return CellText.long_date(day=value)
    whole, _, fraction = figure(value).replace(",", "").partition(".")
    return CellText.decimal(whole=whole, fraction=fraction) if fraction else whole


def _number(cell: object) -> float:
    if not isinstance(cell, int | float | Decimal) or not abs(float(str(cell))) < float("inf"):
        raise ValueError(CellText.not_a_number(text=str(cell)[:60], hint=""))
    return float(cell)


def _word(cell: object, field: ColumnType) -> str | bool:
    """A name, a flag or a keyword. An unknown one stays text, to be mapped or refused later."""
    if isinstance(cell, dt.date | dt.time):
        raise ValueError(CellText.date_for_name(date=str(cell)))
    text = as_text(cell)
    if not field.keywords or text.startswith("-"):
        return text
    keyword = meaning(text.removesuffix(".0"), keyword_words(field.keywords, field.table))
    return keyword == "true" if keyword and field.kind == "flag" else keyword or text
