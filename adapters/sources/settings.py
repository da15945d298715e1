"""Parsing and checking the `[[source]]` entries of `case.toml`."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, field_validator

from adapters.files.cells.conventions import parse_locale
from adapters.files.messages import CaseText
from adapters.sources.kinds import transport_of
from adapters.sources.messages import SettingText
from adapters.sources.secrets import expand, redact
from adapters.sources.transport import SourceError, Transport
from horizon import InputError, Problem
from horizon.blocks.execution.actuals import Actual
from horizon.errors import suggestion
from horizon.inputs.validation import explain
from horizon.rows import Frozen, Input

CASE_FILES = "case-files"
"""The name under which the case's own files are listed among its sources."""

_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


def _seconds(value: object) -> object:
    if not isinstance(value, str | bool):
        return value
    if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|m|min|h|d)", str(value).strip()):
        return float(match[1]) * _SECONDS[match[2]]
    raise ValueError(SettingText.not_a_duration())


def _listed(value: object) -> object:
    return [str(part) for part in (value if isinstance(value, list) else [value])]


def _unit(value: object) -> object:
    return value if isinstance(value, dict) else {"factor": value}


Seconds = Annotated[float, Field(gt=0, le=366 * 86_400), BeforeValidator(_seconds)]
Factor = Annotated[float, Field(strict=True)]


class Unit(Frozen):
    """A unit conversion: multiply by `factor`, and by the one of `factors` that the row's `column` names."""

    factor: Factor = 1
    column: str | None = None
    factors: dict[str, Factor] = {}


class CommonSettings(Frozen):
    """The settings that every kind of source has."""

    kind: str
    table: str
    name: Annotated[str, Field(max_length=100)] = ""
    every: Seconds = 300
    columns: dict[str, str] = {}
    constants: dict[str, str | bool | int | float | dt.date] = {}
    names: dict[str, dict[str, str]] = {}
    units: dict[str, Annotated[Unit, BeforeValidator(_unit)]] = {}
    where: dict[str, Annotated[list[str], BeforeValidator(_listed)]] = {}
    ignore_others: bool | None = None
    locale: str | None = None
    missing: Literal["remove", "keep"] | None = None
    add_up: bool = False
    allow_empty: bool = False
    hold_above: Annotated[float, Field(gt=0, le=1, strict=True)] | None = 0.25

    @field_validator("table")
    @classmethod
    def _known_table(cls, table: str) -> str:
        if table not in Input.kinds:
            hint = suggestion(f"actual_{table}" if f"actual_{table}" in Input.kinds else table, Input.kinds)
            raise ValueError(SettingText.unknown_table(hint=hint))
        return table

    @field_validator("name")
    @classmethod
    def _fits_in_a_url(cls, name: str) -> str:
        if name == CASE_FILES or not re.fullmatch(r"\w[\w .-]*", name):
            raise ValueError(SettingText.bad_name(reserved=CASE_FILES))
        return name

    @field_validator("locale")
    @classmethod
    def _known_locale(cls, locale: str | None) -> str | None:
        if locale is not None:
            parse_locale(locale)
        return locale

    @field_validator("hold_above", mode="before")
    @classmethod
    def _never(cls, share: object) -> object:
        return None if share is False else share


@dataclass(frozen=True, repr=False)
class Source:
    """One checked `[[source]]`: its common settings, its connector's class, and that connector's options.

    The options still hold `${NAME}` for their secrets, until `connect`.
    """

    settings: CommonSettings
    transport: type[Transport]
    options: Mapping[str, Any]
    own_locale: bool
    """Whether the source states its `locale`, and does not just take the case's."""

    @property
    def name(self) -> str:
        return self.settings.name or self.settings.table

    @property
    def table(self) -> type[Input]:
        return Input.kinds[self.settings.table]

    @property
    def keeps_missing(self) -> bool:
        """Whether a row stays when the source stops listing it. By default, only actuals do."""
        missing = self.settings.missing
        return missing == "keep" if missing else issubclass(self.table, Actual)

    def connect(self) -> Transport:
        """Build the connector, with secrets from the environment. Raises `InputError` or `SourceError`."""
        try:
            return self.transport.model_validate(expand(self.options))
        except ValidationError as error:
            raise InputError(_without_values(error, self.transport)) from None


