"""A served plan: its event log, its replans and its published versions."""

from horizon.moved import keep_importable
from service.plans.archive import Inputs, Version, VersionSummary
from service.plans.cache import View
from service.plans.events.intake import Event, Receipt
from service.plans.live import LivePlan, Status

__all__ = ["Event", "Inputs", "LivePlan", "Receipt", "Status", "Version", "VersionSummary", "View"]

keep_importable({"service.plans:News": "service.plans:Event"})
