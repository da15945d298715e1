"""What a planner should know about a case before any solve: missing data, late ships, the window's end."""

from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.demand.demand import Demand
from horizon.blocks.execution.actuals import ACTUALS, StockCount, reports
from horizon.blocks.inventory.policies import Policy
from horizon.blocks.logistics.arrivals import due
from horizon.blocks.procurement.purchases import OpenOrder
from horizon.case import Case
from horizon.plan import Alert
from horizon.rows import figure
from horizon.window import Window


def notices(window: Window) -> tuple[Alert, ...]:
    """Alerts about the window's data."""
    if not window.periods:
        message = f"the calendar ended on {window.case.calendar.end}, and every period is closed"
        return (Alert(kind="ended", message=message),)
    checks = (_data_runs_out, _after_the_end, _awaited, _misdated, _counts_to_come)
    return tuple(alert for check in checks for alert in check(window))


def _data_runs_out(window: Window) -> Iterator[Alert]:
    """A season that fits in one window is taken to be given whole, idle periods and all."""
    case, end = window.case, window.case.calendar.end
    whole = end is not None and case.calendar.number(end) < case.calendar.horizon
    if not whole and (demand := case.rows(Demand)):
        t = max(window.step(max(row.period for row in demand)) + 1, 0)
        if t < window.published:
            message = f"the demand data runs out: from {window.day(t)} on, the plan assumes no demand"
            yield Alert(kind="data_runs_out", message=message, period=window.day(t))


def _after_the_end(window: Window) -> Iterator[Alert]:
    if (end := window.case.calendar.end) is None:
        return
    beyond = window.case.calendar.shift(end, 1)
    late: defaultdict[str, float] = defaultdict(float)
    for row in window.case.rows(Demand):
        if row.project and row.period >= beyond:
            late[row.project] += row.quantity
    for project, quantity in sorted(late.items()):
        message = f"{figure(quantity)} of the demand of {project} falls after the end, {end}"
        yield Alert(kind="after_end", message=message)


def _awaited(window: Window) -> Iterator[Alert]:
    first = window.periods[0]
    for ship in sorted({row.arrival for row in due(window).get(0, ()) if row.date < first}):
        message = f"{ship} was due in a closed period and is not confirmed, so it is expected now"
        yield Alert(kind="unconfirmed", message=message, period=first)
    for order in window.state.rows(OpenOrder):
        if order.overdue:
            what = f"the order of {order.item} placed with {order.supplier} in the period of {order.placed}"
            message = f"{what} is not confirmed, so it is expected now"
            yield Alert(kind="unconfirmed", message=message, period=first, item=order.item, site=order.site)


def _misdated(window: Window) -> Iterator[Alert]:
    calendar = window.case.calendar
    for kind in ACTUALS:
        for day in sorted({calendar.period_of(row.period) for row in window.case.rows(kind)}):
            if day < calendar.start or window.step(day) > 0:
                when = "is before the start, so they are ignored" if day < calendar.start else "has not begun"
                message = f"actuals of {kind.line} are reported for {day}, which {when}"
                yield Alert(kind="actuals", message=message)


def _counts_to_come(window: Window) -> Iterator[Alert]:
    first = window.periods[0]
    for site in sorted({row.site for row in reports(window, StockCount, 0)}):
        message = f"{first}: the stock count at {site} will replace the books when this period closes"
        yield Alert(kind="count", message=message, period=first, site=site)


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
