"""The search box's page of results, and the suggestions of type-ahead fields."""

from fastapi import Response
from fastapi.responses import JSONResponse

from service.web.context.plan import PlanContext
from service.web.context.request import Reader, redirect
from service.web.context.routing import console_router
from service.web.presentation.mentions import item_address
from service.web.presentation.names import KINDS, Match
from service.web.presentation.panels import Cell, Table

router = console_router("/plans/{name}")

_PAGES = {
    "item": "items",
    "supplier": "orders",
    "resource": "resources",
    "family": "items",
    "customer": "deliveries",
    "site": "stock",
    "order": "deliveries",
    "arrival": "ships",
}
"""The kinds of name that the search box finds, each with the page that shows one."""
_SUGGESTED, _A_PAGE, _LONGEST = 10, 50, 200


@router.get("/search")
def search(req: Reader, name: str, q: str = "") -> Response:
    """All that a text finds. If it is one thing's exact name, or finds only one, that thing's page."""
    ctx, tr, q = PlanContext(req, name), req.translator, q.strip()[:_LONGEST]
    found = ctx.names.search(q, _PAGES) if q else []
    if len(sure := [match for match in found if match.name.casefold() == q.casefold()] or found) == 1:
        return redirect(_address(ctx, sure[0]))
    heads = [Cell(tr.say("Name")), Cell(tr.term("description")), Cell(tr.term("kind"))]
    rows = [
        [Cell(each.name, href=_address(ctx, each)), Cell(each.description), Cell(tr.term(each.kind, "name"))]
        for each in ctx.selection.paged(found, _A_PAGE)
    ]
    empty = tr.say("No item, supplier, order or resource has this in its code or description.")
    lead = tr.count("{n} result for “{text}”", "{n} results for “{text}”", len(found), text=q)
    return ctx.show("search", [Table("", heads, rows, empty=empty)], lead=lead, sought=q)


@router.get("/suggestions")
def suggestions(req: Reader, name: str, q: str = "", kind: str = "") -> Response:
    """The best matches for a field of one `kind` of name, or with no kind for the search box."""
    ctx, tr = PlanContext(req, name), req.translator
    found = ctx.names.search(q[:_LONGEST], [kind] if kind in KINDS else _PAGES)
    options = [
        {"name": each.name, "description": each.description}
        | ({} if kind in KINDS else {"kind": tr.term(each.kind, "name"), "href": _address(ctx, each)})
        for each in found[:_SUGGESTED]
    ]
    rest = len(found) - len(options)
    note = tr.count("{n} more", "{n} more", rest) if rest else "" if found else tr.say("Nothing found")
    return JSONResponse({"options": options, "note": note})


def _address(ctx: PlanContext, match: Match) -> str:
    if match.kind == "item":
        return item_address(ctx.link, match.name)
    return ctx.link(_PAGES[match.kind], **{match.kind: match.name})
