"""Submitting and reading events, and requesting a replan."""

import datetime as dt
from contextlib import nullcontext
from typing import Annotated, Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic_core import to_json

from service.api.dependencies import Limit, Reader, Sender, ThePlan
from service.api.envelopes import CloudEvent, Envelope, open_envelopes
from service.plans import Event, LivePlan, Receipt
from service.plans.archive import LARGEST_NUMBER
from service.plans.events.intake import at_batch_index
from service.store.tables import EventRow

router = APIRouter(prefix="/v1/plans/{name}", tags=["events"])

_PLAIN, _CLOUD = Envelope.model_json_schema(), CloudEvent.model_json_schema()
_BODIES = {
    "application/json": {"schema": {"anyOf": [_PLAIN, {"type": "array", "items": _PLAIN}]}},
    "application/cloudevents+json": {"schema": _CLOUD},
    "application/cloudevents-batch+json": {"schema": {"type": "array", "items": _CLOUD}},
}


class StoredEvent(Receipt):
    """An event with its status."""

    time: dt.datetime | None
    data: Any


async def _body(request: Request) -> bytes:
    return await request.body()


@router.post(
    "/events",
    status_code=202,
    responses={200: {"model": Receipt | list[Receipt], "description": "A repeat, which changes nothing."}},
    response_model=Receipt | list[Receipt],
    openapi_extra={"requestBody": {"required": True, "content": _BODIES}},
)
def send_events(
    who: Sender, plan: ThePlan, request: Request, body: Annotated[bytes, Depends(_body)]
) -> Response:
    """Store an event, or a batch of them, all or none. A replan follows."""
    sent = open_envelopes(request.headers, body, ZoneInfo(plan.folder.case.timezone))
    if isinstance(sent, Event):
        return _reply(plan, plan.submit([sent], who.name)[0])
    with at_batch_index(0) if len(sent) == 1 else nullcontext():
        receipts = plan.submit(sent, who.name)
    status = 200 if all(receipt.repeat for receipt in receipts) else 202
    return Response(to_json(receipts), status, media_type="application/json")


@router.options("/events", include_in_schema=False)
def allow_deliveries(request: Request) -> Response:
    """The CloudEvents webhook handshake. It needs no token and grants nothing: each delivery needs one."""
    origin = request.headers.get("webhook-request-origin")
    consent = {"WebHook-Allowed-Origin": origin, "WebHook-Allowed-Rate": "*"} if origin else {}
    return Response(headers={"Allow": "GET, POST, OPTIONS", **consent})


@router.get("/events")
def list_events(
    _: Reader,
    plan: ThePlan,
    after: Annotated[int, Query(ge=0, le=LARGEST_NUMBER, description="Only later `sequence` numbers.")] = 0,
    limit: Limit = 1000,
) -> list[StoredEvent]:
    """The event log, in the order in which it was received."""
    return list(map(_stored, plan.events(after, limit)))


@router.get("/events/{id:path}")
def one_event(_: Reader, plan: ThePlan, id: str, source: str | None = None) -> StoredEvent:
    """An event: `pending`, `applied` with its `version`, or `failed` with a `reason`."""
    return _stored(plan.event(id, source))


@router.post("/replans", status_code=202, response_model=Receipt)
def replan_now(who: Sender, plan: ThePlan) -> Response:
    """Poll the sources and search the whole plan.

    Follow the request by its id, as an event. A plan that does not change gets no new version.
    """
    return _reply(plan, plan.request_replan(who.name))


def _stored(event: EventRow) -> StoredEvent:
    return StoredEvent.model_validate(vars(event))


def _reply(plan: LivePlan, receipt: Receipt) -> Response:
    location = f"/v1/plans/{quote(plan.name, safe='')}/events/{quote(receipt.id, safe='')}"
    location += f"?source={quote(receipt.source, safe='')}" if receipt.source else ""
    status = 200 if receipt.repeat else 202
    return Response(receipt.model_dump_json(), status, {"Location": location}, "application/json")
