"""What a new plan makes worse than an old one: its shortages and its violations."""

from collections import defaultdict
from collections.abc import Iterator

from horizon.explain.reasons import by_cause
from horizon.plan import Plan, RootCause, Shortage
from horizon.rows import Key, exceeds

_MAY_GIVE = ("safety_stock", "closing_stock", "demand")
"""The alerts on shortages, which are compared apart."""


def worse_shortages(old: Plan, new: Plan) -> Iterator[tuple[str, Key]]:
    """The kinds and rows of shortage that are larger, in the lookahead too. Lost demand adds up over time."""
    change: defaultdict[Key, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for sign, plan in ((-1, old), (1, new)):
        for row in plan.with_lookahead().rows(Shortage):
            own = change[row.identity()]
            own["lost"] += sign * row.lost
            own["backlog"] += sign * row.backlog
            own["below_safety"] += sign * row.below_safety
    lost: defaultdict[Key, float] = defaultdict(float)
    for key, own in sorted(change.items()):
        lost[key[1:]] += own["lost"]
        if exceeds(lost[key[1:]] + own["backlog"], 0):
            yield "demand", key
        elif exceeds(own["below_safety"], 0):
            yield "below_safety", key


def new_violations(old: Plan, new: Plan) -> list[str]:
    """The first new alert of each kind of soft constraint that is violated further, or of a firm line."""
    change: defaultdict[str, float] = defaultdict(float)
    for sign, plan in ((-1, old), (1, new)):
        for alert in plan.alerts:
            if (alert.must and alert.kind not in _MAY_GIVE) or alert.kind == "firm":
                change[alert.kind] += sign * ((alert.quantity or 0) if alert.must else 1)
    grown = (alert for alert in new.alerts if exceeds(change[alert.kind], 0) and alert not in old.alerts)
    return list({alert.kind: alert.text for alert in reversed(list(grown))}.values())


def causes_of_harm(old: Plan, new: Plan) -> Iterator[RootCause]:
    """The root causes of the demand that a new plan serves worse than an old one."""
    worse = {key for kind, key in worse_shortages(old, new) if kind == "demand"}
    return (cause for cause, rows in by_cause(new) if any(row.identity() in worse for row in rows))
