"""The daemon's clock."""

import datetime as dt

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from service.api.dependencies import Admin, Reader, TheDaemon
from service.runtime.clock import parse_moment
from service.store.audit import record

router = APIRouter(prefix="/v1/clock", tags=["clock"])


class Move(BaseModel):
    """The date or time to move the clock to. With no offset, it is in the time zone of the first case."""

    model_config = ConfigDict(extra="forbid")

    now: str = Field(examples=["2027-02-01T06:00:00-05:00"])


class Reading(BaseModel):
    """The time, in UTC."""

    now: dt.datetime
    simulated: bool


@router.get("")
def read_clock(_: Reader, daemon: TheDaemon) -> Reading:
    """The time that periods and schedules go by."""
    return Reading(now=daemon.clock.now(), simulated=daemon.clock.simulated)


@router.post("")
def move_clock(who: Admin, daemon: TheDaemon, move: Move) -> Reading:
    """Move a simulated clock forward. Periods that have ended then close, and schedules that are due run."""
    moment = parse_moment(move.now, daemon.zone, "now")
    with daemon.db.setting_up() as session:
        daemon.clock.move(session, moment)
        record(session, who.name, "clock.moved", moment.isoformat())
    daemon.tick()
    return read_clock(who, daemon)
