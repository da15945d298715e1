"""The limit on how fast one caller may send requests."""

import threading
import time
from collections.abc import Callable

from service.errors import BusyError
from service.messages import PlanText

_MOST_CALLERS = 10_000


class RateLimit:
    """A token bucket for each caller, which holds one second's worth."""

    def __init__(self, per_second: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._clock = per_second, clock
        self._lock = threading.Lock()
        self._buckets: dict[str, tuple[float, float]] = {}

    def take(self, caller: str) -> None:
        """Count one request. Raises `BusyError` if the caller is over the limit."""
        with self._lock:
            now = self._clock()
            left, then = self._buckets.get(caller, (self._rate, now))
            left = min(left + (now - then) * self._rate, self._rate)
            if left < 1:
                raise BusyError(PlanText.rate_limit(limit=self._rate))
            if len(self._buckets) > _MOST_CALLERS:
                self._buckets.clear()
            self._buckets[caller] = left - 1, now
