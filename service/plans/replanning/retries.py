"""What a replanner remembers while replans fail: when to try again, and with which events."""

import time
from dataclasses import dataclass

TRIES_BEFORE_BISECTING = 3
LONGEST_BACKOFF = 60


@dataclass
class Retries:
    """The state of one run of failures. A success replaces it with a new one."""

    failures: int = 0
    event_limit: int | None = None
    """How many pending events the next replan takes, while bisecting for the one that makes it fail."""
    suspect: int | None = None
    """The sequence number of an event that failed, where the same replan without it then succeeded."""
    fails_without_events: bool = False
    """Whether the fault lies in the case as it stands. Any pending event may then be the fix."""
    _not_before: float = 0
    _last_sequence: int = 0

    def waiting(self, sequence: int) -> bool:
        """Whether it is too early to try again. A new event ends the wait."""
        return time.monotonic() < self._not_before and sequence == self._last_sequence

    def back_off(self, sequence: int, outage: bool) -> None:
        """Wait longer after each failure. An outage of the database or the cluster is not counted as one."""
        wait = 2 if outage else min(2**self.failures, LONGEST_BACKOFF)
        self.failures += not outage
        self._not_before, self._last_sequence = time.monotonic() + wait, sequence
