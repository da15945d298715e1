"""The planning clock, which closes periods and fires schedules, and which may be simulated.

Retries, leases and signatures always use the real time.
"""

import datetime as dt

from sqlmodel import Session

from horizon import InputError, Problem
from service.errors import ConflictError
from service.store import after_commit, documents

_PLACE = ("", "clock", "now")


def wall_time() -> dt.datetime:
    """The real time, in UTC."""
    return dt.datetime.now(dt.UTC)


def parse_moment(text: str, zone: dt.tzinfo, field: str) -> dt.datetime:
    """Parse an ISO date or time, and return it in UTC.

    One with no offset is in `zone`. Raises `InputError` under the name `field` if it is not valid.
    """
    try:
        moment = dt.datetime.fromisoformat(text.strip().upper())
    except ValueError:
        moment = None
    if moment is None or not 1900 <= moment.year <= 2200:
        message = f"expected a time such as 2027-03-01T06:00:00Z, between 1900 and 2200 (found {text!r:.60})"
        raise InputError([Problem(message, column=field)])
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(dt.UTC)


class Clock:
    """The real time, or a simulated one that begins at `start`.

    A simulated time is stored, so a restart never turns it back.
    """

    def __init__(self, start: dt.datetime | None = None) -> None:
        self._simulated = start

    @property
    def simulated(self) -> bool:
        """Whether the clock stands still until it is moved."""
        return self._simulated is not None

    def now(self) -> dt.datetime:
        """The time, in UTC."""
        return self._simulated or wall_time()

    def follow(self, session: Session) -> None:
        """Catch up with the stored simulated time, which another daemon or an earlier run may have moved."""
        if self.simulated and (stored := documents.get(session, *_PLACE)):
            self._reach(dt.datetime.fromisoformat(stored))

    def move(self, session: Session, moment: dt.datetime) -> None:
        """Move a simulated clock forward when the session commits.

        Raises `ConflictError` for a real clock, and `InputError` for a time in the past.
        """
        if not self.simulated:
            raise ConflictError("the clock is real; start the daemon with --now for one that can be moved")
        self.follow(session)
        if moment < self.now():
            message = f"the clock only moves forward, and it is {self.now().isoformat()}"
            raise InputError([Problem(message, column="now")])
        documents.put(session, *_PLACE, moment.isoformat())
        after_commit(session, lambda: self._reach(moment))

    def _reach(self, moment: dt.datetime) -> None:
        self._simulated = max(moment, self.now())
