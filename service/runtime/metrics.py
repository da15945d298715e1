"""Prometheus metrics."""

import contextlib
from collections.abc import Collection, Iterator

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlmodel import Session, and_, col, func, select

from service.errors import UnavailableError
from service.runtime.clock import wall_time
from service.store import Database
from service.store.tables import DeliveryRow, PlanRow, VersionRow

_SOLVE_SECONDS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 900)
_OF_PLANS = {
    "replan_plan_version": "The current version; 0 before the first.",
    "replan_plan_age_seconds": "Time since a replan last succeeded.",
    "replan_plan_gap": "The current version's gap.",
    "replan_plan_relaxed": "1 if the current version violates a soft constraint.",
    "replan_plan_failing": "1 if the last replan or event failed.",
    "replan_events_pending": "Accepted events that no replan has dealt with.",
}


class Metrics(Collector):
    """A daemon's metrics: its own counters, and gauges that are read from the database at each scrape."""

    def __init__(self, db: Database, plans: Collection[str]) -> None:
        self._db, self._plans = db, plans
        self.registry = own = CollectorRegistry()
        self.solve_seconds = Histogram(
            "replan_solve_seconds", "Time that a replan took.", ["plan"], buckets=_SOLVE_SECONDS, registry=own
        )
        self.replans = Counter(
            "replan_replans", "Replans, by how they ended.", ["plan", "outcome"], registry=own
        )
        self.events = Counter("replan_events_accepted", "Events stored.", ["plan"], registry=own)
        self.deliveries = Counter("replan_webhook_attempts", "Webhooks tried.", ["outcome"], registry=own)
        self.source_age = Gauge(
            "replan_source_age_seconds",
            "Time since a source last answered.",
            ["plan", "source"],
            registry=own,
        )
        self.source_stale = Gauge(
            "replan_source_stale", "1 if a source is failing.", ["plan", "source"], registry=own
        )
        ProcessCollector(registry=own)
        own.register(self)

    def collect(self) -> Iterator[Metric]:
        if self._db.reachable:
            with contextlib.suppress(UnavailableError), self._db.read() as session:
                yield from [*self._of_plans(session), *_of_webhooks(session)]
        yield GaugeMetricFamily("replan_database_up", "1 if the database works.", int(not self._db.problem))

    def _of_plans(self, session: Session) -> Collection[Metric]:
        gauges = {name: GaugeMetricFamily(name, text, labels=["plan"]) for name, text in _OF_PLANS.items()}
        current = and_(VersionRow.plan == PlanRow.name, VersionRow.number == PlanRow.version)
        query = select(PlanRow, VersionRow.headline).outerjoin(VersionRow, current)
        for row, headline in session.exec(query.where(col(PlanRow.name).in_(self._plans))):
            values: dict[str, float] = {
                "replan_plan_version": row.version,
                "replan_plan_failing": row.failure is not None,
                "replan_events_pending": row.sequence - row.settled,
            }
            if headline and row.solved_at:
                values["replan_plan_age_seconds"] = (wall_time() - row.solved_at).total_seconds()
                values["replan_plan_gap"] = headline["gap"]
                values["replan_plan_relaxed"] = headline["status"] == "relaxed"
            for name, value in values.items():
                gauges[name].add_metric([row.name], float(value))
        return gauges.values()


def _of_webhooks(session: Session) -> Iterator[Metric]:
    query = select(func.count(), func.min(DeliveryRow.created_at)).where(DeliveryRow.status == "pending")
    count, oldest = session.exec(query).one()
    age = (wall_time() - oldest).total_seconds() if oldest else 0
    yield GaugeMetricFamily("replan_webhook_backlog", "Webhooks that wait to be delivered.", count)
    yield GaugeMetricFamily("replan_webhook_backlog_age_seconds", "How long the oldest has waited.", age)
