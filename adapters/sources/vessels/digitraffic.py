"""The `digitraffic` connector, for port calls in Finland."""

import datetime as dt
from collections.abc import Iterator

import httpx
from pydantic import BaseModel

from adapters.sources.sync.voyages import imo_number
from adapters.sources.vessels.port_calls import Call, Moment, VesselFeed, instant, parsed


class _Area(BaseModel):
    eta: Moment = None
    ata: Moment = None


class _PortCall(BaseModel):
    portCallId: int
    portToVisit: str | None = None
    imoLloyds: int | None = None
    portAreaDetails: list[_Area] | None = None


class _PortCalls(BaseModel):
    portCalls: list[_PortCall]


class Digitraffic(VesselFeed):
    """Reads Digitraffic. `url` is its `/api/port-call/v1/port-calls` endpoint."""

    protocol_headers = {"Digitraffic-User": "replan"}

    def calls(self, client: httpx.Client, imo: str, port: str, since: dt.date) -> Iterator[Call]:
        # Asked about a port alone, it lists only the calls that changed in the last day.
        url = self.address({"imo": imo, "locode": port, "etaFrom": f"{since}T00:00:00.000Z"})
        for call in parsed(self.get(client, url), _PortCalls).portCalls:
            areas = call.portAreaDetails or []
            berthed, due = [a.ata for a in areas if a.ata], [a.eta for a in areas if a.eta]
            if berthed or due:
                yield Call(
                    id=str(call.portCallId),
                    imo=imo_number(call.imoLloyds),
                    port=call.portToVisit or "",
                    time=min(berthed or due, key=instant),
                    status="arrived" if berthed else "expected",
                )
