"""Limits on the size of requests and events. Each is well above real use."""

from horizon import InputError, Problem
from service.messages import EventText

BODY_BYTES = 16 * 2**20
EVENT_ROWS = 50_000
BATCH_EVENTS = 1000
REORDERED_EVENTS = 5000
"""The most newer events about the same table that a late event can be inserted before."""


def check_rows(data: object) -> None:
    """Raise `InputError` if an event's data has too many rows."""
    for field, value in data.items() if isinstance(data, dict) else ():
        if isinstance(value, list) and len(value) > EVENT_ROWS:
            message = EventText.too_many_rows(rows=len(value), limit=EVENT_ROWS)
            raise InputError([Problem(message, column=f"data.{field}")])
