"""Capable to promise: the earliest period in which a new sales order can be served, at no one else's expense.

A period is tried by the very replan that booking the order would cause. Arithmetic only says which to try.
"""

import datetime as dt
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from horizon.blocks.demand.deliveries import a_few, orders_hurt
from horizon.blocks.demand.tables import Delivery, Demand
from horizon.case import Case, Item, Site
from horizon.errors import InputError, Problem, unknown
from horizon.explain.reasons import cause_in_words
from horizon.formatter import PlanFormatter
from horizon.inputs.events import apply_event
from horizon.inputs.parse import names
from horizon.messages import Message
from horizon.plan import Plan, RootCause
from horizon.planner import window_of
from horizon.rows import Count, Day, Frozen, Name, Positive, Unit, exceeds
from horizon.stochastic.scenario import Scenario, Update
from horizon.studies.availability import Availability
from horizon.studies.harm import causes_of_harm, new_violations, worse_shortages
from horizon.studies.messages import ActionText, PromiseText
from horizon.studies.whatif import Situation
from horizon.studies.workers import Workers

_COSTS = {"cost", "lot_size"}
"""The root causes that are no limit, but only a price."""


class Inquiry(Frozen):
    """A question from sales: when can this much more be delivered?"""

    item: Name
    """The item."""
    quantity: Positive
    """The quantity."""
    site: Name | None = None
    """The site that serves it. Default: the only one at which the item has demand, or the only one."""
    unit: Unit = None
    """The unit of the quantity. Default: the item's own."""
    date: Day | None = None
    """The day on which it is wanted. Default: as soon as possible."""
    customer: Name | None = None
    """The customer, for the order."""
    order: Name | None = None
    """The order's number, which must be new. Default: the first free one of `P-1`, `P-2` and so on."""
    priority: Count | None = None
    """The order's priority."""


class Promise(Frozen):
    """The answer to an `Inquiry`."""

    item: str
    """The item."""
    site: str
    """The site that serves it."""
    quantity: float
    """The quantity, in the item's own unit."""
    order: str
    """The number under which it would be booked."""
    date: dt.date | None
    """The earliest day, or None if no period of the plan will do."""
    period: dt.date | None
    """The first day of that day's period."""
    cost: float | None
    """The rise in the plan's costs, sales aside."""
    revenue: float | None
    """The rise in its sales."""
    limits: tuple[RootCause, ...]
    """What rules out the period before, or else the last one. Empty if it can come when it is wanted."""
    text: str
    """All this in sentences."""
    events: tuple[Update, ...]
    """The event that books the order for `date`."""
    replans: int
    """How many replans it took."""


class _Try(NamedTuple):
    event: Update
    plan: Plan
    priority: int | None
    """The priority that the order had to be given."""
    holds: bool


