"""What the API and the console share in answering a request: statuses, validation errors and downloads."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from fastapi import Response

from adapters.export import Export
from horizon import InputError, Problem, ReplanError
from service.errors import BusyError, ConflictError, NotFoundError

_STATUSES = {NotFoundError: 404, ConflictError: 409, InputError: 422, BusyError: 429}


def status_of(error: ReplanError) -> int:
    """The HTTP status of an error. A failed solve and an outage are both 503."""
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 503)


def problems_of(errors: Iterable[Any], skip: int = 0) -> list[Problem]:
    """Pydantic's errors, without the values that they quote, which may be secrets."""
    return [
        Problem("the body is not valid JSON")
        if error["type"] == "json_invalid"
        else Problem(error["msg"], column=".".join(map(str, error["loc"][skip:] or error["loc"])) or None)
        for error in errors
    ]


def download(export: Export, name: str) -> Response:
    """A file for a browser to save."""
    disposition = f"attachment; filename*=UTF-8''{quote(name + export.suffix, safe='')}"
    return Response(export.content, 200, {"Content-Disposition": disposition}, export.media_type)
