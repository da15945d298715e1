"""Sources in the daemon: polling them, storing what they return, and holding large changes for approval."""

from functools import partial

from service.daemon import Daemon
from service.sources.actions import approve, held_changes, poll_now, preview, reject, stale_alerts, statuses
from service.sources.records import HeldChange, Preview, SourceStatus
from service.sources.scheduler import TICK, PollScheduler

__all__ = [
    "HeldChange",
    "Preview",
    "SourceStatus",
    "approve",
    "attach",
    "held_changes",
    "poll_now",
    "preview",
    "reject",
    "statuses",
]


def attach(daemon: Daemon) -> None:
    """Have a daemon poll every plan's sources and case files.

    Raises `InputError` if a `[[source]]` is wrong.
    """
    for plan in daemon.plans.values():
        scheduler = PollScheduler(daemon, plan)
        plan.replanner.on_start.append(scheduler.start)
        plan.replanner.on_refresh.append(scheduler.pull)
        plan.alert_hooks.append(partial(stale_alerts, daemon, plan))
        daemon.every(TICK, scheduler.tick, plan=plan.name)
