"""Planning, as a library. It touches no file, network, database or calendar clock."""

import horizon.blocks  # noqa: F401  (Importing the blocks registers them, their tables and their events.)
from horizon.case import Case
from horizon.errors import AuditError, InputError, Problem, ReplanError, SolveError
from horizon.explain.diffs import Cause, Diff, diff
from horizon.inputs.events import apply_event
from horizon.inputs.parse import parse_case
from horizon.moved import MOVED, keep_importable
from horizon.plan import Alert, Plan
from horizon.planner import audit, solve
from horizon.rolling.closing import Closed, close_period, current_state
from horizon.search.backend.goal import Progress
from horizon.state import State

keep_importable(MOVED)

__all__ = [
    "Alert",
    "AuditError",
    "Case",
    "Cause",
    "Closed",
    "Diff",
    "InputError",
    "Plan",
    "Problem",
    "Progress",
    "ReplanError",
    "SolveError",
    "State",
    "apply_event",
    "audit",
    "close_period",
    "current_state",
    "diff",
    "parse_case",
    "solve",
]
