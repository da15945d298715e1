"""The planner's console, and the same views as a single-file HTML report."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastapi import FastAPI

__all__ = ["mount"]


def mount(app: FastAPI) -> None:
    """Add the console's pages to a daemon's app."""
    from service.web.pages import ROUTERS  # A report needs no server, and should not wait for one to load.

    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
