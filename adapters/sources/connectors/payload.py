"""Extracting rows from a JSON document, and the text of an error from a reply."""

import html
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from adapters.sources.messages import JsonText
from adapters.sources.transport import SourceError
from horizon.errors import suggestion

_ERROR_PATHS = (
    "error.data.message",  # Odoo's JSON-RPC.
    "error.message.value",  # OData 2.
    "error.message",  # OData 4, and Google.
    "error_description",  # OAuth 2.0.
    "o:errorDetails.detail",  # NetSuite.
    "exception",  # ERPNext.
    "errors.message",
    "feedbackElements.message",
    "message",
    "detail",
    "title",
    "error",
    "exc_type",
)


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


def error_text(data: bytes) -> str:
    """What the body of an error says, if it is JSON, XML or plain text. A web page says nothing of use."""
    text = data.decode(errors="replace").strip()
    try:
        body = json.loads(text)
    except (ValueError, RecursionError):
        if found := re.search(r"<(?:\w+:)?message\b[^>]*>([^<]+)<", text):
            return html.unescape(found[1])
        return "" if text.startswith(("<", "{", "[")) or re.search("[\0\ufffd]", text) else text
    if isinstance(body, dict):
        body = {key: cell[0] if cell and isinstance(cell, list) else cell for key, cell in body.items()}
    said = (value_at(body, path) for path in _ERROR_PATHS)
    return next((words for words in said if words and isinstance(words, str)), "")


def rows_at(body: Any, path: str | None) -> list[dict[str, Any]]:
    """The rows at a dotted path. Where it passes through a list, rows inherit the fields of their parents."""
    return list(_descend(body, _steps(body, path), None))


def records_at(body: Any, path: str | None) -> list[Any]:
    """The first list on the path to the rows. A server counts and pages these, whatever is nested in them."""
    for step in _steps(body, path):
        body = body if isinstance(body, list) else body[step]
    return list(body)


def _steps(body: Any, path: str | None) -> list[str]:
    if path is None and isinstance(body, dict):
        if isinstance(value_at(body, "d.results"), list):
            return ["d", "results"]
        lists = [key for key, value in body.items() if isinstance(value, list)]
        lists = [key for key in lists if key != "links"] or lists
        if len(lists) != 1:
            raise SourceError(JsonText.which_list(keys=_keys(body)))
        return lists
    steps = (path or "").replace("[*]", "").replace("[]", "").removeprefix("$").split(".")
    return [step for step in steps if step]


def _descend(node: Any, steps: list[str], inherited: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    if isinstance(node, list):
        for entry in node:
            if not isinstance(entry, dict):
                raise SourceError(JsonText.not_an_object(kind=type(entry).__name__))
            _check_whole(entry, steps)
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


def _check_whole(record: dict[str, Any], steps: list[str]) -> None:
    """OData may page a list that is nested in a record, with a link of its own."""
    if steps and (record.get(f"{steps[0]}@odata.nextLink") or value_at(record, f"{steps[0]}.__next")):
        raise SourceError(JsonText.nested_pages(key=steps[0]))


def _keys(body: Mapping[str, Any]) -> str:
    return ", ".join(list(body)[:10]) or JsonText.nothing()


def flatten(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A row whose nested objects have become columns such as `vessel.imo`."""
    flat: dict[str, Any] = {}
    for key, cell in row.items():
        flat |= flatten(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {f"{prefix}{key}": cell}
    return flat
