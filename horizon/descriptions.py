"""The meaning of each field of a model, read from the docstring under it, for the manual's reference."""

import ast
import dataclasses
import inspect
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel


def descriptions(model: Any) -> dict[str, str]:
    """One paragraph of Markdown for each field, inherited ones included; "" for a field that has none.

    It takes a Pydantic model or a dataclass. Pydantic could read the docstrings as it builds each class, but
    that would slow every start.
    """
    found: dict[str, str] = {}
    for kind in reversed(model.__mro__):
        if dataclasses.is_dataclass(kind) or (issubclass(kind, BaseModel) and kind is not BaseModel):
            found |= _own(kind)
    if not issubclass(model, BaseModel):
        return {field.name: found.get(field.name, "") for field in dataclasses.fields(model)}
    return {name: found.get(name) or field.description or "" for name, field in model.model_fields.items()}


@cache
def _own(model: type) -> dict[str, str]:
    (definition,) = ast.parse(inspect.getsource(model)).body
    found = {}
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = " ".join(text.split())
    return found