def parse_sources(entries: Iterable[Mapping[str, Any]], locale: str | None = None) -> tuple[Source, ...]:
    """The sources of a case. Raises `InputError` with every problem. It reads no source and no secret.

    `locale` is the case's, for the sources that state none.
    """
    sources: dict[str, Source] = {}
    problems: list[Problem] = []
    for number, entry in enumerate(entries, 1):
        try:
            source = _parse(entry, locale)
            if sources.setdefault(source.name, source) is not source:
                raise InputError([Problem(SettingText.name_taken(name=source.name), column="name")])
        except InputError as error:
            place = SettingText.place(source=str(entry.get("name") or number))
            problems += [Problem(redact(p.message, entry), place, column=p.column) for p in error.problems]
    if problems:
        raise InputError(problems)
    return tuple(sources.values())


def check_sources(entries: Iterable[Mapping[str, Any]]) -> list[Problem]:
    """Check the `[[source]]` entries of a case, without reading any source or secret.

    Args:
        entries: The entries as they are written, as in `CaseFolder.sources`.

    Returns:
        Every problem found, or an empty list.
    """
    try:
        parse_sources(entries)
    except InputError as error:
        return list(error.problems)
    return []


def _parse(entry: Mapping[str, Any], locale: str | None) -> Source:
    try:
        transport = transport_of(str(entry.get("kind", "")))
    except SourceError as error:
        raise InputError([Problem(error.text, column="kind")]) from None
    known = [*CommonSettings.model_fields, *transport.model_fields]
    problems = [
        Problem(CaseText.unknown_setting(hint=suggestion(k, known)), column=k)
        for k in entry
        if k not in known
    ]
    options = {key: value for key, value in entry.items() if key in transport.model_fields}
    try:
        transport.model_validate(options)
    except ValidationError as error:
        problems += _without_values(error, transport)
    try:
        common = {key: value for key, value in entry.items() if key in CommonSettings.model_fields}
        settings = CommonSettings.model_validate({**transport.defaults, "locale": locale, **common})
    except ValidationError as error:
        raise InputError([*problems, *explain(error, CommonSettings)]) from None
    if settings.table != (only := transport.defaults.get("table", settings.table)):
        problems.append(Problem(SettingText.only_table(kind=settings.kind, table=only), column="table"))
    if problems := [*problems, *_check_mapping(settings)]:
        raise InputError(problems)
    return Source(settings, transport, options, "locale" in entry)


def _without_values(error: ValidationError, model: type[BaseModel]) -> list[Problem]:
    """The problems in a connector's settings. These may be secret, so no message quotes a value."""
    return list(explain(error, model, quote=False))


def _check_mapping(settings: CommonSettings) -> Iterator[Problem]:
    fields = Input.kinds[settings.table].model_fields
    for part in ("columns", "constants", "names", "units"):
        for column in getattr(settings, part):
            if column not in fields:
                hint = suggestion(column, fields) or SettingText.columns_hint(columns=[*fields])
                yield Problem(
                    SettingText.no_such_column(table=settings.table, hint=hint), column=f"{part}.{column}"
                )
    if len(set(settings.columns.values())) < len(settings.columns):
        yield Problem(SettingText.column_twice(), column="columns")
    if settings.add_up and "quantity" not in fields:
        yield Problem(SettingText.nothing_to_add(table=settings.table), column="add_up")
    for column, unit in settings.units.items():
        if column in fields and not re.search(r"\b(float|int)\b", str(fields[column].annotation)):
            yield Problem(SettingText.not_numbers(), column=f"units.{column}")
        if bool(unit.column) != bool(unit.factors):
            yield Problem(SettingText.half_a_unit(), column=f"units.{column}")
