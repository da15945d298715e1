"""What the API and the console share in answering a request: HTTP statuses and downloads."""

from urllib.parse import quote

from fastapi import Response

from adapters.export import Export
from horizon import InputError, ReplanError
from service.errors import BusyError, ConflictError, NotFoundError

_STATUSES = {NotFoundError: 404, ConflictError: 409, InputError: 422, BusyError: 429}


def status_of(error: ReplanError) -> int:
    """The HTTP status of an error. A failed solve and an outage are both 503."""
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 503)


def download(export: Export, name: str) -> Response:
    """A response that a browser saves as a file called `name`, with the export's suffix."""
    disposition = f"attachment; filename*=UTF-8''{quote(name + export.suffix, safe='')}"
    return Response(export.content, 200, {"Content-Disposition": disposition}, export.media_type)
