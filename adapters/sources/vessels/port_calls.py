"""The base class of vessel connectors: it asks for the port calls of the ships that a case awaits."""

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, TypeVar

import httpx
from pydantic import BaseModel, BeforeValidator, Field, StringConstraints, ValidationError

from adapters.sources.connectors.client import HttpTransport, Reply
from adapters.sources.connectors.payload import load_json
from adapters.sources.messages import FetchText, VesselText
from adapters.sources.sync.voyages import EARLY, LATE, imo_number
from adapters.sources.transport import Fetched, Poll, SourceError
from horizon.blocks.logistics.arrivals import Arrival
from horizon.errors import unknown
from horizon.inputs.parse import names
from horizon.messages import join
from horizon.rows import Frozen

Moment = Annotated[dt.datetime | None, BeforeValidator(lambda value: value or None)]
Locode = Annotated[str, StringConstraints(to_upper=True, min_length=5, max_length=5)]
M = TypeVar("M", bound=BaseModel)


class Call(Frozen):
    """One visit of a ship to a port: when it is expected to berth, and when it did."""

    id: str
    imo: str
    port: str
    expected: dt.datetime | None
    berthed: dt.datetime | None
    omitted: bool = False
    unloads: bool = True


class VesselFeed(HttpTransport):
    """The base class of vessel connectors. `ports` gives the case's site for each UN/LOCODE."""

    defaults = {"table": Arrival.table, "every": 900, "missing": "keep", "allow_empty": True}
    protocol_headers: ClassVar[Mapping[str, str]] = {}

    ports: Annotated[dict[Locode, str], Field(min_length=1)]

    def calls(self, client: httpx.Client, imo: str, port: str, since: dt.date) -> Iterator[Call]:
        """Fetch the calls of one ship at one port. Any other calls in the result are ignored."""
        raise NotImplementedError

    def fetch(self, poll: Poll) -> Fetched:
        awaited = self._awaited(poll)
        # The dates asked for never move later while a ship is awaited, or a mistyped ETA would hide its call.
        asked = poll.memo.get("since", {})
        starts = {" ".join(visit): str(min(day, poll.today) - EARLY) for visit, day in awaited.items()}
        since = poll.memo["since"] = {key: min(day, asked.get(key, day)) for key, day in starts.items()}
        with self.client(self.protocol_headers) as client:
            calls = {
                call.id: call
                for imo, port in sorted(awaited)
                for call in self.calls(client, imo, port, dt.date.fromisoformat(since[f"{imo} {port}"]))
                if (call.imo, call.port) == (imo, port)
            }
        # A distant ship may not be listed yet. But if all those listed before vanish, the feed is at fault.
        if not calls and any(imo in poll.memo.get("listed", ()) for imo, _ in awaited):
            raise SourceError(VesselText.empty())
        poll.memo["listed"] = sorted({call.imo for call in calls.values()})
        return [row for call in calls.values() for row in self._rows(call, poll)]

    def _rows(self, call: Call, poll: Poll) -> Iterator[dict[str, Any]]:
        """The row for a call, unless it unloads nothing. A berthing dated in the future is a mistake."""
        due, came = (time and poll.case.local_date(time) for time in (call.expected, call.berthed))
        if not call.unloads:
            poll.notes.append(VesselText.no_cargo(imo=call.imo, date=came or due or VesselText.no_date()))
            return
        if came and came > poll.today:
            poll.notes.append(VesselText.not_yet(imo=call.imo, date=came))
            due, came = due or came, None
        status = "arrived" if came else "cancelled" if call.omitted else "expected"
        site = self.ports[call.port]
        yield {"call": call.id, "imo": call.imo, "site": site, "date": came or due, "status": status}

    def _awaited(self, poll: Poll) -> dict[tuple[str, str], dt.date]:
        """The earliest date on which each ship is still awaited at each port."""
        sites = names(poll.case, "sites")
        for site in sorted(set(self.ports.values()) - sites):
            raise SourceError(join(": ", ["ports", unknown(site, "sites", sites)]))
        rows = [r for r in poll.case.rows(Arrival) if r.status != "arrived" and r.date >= poll.today - LATE]
        awaited = {
            (imo_number(row.imo), port): row.date
            for row in sorted(rows, key=lambda row: row.date, reverse=True)
            for port, site in self.ports.items()
            if row.imo and row.site == site
        }
        if not awaited:
            poll.notes.append(VesselText.no_imo())
        return awaited


def parsed(reply: Reply, model: type[M]) -> M:
    """Parse a reply as a model of the feed's specification. Raises `SourceError` if it does not fit."""
    try:
        return model.model_validate(load_json(reply.body, FetchText.reply()))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or VesselText.top()
        raise SourceError(VesselText.off_specification(place=place, why=first["msg"])) from None


def instant(moment: dt.datetime | None) -> float:
    """A moment as a number to sort by. One that is not given comes first."""
    return moment.timestamp() if moment else 0
