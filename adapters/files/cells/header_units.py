"""What the unit in a header, as in `Quantity (kg)` or `Lead time (weeks)`, means for its column."""

import re
from typing import NamedTuple

from babel.numbers import is_currency

from adapters.files.cells.conventions import Conventions
from adapters.files.formats.text import tidy, unaccented
from adapters.files.messages import UnitText, period_name
from adapters.files.vocabulary import synonyms
from adapters.files.vocabulary.lookup import fields, is_among, meaning, words
from horizon.rows import Input
from horizon.units import is_unit

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_BARE = (
    re.compile(r"(.+?) ?((?:/|\b(?:per|por) ) ?(.+))", re.IGNORECASE),
    re.compile(r"(.+?)[ ,]+(?:(?:in|en) )?(([^ ,]+))", re.IGNORECASE),
)
_IN = re.compile(r"^(?:in|en) ", re.IGNORECASE)
_PER = re.compile(r"/|\b(?:per|por|al)\b", re.IGNORECASE)
_SCALE = re.compile(r"00|\b(k|mm?|mil|miles|millon\w*|thousands?|millions?|percent|pct|porcentaje)\b")
_TIMES = words(synonyms.TIMES, synonyms.TIMES)
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}

_IN_DAYS = {"lead_periods": "lead_days", "safety_cover": "safety_days", "safety_stock": "safety_days"}
_COUNTED_IN = {
    "laytime": "day",
    "months": "month",
    **dict.fromkeys(("lead_periods", "lock_periods", "periods", "safety_cover"), "period"),
}
"""The unit of time of the columns whose name does not end in it."""
_FOR_EACH_PERIOD = frozenset(
    {"quantity", "min_quantity", "max_quantity", "hours", "overtime_hours", "max_trips"}
    | {"holding_cost", "backlog_cost", "safety_cost", "fixed_cost", "rent", "wage", "amount"}
)
_FOR_EACH_DAY = frozenset({"daily_hours", "daily_quantity", "discharge_rate", "demurrage", "despatch"})


class Scale(NamedTuple):
    """How to read a column's numbers: times a `factor`, and in a `unit` of goods, with a `note` if any."""

    factor: float = 1
    unit: str | None = None
    note: str | None = None


def split_unit(label: str) -> tuple[str, str]:
    """A header's name and its unit in brackets. A scale such as `(miles)` stays, so that it is refused."""
    if (match := _BRACKETED.fullmatch(label)) and not _SCALE.search(unaccented(match[2])):
        return match[1], _IN.sub("", tidy(match[2]))
    return label, ""


def split_bare_unit(label: str) -> tuple[str, str]:
    """A header's name and a usual unit after it with no brackets, as in `Cantidad en kg` or `Price/t`."""
    for pattern in _BARE:
        if (match := pattern.fullmatch(tidy(label.replace("_", " ")))) and is_known_unit(match[3]):
            # A `Price unit` is how many units a price is for.
            return (label, "") if is_among(match[2], "unit, unidad") else (match[1], match[2])
    return label, ""


def is_known_unit(word: str) -> bool:
    """Whether a word is a unit of time, or a usual unit of goods."""
    return bool(meaning(word, _TIMES)) or is_unit(word)


def has_scale(text: str) -> bool:
    """Whether a title says that its figures are in thousands or millions."""
    return re.search(r"\b(miles|millones|thousands|millions)\b|['(]000s?\b", unaccented(text)) is not None


def column_in(table: str, column: str, unit: str) -> str:
    """The column that holds figures in a unit: `lead_days` for a lead time in days, and so on."""
    above, *below = (meaning(part, _TIMES) for part in _PER.split(unit))
    if column in _IN_DAYS and above in ("day", "week") and not below:
        other = _IN_DAYS[column]
    elif column == "hours" and "day" in (above, *below):
        other = "daily_hours" if below or is_among(unit, "daily, diario, diarias") else column
    else:
        other = column
    return other if other in fields(table) else column


def scale_of(table: str, column: str, unit: str, conventions: Conventions) -> Scale:
    """What a unit means for a column of numbers. Raises `ValueError` if it cannot be converted."""
    measured, counted_in = Input.kinds[table].measured, _time_unit_of(column)
    is_price = bool(measured and column in measured.prices)
    factor, goods, unused = 1.0, None, False
    for position, word in enumerate(part.strip() for part in _PER.split(unit)):
        time = meaning(word, _TIMES)
        if not word or is_among(word, synonyms.NO_UNITS) or _is_money(word, conventions):
            continue
        if time and counted_in and not position and not is_among(word, synonyms.FREQUENCIES):
            factor *= _time_ratio(word, counted_in, column, conventions)
        elif time and (column in _FOR_EACH_PERIOD or column in _FOR_EACH_DAY):
            _check_rate(time, column, conventions)
        elif (
            measured
            and column in measured.columns
            and not time
            and goods is None
            and (is_price or not position)
        ):
            goods = word
        elif (counted_in and not position) or time == "working day":
            raise ValueError(UnitText.not_convertible(unit=word, column=column))
        else:
            unused = True
    if factor != 1:
        return Scale(factor, goods, UnitText.converted(unit=unit, column=column))
    return Scale(1, goods, UnitText.not_applied(unit=unit, column=column) if unused else None)


def _time_unit_of(column: str) -> str | None:
    last = column.rpartition("_")[2]
    return _COUNTED_IN.get(column) or (last[:-1] if last in ("hours", "days", "years") else None)


def _time_ratio(word: str, wanted: str, column: str, conventions: Conventions) -> float:
    given, period = meaning(word, _TIMES), conventions.calendar.period if conventions.calendar else None
    if wanted == "period" and given != "period":
        wanted = period or wanted
    if given == wanted:
        return 1
    is_shift = wanted == "hour" and given in ("day", "week")  # A day of work is not 24 hours.
    for sizes in (_SECONDS, _MONTHS):
        if given in sizes and wanted in sizes and not is_shift:
            return sizes[given] / sizes[wanted]
    raise ValueError(UnitText.not_convertible(unit=word, column=column))


def _check_rate(time: str, column: str, conventions: Conventions) -> None:
    """Refuse a figure for each week, say, in a column that holds it for each day or each period."""
    period = "day" if column in _FOR_EACH_DAY else conventions.calendar and conventions.calendar.period
    if period and time not in (period, "period", "working day" * (period == "day")):
        raise ValueError(UnitText.other_rate(column=column, period=period_name(period)))


def _is_money(word: str, conventions: Conventions) -> bool:
    """Whether a word is a currency. Raises `ValueError` for a code other than the case's."""
    code, currency = word.strip("$€£ "), (conventions.currency or "").upper()
    if (
        code.upper() == currency
        or re.fullmatch(r"[A-Z]{0,3}[$€£¥₹]|S/?\.?", word)
        or is_among(word, synonyms.MONEY)
    ):
        return True
    if not is_currency(code if code.lower() not in ("usd", "eur", "cop", "mxn") else code.upper()):
        return False
    if currency:
        raise ValueError(UnitText.other_currency(code=code, currency=currency))
    return True
