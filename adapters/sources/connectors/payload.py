"""Extracting rows from a JSON document."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from adapters.sources.messages import JsonText
from adapters.sources.transport import SourceError
from horizon.errors import suggestion


def is_json(name: str, data: bytes) -> bool:
    """Whether a file is JSON, by its name or, failing that, by how it starts."""
    if name.lower().endswith((".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")):
        return name.lower().endswith(".json")
    return data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"["))


def load_json(data: bytes, name: str) -> Any:
    """Parse JSON. Raises `SourceError`, which calls the document `name`, if it is invalid."""
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise SourceError(JsonText.invalid(name=name, why=str(error))) from None


def value_at(body: Any, path: str) -> Any:
    """The value at a dotted path, or None. A key with dots in it, like `@odata.nextLink`, works too."""
    if not isinstance(body, dict):
        return None
    if path in body:
        return body[path]
    head, _, rest = path.partition(".")
    return value_at(body.get(head), rest) if rest else None


def rows_at(body: Any, path: str | None) -> list[dict[str, Any]]:
    """The rows at a dotted path. Where it passes through a list, rows inherit the fields of their parents."""
    if path is None and isinstance(body, dict):
        lists = [key for key, value in body.items() if isinstance(value, list)]
        if len(lists) != 1:
            raise SourceError(JsonText.which_list(keys=_keys(body)))
        return list(_descend(body, lists, None))
    steps = (path or "").replace("[*]", "").replace("[]", "").removeprefix("$").split(".")
    return list(_descend(body, [step for step in steps if step], None))


def _descend(node: Any, steps: list[str], inherited: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    if isinstance(node, list):
        for entry in node:
            if not isinstance(entry, dict):
                raise SourceError(JsonText.not_an_object(kind=type(entry).__name__))
            own = (inherited or {}) | {key: cell for key, cell in entry.items() if key not in steps[:1]}
            yield from _descend(entry, steps, own) if steps else [own]
    elif not steps:
        raise SourceError(JsonText.not_a_list())
    elif isinstance(node, dict) and steps[0] in node:
        yield from _descend(node[steps[0]], steps[1:], inherited)
    else:
        known = node if isinstance(node, dict) else {}
        hint = suggestion(steps[0], known) or JsonText.keys_hint(keys=_keys(known))
        raise SourceError(JsonText.no_key(key=steps[0], hint=hint))


def _keys(body: Mapping[str, Any]) -> str:
    return ", ".join(list(body)[:10]) or JsonText.nothing()


def flatten(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A row whose nested objects have become columns such as `vessel.imo`."""
    flat: dict[str, Any] = {}
    for key, cell in row.items():
        flat |= flatten(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {f"{prefix}{key}": cell}
    return flat
