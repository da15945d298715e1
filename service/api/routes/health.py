"""Probes and metrics. They need no token."""

import contextlib

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from service.api.dependencies import TheDaemon
from service.errors import UnavailableError
from service.messages import PlanText

router = APIRouter(tags=["health"])


@router.get("/healthz")
@router.head("/healthz", include_in_schema=False)
async def alive() -> dict[str, str]:
    """The process is alive."""
    return {"status": "ok"}


@router.get("/readyz")
@router.head("/readyz", include_in_schema=False)
def ready(daemon: TheDaemon) -> dict[str, str]:
    """Every case has a plan, and the database answers."""
    waiting = None
    if daemon.db.reachable:
        with contextlib.suppress(UnavailableError):  # Its message names the server, and anyone may ask here.
            waiting = daemon.unready()
    if waiting is None:
        raise UnavailableError(PlanText.database_silent())
    if waiting:
        raise UnavailableError(f"there is no current plan yet for {', '.join(sorted(waiting))}")
    return {"status": "ready"}


@router.get("/metrics", response_class=Response)
def metrics(daemon: TheDaemon) -> Response:
    """Metrics in Prometheus's text format."""
    return Response(generate_latest(daemon.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