def promise(
    situation: Situation,
    inquiry: Inquiry,
    *,
    today: dt.date | None = None,
    language: str | None = None,
    workers: Workers | None = None,
) -> Promise:
    """The earliest date for a new sales order that makes no other demand later, its cost and its limits.

    Args:
        situation: The case, its plan and its closed periods.
        inquiry: What is asked for.
        today: No earlier day is promised.
        language: `en` or `es`, for the sentences. By default, the case's.
        workers: Runs the solves, two at a time, and reports progress. By default they run here.

    Raises:
        InputError: A name is unknown, the order exists already, or the date is after the plan's last period.
        SolveError: One of the solves failed.
    """
    workers, inquiry = workers or Workers(), _completed(situation.case, inquiry)
    base = situation.current(workers)
    fmt = PlanFormatter(base, language or situation.case.language)
    search = _Search(Situation(situation.case, base, situation.history), base, inquiry, today)
    t = search.earliest(workers)
    failed = search.tries.get(len(base.periods) - 1 if t is None else t - 1)
    limits = tuple(causes_of_harm(base, failed.plan)) if failed else ()
    limits = tuple(each for each in limits if each.kind not in _COSTS) or limits
    cost = revenue = None
    if t is not None:
        plan = search.tries[t].plan
        revenue = round(base.costs.get("sales", 0) - plan.costs.get("sales", 0), 2)
        cost = round(plan.net_cost - base.net_cost + revenue, 2)
    words = {"item": inquiry.item, "site": search.site, "amount": fmt.amount(search.quantity, inquiry.item)}
    if t is None:
        sentences = [PromiseText.never(last=base.periods[-1], **words)]
    else:
        sentences = [PromiseText.can(period=base.periods[t], **words), *_money(fmt, cost or 0, revenue or 0)]
        sentences += search.conditions(fmt, t)
    if failed:
        sentences += [PromiseText.not_sooner()] * (t is not None)
        sentences += [PromiseText.breaks(alert=text) for text in new_violations(base, failed.plan)]
        hurt = {rows[0].order for rows in orders_hurt(base, failed.plan)} - {inquiry.order}
        sentences += [PromiseText.hurts(orders=a_few(sorted(hurt)))] * bool(hurt)
    told = dict.fromkeys(
        [*map(fmt.say, sentences), *(cause_in_words(fmt, each, "why") for each in limits[:3])]
    )
    return Promise(
        item=inquiry.item,
        site=search.site,
        quantity=search.quantity,
        order=inquiry.order or "",
        date=None if t is None else search.day(t),
        period=None if t is None else base.periods[t],
        cost=cost,
        revenue=revenue,
        limits=limits,
        text=" ".join(told),
        events=() if t is None else (search.tries[t].event,),
        replans=search.replans,
    )


def _money(fmt: PlanFormatter, cost: float, revenue: float) -> Iterator[Message]:
    phrase = PromiseText.cost if cost > 0 else PromiseText.saves
    yield phrase(cost=fmt.money(abs(cost))) if cost else PromiseText.free()
    if revenue > 0:
        yield PromiseText.revenue(revenue=fmt.money(revenue))


def _completed(case: Case, inquiry: Inquiry) -> Inquiry:
    """An inquiry with its names checked, and with a site and an order's number."""
    for column, table in (("item", Item.table), ("site", Site.table)):
        if (name := getattr(inquiry, column)) and name not in names(case, table):
            raise InputError([Problem(unknown(name, table, names(case, table)), column=column)])
    rows = case.rows(Demand)
    sites = sorted({row.site for row in rows if row.item == inquiry.item} or names(case, Site.table))
    if not inquiry.site and len(sites) > 1:
        raise InputError([Problem(PromiseText.which_site(sites=sites[:10]), column="site")])
    if inquiry.order in (taken := {row.order for row in rows if row.order}):
        raise InputError([Problem(PromiseText.order_exists(order=inquiry.order), column="order")])
    order = inquiry.order or next(name for n in count(1) if (name := f"P-{n}") not in taken)
    return inquiry.model_copy(update={"site": inquiry.site or sites[0], "order": order})


