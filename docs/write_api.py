"""The reference page of the Python API, from the docstrings of the public names."""

import ast
import dataclasses
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel

from horizon.descriptions import descriptions

MODULES = (
    "horizon",
    "horizon.studies",
    "horizon.sizing",
    "adapters.files",
    "adapters.export",
    "adapters.sources",
)

_INTRODUCTION = """\
# The Python API

Replan plans without its daemon, too. This reads a case, plans it, applies an event, replans, and says what
changed:

```python
import horizon
from adapters.files import read_case

case = read_case("mill")
plan = horizon.solve(case)
late = horizon.apply_event(case, "arrival.updated", {"arrival": "V-03", "date": "2027-04-02"})
replanned = horizon.solve(late, previous=plan)
print(horizon.diff(plan, replanned, cases=(case, late)).summary)
```

[Rolling](../guides/rolling.md) shows how to close periods. Cases, states, plans and diffs are immutable
Pydantic models, so `model_dump_json` and `model_validate_json` save and load them. A plan's rows are in
`plan.tables`, with [their columns](plan-tables.md) as attributes. Every error that Replan raises on purpose
is a `ReplanError`.

The names below are the public ones: programs that use them keep working in later releases. The package
`service` is used only through [its commands](commands.md) and [its routes](api.md). `python -m docs` writes
this page from the docstrings.
"""


def page() -> str:
    """The text of the page."""
    index = ", ".join(f"[`{name}`](#{name.replace('.', '')})" for name in MODULES)
    parts = [_INTRODUCTION.strip(), index, *(part for name in MODULES for part in _module(name))]
    return "\n\n".join(filter(None, parts)) + "\n"


def _module(name: str) -> Iterator[str]:
    module = importlib.import_module(name)
    yield f"## `{name}`"
    yield _prose(module)
    members = {name: getattr(module, name) for name in module.__all__}
    for name, member in sorted(members.items(), key=lambda each: (not inspect.isfunction(each[1]), each[0])):
        yield f"### `{name}`"
        if inspect.isfunction(member):
            yield from (f"```text\n{_signature(member)}\n```", _prose(member))
        elif inspect.isclass(member):
            yield from _class(member)
        else:
            kind = "A type: one of" if get_args(member) else "A tuple of"
            yield f"{kind} {', '.join(f'`{value}`' for value in get_args(member) or member)}."


def _class(kind: type) -> Iterator[str]:
    yield _prose(kind)
    if issubclass(kind, BaseModel) or dataclasses.is_dataclass(kind):
        meanings = descriptions(kind)
        yield "\n".join(f"- `{name}`: {text}" for name, text in meanings.items() if text)
        if plain := [f"`{name}`" for name, text in meanings.items() if not text]:
            yield f"{'Fields' if len(plain) == len(meanings) else 'Other fields'}: {', '.join(plain)}."
    elif issubclass(kind, Exception):
        yield f"A subclass of `{kind.__bases__[0].__name__}`."
    for name, method in vars(kind).items():
        if inspect.isfunction(method) and "Args:" in (method.__doc__ or "") and not name.startswith("_"):
            yield from (f"```text\n{_signature(method)}\n```", _prose(method))


def _signature(function: Any) -> str:
    """A function's parameters, their defaults, and its return type."""
    signature, parts = inspect.signature(function), []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        plain = parameter.default is None or isinstance(parameter.default, str | int | float | tuple)
        default = (
            "" if parameter.default is parameter.empty else f"={parameter.default!r}" if plain else "=..."
        )
        parts.append("**" * (parameter.kind is parameter.VAR_KEYWORD) + parameter.name + default)
    return f"{function.__name__}({', '.join(parts)}) -> {_annotation(function)}"


def _annotation(function: Any) -> str:
    """The return type as the source has it, which is the same in every version of Python."""
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    return ast.unparse(definition.returns)


def _prose(documented: Any) -> str:
    """A docstring as Markdown. The entries under `Args:` and `Raises:` become lists."""
    paragraphs = []
    for paragraph in inspect.cleandoc(documented.__doc__ or "").split("\n\n"):
        title, _, body = paragraph.partition("\n")
        if title in ("Args:", "Raises:"):
            entries = (" ".join(entry.split()).partition(": ") for entry in re.split(r"\n(?= {4}\S)", body))
            lead = "Raises " * (title == "Raises:")
            paragraphs.append("\n".join(f"- {lead}`{name}`: {text}" for name, _, text in entries))
        else:
            paragraphs.append(" ".join(paragraph.split()))
    return "\n\n".join(paragraphs)
