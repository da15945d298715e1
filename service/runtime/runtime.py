"""The services that the parts of one daemon share."""

from dataclasses import dataclass

from service.executor import Executor
from service.runtime.clock import Clock
from service.runtime.metrics import Metrics
from service.runtime.settings import Settings
from service.store import Database
from service.store.leases import Leases


@dataclass
class Runtime:
    """The daemon builds one and hands it to its plans and its dispatcher, which never see the daemon."""

    settings: Settings
    db: Database
    clock: Clock
    metrics: Metrics
    leases: Leases
    replan_workers: Executor
    study_workers: Executor
    """They run at a lower priority, so that a study never delays a replan."""
