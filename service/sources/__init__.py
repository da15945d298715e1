"""Sources in the daemon: polled, stored, shown, and held for approval."""

from functools import partial

from service.daemon import Daemon
from service.sources.desk import approve, held_changes, poll_now, preview, reject, stale_alerts, statuses
from service.sources.records import HeldChange, Preview, SourceStatus
from service.sources.watch import TICK, Watch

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
    """Watch every plan's sources and files. Raises `InputError` if a `[[source]]` is wrong."""
    watches = {name: Watch(daemon, plan) for name, plan in daemon.plans.items()}
    daemon.hooks.started.append(lambda plan: watches[plan.name].start())
    daemon.hooks.before_schedule.append(lambda plan: watches[plan.name].pull())
    daemon.hooks.alerts.append(partial(stale_alerts, daemon))
    for name, watch in watches.items():
        daemon.every(TICK, watch.tick, plan=name)
