"""What every reply of the console passes through: errors become pages, and the browser is told its limits."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from horizon import InputError, ReplanError
from service.errors import BusyError, ConflictError, NotFoundError
from service.web.panels import Cell, Notes
from service.web.visit import LANGUAGE_COOKIE, Refused, Visit, address, redirect
from service.web.words import LANGUAGES

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_STATUSES = {NotFoundError: 404, ConflictError: 409, InputError: 422, BusyError: 429, ReplanError: 503}
_YEAR = 365 * 86_400


class _Route(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            try:
                reply = await handle(request)
            except (Refused, ReplanError, HTTPException, RequestValidationError) as error:
                reply = _refusal(getattr(request.state, "visit", None) or Visit(request), error)
            for name, value in _HEADERS.items():
                reply.headers.setdefault(name, value)
            if (language := request.query_params.get("lang", "")) in LANGUAGES:
                reply.set_cookie(LANGUAGE_COOKIE, language, _YEAR, httponly=True)
            return reply

        return guarded


def console_router(prefix: str = "") -> APIRouter:
    """A router for pages. They are no part of the API's schema."""
    return APIRouter(prefix=prefix, route_class=_Route, include_in_schema=False)


def _refusal(visit: Visit, error: Exception) -> Response:
    w = visit.words
    if isinstance(error, RequestValidationError):
        status, reasons = 404, [w.say("There is no such page.")]
    elif isinstance(error, HTTPException):
        status, reasons = error.status_code, [error.detail]
    elif isinstance(error, Refused):
        status, reasons = error.status, [str(error)]
    else:
        status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
        reasons = str(error).splitlines()[:20]
    if status == 401 and not str(error):
        return redirect(address("/login", next=None if visit.here() == "/" else visit.here()))
    titles = {
        401: w.say("Sign in"),
        403: w.say("Not allowed"),
        404: w.say("Not found"),
        503: w.say("Not available just now"),
    }
    notes = Notes("", [Cell(note=w.message(reason), tone="bad") for reason in reasons])
    reply = visit.page(
        "refusal", status, title=titles.get(status, w.say("That did not work")), panels=[notes]
    )
    if status == 401:
        reply.headers["WWW-Authenticate"] = "Bearer"
    return reply
