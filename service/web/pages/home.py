"""Signing in and out, the list of plans, and static files."""

import hashlib
import re
from pathlib import PurePath

from fastapi import Request, Response

from service.errors import NotFoundError
from service.web.context import sessions
from service.web.context.plan import PlanContext
from service.web.context.request import Anyone, Reader, RequestContext, redirect
from service.web.context.routing import console_router
from service.web.pages.plan import overview
from service.web.presentation import rendering
from service.web.presentation.panels import Cell, Table, figure
from service.web.presentation.translator import Translator
from service.web.views.overview import status_tone

router = console_router()

_OWN_PAGE = re.compile(r"/plans/[!-~]*")
_SCRIPTS = ("console.js", "typeahead.js", "combobox-nav.js")
_ASSETS = {*rendering.STYLES, *_SCRIPTS, "console.css", "icon.svg", "inter.woff2"}
_MEDIA = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml", ".woff2": "font/woff2"}


@router.get("/")
def home(req: Reader) -> Response:
    """The plans, or the overview of the only one."""
    tr, names = req.translator, sorted(req.daemon.plans)
    if len(names) == 1:
        return overview(req, names[0])
    heads = [
        Cell(tr.say("Plan")),
        Cell(tr.term("status")),
        Cell(tr.say("Plan and gap")),
        figure(tr.term("net_cost")),
    ]
    table = Table(
        "", [*heads, figure(tr.say("Published"))], [_plan_row(PlanContext(req, name)) for name in names]
    )
    return req.page("page", title=tr.say("Plans"), panels=[table], actions=(), selection=None, busy=True)


def _plan_row(ctx: PlanContext) -> list[Cell]:
    tr = Translator(ctx.translator.language, ctx.plan.folder.case)
    cells = [Cell(ctx.plan.name, href=ctx.link(), style="strong"), ctx.status_badge().state]
    for last in ctx.plan.versions(1):
        status = Cell(tr.term(last.status), tr.percent(last.gap, 2), tone=status_tone(last.status, last.gap))
        return [*cells, status, figure(tr.money(last.net_cost)), figure(tr.moment(last.published_at))]
    return [*cells, Cell(), Cell(), Cell()]


@router.get("/login")
def login_page(req: Anyone) -> Response:
    """The sign-in form.

    With `?token=` it signs in, and redirects so that the token leaves the address bar.
    """
    onward = req.query.get("next", "")
    if "token" in req.query:
        return _signed_in(req, req.query["token"], onward) or redirect(req.here(refused=1))
    return _form(req, onward, refused="refused" in req.query)


@router.post("/login")
def login(req: Anyone) -> Response:
    """Exchange a token for a session."""
    req.check_origin()
    onward = req.text("next")
    return _signed_in(req, req.text("token"), onward) or _form(req, onward, refused=True)


@router.post("/logout")
def logout(req: Reader) -> Response:
    """End the session."""
    sessions.end(req.daemon.db, req.key)
    reply = redirect("/login")
    reply.delete_cookie(req.cookie)
    return reply


def _form(req: RequestContext, onward: str, *, refused: bool) -> Response:
    return req.page(
        "login", 401 if refused else 200, title=req.translator.say("Sign in"), onward=onward, refused=refused
    )


def _signed_in(req: RequestContext, token: str, onward: str) -> Response | None:
    if not req.identify(token):
        return None
    if req.key:
        sessions.end(req.daemon.db, req.key)
    reply = redirect(onward if _OWN_PAGE.fullmatch(onward) else "/")
    secure = req.request.url.scheme == "https" or req.request.headers.get("x-forwarded-proto") == "https"
    key, life = sessions.begin(req.daemon.db, token), int(sessions.LIFE.total_seconds())
    reply.set_cookie(req.cookie, key, life, httponly=True, secure=secure, samesite="lax")
    return reply


@router.get("/static/{file}")
async def static(request: Request, file: str) -> Response:
    """A style sheet, a script, the icon or the font."""
    if file not in _ASSETS:
        raise NotFoundError(RequestContext(request).translator.say("There is no such page."))
    content = rendering.asset(file)
    headers = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:16]}"', "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(None, 304, headers)
    return Response(content, 200, headers, _MEDIA[PurePath(file).suffix])
