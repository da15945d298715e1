"""The periods after a span that stops short of `end`, in which what was agreed is still being paid.

Nothing is decided in them. They only test that cash holds, and charge the overdraft that it takes.
"""

from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.demand.checks import data_until
from horizon.blocks.investment import projects, worth
from horizon.blocks.treasury import agreements
from horizon.blocks.treasury.journal import has_treasury
from horizon.blocks.treasury.tables import INSTRUMENTS, Deposit, FixedFlow, Fund, OpeningInvoice, Security
from horizon.blocks.treasury.terms import due, tax_due, taxes, vat_rate
from horizon.inputs.span import is_cut_short, span_of
from horizon.window import Window, remembered


def until(window: Window) -> int | None:
    """The period that the span must reach.

    Past the last demand it has costs with no sales, so it goes there only for a loan to be drawn.
    """
    case = window.case
    agreed = any(case.rows(kind) for kind in INSTRUMENTS) or window.state.rows(agreements.Agreement)
    if not has_treasury(window) or not (agreed or worth.last_payment(window, 0) is not None):
        return None
    if (day := data_until(case)) is None:
        return _last_payment(window, window.published - 1)
    last = costs_count_until(window)
    return last if _lends_only_later(window, max(window.step(day), window.published - 1), last) else 0


def _lends_only_later(window: Window, t: int, last: int) -> bool:
    """Whether a loan could meet a payment in `last` if it is drawn after `t`, but not if it is by then."""
    for name, loan in agreements.loans(window).items():
        first = window.step(loan.earliest) if loan.earliest else t
        latest = min(window.step(loan.latest), last) if loan.latest else last
        term = len(agreements.loan(window, name, t).steps) - 1
        if latest >= max(first, t + 1) and (first > t or t + term <= last):
            return True
    return False


def _last_payment(window: Window, t: int, *, loans: bool = True) -> int:
    """The period of the last payment of all that is agreed already, or can be by a period."""
    state, steps = window.state, [0]
    if (instalment := worth.last_payment(window, t)) is not None:
        steps.append(due(window, projects.OUTLAY, "", instalment))
    for side in ("deposit", "loan") if loans else ("deposit",):
        steps += [
            window.step(row.since) + len(row.steps) - 1 for row in agreements.agreed(window, state, side)
        ]
    for name, loan in agreements.loans(window).items() if loans else ():
        last = min(t, window.step(loan.latest)) if loan.latest else t
        if last >= max(window.step(loan.earliest) if loan.earliest else 0, 0):
            steps.append(last + len(agreements.loan(window, name, last).steps) - 1)
    for u in range(t + 1):
        steps += [u + (row.term or 1) for row in window.at(Deposit, u).values() if row.rate is not None]
        steps += [u + lock for row in window.at(Fund, u).values() if (lock := row.lock_periods or 0) > 1]
    steps += [window.step(row.matures) for row in window.sorted(Security) if row.matures]
    return max([*steps, *(window.step(row.due) for row in window.sorted(OpeningInvoice))])


@remembered
def steps(window: Window) -> range:
    """The periods from the span's end to the last payment. Cash is not tested after `end`."""
    if not span_of(window):
        return range(0)
    last, end = _last_payment(window, window.steps[-1]), window.case.calendar.end
    return range(len(window.steps), (min(last, window.step(end)) if end else last) + 1)


def costs_count_until(window: Window) -> int:
    """The period of the last payment of the window's own options and placements, and of open invoices."""
    return _last_payment(window, window.published - 1, loans=False)


def fixed_flows(window: Window) -> Iterator[tuple[int, float]]:
    """What the `cash_flows` bring in, by period.

    Sales are not known here. So once the window's own options and placements are paid, trade is taken to
    cover the standing costs, and only a net income counts.
    """
    counted = -1 if is_cut_short(window) else costs_count_until(window)
    for t in steps(window):
        sums = defaultdict[bool, float](float)
        for row in window.at(FixedFlow, t).values():
            sums[row.period is not None and row.kind == "capital"] += row.amount or 0
        yield t, sums[True] + (sums[False] if t <= counted else max(sums[False], 0))


def bills(window: Window, row: projects.Project) -> Iterator[tuple[int, float]]:
    """What a project's bills after the span bring in, by the period in which they are paid.

    Their VAT is paid with them. No sales are known to set it against, so it comes back only as a `refund`.
    """
    for category, t, amount in worth.bills(window, row):
        if t > window.steps[-1]:
            vat = amount * vat_rate(window, category, "")
            yield due(window, category, "", t), -amount - vat
            if vat and ((tax := taxes(window)["vat"]).refund or vat < 0):
                yield tax_due(window, tax, t), vat
