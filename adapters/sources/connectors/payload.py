"""Rows out of JSON."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from adapters.sources.transport import SourceError
from horizon.errors import suggestion


def is_json(name: str, data: bytes) -> bool:
    """Whether a file is JSON, by its name or, failing that, by how it starts."""
    if name.lower().endswith((".json", ".csv", ".tsv", ".xlsx")):
        return name.lower().endswith(".json")
    return data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"["))


def load_json(data: bytes, name: str) -> Any:
    """The value that some bytes hold."""
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise SourceError(f"{name} is cut off, or is not JSON: {error}") from None


def value_at(body: Any, path: str) -> Any:
    """What a dotted path leads to, or None. A key that has dots in it, like `@odata.nextLink`, works too."""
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
            raise SourceError(f"set rows to the path of the list of rows; the JSON has {_keys(body)}")
        return list(_descend(body, lists, None))
    steps = (path or "").replace("[*]", "").replace("[]", "").removeprefix("$").split(".")
    return list(_descend(body, [step for step in steps if step], None))


def _descend(node: Any, steps: list[str], inherited: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    if isinstance(node, list):
        for entry in node:
            if not isinstance(entry, dict):
                raise SourceError(f"each row must be a JSON object, but one is a {type(entry).__name__}")
            own = (inherited or {}) | {key: cell for key, cell in entry.items() if key not in steps[:1]}
            yield from _descend(entry, steps, own) if steps else [own]
    elif not steps:
        raise SourceError("rows does not lead to a list in the JSON")
    elif isinstance(node, dict) and steps[0] in node:
        yield from _descend(node[steps[0]], steps[1:], inherited)
    else:
        known = node if isinstance(node, dict) else {}
        hint = suggestion(steps[0], known) or f"; it has {_keys(known)}"
        raise SourceError(f'the JSON has no "{steps[0]}"{hint}')


def _keys(body: Mapping[str, Any]) -> str:
    return ", ".join(list(body)[:10]) or "nothing"


def flatten(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A row whose nested objects have become columns such as `vessel.imo`."""
    flat: dict[str, Any] = {}
    for key, cell in row.items():
        flat |= flatten(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {f"{prefix}{key}": cell}
    return flat
