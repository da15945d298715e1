"""One request to the console: who is asking, in what language, and what they may do."""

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
    """A request that may not go on. The message is in the reader's language."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class RequestContext:
    """Until `admit` has let the visitor in, `caller` is nobody."""

    def __init__(self, request: Request, form: FormData | None = None) -> None:
        self.request, self.query, self.form = request, request.query_params, form or FormData()
        self.daemon: Daemon = request.app.state.daemon
        self.cookie = f"replan_session_{request.url.port or ''}"
        """Browsers share a host's cookies among its ports, and two daemons must not sign each other out."""
        self.key = request.cookies.get(self.cookie, "")
        self.caller: Caller | None = None
        request.state.context = self

    @cached_property
    def translator(self) -> Translator:
        """The language that was chosen, or else the browser's, or else the case's."""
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
        """Whether the visitor has a right."""
        return bool(self.caller and self.caller.may(right))

    def identify(self, token: str | None) -> Caller | None:
        """Whose a token is. Each attempt counts towards the rate limit, as in the API."""
        return self.daemon.authenticate(token, self.request.client.host if self.request.client else None)

    def admit(self, right: Right) -> None:
        """Raise `Refused` unless the visitor has a right, and any form that came is their own."""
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
        """What the session's forms carry."""
        return sessions.csrf_token(self.key) if self.key else ""

    def text(self, field: str) -> str:
        """A field of the form that was sent."""
        value = self.form.get(field)
        return value.strip() if isinstance(value, str) else ""

    def here(self, **changes: object) -> str:
        """This page's address, with some of its query replaced. That of a form's reply is the way home."""
        if self.request.method == "POST":
            return address("/", **changes)
        kept = {name: value for name, value in self.query.items() if name not in ("lang", "token")}
        return address(quote(self.request.scope["path"]), **kept | changes)

    def page(self, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
        """A page. A `live` one reloads itself when the plan changes, and a `busy` one all the time."""
        usual = {"req": self, "menu": None, "lead": "", "live": False, "busy": False, "panels": ()}
        return HTMLResponse(render(template, self.translator, **usual | context), status)


def address(path: str, /, **query: object) -> str:
    """A path with those parts of a query that are given."""
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


def plan_address(name: str, page: str = "", /, **query: object) -> str:
    """The address of one of a plan's pages."""
    return address(f"/plans/{quote(name, safe='')}/{quote(page)}".removesuffix("/"), **query)


def redirect(to: str) -> RedirectResponse:
    """Send the browser on, so that reloading sends no form again."""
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
