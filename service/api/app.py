"""The FastAPI app."""

import contextlib
import importlib
import pkgutil
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

import service.api
from service.api import refusals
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
    for found in pkgutil.iter_modules(service.api.__path__):
        if router := getattr(importlib.import_module(f"service.api.{found.name}"), "router", None):
            app.include_router(router)
    with contextlib.suppress(ModuleNotFoundError):
        getattr(importlib.import_module("service.web"), "mount", lambda _: None)(app)
    return app
