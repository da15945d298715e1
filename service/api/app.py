"""Builds the API's FastAPI app."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service.api import errors
from service.api.middleware import RequestLimits
from service.api.routes import (
    access,
    actions,
    clock,
    events,
    health,
    jobs,
    plans,
    scenarios,
    sizing,
    sources,
    subscriptions,
)
from service.daemon import Daemon


def create_api(daemon: Daemon) -> FastAPI:
    """The FastAPI app with a daemon's API routes."""
    app: FastAPI = FastAPIOffline(
        title="Replan",
        summary="Rolling-horizon supply planning",
        version=version("replan"),
        redoc_url=None,
        responses={status: {"model": errors.Refusal} for status in ("4XX", 422, 503)},
    )
    app.state.daemon = daemon
    app.add_middleware(RequestLimits)
    errors.install(app)
    for part in (
        plans,
        actions,
        events,
        subscriptions,
        sources,
        scenarios,
        jobs,
        sizing,
        access,
        clock,
        health,
    ):
        app.include_router(part.router)
    return app
