"""The route class of console pages: it turns errors into pages, and adds the security headers."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from horizon import InputError, ReplanError
from service.responses import status_of
from service.web.context.request import LANGUAGE_COOKIE, Refused, RequestContext, address, redirect
from service.web.presentation.panels import Cell, Notes
from service.web.presentation.translator import LANGUAGES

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
_YEAR = 365 * 86_400


class _Route(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            try:
                reply = await handle(request)
            except (Refused, ReplanError, HTTPException, RequestValidationError) as error:
                reply = _refusal(getattr(request.state, "context", None) or RequestContext(request), error)
            for name, value in _HEADERS.items():
                reply.headers.setdefault(name, value)
            if (language := request.query_params.get("lang", "")) in LANGUAGES:
                reply.set_cookie(LANGUAGE_COOKIE, language, _YEAR, httponly=True)
            return reply

        return guarded


def console_router(prefix: str = "") -> APIRouter:
    """A router for console pages, which are left out of the API's schema."""
    return APIRouter(prefix=prefix, route_class=_Route, include_in_schema=False)


def _refusal(
    req: RequestContext, error: Refused | ReplanError | HTTPException | RequestValidationError
) -> Response:
    tr = req.translator
    if isinstance(error, RequestValidationError):
        status, reasons = 404, [tr.say("There is no such page.")]
    elif isinstance(error, HTTPException):
        status, reasons = error.status_code, [error.detail]
    elif isinstance(error, Refused):
        status, reasons = error.status, [str(error)]
    else:
        status = status_of(error)
        reasons = [p.text for p in error.problems[:20]] if isinstance(error, InputError) else [error.text]
    if status == 401 and not str(error):
        return redirect(address("/login", next=None if req.here() == "/" else req.here()))
    titles = {
        401: tr.say("Sign in"),
        403: tr.say("Not allowed"),
        404: tr.say("Not found"),
        503: tr.say("Not available just now"),
    }
    notes = Notes("", [Cell(note=tr.message(reason), tone="bad") for reason in reasons])
    reply = req.page("refusal", status, title=titles.get(status, tr.say("That did not work")), panels=[notes])
    if status == 401:
        reply.headers["WWW-Authenticate"] = "Bearer"
    return reply
