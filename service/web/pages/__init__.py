"""The console's pages: one module of routes for each part of the menu. A new module is added to `ROUTERS`."""

from service.web.pages import (
    actions,
    home,
    items,
    plan,
    previews,
    promises,
    reporting,
    scenarios,
    search,
    sources,
    studies,
    subscribers,
    versions,
)

ROUTERS = [
    home.router,
    search.router,
    items.router,
    versions.router,
    actions.router,
    promises.router,
    reporting.router,
    previews.router,
    scenarios.router,
    studies.router,
    sources.router,
    subscribers.router,
    plan.router,
]
"""`plan` comes last, since its route for views matches any path that the others do not."""
