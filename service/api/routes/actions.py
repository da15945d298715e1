"""What to do today, and promises for sales."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from adapters.export import Format, export_actions
from horizon import Diff
from horizon.messages import Language
from horizon.rows import Frozen
from horizon.studies import Action, Inquiry, Update
from service.api.dependencies import Reader, ThePlan
from service.plans import Receipt
from service.responses import download
from service.runtime.access import Caller
from service.studies import actions, scenarios
from service.studies.actions import Chosen, Promised, PromiseRequest, Step

router = APIRouter(prefix="/v1/plans/{name}", tags=["actions and promises"])

MOST_PERIODS = 1000


class CarryOut(Frozen):
    """Actions to carry out. With `preview`, their diff is given and nothing is sent."""

    actions: Annotated[list[Chosen], Field(min_length=1, max_length=10_000)]
    step: Step = "placed"
    periods: Annotated[int, Field(ge=1, le=MOST_PERIODS)] = 1
    preview: bool = False
    language: Language | None = None


class CarriedOut(BaseModel):
    """The events of some actions, with their `receipts`, or for a preview their `diff`."""

    events: list[Update]
    receipts: list[Receipt] = []
    diff: Diff | None = None


@router.get("/actions", response_model=list[Action])
def list_actions(
    _: Reader,
    plan: ThePlan,
    periods: Annotated[int, Query(ge=1, le=MOST_PERIODS, description="List this many periods' lines.")] = 1,
    supplier: Annotated[str | None, Query(description="Only this supplier's or subcontractor's.")] = None,
    exact: Annotated[int, Query(ge=0, le=20, description="Check this many savings by a replan.")] = 0,
    format: Format = "json",
    language: Language | None = None,
) -> Response:
    """The orders to place, runs to start and shipments to send, and the open orders to move or cancel."""
    view = plan.view()
    found = actions.current(plan, view, periods, exact)
    assert view.plan
    export = export_actions(view.plan, found, format, supplier=supplier, language=language)
    if format == "json":
        return Response(export.content, media_type=export.media_type)
    return download(export, f"{plan.name}-{view.version}-{supplier or 'actions'}")


@router.post("/actions")
def carry_out(who: Reader, plan: ThePlan, body: CarryOut) -> CarriedOut:
    """Make lines firm or mark them placed, and move or cancel open orders: all or none."""
    view = plan.view()
    if not body.preview:
        _may_send(who)
    events = actions.events_for(plan, view, body.actions, body.step, body.periods)
    if body.preview:
        return CarriedOut(events=events, diff=scenarios.preview(plan, events, body.language).diff)
    return CarriedOut(events=events, receipts=actions.submit(plan, view, events, "actions", who.name))


@router.post("/promises")
def promise(who: Reader, plan: ThePlan, body: PromiseRequest) -> Promised:
    """The earliest date for a new sales order that makes no other late, its cost and what limits it."""
    if body.book:
        _may_send(who)
    view, inquiry = plan.view(), Inquiry(**body.model_dump(exclude={"book", "language"}))
    found = actions.promise(plan, view, inquiry, body.language)
    if not (body.book and found.events):
        return found
    (receipt,) = actions.submit(plan, view, found.events, "promise", who.name)
    return found.model_copy(update={"receipt": receipt})


def _may_send(who: Caller) -> None:
    if not who.may("events"):
        raise HTTPException(403, f'this needs the right "events", and the token has "{who.right}"')
