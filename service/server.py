"""The HTTP server: it puts a daemon's API and console on a port, and runs until it is told to stop."""

import dataclasses
import gc
import logging
import os
import signal
import socket
import sys
from collections.abc import Callable

import uvicorn
from fastapi import FastAPI

from horizon import ReplanError
from service import sources, web
from service.api.app import create_api
from service.daemon import Daemon
from service.runtime.settings import Settings

log = logging.getLogger(__name__)


def serve(settings: Settings, started: Callable[[Daemon], None]) -> None:
    """Run a daemon until SIGTERM or SIGINT. `started` is called once the port is open."""
    with bind(settings.host, settings.port) as listener:
        daemon = Daemon(dataclasses.replace(settings, port=listener.getsockname()[1]))
        sources.attach(daemon)
        server = http_server(create_app(daemon))
        # Uvicorn raises the signal again once it has closed, which would end the process before it drains.
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, server.handle_exit)
        gc.freeze()  # Full collections then skip all that was imported, and no longer stall requests.
        gc.set_threshold(20_000)  # At the default, a large plan's rows are traversed at every replan.
        sys.setswitchinterval(0.001)  # So that the thread with the write lock gets the GIL back quickly.
        daemon.start()
        try:
            log.info("started", extra={"url": daemon.settings.url, "database": str(daemon.db)})
            listener.listen()
            started(daemon)
            server.run([listener])
        finally:
            daemon.stop()
            log.info("stopped")


def create_app(daemon: Daemon) -> FastAPI:
    """A daemon's API and console, as one app."""
    app = create_api(daemon)
    web.mount(app)
    return app


def http_server(app: FastAPI) -> uvicorn.Server:
    """A Uvicorn server for an app. It keeps no access log, since a sign-in link contains a token."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        lifespan="off",
        timeout_graceful_shutdown=5,
        timeout_keep_alive=75,
    )
    return uvicorn.Server(config)


def bind(host: str, port: int) -> socket.socket:
    """Open the listening socket. This is done first, so that a port in use is reported before any work."""
    # asyncio turns off Nagle's delay only on a socket that names its protocol.
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    if os.name == "posix":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise ReplanError(
            f"cannot listen on {host}:{port} ({error.strerror}); see --host and --port"
        ) from None
    return listener
