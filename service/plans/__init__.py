"""A plan in the daemon: its log of events, its replans and its versions."""

from service.plans.archive import Inputs, Version, VersionSummary
from service.plans.intake import News, Receipt
from service.plans.live import LivePlan, Status
from service.plans.view import View

__all__ = ["Inputs", "LivePlan", "News", "Receipt", "Status", "Version", "VersionSummary", "View"]
