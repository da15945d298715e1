"""A timer that can be restarted, for ending a solve that has gone silent."""

import queue
import threading
from collections.abc import Callable


class Watchdog:
    """Calls `on_expiry` from a thread of its own, unless it is restarted or cancelled within `seconds`."""

    def __init__(self, seconds: float, on_expiry: Callable[[], object]) -> None:
        self.expired = False
        self._keep_going: queue.SimpleQueue[bool] = queue.SimpleQueue()
        threading.Thread(target=self._wait, args=(seconds, on_expiry), daemon=True).start()

    def restart(self) -> None:
        """Count the seconds from now."""
        self._keep_going.put(True)

    def cancel(self) -> None:
        """Stop counting."""
        self._keep_going.put(False)

    def _wait(self, seconds: float, on_expiry: Callable[[], object]) -> None:
        try:
            while self._keep_going.get(timeout=min(seconds, threading.TIMEOUT_MAX)):
                pass
        except queue.Empty:
            self.expired = True
            on_expiry()
