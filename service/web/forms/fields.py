"""Forms and their fields: the options, the values entered, and the errors."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from horizon import InputError
from horizon.inputs.validation import explain
from service.web.presentation.names import MANY, Names, natural
from service.web.presentation.translator import Translator

Kind = Literal["text", "number", "date", "select", "checkbox", "file"]


@dataclass
class Field:
    """One field of a form.

    A text field's `options` are suggestions. `path` is its place in an event, if that is not its name.
    """

    name: str
    label: str
    kind: Kind = "text"
    options: Sequence[tuple[str, str]] = ()
    required: bool = False
    hint: str = ""
    path: str = ""
    folded: bool = False
    """Whether it is rarely needed, and so is in a collapsed section."""
    value: str = ""
    error: str = ""
    suggests: str = ""
    """For a type-ahead field, the kind of name that it suggests."""

    @property
    def given(self) -> object:
        """The value in the type that an event takes, or None.

        Text that is not a number is left for the event to refuse.
        """
        if not self.value:
            return None
        if self.kind == "number":
            try:
                number = float(self.value)
            except ValueError:
                return self.value
            return int(number) if number.is_integer() else number
        return True if self.kind == "checkbox" else self.value


@dataclass
class Form:
    """A form's fields, and the `errors` that belong to none of them."""

    fields: list[Field]
    errors: list[str] = field(default_factory=list)

    def fill(self, values: Mapping[str, object]) -> None:
        """Set the fields from submitted values. A required choice with only one option is selected."""
        for each in self.fields:
            if isinstance(value := values.get(each.name), str):
                each.value = value.strip()
            elif each.required and len(each.options) == 1 and each.kind == "select":
                each.value = each.options[0][0]

    def cells(self) -> dict[str, object]:
        """The values of the fields that were filled in, by name."""
        return {each.name: each.given for each in self.fields if each.value}

    def require(self, tr: Translator) -> None:
        """Mark each required field that is empty."""
        for each in self.fields:
            if each.required and not each.value:
                each.error = tr.say("This field is required.")

    def show_errors(self, error: InputError | ValidationError, tr: Translator) -> None:
        """Show each problem of an error at its field, or at the top if it has none."""
        problems = error.problems if isinstance(error, InputError) else explain(error, BaseModel, quote=False)
        for problem in problems:
            path, message = f".{problem.column}", tr.message(problem.message)
            if own := next((f for f in self.fields if path.endswith(f".{f.path or f.name}")), None):
                own.error = own.error or message
            elif message not in self.errors:
                self.errors.append(message)

    @property
    def failed(self) -> bool:
        """Whether the form or any field has an error."""
        return bool(self.errors) or any(each.error for each in self.fields)


def choice(name: str, label: str, names: Names, kind: str = "", **more: Any) -> Field:
    """A field for one of the case's names: a drop-down of a few, or a type-ahead field among many.

    `kind` is the kind of name, if the field is not called by it.
    """
    kind = kind or name
    if len(known := names.of(kind)) > MANY:
        return Field(name, label, suggests=kind, **more)
    return Field(name, label, "select", [(n, names.label(kind, n)) for n in natural(known, str)], **more)


def named(names: Iterable[str]) -> list[tuple[str, str]]:
    """Names as options."""
    return [(name, name) for name in natural(set(names) - {""}, str)]


def dated(days: Iterable[dt.date], tr: Translator) -> list[tuple[str, str]]:
    """Periods as options."""
    return [(day.isoformat(), tr.period(day)) for day in days]
