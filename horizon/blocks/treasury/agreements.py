"""A loan or a term deposit, once agreed: a schedule of principal and interest that nothing later changes."""

import datetime as dt
import math
from collections.abc import Iterator
from typing import Literal

from horizon.blocks.treasury.journal import books_are_open
from horizon.blocks.treasury.tables import Deposit, Loan, Position, Repayment
from horizon.rows import Frozen, Memory
from horizon.state import State
from horizon.window import Window, remembered

Side = Literal["loan", "deposit"]
Payments = dict[int, tuple[float, float]]
"""Principal and interest, by the number of periods since the agreement began."""


class Step(Frozen):
    """One period of a schedule, for an amount of 1: what is paid, the interest accrued, and what is left."""

    principal: float = 0
    interest: float = 0
    accrued: float = 0
    left: float = 0


_OVER = Step()


class Agreement(Memory):
    """One drawing of a loan, or one deposit.

    A repaid drawing is kept, as it counts toward the loan's limits.
    """

    table = "agreements"
    key = ("side", "name", "since")

    side: Side
    """Whether it is a loan or a deposit."""
    name: str
    """The loan or the deposit on offer."""
    since: dt.date
    """The period in which it began."""
    amount: float
    """The original sum."""
    steps: tuple[Step, ...]
    """Its schedule, period by period, for an amount of 1. Empty once it is repaid."""

    def step(self, window: Window, t: int) -> Step:
        """What happens to each unit of it in a period."""
        age = t - window.step(self.since)
        return self.steps[age] if 0 <= age < len(self.steps) else _OVER

    def within(self, window: Window) -> Iterator[tuple[int, Step]]:
        """Its steps that fall in the window, each with its period."""
        first = window.step(self.since)
        return (
            (t, self.steps[t - first]) for t in window.steps[max(first, 0) : max(first + len(self.steps), 0)]
        )

    def payments(self, window: Window) -> Iterator[tuple[int, float]]:
        """What is paid for each unit of it, by period, from the window's first on."""
        paid = (step.principal + step.interest for step in self.steps)
        return ((t, amount) for t, amount in enumerate(paid, window.step(self.since)) if amount and t >= 0)

    def interest_after(self, window: Window, last: int) -> Iterator[tuple[int, float]]:
        """The interest that each unit of it runs up after a period, by period."""
        steps = enumerate(self.steps, window.step(self.since))
        return ((t, step.accrued) for t, step in steps if t > last and step.accrued)

    def value(self, window: Window, t: int) -> float:
        """The principal and the unpaid interest that a period ends with."""
        to_come = self.steps[t + 1 - window.step(self.since) :]
        return self.amount * math.fsum(step.principal + step.interest - step.accrued for step in to_come)


def _steps(payments: Payments) -> tuple[Step, ...]:
    """Interest runs up evenly over the periods since it was last paid."""
    accrued: list[float] = []
    for age, (_, interest) in sorted(payments.items()):
        if interest:
            accrued += [interest / (age - len(accrued))] * (age - len(accrued))
    steps, left = [], 1.0
    for age in range(max(payments) + 1):
        principal, interest = payments.get(age, (0, 0))
        left = max(left - principal, 0) if age < max(payments) else 0
        running = accrued[age] if age < len(accrued) else 0
        steps.append(Step(principal=principal, interest=interest, accrued=running, left=left))
    return tuple(steps)


def _amortised(loan: Loan) -> Payments:
    """Interest on the balance in every period, and the principal after the grace."""
    term, rate = loan.term or 1, loan.rate or 0
    instalments = 1 if loan.repayment == "bullet" else term - (loan.grace or 0)
    growth = 1 + rate if loan.repayment == "annuity" else 1
    weights = [0.0] * (term - instalments) + [growth**n for n in range(instalments)]
    payments, left, whole = {}, 1.0, math.fsum(weights)
    for age, weight in enumerate(weights, start=1):
        payments[age] = (weight / whole, rate * left)
        left -= weight / whole
    return payments


@remembered
def loans(window: Window) -> dict[str, Loan]:
    """The loans on offer, by name."""
    return {row.loan: row for row in window.sorted(Loan)}


@remembered
def loan(window: Window, name: str, t: int) -> Agreement:
    """A drawing of 1 on a loan in a period."""
    return Agreement(side="loan", name=name, since=window.day(t), amount=1, steps=_loan_steps(window, name))


@remembered
def _loan_steps(window: Window, name: str) -> tuple[Step, ...]:
    rows = [row for row in window.sorted(Repayment) if row.loan == name]
    whole = math.fsum(row.principal or 0 for row in rows)
    listed = {row.after: ((row.principal or 0) / whole, row.interest or 0) for row in rows}
    return _steps(listed or _amortised(loans(window)[name]))


def deposit(window: Window, row: Deposit, t: int) -> Agreement:
    """A deposit of 1 in a period."""
    steps = _deposit_steps(window, row.term or 1, row.rate or 0)
    return Agreement(side="deposit", name=row.deposit, since=window.day(t), amount=1, steps=steps)


@remembered
def _deposit_steps(_: Window, term: int, rate: float) -> tuple[Step, ...]:
    return _steps({term: (1, rate * term)})


def agreed(window: Window, state: State, side: Side) -> list[Agreement]:
    """The loans or the deposits that a period opens with."""
    agreements = list(state.rows(Agreement))
    for row in () if books_are_open(state) else window.sorted(Position):
        t, standing = window.step(row.since), window.at(Deposit, None).get((row.instrument,))
        if row.instrument in loans(window):
            agreements.append(loan(window, row.instrument, t).but(amount=row.amount))
        elif standing:
            agreements.append(deposit(window, standing, t).but(amount=row.amount))
    return [row for row in agreements if row.side == side]
