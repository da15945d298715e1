"""Supplier contracts: a minimum and a maximum on what is ordered over a range of dates."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from horizon.block import Block
from horizon.blocks.master_data import Contract, Offer, OrderTerms, arrival_step
from horizon.blocks.procurement.messages import Text
from horizon.blocks.procurement.pace import or_any, paces, term_of
from horizon.blocks.procurement.purchases import Purchase
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.hooks.bounds import Bounds
from horizon.hooks.costs import BOUNDED_BELOW
from horizon.hooks.limits import Limits, Obstacle
from horizon.model import Model, Rank, Rules, Variables, total
from horizon.rows import Key, Line, Memory, clean, exceeds
from horizon.window import Window, remembered


class ContractUse(Line):
    """The use of a supply contract in a period."""

    table = "contracts"
    key = ("period", "contract")

    contract: str
    quantity: float
    """What is ordered under it in the period."""
    total: float
    """All that has been ordered under it by the period's end."""
    shortfall: float
    """What is missing from its minimum when it ends."""


class Drawn(Memory):
    """What an earlier period ordered that a contract covers. It counts if it is within its dates."""

    table = "contracts"
    key = ("contract", "placed")

    contract: str
    quantity: float
    """What was ordered, apart from the contract's `taken`."""
    placed: dt.date | None = None
    """The period of the orders. An older state has a total with none, which counts as the last period's."""


def check(case: Case) -> Iterator[Problem]:
    offers = {row.identity() for row in case.rows(Offer)} if case.rows(Contract) else set()
    for number, row in enumerate(case.rows(Contract)):
        if row.end < row.start:
            yield Problem(Text.ends_early(day=row.start), row.table, number, "end")
        if (row.item or row.site) and not any(row.covers(*offer) for offer in offers):
            message = Text.no_offer(supplier=row.supplier)
            yield Problem(message, row.table, number, "item" if row.item else "site")


def _drawn(window: Window, rows: Iterable[Drawn]) -> defaultdict[str, list[Drawn]]:
    by_contract: defaultdict[str, list[Drawn]] = defaultdict(list)
    for row in rows:
        by_contract[row.contract].append(row if row.placed else row.but(placed=window.day(-1)))
    return by_contract


@remembered
def _opening(window: Window) -> defaultdict[str, list[Drawn]]:
    return _drawn(window, window.state.rows(Drawn))


def _so_far(window: Window, contract: Contract, drawn: Mapping[str, list[Drawn]] | None = None) -> float:
    """What has been ordered within a contract's dates; by default, as the window opens."""
    term, rows = term_of(window, contract), (_opening(window) if drawn is None else drawn)[contract.contract]
    counted = (row.quantity for row in rows if row.placed and window.step(row.placed) in term)
    return (contract.taken or 0) + sum(counted)


def _left(window: Window, contract: Contract) -> float | None:
    return (
        None if contract.max_quantity is None else max(contract.max_quantity - _so_far(window, contract), 0)
    )


def _revise(old: Case, new: Case, first_open: dt.date) -> Case:
    """A contract that is renewed for a later term does not keep the `taken` of its last one."""
    if (rows := new.tables.get(Contract.table, ())) is old.tables.get(Contract.table, ()):
        return new
    before = {row.contract: row for row in old.rows(Contract)}
    renewed = {
        (row.contract,)
        for row in new.rows(Contract)
        if row.taken and (was := before.get(row.contract)) and row.taken == was.taken and row.start > was.end
    }
    cleared = (row.but(taken=None) if row.identity() in renewed else row for row in rows)
    return new.replacing({Contract.table: cleared}) if renewed else new


@remembered
def minimums(window: Window) -> dict[Contract, tuple[int, float]]:
    """For each contract with a minimum: the period by which a total is due, and that total.

    A contract that outlasts the window must reach the part of its minimum that cannot be ordered afterwards,
    and keep the pace at which later demand can use the rest.
    """
    due, last = {}, len(window.periods) - 1
    for contract in window.sorted(Contract):
        term, least = term_of(window, contract), contract.min_quantity or 0
        if term[-1] > last and least:
            least -= math.inf if window.executing else _afterwards(window, contract, least)
            if pace := _paces(window).get(contract):
                least = max(least, _so_far(window, contract) + pace)
        if least > 0 and term.start <= last and min(term[-1], last) >= 0:
            due[contract] = min(term[-1], last), least
    return due


@remembered
def _paces(window: Window) -> dict[Contract, float]:
    rows = () if window.executing else window.sorted(Contract)
    owed = {row: (row.min_quantity or 0) - _so_far(window, row) for row in rows}
    owed = {row: left for row, left in owed.items() if left > 0}
    return paces(window, owed) if owed and window.periods else {}


def _afterwards(window: Window, contract: Contract, enough: float) -> float:
    term = term_of(window, contract)
    most = 0.0
    for t in range(max(term.start, 0), term.stop):
        if (most := most + _left_for_later(window, contract, t)) >= enough:
            break
    return most


def _left_for_later(window: Window, contract: Contract, t: int) -> float:
    """The most that can be ordered in a period to arrive after the window; any amount if it has no rows."""
    offers = [offer for key, offer in window.at(Offer, t).items() if contract.covers(*key)]
    if not offers and t not in window.steps:
        return math.inf
    by_site: defaultdict[str, float] = defaultdict(float)
    for offer in offers:
        if (offer.price is not None or t not in window.steps) and _is_for_later(window, offer, t):
            by_site[offer.site] += or_any(offer.max_quantity)
    cargoes = {
        site: row.max_quantity
        for (supplier, site), row in window.at(OrderTerms, t).items()
        if supplier == contract.supplier
    }
    return sum(min(most, or_any(cargoes.get(site))) for site, most in by_site.items())


