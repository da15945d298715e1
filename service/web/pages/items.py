"""The page of one item."""

from collections.abc import Iterator

from fastapi import Response

from service.errors import NotFoundError
from service.web.context.plan import PlanContext
from service.web.context.request import Reader, redirect
from service.web.context.routing import console_router
from service.web.presentation.names import dotted
from service.web.presentation.panels import Cell, Table
from service.web.views import changes
from service.web.views.items import page

router = console_router("/plans/{name}")

_LINES_SHOWN = 8


@router.get("/items/{item:path}")
def item_page(req: Reader, name: str, item: str, code: str = "") -> Response:
    """An item's record, its links, and what last changed for it. `code` stands in for a name of only dots."""
    ctx, tr, item = PlanContext(req, name), req.translator, code or item
    if not item:
        return redirect(ctx.link("items"))
    if item not in ctx.names.of("item"):
        raise NotFoundError(tr.say("There is no item “{item}”.", item=item))
    if not ctx.view.plan:
        return redirect(ctx.link("items"))
    model, unit = ctx.model, ctx.model.unit(item)
    panels = [*page.panels(model, ctx.selection, item), *_last_change(ctx, item)]
    actions = [Cell(tr.say("Change demand"), href=ctx.link("report/demand", item=item))]
    if ctx.view.version > 1:
        actions.insert(0, Cell(tr.term("versions", "page"), href=ctx.link("diff", item=item)))
    lead = dotted(
        ctx.names.of("item")[item], model.names.families.get(item), unit and tr.say("Unit: {unit}", unit=unit)
    )
    return ctx.show("items", panels, title=item, lead=lead, live=True, actions=actions)


def _last_change(ctx: PlanContext, item: str) -> Iterator[Table]:
    """The item's lines in the latest of the recent versions that changed any."""
    tr = ctx.translator
    for diff in ctx.plan.recent_diffs(ctx.view.version):
        if own := changes.about(diff.changes, {item}):
            title = tr.say("What changed in version {n}", n=diff.to_version)
            rest = ctx.link("diff", to=diff.to_version, item=item)
            yield changes.table(title, own[:_LINES_SHOWN], len(own), tr, rest, mixed=True)
            return
