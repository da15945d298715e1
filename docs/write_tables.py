"""The reference pages of tables and settings, from the classes that define them."""

import inspect
import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from adapters.files.settings import ServiceSettings
from adapters.files.vocabulary.labels import spanish_name
from horizon.case import Settings
from horizon.descriptions import descriptions
from horizon.plan import STANDARD_TABLES
from horizon.rows import Dated, Input, Line, Row, figure

_INPUTS = """\
# Input tables

Every table that a case can have, with its columns. [The case](case.md) explains how they work together, and
[investment](investment.md), [treasury](treasury.md) and [plant sizing](../guides/sizing.md) cover the tables
about money. `python -m docs` writes this page from the row classes.

- The key columns, which identify a row, are in **bold**.
- A default of "none" means no cost, no limit or no effect.
- A *dated* table's rows can be [overridden for one period](case.md#how-tables-are-read).
- A file or a header may use the Spanish name, or [another synonym](../guides/spreadsheets.md#spanish-names).
- A [soft constraint](case.md#soft-constraints) is met whenever possible, whatever it costs.
"""

_PLANS = """\
# Plan tables

Every table that a [plan](plan.md) can have, with its columns. `python -m docs` writes this page from the row
classes.

- The key columns are in **bold**, and rows are sorted by them. Rows whose figures are all zero are left out.
- Quantities have up to six decimals. Production has more where large hours or components multiply it.
- A *decision* can be [pinned or held firm](../guides/rolling.md#firm-periods-and-pins), and a replan tries
  not to change it.
- Spanish workbooks use the Spanish names. JSON and CSV always use the English ones.
"""

_SETTINGS = """\
# Settings

Every setting of a case's `case.toml`. A dotted name such as `calendar.start` is the key `start` under
`[calendar]`. [The case](case.md#settings) has an example. The daemon's own settings are under
[operations](../guides/operations.md#settings). `python -m docs` writes this page from the code.
"""

_TYPES = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "true or false",
    "array": "list",
}
_NO_LIMIT = 10**9


def input_page() -> str:
    """The text of the page of input tables."""
    return _page(_INPUTS, Input.kinds)


def plan_page() -> str:
    """The text of the page of a plan's tables."""
    return _page(_PLANS, Line.kinds)


def settings_page() -> str:
    """The text of the page of settings."""
    rows = [*_settings(Settings), *_settings(ServiceSettings)]
    return f"{_SETTINGS}\n{_table(('setting', 'type', 'default', 'meaning'), rows)}"


def _page(introduction: str, kinds: Mapping[str, type[Row]]) -> str:
    index = ", ".join(f"[`{name}`](#{name})" for name in sorted(kinds))
    return "\n".join([introduction, f"{index}\n", *(_section(kinds[name]) for name in sorted(kinds))])


def _section(kind: type[Row]) -> str:
    about = " ".join((inspect.getdoc(kind) or "").split())
    header = ["column", "type", *["default"] * issubclass(kind, Input), "Spanish", "meaning"]
    return f"## `{kind.table}`\n\n{about}\n\n{' '.join(_traits(kind))}\n\n{_table(header, _columns(kind))}"


def _traits(kind: type[Row]) -> Iterator[str]:
    yield f"In Spanish: {spanish_name(kind)}."
    if issubclass(kind, Dated):
        yield "Dated."
    if issubclass(kind, Input) and kind.additive:
        yield "Rows with the same key add up."
    if issubclass(kind, Input) and kind.opening:
        yield "It cannot change once a period has closed."
    if issubclass(kind, Line) and kind.decided:
        yield f"The decision is `{kind.decided}`."
    if issubclass(kind, Line) and kind.table in STANDARD_TABLES:
        yield "Every plan has this table, even if it is empty."


def _columns(kind: type[Row]) -> Iterator[list[str]]:
    schema, meanings = kind.model_json_schema()["properties"], descriptions(kind)
    key = dict.fromkeys([*kind.key, *["period"] * ("period" in schema)])
    for column in key | schema:
        refers = getattr(kind, "refers", {}).get(column)
        meaning, _, default = meanings[column].partition(" Default: ")
        if column in getattr(kind, "constant", ()):
            default = "required"
            meaning += " It cannot change over time."
        elif kind.model_fields[column].is_required() and column != getattr(kind, "day_of_news", None):
            default = "required"
        yield [
            f"**{column}**" if column in key else column,
            f"name in [`{refers}`](#{refers})" if refers else _type(schema[column]),
            *[default.removesuffix(".") or "none"] * issubclass(kind, Input),
            spanish_name(kind, column) or "",
            meaning or f"The {column.replace('_', ' ')}.",
        ]


def _settings(model: type[BaseModel], prefix: str = "") -> Iterator[list[str]]:
    schema = model.model_json_schema()["properties"]
    for name, meaning in descriptions(model).items():
        field = model.model_fields[name]
        if inspect.isclass(field.annotation) and issubclass(field.annotation, BaseModel):
            yield from _settings(field.annotation, f"{prefix}{name}.")
        else:
            meaning, _, default = meaning.partition(" Default: ")
            if field.is_required():
                default = "required"
            elif field.default not in (None, ()):
                default = f"`{json.dumps(field.default)}`"
            yield [f"`{prefix}{name}`", _type(schema[name]), default.removesuffix(".") or "none", meaning]


def _type(schema: Mapping[str, Any]) -> str:
    """A JSON schema in words."""
    if "anyOf" in schema:
        return ", or ".join(_type(option) for option in schema["anyOf"] if option.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{keyword}`" for keyword in schema["enum"])
    return "date" if schema.get("format") == "date" else _TYPES[schema["type"]] + _range(schema)


def _range(schema: Mapping[str, Any]) -> str:
    """A number's limits. Pydantic writes those that narrow another type's under its own short names."""
    signs = {"minimum": "≥", "ge": "≥", "exclusiveMinimum": ">", "maximum": "≤", "le": "≤", "lt": "<"}
    limits = {
        sign in "≥>": f"{sign} {figure(schema[key])}".replace("≥ 0.000001", "> 0")
        for key, sign in signs.items()
        if abs(schema.get(key, _NO_LIMIT)) < _NO_LIMIT
    }
    return f" {' and '.join(limits.values())}".rstrip()


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    header = list(header)
    lines = [f"| {' | '.join(cells)} |\n" for cells in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])
