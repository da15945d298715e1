"""The console's routes."""

from service.web.pages import home, plan, reporting, scenarios, sources, studies, subscribers, versions

ROUTERS = [
    page.router for page in (home, versions, reporting, scenarios, studies, sources, subscribers, plan)
]
"""The plan's own comes last, since it answers for any page that the others do not have."""