def _is_for_later(window: Window, offer: Offer, t: int) -> bool:
    """Whether an order would come after this window, and a later plan will be free to place it."""
    calendar, comes = window.case.calendar, arrival_step(window, offer, t)
    if calendar.end and t <= window.step(calendar.end) < comes:
        return False
    free = calendar.horizon + calendar.lookahead - calendar.fence
    return comes not in window.steps and t > calendar.fence and comes - t < free


@remembered
def _counted(m: Model, contract: Contract) -> list[Any]:
    term = term_of(m.window, contract)
    return [bought for (*key, t), bought in m.vars["bought"].items() if t in term and contract.covers(*key)]


def declare(m: Model) -> None:
    for contract in m.window.sorted(Contract):
        for bought in _counted(m, contract):
            m.cap(bought, _left(m.window, contract))
    for contract, (t, _) in minimums(m.window).items():
        if contract.shortfall_cost is None:
            m.slack("shortfall", (contract.contract, t), Rank.CLOSING)
        else:
            m.pay("shortfall", t, contract.shortfall_cost, m.var("shortfall", (contract.contract, t)))


def contract_is_not_overdrawn(m: Model) -> Rules:
    """The window orders no more than is left of a contract's `max_quantity`.

    Σ(i,s,t in the contract) bought[v,i,s,t] ≤ max_quantity − ordered so far
    """
    for contract in m.window.sorted(Contract):
        if (left := _left(m.window, contract)) is not None:
            yield (contract.contract,), total(_counted(m, contract)) <= left


def contract_minimum_is_taken(m: Model) -> Rules:
    """A contract reaches its `min_quantity` (a soft constraint), or pays `shortfall_cost` if it has one.

    Σ(i,s,t in the contract) bought[v,i,s,t] + shortfall ≥ min_quantity − ordered so far
        − what may be left until after the window
    """
    for contract, (t, least) in minimums(m.window).items():
        index, owed = (contract.contract, t), least - _so_far(m.window, contract)
        yield index, total(_counted(m, contract)) + m.vars["shortfall"][index] >= owed


def replay(books: Books) -> None:
    drawn = _drawn(books.window, books.before.rows(Drawn))
    for contract in books.window.sorted(Contract):
        lines = books.lines(Purchase)
        covered = sum(line.quantity for line in lines if contract.covers(line.supplier, line.item, line.site))
        ordered = covered if books.t in term_of(books.window, contract) else 0
        reached = _so_far(books.window, contract, drawn) + ordered
        if ordered:
            books.at_most(reached, contract.max_quantity, Text.contract_total, contract=contract.contract)
        shortfall = _settle(books, contract, reached)
        books.kept += drawn[contract.contract]
        if quantity := clean(covered):
            books.kept.append(Drawn(contract=contract.contract, quantity=quantity, placed=books.period))
        if ordered or shortfall:
            figures = {"quantity": clean(ordered), "total": clean(reached), "shortfall": shortfall}
            books.shown.append(ContractUse(period=books.period, contract=contract.contract, **figures))


def _settle(books: Books, contract: Contract, reached: float) -> float:
    t, least = minimums(books.window).get(contract, (None, 0))
    if books.t != t or not exceeds(least, reached):
        return 0
    shortfall = clean(least - reached)
    books.pay("shortfall", contract.shortfall_cost, shortfall)
    if contract.shortfall_cost is None:
        place = (contract.item or "", contract.site or "")
        phrase = Text.shortfall if term_of(books.window, contract)[-1] <= books.t else Text.behind
        books.broken("contract", place, shortfall, phrase, contract=contract.contract)
    return shortfall


def _forced(window: Window) -> Iterator[tuple[str, float]]:
    """Any item of a contract may be the one that makes up its minimum."""
    for contract in window.sorted(Contract):
        for item in sorted({row.item for row in window.sorted(Offer) if contract.covers(*row.identity())}):
            yield item, contract.min_quantity or 0


class _Limits(Limits):
    @cached_property
    def _used_up(self) -> list[Contract]:
        """The contracts that have reached their maximum by the end of the window."""
        end = _drawn(self.window, (row for row in self.ledger[-1].kept if isinstance(row, Drawn)))
        limited = ((row, row.max_quantity) for row in self.window.sorted(Contract))
        return [
            row
            for row, most in limited
            if most is not None and not exceeds(most, _so_far(self.window, row, end))
        ]

    def raising(self, table: str, t: int, key: Key) -> Iterator[Obstacle]:
        for contract in self._used_up if table == Purchase.table else ():
            if t in term_of(self.window, contract) and contract.covers(*key):
                yield Obstacle("supply", contract.supplier)


BLOCK = Block(
    "Supplier contracts",
    declare,
    replay,
    rules=(contract_is_not_overdrawn, contract_minimum_is_taken),
    check=check,
    checks=(Contract, Offer),
    revise=_revise,
    variables={"shortfall": Variables("contract t")},
    fingerprint=lambda window: minimums(window).items(),  # These depend on rows after the window.
    bounds=Bounds(forces=_forced),
    costs={"shortfall": BOUNDED_BELOW},
    limits=_Limits,
)
