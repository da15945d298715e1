"""Probes and metrics. They need no token."""

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from sqlmodel import select

from service.api.deps import TheDaemon
from service.errors import UnavailableError
from service.store.tables import PlanRow

router = APIRouter(tags=["health"])


@router.get("/healthz")
async def alive() -> dict[str, str]:
    """The process is alive."""
    return {"status": "ok"}


@router.get("/readyz")
def ready(daemon: TheDaemon) -> dict[str, str]:
    """Every case has a plan, and the database answers."""
    try:
        with daemon.db.read() as session:
            planned = session.exec(select(PlanRow.name).where(PlanRow.version > 0)).all()
    except UnavailableError:
        raise UnavailableError("the database does not answer") from None
    if waiting := daemon.plans.keys() - planned:
        raise UnavailableError(f"there is no plan yet for {', '.join(sorted(waiting))}")
    return {"status": "ready"}


@router.get("/metrics", response_class=Response)
def metrics(daemon: TheDaemon) -> Response:
    """Metrics in Prometheus's text format."""
    return Response(generate_latest(daemon.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
