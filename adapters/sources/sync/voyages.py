"""Matching port calls to a case's arrivals, by IMO number and date, since one ship makes many voyages."""

import datetime as dt
import re
from collections.abc import Sequence

from adapters.sources.messages import VesselText
from adapters.sources.sync.changes import Cells
from adapters.sources.transport import Poll
from horizon.blocks.logistics.arrivals import Arrival

EARLY, LATE = dt.timedelta(days=21), dt.timedelta(days=90)
"""How far from an arrival's date a call may be, the first time that they are matched."""

_SAME_BERTHING = dt.timedelta(days=5)
_EARLY_IS_RARER = 3


def imo_number(value: object) -> str:
    """The digits of `IMO 9321483`, `9321483` or `9321483.0`."""
    return re.sub(r"\D", "", str(value or "").removesuffix(".0"))


def match_calls(calls: Sequence[Cells], poll: Poll) -> list[tuple[int, Cells]]:
    """Match calls to arrivals, giving each matched call's position and the update to its arrival.

    Matches are remembered in `poll.memo`, so that a ship stays matched however far its date moves.
    """
    known: dict[str, str] = poll.memo.get("voyages", {})
    ships = {(row.arrival, row.site): row for row in poll.case.rows(Arrival) if row.imo}
    numbers = {imo_number(ship.imo) for ship in ships.values()}
    ours = {n: _credible(call, poll) for n, call in enumerate(calls) if imo_number(call["imo"]) in numbers}
    candidates = sorted(
        (call.get("status") == "cancelled", distance, number, key)
        for number, call in ours.items()
        for key, ship in ships.items()
        if (distance := _distance(call, ship, known)) is not None
    )
    matched: dict[int, Arrival] = {}
    for _, _, number, key in candidates:
        if number not in matched and ships[key] not in matched.values():
            matched[number] = ships[key]
    names = {name for name, _ in ships}
    made = {ours[n]["call"]: ship.arrival for n, ship in matched.items() if "call" in ours[n]}
    poll.memo["voyages"] = {call: name for call, name in (known | made).items() if name in names}
    poll.notes.extend(
        VesselText.unmatched(imo=call["imo"], date=call.get("date") or VesselText.no_date())
        for number, call in ours.items()
        if number not in matched
    )
    return [(number, _arrival_update(ours[number], ship)) for number, ship in sorted(matched.items())]


def _credible(call: Cells, poll: Poll) -> Cells:
    """A call as it can be believed: a ship that "arrived" on a day still to come is only expected then."""
    if call.get("status") != "arrived" or call.get("date", "") <= poll.today.isoformat():
        return call
    poll.notes.append(VesselText.not_yet(imo=call["imo"], date=call["date"]))
    return call | {"status": "expected"}


def _arrival_update(call: Cells, ship: Arrival) -> Cells:
    """The cells that a call sets. An arrived ship stays arrived, even if the feed has dropped that event."""
    if ship.status == "arrived" != call.get("status"):
        call = {"date": ship.date.isoformat(), "status": ship.status}
    reported = {column: call[column] for column in ("date", "status") if column in call}
    return {"arrival": ship.arrival, "site": ship.site} | reported


def _distance(call: Cells, ship: Arrival, known: dict[str, str]) -> int | None:
    """How badly a call fits an arrival, in weighted days, or None if it cannot be that arrival."""
    if imo_number(call["imo"]) != imo_number(ship.imo) or call.get("site", ship.site) != ship.site:
        return None
    if call.get("call") in known:
        return -1 if known[call["call"]] == ship.arrival else None
    if "date" not in call or (ship.status == "cancelled" and ship.arrival not in known.values()):
        return None
    late = dt.date.fromisoformat(call["date"]) - ship.date
    if not (abs(late) <= _SAME_BERTHING if ship.status == "arrived" else -EARLY <= late <= LATE):
        return None
    return max(late.days, -_EARLY_IS_RARER * late.days)
