"""Parsing events from requests: plain JSON, and CloudEvents 1.0 in structured, binary and batch mode."""

import base64
import dataclasses
import datetime as dt
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal
from urllib.parse import unquote

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError
from pydantic_core import from_json

from horizon import InputError, Problem
from horizon.inputs.events import EVENT_TYPES
from service.api.errors import problems_of
from service.plans import Event
from service.plans.events.intake import at_batch_index
from service.plans.events.ordering import INTERNAL_TYPES
from service.runtime.clock import parse_moment
from service.runtime.limits import BATCH_EVENTS

Label = Annotated[str, StringConstraints(min_length=1, max_length=250, pattern=r"^[^\x00-\x1f]*$")]


class Envelope(BaseModel):
    """An event. If it has a `time`, it takes effect before any later events that were received already."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    id: Label
    type: Label = Field(examples=list(EVENT_TYPES))
    data: dict[str, Any]
    time: str | None = None
    source: Label | None = None


class CloudEvent(Envelope):
    """A CloudEvent. Its other attributes are ignored."""

    model_config = ConfigDict(extra="ignore")

    specversion: Literal["1.0"]
    source: Label


def open_envelopes(headers: Mapping[str, str], body: bytes, zone: dt.tzinfo) -> Event | list[Event]:
    """The event in a request, or the events of a batch. A time with no offset is in `zone`."""
    document = _json(body, "data" if "ce-specversion" in headers else None)
    cloud = headers.get("content-type", "").lower().startswith("application/cloudevents")
    if not cloud and ("ce-specversion" in headers or "ce-id" in headers):
        attributes = {
            name[3:]: _attribute(value) for name, value in headers.items() if name.startswith("ce-")
        }
        return _open(attributes | {"data": document}, True, zone)
    if not isinstance(document, list):
        return _open(document, cloud, zone)
    if len(document) > BATCH_EVENTS:
        raise InputError(f"{len(document):,} events are more than the limit of {BATCH_EVENTS:,} in a batch")
    events = []
    for place, entry in enumerate(document):
        with at_batch_index(place):
            events.append(_open(entry, cloud, zone))
    return events


def _attribute(header: str) -> str:
    """The value of a `ce-` header: a quoted string is unescaped, and then percent-encoding is undone."""
    if quoted := re.fullmatch(r'"((?:[^"\\]|\\.)*)"', header):
        header = re.sub(r"\\(.)", r"\1", quoted[1])
    return unquote(header)


def _open(document: Any, cloud: bool, zone: dt.tzinfo) -> Event:
    if not isinstance(document, dict):
        raise InputError('an event is a JSON object with "id", "type" and "data"')
    if isinstance(encoded := document.get("data_base64"), str):
        document = document | {"data": _decoded(encoded)}
    try:
        envelope = (CloudEvent if cloud or "specversion" in document else Envelope).model_validate(document)
    except ValidationError as error:
        raise InputError(problems_of(error.errors())) from None
    if envelope.type in INTERNAL_TYPES:
        raise InputError([Problem(f'only the daemon itself sends "{envelope.type}"', column="type")])
    event = Event(envelope.id, envelope.type, envelope.data, envelope.source or "")
    if envelope.time is None:
        return event
    return dataclasses.replace(event, time=parse_moment(envelope.time, zone, "time"))


def _decoded(text: str) -> Any:
    try:
        return _json(base64.b64decode(text, validate=True), "data_base64")
    except ValueError:
        raise InputError([Problem("this is not base64", column="data_base64")]) from None


def _json(content: bytes, field: str | None) -> Any:
    try:
        return from_json(content.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise InputError([Problem(f"the body is not valid JSON: {error}", column=field)]) from None
