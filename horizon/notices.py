"""What a planner should know about a case before any solve: data that runs out, and the window's end."""

from horizon.blocks.demand import Demand
from horizon.blocks.policies import Policy
from horizon.case import Case
from horizon.plan import Alert
from horizon.rows import figure
from horizon.window import Window


def notices(window: Window) -> tuple[Alert, ...]:
    """Alerts about the window's data."""
    case, end = window.case, window.case.calendar.end
    if not window.periods:
        return (Alert(kind="ended", message=f"the calendar ended on {end}, and every period is closed"),)
    if not (demand := case.rows(Demand)):
        return ()
    beyond = case.calendar.shift(end or max(row.period for row in demand), 1)
    if end is None and window.step(beyond) < window.published:
        first = max(beyond, window.periods[0])
        message = f"the demand data runs out: from {first} on, the plan assumes no demand"
        return (Alert(kind="data_runs_out", message=message, period=first),)
    late: dict[str, float] = {}
    for row in demand:
        if end and row.project and row.period >= beyond:
            late[row.project] = late.get(row.project, 0) + row.quantity
    return tuple(
        Alert(
            kind="after_end",
            message=f"{figure(quantity)} of the demand of {project} falls after the end, {end}",
        )
        for project, quantity in sorted(late.items())
    )


def warnings(case: Case) -> tuple[str, ...]:
    """Advice on a case's settings."""
    calendar = case.calendar
    beyond = calendar.first_day(calendar.horizon)
    rolls = (calendar.end is None or calendar.end >= beyond) and any(
        r.period >= beyond for r in case.rows(Demand)
    )
    cured = calendar.lookahead or any(row.closing_stock or row.closing_value for row in case.rows(Policy))
    if rolls and not cured:
        return (
            "the plan sees nothing after its window, so its last periods run stocks down and strand goods; "
            "set lookahead under [calendar], or closing_stock or closing_value in policies",
        )
    return ()
