"""Middleware that checks every request before it reaches a route."""

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.errors import refuse
from service.runtime.limits import BODY_BYTES

_TOO_LARGE = f"the body is larger than the limit of {BODY_BYTES >> 20} MiB"


class RequestLimits:
    """Refuses a body that is too large, without reading all of it, and a URL with a NUL character."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            headers = MutableHeaders(scope=scope)
            if int(headers.get("content-length", 0)) > BODY_BYTES:
                app = refuse(413, _TOO_LARGE)
            elif "\0" in scope["path"] or b"%00" in scope["query_string"]:
                app = refuse(400, "a URL cannot hold a NUL character")
            elif scope["path"].startswith("/v1/") and _unlabelled(headers.get("content-type")):
                headers["content-type"] = "application/json"
            receive = _counted(receive)
        await app(scope, receive, send)


def _unlabelled(content_type: str | None) -> bool:
    """Whether to read a body as JSON although it is not labelled so.

    `curl -d` labels everything as a form. This is safe, since the API takes no forms and uses no cookies.
    """
    return content_type in (None, "application/x-www-form-urlencoded")


def _counted(receive: Receive) -> Receive:
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > BODY_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        return message

    return counting
