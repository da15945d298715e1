"""The `dcsa` connector, for DCSA Port Call 2.0. Of its unordered events, only berth arrivals are used."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import httpx
from pydantic import AliasChoices, BaseModel, Field, model_validator

from adapters.sources.connectors.client import MOST_PAGES
from adapters.sources.messages import VesselText
from adapters.sources.sync.voyages import imo_number
from adapters.sources.transport import SourceError
from adapters.sources.vessels.port_calls import Call, Moment, VesselFeed, instant, parsed


class _Part(BaseModel):
    """An object of the standard. All of its fields are optional, and a null is the same as none."""

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, data: Any) -> Any:
        return (
            {k: value for k, value in data.items() if value is not None} if isinstance(data, dict) else data
        )


class _PortCall(_Part):
    portCallID: str | None = None
    portVisitReference: str | None = None
    UNLocationCode: str | None = None
    isOmitted: bool | None = None


class _TerminalCall(_Part):
    terminalCallID: str | None = None
    isOmitted: bool | None = None


class _Service(_Part):
    id: str | None = Field(default=None, validation_alias=AliasChoices("portCallServiceID", "portCallID"))
    portCallServiceTypeCode: str | None = None
    portCallServiceEventTypeCode: str | None = None
    isCanceled: bool | None = None
    isDeclined: bool | None = None


class _Vessel(_Part):
    vesselIMONumber: str | int | None = None


class _Timestamp(_Part):
    classifierCode: str | None = None
    serviceDateTime: Moment = None


class _Event(_Part):
    eventUpdatedDateTime: Moment = None
    portCall: _PortCall = _PortCall()
    terminalCall: _TerminalCall = _TerminalCall()
    portCallService: _Service = _Service()
    vessel: _Vessel = _Vessel()
    timestamp: _Timestamp = _Timestamp()

    @property
    def ids(self) -> list[str]:
        """The ids that tie it to a port call, the broadest first."""
        call, terminal = self.portCall, self.terminalCall.terminalCallID
        return [
            id for id in (call.portCallID, call.portVisitReference, terminal, self.portCallService.id) if id
        ]


class _Feedback(_Part):
    severity: str | None = None
    message: str | None = None


class _Events(_Part):
    events: list[_Event] = []
    feedbackElements: list[_Feedback] = []


class Dcsa(VesselFeed):
    """Reads a DCSA publisher. `url` is its `/events` endpoint."""

    protocol_headers = {"API-Version": "2.0.0"}

    def calls(self, client: httpx.Client, imo: str, port: str, since: dt.date) -> Iterator[Call]:
        everything = list(self._events(client, {"UNLocationCode": port, "vesselIMONumber": imo}))
        for visit, events in _visits(everything).items():
            # Any part of an event is optional, so one event of a visit may name the ship for all of them.
            ours = any(_imo(event) == imo for event in events)
            if ours and all(event.portCall.UNLocationCode in (port, None) for event in events):
                events.sort(key=lambda event: instant(event.eventUpdatedDateTime))
                yield _call(visit, imo, port, events)

    def _events(self, client: httpx.Client, query: dict[str, str]) -> Iterator[_Event]:
        cursors: set[str] = set()
        while True:
            reply = self.send(client, self.address(query))
            page = parsed(reply, _Events)
            for feedback in page.feedbackElements:
                if feedback.severity == "ERROR":
                    raise SourceError(VesselText.publisher_error(why=str(feedback.message)[:200]))
            yield from page.events
            if not (cursor := reply.response.headers.get("Next-Page-Cursor")):
                return
            if cursor in cursors or len(cursors) == MOST_PAGES:
                raise SourceError(VesselText.endless_cursors())
            cursors.add(cursor)
            query = query | {"cursor": cursor}


def _imo(event: _Event) -> str:
    return imo_number(event.vessel.vesselIMONumber)


def _visits(events: list[_Event]) -> dict[str, list[_Event]]:
    """The events of each port call. One that names none goes with its terminal call or its service."""
    visit_of: dict[str, str] = {}
    visits: defaultdict[str, list[_Event]] = defaultdict(list)
    for event in sorted(events, key=lambda e: (not e.portCall.portCallID, not e.portCall.portVisitReference)):
        known = next((visit_of[id] for id in event.ids if id in visit_of), None)
        own = event.portCall.portVisitReference or f"{_imo(event)} {event.portCall.UNLocationCode}"
        visit = event.portCall.portCallID or known or own
        visit_of = dict.fromkeys(event.ids, visit) | visit_of
        visits[visit].append(event)
    return visits


@dataclass
class _Berth:
    """One berth service, with its ids as far as events have given them, and its latest times."""

    terminal: str | None = None
    service: str | None = None
    times: dict[str, dt.datetime] = field(default_factory=dict)


_TIMES = {"EST": "expected", "PLN": "expected", "ACT": "berthed"}


def _call(visit: str, imo: str, port: str, events: list[_Event]) -> Call:
    """The port call that one visit's events, oldest first, describe. Its times are the first berth's."""
    berths: list[_Berth] = []
    for event in events:
        _apply(event, berths)
    expected, berthed = (
        min((berth.times[kind] for berth in berths if kind in berth.times), key=instant, default=None)
        for kind in ("expected", "berthed")
    )
    omitted = [e.portCall.isOmitted for e in events if e.portCall.isOmitted is not None][-1:] == [True]
    return Call(id=visit, imo=imo, port=port, expected=expected, berthed=berthed, omitted=omitted)


def _apply(event: _Event, berths: list[_Berth]) -> None:
    """Update the berth that an event is about. Where its ids leave a choice, that is the first berth."""
    service, terminal, stamp = event.portCallService, event.terminalCall.terminalCallID, event.timestamp
    if event.terminalCall.isOmitted:
        berths[:] = [berth for berth in berths if berth.terminal != terminal]
        return
    named = [berth for berth in berths if service.id and berth.service == service.id]
    codes = (service.portCallServiceTypeCode, service.portCallServiceEventTypeCode)
    if not all(
        code == ours or (named and not code) for code, ours in zip(codes, ("BERTH", "ARRI"), strict=True)
    ):
        return
    possible = named or [
        berth
        for berth in berths
        if not (service.id and berth.service)
        and (None in (terminal, berth.terminal) or terminal == berth.terminal)
    ]
    if service.isCanceled or service.isDeclined:
        if len(possible) == 1 and (named or not service.id):
            possible[0].times.clear()
    elif stamp.serviceDateTime and stamp.classifierCode in _TIMES:
        if not possible:
            berths += (possible := [_Berth()])
        berth = min(possible, key=lambda b: (not b.times, min(map(instant, b.times.values()), default=0)))
        berth.terminal, berth.service = terminal or berth.terminal, service.id or berth.service
        berth.times[_TIMES[stamp.classifierCode]] = stamp.serviceDateTime
