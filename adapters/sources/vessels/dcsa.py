"""The `dcsa` connector, for DCSA Port Call 2.0. Of its unordered events, only berth arrivals are used."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

import httpx
from pydantic import BaseModel

from adapters.sources.connectors.client import MOST_PAGES
from adapters.sources.messages import VesselText
from adapters.sources.sync.voyages import imo_number
from adapters.sources.transport import SourceError
from adapters.sources.vessels.port_calls import Call, Moment, VesselFeed, instant, parsed


class _PortCall(BaseModel):
    portCallID: str | None = None
    portVisitReference: str | None = None
    UNLocationCode: str | None = None
    isOmitted: bool | None = None


class _TerminalCall(BaseModel):
    terminalCallID: str | None = None
    isOmitted: bool | None = None


class _Service(BaseModel):
    portCallServiceTypeCode: str | None = None
    portCallServiceEventTypeCode: str | None = None
    isCanceled: bool | None = None
    isDeclined: bool | None = None


class _Vessel(BaseModel):
    vesselIMONumber: str | int | None = None


class _Timestamp(BaseModel):
    classifierCode: str | None = None
    serviceDateTime: Moment = None


class _Event(BaseModel):
    eventUpdatedDateTime: Moment = None
    portCall: _PortCall = _PortCall()
    terminalCall: _TerminalCall | None = None
    portCallService: _Service | None = None
    vessel: _Vessel | None = None
    timestamp: _Timestamp | None = None


class _Feedback(BaseModel):
    severity: str | None = None
    message: str | None = None


class _Events(BaseModel):
    events: list[_Event]
    feedbackElements: list[_Feedback] | None = None


class Dcsa(VesselFeed):
    """Reads a DCSA publisher. `url` is its `/events` endpoint."""

    protocol_headers = {"API-Version": "2.0.0"}

    def calls(self, client: httpx.Client, imo: str, port: str, since: dt.date) -> Iterator[Call]:
        visits: defaultdict[str, list[_Event]] = defaultdict(list)
        for event in self._events(client, {"UNLocationCode": port, "vesselIMONumber": imo}):
            call = event.portCall
            visits[call.portCallID or call.portVisitReference or f"{_imo(event)} {call.UNLocationCode}"] += [
                event
            ]
        for visit, events in visits.items():
            # Any part of an event is optional, so one event of a visit may name the ship for all of them.
            ours = any(_imo(event) == imo for event in events)
            if ours and all(event.portCall.UNLocationCode in (port, None) for event in events):
                events.sort(key=lambda event: instant(event.eventUpdatedDateTime))
                yield from _call(visit, imo, port, events)

    def _events(self, client: httpx.Client, query: dict[str, str]) -> Iterator[_Event]:
        cursors: set[str] = set()
        while True:
            reply = self.get(client, self.address(query))
            page = parsed(reply, _Events)
            for feedback in page.feedbackElements or ():
                if feedback.severity == "ERROR":
                    raise SourceError(VesselText.publisher_error(why=str(feedback.message)[:200]))
            yield from page.events
            if not (cursor := reply.response.headers.get("Next-Page-Cursor")):
                return
            if cursor in cursors or len(cursors) == MOST_PAGES:
                raise SourceError(VesselText.endless_cursors())
            cursors.add(cursor)
            query = query | {"cursor": cursor}


def _imo(event: _Event) -> str | None:
    return imo_number(event.vessel.vesselIMONumber) if event.vessel else None


def _call(visit: str, imo: str, port: str, events: list[_Event]) -> Iterator[Call]:
    """The port call that one visit's events, oldest first, describe. Its time is that of the first berth."""
    berths: defaultdict[str | None, list[_Timestamp]] = defaultdict(list)
    for event in events:
        service, terminal = event.portCallService or _Service(), event.terminalCall or _TerminalCall()
        arriving = (service.portCallServiceTypeCode, service.portCallServiceEventTypeCode) == (
            "BERTH",
            "ARRI",
        )
        berth = berths[terminal.terminalCallID]
        if terminal.isOmitted or (arriving and (service.isCanceled or service.isDeclined)):
            berth.clear()
        elif arriving and event.timestamp and event.timestamp.serviceDateTime:
            berth.append(event.timestamp)
    actual, expected = _latest(berths, ("ACT",)), _latest(berths, ("EST", "PLN"))
    omitted = [e.portCall.isOmitted for e in events if e.portCall.isOmitted is not None][-1:] == [True]
    if actual:
        yield Call(id=visit, imo=imo, port=port, time=actual, status="arrived")
    else:
        yield Call(id=visit, imo=imo, port=port, time=expected, status="cancelled" if omitted else "expected")


def _latest(berths: dict[str | None, list[_Timestamp]], classifiers: tuple[str, ...]) -> dt.datetime | None:
    """Take each berth's most recently reported time, and give the earliest of those."""
    words = (
        [t.serviceDateTime for t in stamps if t.classifierCode in classifiers] for stamps in berths.values()
    )
    return min((times[-1] for times in words if times), key=instant, default=None)
