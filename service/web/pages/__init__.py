"""The console's pages: one module of routes for each part of the menu. A new module is added to `ROUTERS`."""

from service.web.pages import home, plan, reporting, scenarios, sources, studies, subscribers, versions

ROUTERS = [
    page.router for page in (home, versions, reporting, scenarios, studies, sources, subscribers, plan)
]
"""`plan` comes last, since its route for views matches any path that the others do not."""
