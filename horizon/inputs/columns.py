"""A table held column by column, which is many times quicker to validate than one held row by row."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import repeat
from operator import setitem
from typing import Annotated, Any, Self

from pydantic import BaseModel, TypeAdapter, ValidationError

from horizon.rows import Input

_FEWEST_ROWS = 500
"""For fewer rows, building each column's validator takes longer than it saves."""


class Columns:
    """Cells by column, with None for an empty one. It iterates as rows, without their empty cells."""

    def __init__(self, cells: Mapping[str, Sequence[Any]]) -> None:
        self.cells = dict(cells)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rows of several tables, one after another."""
        if len(parts) == 1:
            return parts[0]
        names = dict.fromkeys(name for part in parts for name in part.cells)
        return cls({n: [c for part in parts for c in part.cells.get(n, [None] * len(part))] for n in names})

    def __len__(self) -> int:
        return min(map(len, self.cells.values()), default=0)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for row in zip(*self.cells.values(), strict=True):
            yield {name: cell for name, cell in zip(self.cells, row, strict=True) if cell is not None}

    def validated(self, kind: type[Input]) -> list[Input] | None:
        """The rows of a large table. None if they must be validated one by one, as when a cell is wrong."""
        specs, hooks = kind.model_fields, kind.__pydantic_decorators__
        required = {name for name, spec in specs.items() if spec.is_required()}
        if (
            len(self) < _FEWEST_ROWS
            or not required <= self.cells.keys() <= specs.keys()
            or ((hooks.field_validators or hooks.model_validators) and not vars(kind).get("cellwise"))
            or kind.__pydantic_post_init__
            or any(spec.default is not None for name, spec in specs.items() if name not in required)
        ):
            return None
        try:
            return _rows(kind, self.cells, len(self))
        except (ValidationError, TypeError):
            return None


def _column(kind: type[Input], name: str, cells: Sequence[Any]) -> Iterable[Any]:
    """A column's values. Each distinct text is validated once."""
    validator = _validator(kind, name)
    if not set(map(type, cells)) <= {str, type(None)}:
        return validator.validate_python(cells)
    texts = list(set(cells))
    values = dict(zip(texts, validator.validate_python([text or None for text in texts]), strict=True))
    return map(values.__getitem__, cells)


@cache
def _validator(kind: type[Input], name: str) -> TypeAdapter[list[Any]]:
    spec = kind.model_fields[name]
    cell: Any = Annotated[spec.annotation, *spec.metadata] if spec.metadata else spec.annotation
    return TypeAdapter(list[cell], config=kind.model_config)


def _rows(kind: type[Input], columns: Mapping[str, Sequence[Any]], count: int) -> list[Input]:
    """Validated rows. Every loop runs in C, and all rows share one set of keys."""
    cells = list(map(dict.copy, repeat(_blank(kind), count)))
    for name, column in columns.items():
        _run(map(setitem, cells, repeat(name), _column(kind, name, column)))
    rows: list[Input] = list(map(object.__new__, repeat(kind, count)))
    slots: dict[str, Iterable[Any]] = {
        "__dict__": cells,
        "__pydantic_fields_set__": repeat(set(columns)),
        "__pydantic_extra__": repeat(None),
        "__pydantic_private__": repeat(None),
    }
    for slot, each in slots.items():
        _run(map(vars(BaseModel)[slot].__set__, rows, each))
    return rows


@cache
def _blank(kind: type[Input]) -> dict[str, Any]:
    """A row's empty cells, as a key-sharing dictionary (PEP 412), whose copies take a third of the memory.

    Python gives one to each instance of a plain class, and stops leaving spare room in it after 30 instances.
    """
    plain = type("Cells", (), {})
    for _ in range(40):
        instance = plain()
        for name in kind.model_fields:
            setattr(instance, name, None)
    return dict.copy(vars(instance))


def _run(steps: Iterator[Any]) -> None:
    deque(steps, maxlen=0)