class _Search:
    """The search for the first period that holds, given that a later one is no harder."""

    def __init__(self, situation: Situation, base: Plan, inquiry: Inquiry, today: dt.date | None) -> None:
        self._situation, self._base, self._inquiry = situation, base, inquiry
        self._window = window_of(situation.case, situation.state)
        self._wanted = max(filter(None, (inquiry.date, today, base.first_period)))
        if self._window.step(self._wanted) >= len(base.periods):
            last = self._window.day(len(base.periods)) - dt.timedelta(1)
            raise InputError([Problem(PromiseText.too_far(last=last), column="date")])
        self.site, self.tries = inquiry.site or "", dict[int, _Try]()
        self.replans = 0
        self.availability = Availability(self._window, base)
        self.quantity = self._in_own_unit()

    def _in_own_unit(self) -> float:
        event = self._booking(0)
        try:
            case = apply_event(self._situation.case, event.type, event.data, self._base.first_period)
        except InputError as error:
            problems = (
                Problem(p.message, column=(p.column or "").rpartition(".")[2]) for p in error.problems
            )
            raise InputError(problems) from None
        quantity = next(row.quantity for row in case.rows(Demand) if row.order == self._inquiry.order)
        if self._window.item(self._inquiry.item).whole and exceeds(abs(quantity - round(quantity)), 0):
            raise InputError([Problem(ActionText.fraction(item=self._inquiry.item), column="quantity")])
        return quantity

    def day(self, t: int) -> dt.date:
        """The day to promise in a period."""
        return max(self._window.day(t), self._wanted)

    def conditions(self, fmt: PlanFormatter, t: int) -> Iterator[Message]:
        """What a period that holds relies on: the forecast, safety stock or a priority."""
        item, tried = self._inquiry.item, self.tries[t]
        if forecast := min(self.availability.forecast(item, self.site, t), self.quantity):
            yield PromiseText.forecast(amount=fmt.amount(forecast, item))
        if any(kind == "below_safety" for kind, _ in worse_shortages(self._base, tried.plan)):
            yield PromiseText.safety()
        if tried.priority:
            yield PromiseText.priority(priority=tried.priority)

    def _booking(self, t: int, priority: int | None = None) -> Update:
        row = self._inquiry.model_dump(exclude={"date"}, exclude_none=True) | {"period": str(self.day(t))}
        return Update(
            type="demand.updated", data={"rows": [row | {"priority": priority} if priority else row]}
        )

    def earliest(self, workers: Workers) -> int | None:
        """Try a guess beside the period before it, and go on until one holds and the one before does not."""
        first, last = self._window.step(self._wanted), len(self._base.periods) - 1
        place, known = (self._inquiry.item, self.site), self.availability
        extra = {t: self.quantity - known.forecast(*place, t) for t in range(first, last + 1)}
        covered = [t for t, more in extra.items() if more <= 0]
        likely = (t for t, more in extra.items() if more <= 0 or known.earliest(*place, more) <= t)
        guess, stride = next(likely, last), 1
        while True:
            self._try([t for t in (guess - 1, guess) if t >= first and t not in self.tries], workers)
            best = min((t for t, each in self.tries.items() if each.holds), default=last + 1)
            failed = max((t for t in self.tries if t < best), default=first - 1)
            if best == failed + 1:
                return best if best <= last else None
            if best <= last:
                guess = min((failed + best) // 2 + 1, best - 1)
            else:
                stride *= 2
                hint = max(failed + stride, *self._hints(self.tries[failed].plan), 0)
                guess = min([hint, last, *(t for t in covered if t > failed)])

    def _hints(self, plan: Plan) -> Iterator[int]:
        """The periods in which a failed try serves the order, and in which the waits behind it end."""
        days = [
            row.period for row in plan.rows(Delivery) if row.order == self._inquiry.order and row.quantity
        ]
        days += [cause.until for cause in causes_of_harm(self._base, plan) if cause.until]
        return map(self._window.step, days)

    def _try(self, steps: list[int], workers: Workers) -> None:
        """Where only its cost keeps the plan from serving the order, try it again with a priority."""
        self.tries |= self._replans(steps, None, workers)
        limits = {t: {each.kind for each in causes_of_harm(self._base, self.tries[t].plan)} for t in steps}
        if not self._inquiry.priority and (dear := [t for t in steps if limits[t] and limits[t] <= _COSTS]):
            lowest = max((row.priority or 1 for row in self._situation.case.rows(Demand)), default=1)
            self.tries |= self._replans(dear, lowest, workers)

    def _replans(self, steps: list[int], priority: int | None, workers: Workers) -> dict[int, _Try]:
        events, base = [self._booking(t, priority) for t in steps], self._base
        workers.expect(len(events))
        plans = workers.solve(
            [self._situation.request(Scenario(name="promise", events=(e,))) for e in events]
        )
        self.replans += len(plans)
        found = {}
        for t, event, plan in zip(steps, events, plans, strict=True):
            rows = (row for row in plan.rows(Delivery) if row.order == self._inquiry.order)
            late = exceeds(self.quantity, sum(row.quantity - row.late for row in rows))
            harm = orders_hurt(base, plan) or any(kind == "demand" for kind, _ in worse_shortages(base, plan))
            found[t] = _Try(event, plan, priority, not (late or harm or new_violations(base, plan)))
        return found
