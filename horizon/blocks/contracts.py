"""Supplier contracts: a least and a most to order over a range of dates."""

from collections.abc import Iterator
from typing import Any

from horizon.block import Block
from horizon.blocks.purchases import Purchase
from horizon.blocks.sources import Contract, Offer
from horizon.books import Books
from horizon.case import Case
from horizon.errors import Problem
from horizon.model import Model, Rank, Rules, total
from horizon.rows import Line, Memory, clean, exceeds
from horizon.state import State
from horizon.window import Window, remembered


class ContractUse(Line):
    """What a period orders under a contract, the total by then, and at its end what is missing."""

    table = "contracts"
    key = ("period", "contract")

    contract: str
    quantity: float
    total: float
    shortfall: float


class Drawn(Memory):
    """What the periods so far have ordered under a contract."""

    table = "contracts"
    key = ("contract",)

    contract: str
    quantity: float


def check(case: Case) -> Iterator[Problem]:
    offers = {row.identity() for row in case.rows(Offer)} if case.rows(Contract) else set()
    for number, row in enumerate(case.rows(Contract)):
        if row.end < row.start:
            yield Problem(f"the contract ends before its start, {row.start}", row.table, number, "end")
        if (row.item or row.site) and not any(row.covers(*offer) for offer in offers):
            message = f"no row of purchases has {row.supplier} with this item and site"
            yield Problem(message, row.table, number, "item" if row.item else "site")


def _so_far(state: State, contract: Contract) -> float:
    drawn = (row.quantity for row in state.rows(Drawn) if row.contract == contract.contract)
    return (contract.taken or 0) + sum(drawn)


def _left(state: State, contract: Contract) -> float | None:
    return None if contract.max_quantity is None else max(contract.max_quantity - _so_far(state, contract), 0)


def _term(window: Window, contract: Contract) -> range:
    return range(window.step(contract.start), window.step(contract.end) + 1)


@remembered
def _counted(m: Model, contract: Contract) -> list[Any]:
    term = _term(m.window, contract)
    return [bought for (*key, t), bought in m.vars["bought"].items() if t in term and contract.covers(*key)]


def declare(m: Model) -> None:
    for contract in m.window.sorted(Contract):
        for bought in _counted(m, contract):
            m.cap(bought, _left(m.window.state, contract))
        if contract.min_quantity and (t := m.window.step(contract.end)) in m.window.steps:
            if contract.shortfall_cost is None:
                m.slack("shortfall", (contract.contract, t), Rank.CLOSING)
            else:
                m.pay("shortfall", t, contract.shortfall_cost, m.var("shortfall", (contract.contract, t)))


def contract_is_not_overdrawn(m: Model) -> Rules:
    """The window orders no more than is left of a contract's `max_quantity`.

    Σ(i,s,t in the contract) bought[v,i,s,t] ≤ max_quantity − ordered so far
    """
    for contract in m.window.sorted(Contract):
        if (left := _left(m.window.state, contract)) is not None:
            yield (contract.contract,), total(_counted(m, contract)) <= left


def contract_minimum_is_taken(m: Model) -> Rules:
    """A contract that ends in the window reaches its `min_quantity`, or pays `shortfall_cost` if it has one.

    Σ(i,s,t in the contract) bought[v,i,s,t] + shortfall ≥ min_quantity − ordered so far
    """
    for contract in m.window.sorted(Contract):
        index = (contract.contract, m.window.step(contract.end))
        if (shortfall := m.vars["shortfall"].get(index)) is not None:
            owed = (contract.min_quantity or 0) - _so_far(m.window.state, contract)
            yield index, total(_counted(m, contract)) + shortfall >= owed


def replay(books: Books) -> None:
    for contract in books.window.sorted(Contract):
        lines = books.lines(Purchase) if books.t in _term(books.window, contract) else ()
        ordered = sum(line.quantity for line in lines if contract.covers(line.supplier, line.item, line.site))
        reached = _so_far(books.before, contract) + ordered
        if ordered:
            books.at_most(reached, contract.max_quantity, f"the total under {contract.contract}")
        shortfall = _settle(books, contract, reached)
        if drawn := clean(reached - (contract.taken or 0)):
            books.kept.append(Drawn(contract=contract.contract, quantity=drawn))
        if ordered or shortfall:
            figures = {"quantity": clean(ordered), "total": clean(reached), "shortfall": shortfall}
            books.shown.append(ContractUse(period=books.period, contract=contract.contract, **figures))


def _settle(books: Books, contract: Contract, reached: float) -> float:
    least = contract.min_quantity or 0
    if books.t != books.window.step(contract.end) or not exceeds(least, reached):
        return 0
    shortfall = clean(least - reached)
    books.pay("shortfall", contract.shortfall_cost, shortfall)
    if contract.shortfall_cost is None:
        name = contract.contract.replace("{", "{{").replace("}", "}}")
        place = (contract.item or "", contract.site or "")
        books.broken("contract", place, shortfall, f"the contract {name} ends {{amount}} below its minimum")
    return shortfall


BLOCK = Block(
    "Supplier contracts",
    declare,
    replay,
    rules=(contract_is_not_overdrawn, contract_minimum_is_taken),
    check=check,
    checks=(Contract, Offer),
)
