"""When a case's schedules are due. Each one's last run is stored, so missed runs are made up once."""

import datetime as dt
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from cronsim import CronSim
from sqlmodel import Session

from adapters.files import CaseFolder
from horizon import Case
from service.plans.events.intake import Event
from service.plans.events.ordering import REQUESTED, SCHEDULED
from service.store import documents
from service.store.tables import EventRow

_KIND = "schedule"


def next_slot(cron: str, zone: str, after: dt.datetime) -> dt.datetime | None:
    """The first time after `after` that matches a cron expression, in UTC."""
    # Compare in UTC: Python compares two times in one zone by their local readings, even across a DST change.
    slots = (slot.astimezone(dt.UTC) for slot in CronSim(cron, after.astimezone(ZoneInfo(zone))))
    return next((slot for slot in slots if slot > after), None)


def slots(session: Session, plan: str, folder: CaseFolder, now: dt.datetime) -> dict[str, dt.datetime]:
    """When each schedule is next due, by name. That time may have passed."""
    ran = documents.all_of(session, plan, _KIND)
    found = {}
    for schedule in folder.schedules:
        last = ran.get(schedule.name, {})
        after = dt.datetime.fromisoformat(last["at"]) if last.get("cron") == schedule.cron else now
        if slot := next_slot(schedule.cron, folder.case.timezone, after):
            found[schedule.name] = slot
    return found


def fire(session: Session, plan: str, folder: CaseFolder, now: dt.datetime) -> list[Event]:
    """Mark every schedule as run up to now, and return a replan event for each one that was due."""
    due = {name: slot for name, slot in slots(session, plan, folder, now).items() if slot <= now}
    for name in documents.all_of(session, plan, _KIND).keys() - {s.name for s in folder.schedules}:
        documents.delete(session, plan, _KIND, name)
    for schedule in folder.schedules:
        documents.put(session, plan, _KIND, schedule.name, {"cron": schedule.cron, "at": now.isoformat()})
    zone = ZoneInfo(folder.case.timezone)
    return [
        Event(
            f"{each.name}@{due[each.name].astimezone(zone).isoformat()}",
            SCHEDULED,
            {"schedule": each.name} | each.model_dump(include={"time_limit"}, exclude_none=True),
            source="replan",
        )
        for each in folder.schedules
        if each.name in due
    ]


def search_of(events: Iterable[EventRow], case: Case) -> tuple[bool, float | None]:
    """Whether some events call for a full search, and its time limit if a schedule sets one.

    If several schedules or requests share a replan, it gets the longest of their limits.
    """
    limits = [event.data.get("time_limit") for event in events if event.type in (REQUESTED, SCHEDULED)]
    return bool(limits), max(each or case.solver.time_limit for each in limits) if any(limits) else None
