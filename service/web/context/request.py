"""The context of a request to the console: the user, their rights and their language."""

import contextlib
import hmac
from collections.abc import AsyncIterator, Callable
from functools import cached_property, partial
from typing import Annotated
from urllib.parse import quote, urlencode, urlsplit

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.datastructures import FormData

from service.daemon import Daemon
from service.errors import UnavailableError
from service.runtime.access import Caller, Right
from service.runtime.limits import BODY_BYTES
from service.store import message_codes
from service.web.context import sessions
from service.web.presentation.rendering import render
from service.web.presentation.translator import LANGUAGES, Translator

LANGUAGE_COOKIE = "replan_language"


class Refused(Exception):
    """A request that is not signed in or not allowed. The message is in the reader's language."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class RequestContext:
    """One request to the console. `caller` is None until `admit` has authenticated it."""

    def __init__(self, request: Request, form: FormData | None = None) -> None:
        self.request, self.query, self.form = request, request.query_params, form or FormData()
        self.daemon: Daemon = request.app.state.daemon
        self.cookie = f"replan_session_{request.url.port or ''}"
        """The session cookie's name.

        It includes the port, since browsers share a host's cookies among its ports.
        """
        self.key = request.cookies.get(self.cookie, "")
        self.caller: Caller | None = None
        request.state.context = self

    @cached_property
    def translator(self) -> Translator:
        """The translator for the language that the user chose, or else the browser's, or else the case's."""
        plan = self.daemon.plans.get(self.request.path_params.get("name", ""))
        case = (plan or next(iter(self.daemon.plans.values()))).folder.case
        accepted = (
            tag.strip()[:2].lower() for tag in self.request.headers.get("accept-language", "").split(",")
        )
        wishes = (self.query.get("lang"), self.request.cookies.get(LANGUAGE_COOKIE), *accepted, case.language)
        return Translator(
            next(wish for wish in wishes if wish and wish in LANGUAGES),
            case,
            partial(self._stored_messages, case.name),
        )

    def _stored_messages(self, plan: str) -> dict[str, str]:
        if self.daemon.db.reachable:
            with contextlib.suppress(UnavailableError), self.daemon.db.read() as session:
                return message_codes.load(session, plan)
        return {}

    @property
    def actor(self) -> str:
        """The name that goes in the audit trail."""
        return self.caller.name if self.caller else ""

    def may(self, right: Right) -> bool:
        """Whether the user has a right."""
        return bool(self.caller and self.caller.may(right))

    def identify(self, token: str | None) -> Caller | None:
        """The owner of a token, if it is valid. Each attempt counts towards the rate limit, as in the API."""
        return self.daemon.authenticate(token, self.request.client.host if self.request.client else None)

    def admit(self, right: Right) -> None:
        """Authenticate the request.

        Raises `Refused` unless the user has a right, and any form passes the CSRF checks.
        """
        tr = self.translator
        scheme, _, bearer = self.request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            self.key = ""
            self.caller = self.identify(bearer)
        else:
            self.caller = self.identify(self.key and sessions.token_of(self.daemon.db, self.key))
        if not self.caller:
            raise Refused(401, tr.say("This token is not known.") if scheme.lower() == "bearer" else "")
        if self.request.method == "POST":
            self.check_origin()
            if self.key and not hmac.compare_digest(self.text("csrf").encode(), self.csrf.encode()):
                raise Refused(
                    403, tr.say("This form is out of date. Go back, reload the page and try again.")
                )
        if not self.caller.may(right):
            phrase = tr.say(
                "This needs the right “{needed}”, and your token has “{held}”.",
                needed=right,
                held=self.caller.right,
            )
            raise Refused(403, phrase)

    def check_origin(self) -> None:
        """Refuse a form that a browser says came from another site."""
        headers = self.request.headers
        if site := headers.get("sec-fetch-site"):
            own = site in ("same-origin", "none")
        else:
            hosts = (headers.get("host"), urlsplit(self.daemon.settings.url).netloc)
            own = "origin" not in headers or headers["origin"].partition("://")[2] in hosts
        if not own:
            raise Refused(403, self.translator.say("This form was sent from another site."))

    @property
    def csrf(self) -> str:
        """The CSRF token that this session's forms carry."""
        return sessions.csrf_token(self.key) if self.key else ""

    def text(self, field: str) -> str:
        """A field of the form that was sent."""
        value = self.form.get(field)
        return value.strip() if isinstance(value, str) else ""

    def here(self, **changes: object) -> str:
        """This page's address, with some query parameters replaced. After a POST it is the home page's."""
        if self.request.method == "POST":
            return address("/", **changes)
        kept = {name: value for name, value in self.query.items() if name not in ("lang", "token")}
        return address(quote(self.request.scope["path"]), **kept | changes)

    def page(self, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
        """Render a template as a page.

        A `live` page refreshes when the plan changes, and a `busy` one every few seconds.
        """
        usual = {"req": self, "menu": None, "lead": "", "live": False, "busy": False, "panels": ()}
        return HTMLResponse(render(template, self.translator, **usual | context), status)


def address(path: str, /, **query: object) -> str:
    """A path with a query string, leaving out the parameters that are empty."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


def plan_address(name: str, page: str = "", /, **query: object) -> str:
    """The address of one of a plan's pages."""
    return address(f"/plans/{quote(name, safe='')}/{quote(page)}".removesuffix("/"), **query)


def redirect(to: str) -> RedirectResponse:
    """A redirect that makes the browser use GET, so that reloading does not send a form again."""
    return RedirectResponse(to, 303)


async def _anyone(request: Request) -> AsyncIterator[RequestContext]:
    async with request.form(max_part_size=BODY_BYTES) as form:
        yield RequestContext(request, form)


Anyone = Annotated[RequestContext, Depends(_anyone)]


def _requiring(right: Right) -> Callable[[RequestContext], RequestContext]:
    def admitted(req: Anyone) -> RequestContext:
        req.admit(right)
        return req

    return admitted


Reader = Annotated[RequestContext, Depends(_requiring("read"))]
Sender = Annotated[RequestContext, Depends(_requiring("events"))]
Admin = Annotated[RequestContext, Depends(_requiring("admin"))]
