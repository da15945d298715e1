"""A pool of long-lived worker processes, each of which can be killed.

They are spawned and never forked, since a fork after a threaded solve hangs.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, cast

from service.errors import UnavailableError
from service.executor.base import Deadline, Executor, Listener, T, WorkerError
from service.executor.codec import Codec
from service.executor.watchdog import Watchdog
from service.messages import WorkerText

_START_UP = 300
_CALLS_A_WORKER = 1000
"""A worker is replaced after this many calls, so that a leak in the solver cannot build up."""


class Worker:
    """One worker process. It runs one call at a time, and exits when its parent does."""

    def __init__(self, background: bool = False, memory_mb: int | None = None) -> None:
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "service.executor.worker",
                str(int(background)),
                str(memory_mb or 0),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self._calls, self._replies = (
            cast(IO[bytes], self._process.stdin),
            cast(IO[bytes], self._process.stdout),
        )
        self._served, self._codec = 0, Codec()

    @property
    def usable(self) -> bool:
        """Whether it can take another call."""
        return self._process.poll() is None and self._served < _CALLS_A_WORKER

    def run(self, call: Callable[..., T], deadline: Deadline, progress: Listener | None) -> T:
        """Send a call, pass on its progress, and give its result."""
        if not self._served:
            self._exchange(b"", Deadline(_START_UP), None)  # Its first reply says that it is ready.
        self._served += 1
        job = pickle.dumps((self._codec.dumps(call), progress is not None))
        return cast(T, self._exchange(job, deadline, progress))

    def _exchange(self, job: bytes, deadline: Deadline, progress: Listener | None) -> Any:
        watchdog = Watchdog(deadline.seconds, self.kill)

        def on_progress(message: object) -> None:
            if deadline.restarts_on_progress:
                watchdog.restart()
            if progress:
                progress(message)

        try:
            kind, value = self._send_and_wait(job, on_progress)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.kill()
            if watchdog.expired:
                raise WorkerError(WorkerText.hung(seconds=deadline.seconds)) from None
            status = self._process.returncode
            raise WorkerError(WorkerText.crashed(status=str(status))) from None
        except BaseException:
            self.kill()
            raise
        finally:
            watchdog.cancel()
        if kind == "result":
            return value
        self._codec.reset()  # The worker does so too, as it may not have decoded the call.
        if isinstance(value, MemoryError):
            self.kill()
            raise WorkerError(WorkerText.out_of_memory())
        raise value

    def _send_and_wait(self, job: bytes, progress: Listener) -> tuple[str, Any]:
        self._calls.write(job)
        self._calls.flush()
        while True:
            kind, value = pickle.load(self._replies)
            if kind != "progress":
                return kind, self._codec.loads(value) if kind == "result" else value
            progress(value)

    def kill(self) -> None:
        """End the process at once."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Kill the process, and close its pipes."""
        self.kill()
        for pipe in (self._calls, self._replies):
            with contextlib.suppress(OSError):
                pipe.close()


class LocalExecutor(Executor):
    """Runs calls in worker processes on this machine, which are started as they are needed."""

    def __init__(self, workers: int, background: bool = False, memory_mb: int | None = None) -> None:
        super().__init__(workers)
        self._options = (background, memory_mb)
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def warm(self) -> None:
        self._give_back(self._take())

    def _execute(self, call: Callable[..., T], deadline: Deadline, progress: Listener | None) -> T:
        worker = self._take()
        try:
            return worker.run(call, deadline, progress)
        finally:
            self._give_back(worker)

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise UnavailableError(WorkerText.closed())
            while self._idle and not self._idle[-1].usable:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker(*self._options)
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: Worker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if worker.usable:
                self._idle.append(worker)
                return
            worker.close()
            if not self._closed:
                self._idle.append(Worker(*self._options))

    def _release(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()
