"""Where solves run: in processes of this machine, or on a Dask cluster."""

import os

from horizon import InputError
from service.executor.base import Deadline, Executor, WorkerError, deadline_for
from service.executor.local import LocalExecutor

__all__ = ["Deadline", "Executor", "WorkerError", "deadline_for", "open_executor"]


def open_executor(
    dask: str | None = None,
    workers: int | None = None,
    *,
    background: bool = False,
    memory_mb: int | None = None,
) -> Executor:
    """An executor on the Dask scheduler at the address `dask`, or else on local processes.

    `workers` is how many jobs run at once. The jobs of a `background` executor give way to all others.
    """
    if not dask:
        return LocalExecutor(workers or min(os.cpu_count() or 1, 4), background, memory_mb)
    try:
        from service.executor.cluster import DaskExecutor
    except ImportError:
        raise InputError('a Dask cluster needs Replan installed with its "dask" extra') from None
    return DaskExecutor(dask, workers or 32, background, memory_mb)
