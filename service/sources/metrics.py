"""Metrics on each source's age and staleness. They are read from the database, so every daemon agrees."""

import contextlib
import math
from collections.abc import Callable

from adapters.sources.settings import CASE_FILES
from service.daemon import Daemon
from service.errors import UnavailableError
from service.runtime.clock import wall_time
from service.sources.records import Record, SourceRepository


def show(daemon: Daemon, plan: str, source: str) -> None:
    """Export a source's metrics. The case's own files have no age, as they are read only when they change."""

    def measured(measure: Callable[[Record], float]) -> float:
        with contextlib.suppress(UnavailableError):
            if daemon.db.reachable:
                with daemon.db.read() as session:
                    return measure(SourceRepository(session, plan, source).record)
        return math.nan

    daemon.metrics.source_stale.labels(plan, source).set_function(lambda: measured(lambda r: bool(r.reason)))
    if source != CASE_FILES:
        daemon.metrics.source_age.labels(plan, source).set_function(lambda: measured(_age))


def hide(daemon: Daemon, plan: str, source: str) -> None:
    """Stop exporting the metrics of a source that the case no longer has."""
    daemon.metrics.source_stale.remove(plan, source)
    daemon.metrics.source_age.remove(plan, source)


def _age(record: Record) -> float:
    return (wall_time() - record.good_at).total_seconds() if record.good_at else math.nan
