"""Parsing numbers as people write them: with separators, currencies, percent signs and brackets."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from adapters.files.messages import CellText

Readings = tuple[float | None, float | None]
"""The value with a decimal point, and with a decimal comma. None where it cannot be read that way."""

_CURRENCY = r"(?:[A-Z]{0,3}[$€£¥₹₩₡₲₱₦₽]|S/\.?|[A-Z]{3}(?![A-Za-z])(?: ?\$)?)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+])?"
    rf"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?:[eE](?P<power>[-+]?\d{{1,3}}))?"
    rf" ?(?:(?P<percent>%)|(?P<after>{_CURRENCY}))?(?P<trailing>-)?",
    re.ASCII,
)
_STYLES = (
    (re.compile(r"(\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.(\d*))?"), str.maketrans("", "", ", '")),
    (re.compile(r"(\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d*))?"), str.maketrans("", "", ". '")),
)
_PLAIN = re.compile(r"\d{1,15}(\.(\d{1,2}|\d{4,}))?", re.ASCII)
_COLUMNS = (
    (
        re.compile(r"(?:(?:-?(?:[1-9]\d{0,2}(?:,\d{3}){1,4}|\d{1,15})(?:\.\d{1,20})?)?\n)*+", re.ASCII),
        ",",
        ".",
    ),
    (
        re.compile(r"(?:(?:-?(?:[1-9]\d{0,2}(?:\.\d{3}){1,4}|\d{1,15})(?:,\d{1,20})?)?\n)*+", re.ASCII),
        ".",
        ",",
    ),
)
"""For each style: a column of plain numbers, one to a line, and its thousands and decimal marks."""
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")


def read_number(text: str, currency: str | None = None) -> Readings:
    """Parse `1.234,5`, `$ 35.000`, `14%` or `(12)` both ways: with a decimal point, and a decimal comma.

    Raises `ValueError` if neither gives a number, or if the text names a currency other than `currency`.
    """
    if plain := _PLAIN.fullmatch(text):
        return float(text), None if plain[1] else float(text)
    bare = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    bracketed = bare.startswith("(") and bare.endswith(")")
    match = _NUMBER.fullmatch(bare[1:-1].strip() if bracketed else bare)
    if match is None or not any(map(str.isdigit, match["digits"])):
        hint = "" if any(map(str.isdigit, bare)) else CellText.leave_empty()
        raise ValueError(CellText.not_a_number(text=text[:60], hint=hint))
    for code in re.findall("[A-Z]{3}", f"{match['before']} {match['after']}"):
        if currency and code not in (currency.upper(), "COL"):
            raise ValueError(CellText.other_currency(text=text, code=code, currency=currency))
    negative = bracketed or "-" in (match["sign"], match["inner"], match["trailing"])
    power = int(match["power"] or 0) - (2 if match["percent"] else 0)
    point, comma = (
        float(f"{'-' * negative}0{found[1].translate(marks)}.{found[2] or 0}e{power}")
        if (found := style.fullmatch(match["digits"]))
        else None
        for style, marks in _STYLES
    )
    if point is None and comma is None:
        raise ValueError(CellText.not_a_number(text=text, hint=CellText.misplaced_marks()))
    if match["power"] and point is not None and comma is not None and point != comma:
        return (point, None) if "." in text else (None, comma)  # Scientific notation never groups thousands.
    return point, comma


def read_plain_numbers(cells: Sequence[Any]) -> tuple[list[float | None], dict[int, str]] | None:
    """A whole column at once, with the first cell that shows its style. None unless it is plain and clear."""
    types = set(map(type, cells))
    if types <= {float} and math.isfinite(sum(cells)):
        return list(cells), {}
    if types != {str} or (text := "\n".join(cells) + "\n").count("\n") != len(cells):
        return None
    for style, (column, thousands, decimal) in enumerate(_COLUMNS):
        if column.fullmatch(text):
            marked = (cell for cell in cells if "." in cell or "," in cell)
            example = next((cell for cell in marked if read_number(cell)[1 - style] is None), None)
            if example or not ("." in text or "," in text):
                plain = (cell.replace(thousands, "").replace(decimal, ".") for cell in cells)
                values = [
                    float(cell) if cell else None for cell in (plain if "," in text or style else cells)
                ]
                return values, {style: example} if example else {}
    return None


def is_money(text: str) -> bool:
    """Whether a written number carries a currency."""
    return re.search(_CURRENCY, text) is not None


def looks_like_number(cell: object) -> bool:
    """Whether a cell is a number in any convention."""
    try:
        return bool(read_number(cell.strip())) if isinstance(cell, str) else isinstance(cell, int | float)
    except ValueError:
        return False
