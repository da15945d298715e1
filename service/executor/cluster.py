"""Calls on a Dask cluster.

Dask cannot stop a task that hangs, so each task hands its call to a worker process on its own machine, which
it can kill. When a Dask worker dies, Dask runs the task again on another.
"""

import pickle
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import cache
from typing import Any, cast

import distributed

from service.errors import UnavailableError
from service.executor.base import Deadline, Executor, Listener, T, WorkerError
from service.executor.local import LocalExecutor
from service.messages import WorkerText

_TOPIC = "replan-progress"
_CONNECT_TIMEOUT = 10
"""Seconds to wait for a scheduler, or for a cluster with no workers to get one."""


class DaskExecutor(Executor):
    """Runs calls on a Dask cluster. It connects on first use, and again after the scheduler has been down."""

    def __init__(self, address: str, workers: int, background: bool, memory_mb: int | None) -> None:
        super().__init__(workers)
        self._address, self._background, self._memory_mb = address, background, memory_mb
        self._changed = threading.Condition()
        self._client: Any = None
        self._listeners: dict[str, Listener | None] = {}
        self._closed = False

    def _execute(self, call: Callable[..., T], deadline: Deadline, progress: Listener | None) -> T:
        key = f"replan-{uuid.uuid4().hex}"
        try:
            client = self._enter(key, progress)
            task = (
                pickle.dumps(call),
                deadline,
                key if progress else None,
                self._background,
                self._memory_mb,
            )
            future = client.submit(_run, *task, key=key, priority=0 if self._background else 10)
            kind, value = pickle.loads(_outcome(client, future))
        except distributed.KilledWorker:
            raise WorkerError(WorkerText.dask_killed()) from None
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise UnavailableError(WorkerText.dask_silent()) from None
        finally:
            with self._changed:
                self._listeners.pop(key, None)
                self._changed.notify()
        if kind == "error":
            raise value
        return cast(T, value)

    def _enter(self, key: str, progress: Listener | None) -> Any:
        """Wait for a free slot, and return the client.

        Background calls leave one of the cluster's threads for replans.
        """
        with self._changed:
            while True:
                client = self._connect()
                if not self._background or len(self._listeners) < max(sum(client.nthreads().values()) - 1, 1):
                    self._listeners[key] = progress
                    return client
                self._changed.wait(_CONNECT_TIMEOUT)

    def _connect(self) -> Any:
        if self._closed:
            raise UnavailableError(WorkerText.closed())
        if self._client is None or self._client.status != "running":
            if self._client:
                self._client.close()
            self._client = _dask.Client(self._address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
            self._client.subscribe_topic(_TOPIC, self._on_progress)
        return self._client

    def _on_progress(self, event: tuple[float, tuple[str, bytes]]) -> None:
        key, message = event[1]
        if listener := self._listeners.get(key):
            listener(pickle.loads(message))

    def _release(self) -> None:
        self._closed = True
        if self._client:
            self._client.close()


_dask: Any = distributed
"""`distributed` without type checks, since much of it has no annotations."""


def _outcome(client: Any, future: Any) -> bytes:
    had_workers = time.monotonic()
    while True:
        try:
            return cast(bytes, future.result(timeout=1))
        except TimeoutError:
            if client.status == "running" and client.nthreads():
                had_workers = time.monotonic()
            elif time.monotonic() - had_workers > _CONNECT_TIMEOUT:
                raise


@cache
def _local_executor(background: bool, memory_mb: int | None) -> LocalExecutor:
    return LocalExecutor(_dask.get_worker().state.nthreads, background, memory_mb)


def _run(call: bytes, deadline: Deadline, key: str | None, background: bool, memory_mb: int | None) -> bytes:
    """The task that runs on a Dask worker.

    Its call, result and errors travel as bytes, so that Dask neither inspects them nor takes an error for its
    own.
    """
    worker = _dask.get_worker()

    def tell(message: object) -> None:
        worker.log_event(_TOPIC, (key, pickle.dumps(message)))

    try:
        result = _local_executor(background, memory_mb).run(
            pickle.loads(call), deadline=deadline, progress=tell if key else None
        )
    except Exception as error:
        return pickle.dumps(("error", error))
    return pickle.dumps(("result", result))
