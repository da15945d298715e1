"""Loans: drawn within their dates and limits, and repaid on their schedule."""

from collections.abc import Iterator

from horizon.blocks.treasury import agreements, scale
from horizon.blocks.treasury.agreements import Agreement, agreed, loans
from horizon.blocks.treasury.journal import Journal
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.tables import Loan
from horizon.model import Expr, Model, Rules, total
from horizon.rows import Line, clean
from horizon.window import Window


class LoanUse(Line):
    """The movements of a loan in a period."""

    table = "loans"
    key = ("period", "loan")
    decided = "drawn"

    loan: str
    drawn: float = 0
    """The amount drawn."""
    interest: float = 0
    """The interest paid."""
    repaid: float = 0
    """The principal repaid."""
    owed: float = 0
    """The principal owed at the period's end."""


def _counts(window: Window, loan: Loan, drawing: Agreement, t: int) -> float:
    """The share of a drawing that counts against the loan's `max_amount` in a period."""
    return drawing.step(window, t).left if loan.revolving else 1


def _room(window: Window, loan: Loan, t: int, earlier: list[Agreement]) -> float | None:
    """What can be drawn in a period after some earlier drawings, or None if there is no limit."""
    own = [row for row in earlier if row.name == loan.loan]
    early, late = (
        loan.earliest and t < window.step(loan.earliest),
        loan.latest and t > window.step(loan.latest),
    )
    if early or late or (loan.max_drawings is not None and len(own) >= loan.max_drawings):
        return 0
    if loan.max_amount is None:
        return None
    return max(loan.max_amount - sum(row.amount * _counts(window, loan, row, t) for row in own), 0)


def _drawings(m: Model) -> Iterator[tuple[Agreement, Expr]]:
    yield from ((row, row.amount) for row in agreed(m.window, m.window.state, "loan"))
    yield from ((agreements.loan(m.window, *index), drawn) for index, drawn in scale.amounts(m, "drawn"))


def declare(m: Model) -> None:
    window, earlier = m.window, agreed(m.window, m.window.state, "loan")
    for name, loan in loans(window).items():
        for t in window.steps:
            room = _room(window, loan, t, earlier)
            if room is None or (room > 0 and room >= (loan.min_amount or 0)):
                m.pay("bank_fees", t, loan.fee, scale.money(m, "drawn", (name, t), upper=room))
                scale.decide(m, LoanUse, "drawn", (name, t))
                if loan.min_amount or loan.max_drawings:
                    m.switch("draws", (name, t), [m.vars["drawn"][name, t]])
    for drawing, amount in _drawings(m):
        for t, step in drawing.within(window):
            m.pay("interest", t, step.accrued, amount)
        for t, accrued in drawing.interest_after(window, window.steps[-1]):
            m.adjust("interest", t, accrued, amount)


def loan_stays_within_its_maximum(m: Model) -> Rules:
    """All that is drawn on a loan, or for a revolving one all that is owed, is at most `max_amount`.

    Σ(u ≤ t) counted[l,t−u] × drawn[l,u] ≤ max_amount[l] − what earlier drawings count
    """
    window = m.window
    for (name, t), var in m.vars["drawn"].items():
        loan = loans(window)[name]
        if var.ub is not None and (loan.revolving or (name, t + 1) not in m.vars["drawn"]):
            shares = ((u, _counts(window, loan, agreements.loan(window, name, u), t)) for u in range(t + 1))
            used = total(share * scale.amount(m, "drawn", (name, u)) for u, share in shares if share)
            yield (name, t), scale.at_most(m, used, var.ub * scale.unit(window))


def drawing_meets_its_minimum(m: Model) -> Rules:
    """A drawing is nothing, or at least `min_amount`.

    min_amount[l] × draws[l,t] ≤ drawn[l,t] ≤ max_amount[l] × draws[l,t]
    """
    for (name, t), draws in m.vars["draws"].items():
        drawn, least = m.vars["drawn"][name, t], loans(m.window)[name].min_amount or 0
        yield (name, t, "min"), drawn >= least / scale.unit(m.window) * draws
        yield (name, t, "max"), drawn <= drawn.ub * draws


def loan_is_drawn_only_so_often(m: Model) -> Rules:
    """A loan is drawn at most `max_drawings` times, counting those before the window.

    Σ(t) draws[l,t] ≤ max_drawings[l] − earlier drawings
    """
    earlier = [row.name for row in agreed(m.window, m.window.state, "loan")]
    for name, loan in loans(m.window).items():
        draws = [var for index, var in m.vars["draws"].items() if index[0] == name]
        if loan.max_drawings and draws:
            yield (name,), total(draws) <= loan.max_drawings - earlier.count(name)


def cash(m: Model) -> Iterator[tuple[int, Expr]]:
    """The money that loans bring in, by period."""
    for (name, t), drawn in scale.amounts(m, "drawn"):
        yield t, (1 - (loans(m.window)[name].fee or 0)) * drawn
    for drawing, amount in _drawings(m):
        yield from ((t, -paid * amount) for t, paid in drawing.payments(m.window))


def read(m: Model) -> Iterator[LoanUse]:
    for (name, t), drawn in scale.solved(m, "drawn"):
        yield LoanUse(period=m.window.periods[t], loan=name, drawn=drawn)


def replay(journal: Journal) -> None:
    books = journal.books
    drawings = agreed(books.window, books.before, "loan")
    journal.opened -= sum(row.value(books.window, books.t - 1) for row in drawings)
    for line in books.lines(LoanUse):
        if line.drawn:
            drawings += _draw(journal, line, drawings)
    for name in sorted({row.name for row in drawings}):
        _service(journal, name, [row for row in drawings if row.name == name])


def _draw(journal: Journal, line: LoanUse, earlier: list[Agreement]) -> list[Agreement]:
    books = journal.books
    if (loan := loans(books.window).get(line.loan)) is None:
        books.fault(Text.no_loan(name=line.loan))
        return []
    room = _room(books.window, loan, books.t, earlier)
    journal.within(line.drawn, loan.min_amount, room, Text.drawing(name=line.loan))
    books.pay("bank_fees", loan.fee, line.drawn)
    journal.cash["loans"] += line.drawn
    journal.cash["interest"] -= (loan.fee or 0) * line.drawn
    return [agreements.loan(books.window, line.loan, books.t).but(amount=line.drawn)]


def _service(journal: Journal, name: str, drawings: list[Agreement]) -> None:
    books = journal.books
    repaid = interest = owed = 0.0
    for row in drawings:
        step = row.step(books.window, books.t)
        repaid += row.amount * step.principal
        interest += row.amount * step.interest
        owed += row.amount * step.left
        books.pay("interest", step.accrued, row.amount)
        journal.owned["loans"] -= row.value(books.window, books.t)
        for t, accrued in row.interest_after(books.window, books.t) if books.t == books.window.last else ():
            books.adjustments["interest", t] += accrued * row.amount
        running = books.t + 1 - books.window.step(row.since) < len(row.steps)
        books.kept.append(row if running else row.but(steps=()))
    journal.cash["loans"] -= repaid
    journal.cash["interest"] -= interest
    drawn = sum(row.amount for row in drawings if row.since == books.period)
    cells = {"drawn": drawn, "interest": clean(interest), "repaid": clean(repaid), "owed": clean(owed)}
    if any(cells.values()):
        books.shown.append(LoanUse(period=books.period, loan=name).but(**cells))
