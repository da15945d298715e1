"""The way in: signing in and out, the list of plans, and the files that pages load."""

import hashlib
import re
from pathlib import PurePath

from fastapi import Request, Response

from service.errors import NotFoundError
from service.web import rendering, sessions
from service.web.desk import Desk
from service.web.pages.plan import overview
from service.web.panels import Cell, Table, figure
from service.web.routing import console_router
from service.web.views.overview import STATUS_TONES
from service.web.visit import Anyone, Reader, Visit, redirect
from service.web.words import Words

router = console_router()

_OWN_PAGE = re.compile(r"/plans/[!-~]*")
_ASSETS = {*rendering.STYLES, "console.css", "console.js", "icon.svg", "inter.woff2"}
_MEDIA = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml", ".woff2": "font/woff2"}


@router.get("/")
def home(visit: Reader) -> Response:
    """The plans, or the overview of the only one."""
    w, names = visit.words, sorted(visit.daemon.plans)
    if len(names) == 1:
        return overview(visit, names[0])
    heads = [
        Cell(w.say("Plan")),
        Cell(w.term("status")),
        Cell(w.say("Plan and gap")),
        figure(w.term("net_cost")),
    ]
    table = Table("", [*heads, figure(w.say("Published"))], [_plan_row(Desk(visit, name)) for name in names])
    return visit.page("page", title=w.say("Plans"), panels=[table], actions=(), selection=None, busy=True)


def _plan_row(desk: Desk) -> list[Cell]:
    w = Words(desk.words.language, desk.plan.folder.case)
    cells = [Cell(desk.plan.name, href=desk.link(), style="strong"), desk.pulse().state]
    for last in desk.plan.versions(1):
        status = Cell(w.term(last.status), w.percent(last.gap, 2), tone=STATUS_TONES[last.status])
        return [*cells, status, figure(w.money(last.net_cost)), figure(w.moment(last.published_at))]
    return [*cells, Cell(), Cell(), Cell()]


@router.get("/login")
def login_page(visit: Anyone) -> Response:
    """The form, or with `?token=` a link that signs in and then leaves the address."""
    onward = visit.query.get("next", "")
    if "token" in visit.query:
        return _signed_in(visit, visit.query["token"], onward) or redirect(visit.here(refused=1))
    return _form(visit, onward, refused="refused" in visit.query)


@router.post("/login")
def login(visit: Anyone) -> Response:
    """Exchange a token for a session."""
    visit.check_origin()
    onward = visit.text("next")
    return _signed_in(visit, visit.text("token"), onward) or _form(visit, onward, refused=True)


@router.post("/logout")
def logout(visit: Reader) -> Response:
    """End the session."""
    sessions.end(visit.daemon.db, visit.key)
    reply = redirect("/login")
    reply.delete_cookie(visit.cookie)
    return reply


def _form(visit: Visit, onward: str, *, refused: bool) -> Response:
    return visit.page(
        "login", 401 if refused else 200, title=visit.words.say("Sign in"), onward=onward, refused=refused
    )


def _signed_in(visit: Visit, token: str, onward: str) -> Response | None:
    if not visit.identify(token):
        return None
    if visit.key:
        sessions.end(visit.daemon.db, visit.key)
    reply = redirect(onward if _OWN_PAGE.fullmatch(onward) else "/")
    secure = visit.request.url.scheme == "https" or visit.request.headers.get("x-forwarded-proto") == "https"
    key, life = sessions.begin(visit.daemon.db, token), int(sessions.LIFE.total_seconds())
    reply.set_cookie(visit.cookie, key, life, httponly=True, secure=secure, samesite="lax")
    return reply


@router.get("/static/{file}")
async def static(request: Request, file: str) -> Response:
    """A style sheet, the script, the icon or the font."""
    if file not in _ASSETS:
        raise NotFoundError(f'there is no file "{file}"')
    content = rendering.asset(file)
    headers = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:16]}"', "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(None, 304, headers)
    return Response(content, 200, headers, _MEDIA[PurePath(file).suffix])
