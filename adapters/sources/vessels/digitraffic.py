"""The `digitraffic` connector, for port calls in Finland."""

import datetime as dt
from collections.abc import Iterator

import httpx
from pydantic import BaseModel

from adapters.sources.sync.voyages import imo_number
from adapters.sources.vessels.port_calls import Call, Moment, VesselFeed, instant, parsed

_UNLOADS_NOTHING = (3, 4)
"""The codes of `discharge` for a ship that keeps its cargo, and for one in ballast."""


class _Area(BaseModel):
    eta: Moment = None
    ata: Moment = None


class _PortCall(BaseModel):
    portCallId: int
    portToVisit: str | None = None
    imoLloyds: int | None = None
    arrivalWithCargo: bool | None = None
    discharge: int | None = None
    portAreaDetails: list[_Area] | None = None


class _PortCalls(BaseModel):
    portCalls: list[_PortCall]


class Digitraffic(VesselFeed):
    """Reads Digitraffic. `url` is its `/api/port-call/v1/port-calls` endpoint."""

    protocol_headers = {"Digitraffic-User": "replan"}

    def calls(self, client: httpx.Client, imo: str, port: str, since: dt.date) -> Iterator[Call]:
        # Asked about a port alone, it lists only the calls that changed in the last day.
        url = self.address({"imo": imo, "locode": port, "etaFrom": f"{since}T00:00:00.000Z"})
        for call in parsed(self.send(client, url), _PortCalls).portCalls:
            areas = call.portAreaDetails or []
            berthed, due = [a.ata for a in areas if a.ata], [a.eta for a in areas if a.eta]
            if berthed or due:
                yield Call(
                    id=str(call.portCallId),
                    imo=imo_number(call.imoLloyds),
                    port=call.portToVisit or "",
                    expected=min(due, key=instant, default=None),
                    berthed=min(berthed, key=instant, default=None),
                    unloads=call.arrivalWithCargo is not False and call.discharge not in _UNLOADS_NOTHING,
                )
