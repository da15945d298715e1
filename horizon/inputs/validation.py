"""Pydantic's validation errors as problems that a planner can read, in either language."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from horizon.errors import Problem, suggestion
from horizon.messages import Catalogue, Message, Phrase
from horizon.rows import LARGEST, NAME_PATTERN, Row


class Invalid(Catalogue, prefix="invalid"):
    """What is wrong with one value.

    The second group is named after Pydantic's types of error: `any_int` is for all that start with `int`.
    """

    missing = Phrase("a value is required", "hace falta un valor")
    unknown_column = Phrase("unknown column{hint}", "columna desconocida{hint}")
    unknown_field = Phrase("unknown field{hint}", "campo desconocido{hint}")
    negative = Phrase("{value} is negative", "{value} es negativo")
    too_large = Phrase(
        "{value} is too large; the limit is {limit}, and an empty cell means no limit",
        "{value} es demasiado grande; el límite es {limit}, y una celda vacía significa sin límite",
    )
    empty_list = Phrase("the list is empty", "la lista está vacía")
    control_character = Phrase(
        "a name cannot hold a line break or another control character",
        "un nombre no puede tener un salto de línea ni otro carácter de control",
    )
    found = Phrase("{why} (found {value})", "{why} (es {value})")
    the_value = Phrase("the value", "el valor")
    other = Phrase("{why}", "el valor no es válido: {why}")

    greater_than = Phrase("should be greater than {gt}", "debe ser mayor que {gt}")
    greater_than_equal = Phrase("should be greater than or equal to {ge}", "debe ser como mínimo {ge}")
    less_than = Phrase("should be less than {lt}", "debe ser menor que {lt}")
    less_than_equal = Phrase("should be less than or equal to {le}", "debe ser como máximo {le}")
    finite_number = Phrase("should be a finite number", "debe ser un número finito")
    any_float = Phrase("should be a valid number", "debe ser un número")
    any_int = Phrase("should be a valid integer", "debe ser un número entero")
    any_bool = Phrase("should be true or false", "debe ser true o false")
    any_string = Phrase("should be a valid string", "debe ser un texto")
    string_too_short = Phrase("should not be empty", "no puede estar vacío")
    string_too_long = Phrase(
        "should have at most {max_length} characters", "debe tener como máximo {max_length} caracteres"
    )
    string_pattern_mismatch = Phrase("should match the pattern {pattern}", "debe seguir el patrón {pattern}")
    too_short = Phrase(
        "should have at least {min_length} entries", "debe tener al menos {min_length} elementos"
    )
    too_long = Phrase(
        "should have at most {max_length} entries", "debe tener como máximo {max_length} elementos"
    )
    any_date = Phrase(
        "not a valid date; expected a date such as 2027-03-01",
        "no es una fecha válida; escríbala como 2027-03-01",
    )
    any_datetime = Phrase(
        "expected a time such as 2027-03-01T08:30:00Z",
        "se esperaba una fecha y hora como 2027-03-01T08:30:00Z",
    )
    any_literal = Phrase("should be {choices:or}", "debe ser {choices:or}")
    any_list = Phrase("should be a valid list", "debe ser una lista")
    any_dict = Phrase("should be a valid dictionary", "debe ser un objeto con campos")


_SAME_AS = {"tuple": "list", "model": "dict", "enum": "literal"}


M = TypeVar("M", bound=BaseModel)


def validated(model: type[M], data: Any) -> M:
    """`model.model_validate(data)`, with numbers taken as names where names are expected.

    They are looked for only after a failure, which keeps large tables quick.
    """
    try:
        return model.model_validate(data)
    except ValidationError as error:
        paths = [
            detail["loc"]
            for detail in error.errors(include_url=False)
            if detail["type"] == "string_type" and as_name(detail["input"]) is not detail["input"]
        ]
        if not paths:
            raise
    for path in paths:
        data = _named_at(data, path)
    return model.model_validate(data)


def as_name(cell: Any) -> Any:
    """A number as a name: 1001 and 1001.0 are both "1001". Anything else stays as it is."""
    if cell.__class__ is int or (cell.__class__ is float and abs(cell) < 2**53):
        return str(int(cell) if cell == int(cell) else cell)
    return cell


def _named_at(data: Any, path: Sequence[Any]) -> Any:
    """A copy of some JSON in which the number at a path is a name."""
    if not path:
        return as_name(data)
    if isinstance(data, Mapping) and path[0] in data:
        return {**data, path[0]: _named_at(data[path[0]], path[1:])}
    if isinstance(data, list):
        return [_named_at(each, path[1:]) if n == path[0] else each for n, each in enumerate(data)]
    return data


def explain(error: ValidationError, model: type[BaseModel], *, quote: bool = True) -> Iterator[Problem]:
    """The problems of a failed validation. Each one's `column` is the dotted path to its field.

    Without `quote`, no message repeats the value that was given, which may be a secret.
    """
    for detail in error.errors():
        path = [str(part) for part in detail["loc"]]
        if detail["type"] == "extra_forbidden":
            phrase = Invalid.unknown_column if issubclass(model, Row) else Invalid.unknown_field
            message: str = phrase(hint=suggestion(path[-1], _fields(model, path[:-1])))
        else:
            message = why_invalid(detail, quote=quote)
        yield Problem(message, column=".".join(path) or None)


def why_invalid(detail: Mapping[str, Any], *, quote: bool = True) -> str:
    """The message for one entry of `ValidationError.errors()`. `quote` is as for `explain`."""
    kind, value, limits = detail["type"], detail.get("input"), detail.get("ctx", {})
    shown = str(value) if quote else Invalid.the_value()
    if kind == "missing":
        return Invalid.missing()
    if kind == "extra_forbidden":
        return Invalid.unknown_field(hint="")
    if limits.get("ge") == 0:
        return Invalid.negative(value=shown)
    if limits.get("le") == LARGEST:
        return Invalid.too_large(value=shown, limit=LARGEST)
    if kind == "too_short" and not value:
        return Invalid.empty_list()
    if limits.get("pattern") == NAME_PATTERN:
        return Invalid.control_character()
    why = _rule(detail)
    return (
        Invalid.found(why=why, value=f"{value!r:.60}")
        if quote and not isinstance(value, dict | list)
        else why
    )


def _rule(detail: Mapping[str, Any]) -> str:
    """The rule that a value breaks."""
    limits, first = detail.get("ctx", {}), detail["type"].partition("_")[0]
    if isinstance(raised := limits.get("error"), ValueError):
        text = raised.args[0] if raised.args else None
        return text if isinstance(text, Message) else Invalid.other(why=str(raised))
    if (phrase := Invalid.find(detail["type"]) or Invalid.find(f"any_{_SAME_AS.get(first, first)}")) is None:
        return Invalid.other(why=detail["msg"].replace("Input should", "should"))
    if phrase is Invalid.any_literal:
        return phrase(choices=re.findall(r"'[^']*'|\d+", limits["expected"]))
    return phrase(**{name: limit for name, limit in limits.items() if name != "error"})


def _fields(model: Any, path: list[str]) -> Iterable[str]:
    fields = getattr(model, "model_fields", {})
    return _fields(fields[path[0]].annotation, path[1:]) if path and path[0] in fields else fields
