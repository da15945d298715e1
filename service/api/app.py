"""The FastAPI app."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service import web
from service.api import (
    access,
    clock,
    events,
    health,
    jobs,
    plans,
    refusals,
    scenarios,
    sizing,
    sources,
    subscriptions,
)
from service.api.gate import Gate
from service.api.rate import RateLimit
from service.daemon import Daemon


def create_app(daemon: Daemon) -> FastAPI:
    """The API and the console of a daemon."""
    app: FastAPI = FastAPIOffline(
        title="Replan",
        summary="Rolling-horizon supply planning",
        version=version("replan"),
        redoc_url=None,
        responses={status: {"model": refusals.Refusal} for status in ("4XX", 422, 503)},
    )
    app.state.daemon = daemon
    app.state.rate_limit = RateLimit(daemon.settings.rate_limit)
    app.add_middleware(Gate)
    refusals.install(app)
    for part in (plans, events, subscriptions, sources, scenarios, jobs, sizing, access, clock, health):
        app.include_router(part.router)
    web.mount(app)
    return app
