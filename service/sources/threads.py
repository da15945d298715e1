"""A thread for each poll, so that a source that hangs delays neither other sources nor a shutdown."""

import logging
import threading
import time
from collections.abc import Callable, Iterable

from service.errors import UnavailableError

log = logging.getLogger(__name__)


class PollThreads:
    """Runs work in background threads. Work under the same name runs one piece after another."""

    def __init__(self, plan: str) -> None:
        self._plan = plan
        self._last: dict[str, threading.Thread] = {}
        self._lock = threading.Lock()

    def busy(self, name: str) -> bool:
        """Whether work under this name is still running."""
        return name in self._last and self._last[name].is_alive()

    def add(self, name: str, work: Callable[[], object]) -> None:
        """Run `work` once the earlier work under this name has ended."""
        with self._lock:
            thread = threading.Thread(target=self._run, args=(self._last.get(name), work), daemon=True)
            thread.start()
            self._last[name] = thread

    def wait(self, names: Iterable[str], seconds: float) -> None:
        """Wait for the work under some names to end, for at most `seconds` in all."""
        deadline = time.monotonic() + seconds
        for name in names:
            if thread := self._last.get(name):
                thread.join(max(deadline - time.monotonic(), 0))

    def _run(self, before: threading.Thread | None, work: Callable[[], object]) -> None:
        if before:
            before.join()
        try:
            work()
        except Exception as error:
            unexpected = not isinstance(error, UnavailableError)
            log.error("a poll could not be stored", extra={"plan": self._plan}, exc_info=unexpected)
