"""Who gets what is served. The first in turn are served, and the last in turn are given up."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from horizon.blocks.demand.messages import Text
from horizon.blocks.demand.quantities import claims, netting, opening_claims, waiting_claims
from horizon.blocks.demand.sales_orders import LAST, Claim, Origin, in_turn
from horizon.blocks.demand.tables import Consumption, Delivery, Unserved
from horizon.books import Books
from horizon.formatter import PlanFormatter
from horizon.plan import Plan, Shortage
from horizon.rows import DUST, Key, Place, clean, exceeds

_MOST_TOLD = 3


@dataclass
class Outcome:
    """What becomes of a claim in a period."""

    claim: Claim
    served: float
    lost: float = 0

    @property
    def left(self) -> float:
        """What is neither served nor lost."""
        return self.claim.quantity - self.served - self.lost


def queues(books: Books, owed: Mapping[Place, float]) -> dict[Place, list[Claim]]:
    """All that is owed in a period, in turn, at the places where it matters who is served."""
    window, found = books.window, defaultdict(list)
    for place, claim in waiting_claims(books.before) if books.t else opening_claims(window):
        found[place].append(claim)
    for place, own in claims(window, books.t).items():
        if window.executing or place in found or own[0][:2] != (LAST, Origin.FORECAST):
            found[place] += own
    for place, own in found.items():
        if (rest := owed.get(place, 0) - math.fsum([claim.quantity for claim in own])) > DUST:
            own.append(Claim(LAST, Origin.PLAIN, books.period, rest))
    return {place: in_turn(own) for place, own in found.items()}


def allocate(queue: list[Claim], served: float, lost: float) -> list[Outcome]:
    """Serve a queue from its front, and give it up from its back."""
    outcomes = []
    for claim in queue:
        outcomes.append(outcome := Outcome(claim, min(served, claim.quantity)))
        served -= outcome.served
    for outcome in reversed(outcomes) if lost else ():
        outcome.lost = min(lost, outcome.left)
        lost -= outcome.lost
    return outcomes


def replay(books: Books, by_place: Mapping[Place, list[Claim]]) -> None:
    """Show the period's deliveries, and keep who still waits. A close also keeps what each order has had."""
    served = {(line.item, line.site): line.quantity for line in books.lines(Consumption)} if by_place else {}
    short = {(line.item, line.site): line for line in books.lines(Shortage)} if by_place else {}
    settled = {row.identity(): row for row in netting(books.window).orders.settled if books.window.executing}
    for place, queue in by_place.items():
        lost, backlog = (line.lost, line.backlog) if (line := short.get(place)) else (0, 0)
        outcomes = allocate(queue, served.get(place, 0), lost)
        orders = [outcome for outcome in outcomes if outcome.claim.origin is Origin.ORDER]
        if backlog:
            books.kept += _unserved(books, place, outcomes)
        for outcome in orders if lost and not backlog else ():  # What lapsed at a close was never an order.
            outcome.lost += outcome.left
        books.shown += _deliveries(books, place, orders)
        for outcome in orders if settled else ():
            row = settled[key := (outcome.claim.order, *place, outcome.claim.dated)]
            settled[key] = row.but(served=row.served + outcome.served, lost=row.lost + outcome.lost)
    books.kept += settled.values()


def _unserved(books: Books, place: Place, outcomes: list[Outcome]) -> Iterator[Unserved]:
    for turn, outcome in enumerate(outcomes):
        claim, ordered = outcome.claim, outcome.claim.origin is Origin.ORDER
        lapses = books.window.executing and claim.origin is Origin.FORECAST
        if (ordered or 0 < claim.priority < LAST) and not lapses and (left := clean(outcome.left)):
            yield Unserved(
                item=place[0],
                site=place[1],
                turn=turn,
                priority=claim.priority if claim.priority < LAST else None,
                due=claim.due,
                order=claim.order if ordered else None,
                customer=claim.customer or None,
                quantity=left,
            )


def _deliveries(books: Books, place: Place, outcomes: list[Outcome]) -> Iterator[Delivery]:
    orders: defaultdict[str, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.claim.order and outcome.served + outcome.lost >= DUST:
            orders[outcome.claim.order].append(outcome)
    for order, own in orders.items():
        yield Delivery(
            period=books.period,
            order=order,
            item=place[0],
            site=place[1],
            customer=own[0].claim.customer or None,
            quantity=clean(sum(each.served for each in own)),
            due=min(each.claim.due for each in own),
            late=clean(sum(each.served for each in own if each.claim.due < books.period)),
            lost=clean(sum(each.lost for each in own)),
        )


def orders_hurt(old: Plan | None, new: Plan) -> list[list[Delivery]]:
    """The late and lost deliveries of each order's line that a new plan serves worse than an old one."""
    before = _misses(old, new)
    return [rows for key, rows in _misses(new, new).items() if _is_worse(rows, before.get(key, []))]


def late_orders(fmt: PlanFormatter, old: Plan | None, new: Plan) -> Iterator[str]:
    """Sentences on the orders that are late, or later than they were, and on those that no longer are."""
    before, after = _misses(old, new), _misses(new, new)
    worse = orders_hurt(old, new)
    worse.sort(key=lambda rows: (not any(row.lost for row in rows), rows[0].due, rows[0].identity()))
    for rows in worse[:_MOST_TOLD]:
        first, lost = rows[0], sum(row.lost for row in rows)
        order = Text.order_of(order=first.order, customer=first.customer) if first.customer else first.order
        words = {"order": order, "item": first.item, "due": fmt.date(first.due)}
        if late := [row for row in rows if row.late]:
            amount = fmt.amount(sum(row.late for row in late), first.item)
            yield Text.order_late(amount=amount, when=fmt.when(late[-1].period), **words)
        if lost:
            yield Text.order_lost(amount=fmt.amount(lost, first.item), **words)
    told = {rows[0].order for rows in worse[:_MOST_TOLD]}
    if more := {rows[0].order: rows[0].customer for rows in worse if rows[0].order not in told}:
        if customers := sorted(set(filter(None, more.values()))):
            yield Text.more_late_for(count=len(more), customers=a_few(customers))
        else:
            yield Text.more_late(count=len(more))
    mended = {key[0] for key in before} - {key[0] for key in after}
    if on_time := sorted(mended.intersection(row.order for row in new.rows(Delivery))):
        yield Text.on_time(count=len(on_time), orders=a_few(on_time))


def a_few(names: list[str], most: int = 5) -> list[str]:
    """The first of some names, and a count of the rest."""
    return names if len(names) <= most + 1 else [*names[:most], Text.more(count=len(names) - most)]


def _misses(plan: Plan | None, new: Plan) -> dict[Key, list[Delivery]]:
    """A plan's late and lost deliveries in the periods that are still open, by order, item and site."""
    misses: defaultdict[Key, list[Delivery]] = defaultdict(list)
    for row in plan.rows(Delivery) if plan else ():
        if (row.late or row.lost) and row.period >= new.first_period:
            misses[row.order, row.item, row.site].append(row)
    return misses


def _is_worse(now: list[Delivery], was: list[Delivery]) -> bool:
    """Whether more of an order is lost or late than was, or its last part comes later."""
    lost, missed = (
        [sum(row.lost + late * row.late for row in rows) for rows in (now, was)] for late in (0, 1)
    )
    last = [max((row.period for row in rows if row.late), default=None) for rows in (now, was)]
    return exceeds(*lost) or exceeds(*missed) or bool(last[0] and last[1] and last[0] > last[1])
