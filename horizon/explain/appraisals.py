"""What each investment option is worth: the plan with it, against the best plan without it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from horizon.block import BLOCKS
from horizon.books import Books
from horizon.discounting import worth, years_between
from horizon.errors import SolveError
from horizon.hooks.long_term import Option
from horizon.plan import CLOSING_VALUE, LATER_CASH, Appraisal
from horizon.rolling.replay import counted, judge, replay
from horizon.search.backend.goal import Goal
from horizon.search.propose import Proposal, propose
from horizon.window import Trial, Window


class _Outcome:
    """One plan's books, and what an appraisal reads from them."""

    def __init__(self, ledger: Sequence[Books], proposal: Proposal) -> None:
        self.ledger, self.doubt = ledger, max(proposal.cost - proposal.bound, 0)
        self.options = [option for block in BLOCKS for option in block.long_term.options(ledger)]

    @cached_property
    def violations(self) -> defaultdict[str, float]:
        """How far each kind of soft constraint is violated."""
        amounts = defaultdict[str, float](float)
        for alert in (alert for books in self.ledger for alert in books.alerts):
            if alert.must or alert.kind == LATER_CASH:
                amounts[alert.kind] += alert.quantity or 0
        return amounts

    def worse_than(self, other: "_Outcome") -> tuple[str, ...]:
        """The kinds of soft constraint that it violates more."""
        mine, theirs = self.violations, other.violations
        return tuple(sorted(kind for kind in mine if mine[kind] > theirs[kind] * (1 + 1e-6) + 0.01))


def is_appraised(window: Window) -> bool:
    """Whether the window's options are appraised, which takes a discount rate."""
    discounts = window.case.finance.discount_rate is not None
    return discounts and any(block.long_term.has_options(window) for block in BLOCKS)


def appraisals_of(ledger: Sequence[Books], proposal: Proposal, goal: Goal) -> tuple[Appraisal, ...] | None:
    """The options that a plan takes, and the best one that it leaves out. None if a comparison fails."""
    window, plan = ledger[0].window, _Outcome(ledger, proposal)
    taken = [option for option in plan.options if option.taken is not None]
    left_out = frozenset(option.name for option in plan.options if option.taken is None)
    if proposal.best and proposal.best.is_local and (earlier := _still_standing(window, taken)):
        return earlier
    outcomes, to_solve = {Trial(): plan}, len(taken) + bool(left_out)

    def outcome(trial: Trial) -> _Outcome:
        if trial not in outcomes:
            other = window.trying(trial)
            found = propose(other, goal.part(1 / max(to_solve + 1 - len(outcomes), 1)).quiet())
            judge(books := replay(other, found.lines, len(other.periods)), found.cost)
            outcomes[trial] = _Outcome(books, found)
        return outcomes[trial]

    def without(option: Option) -> _Outcome:
        rival = next((each for each in taken if each.name in option.rivals), None)
        return outcome(Trial(without=option.rivals | rival.rivals)) if rival else plan

    try:
        found = [_appraisal(option, plan, without(option), chosen=True) for option in taken]
        if left_out:
            forced = outcome(Trial(one_of=left_out))
            best = next(each for each in forced.options if each.name in left_out and each.taken is not None)
            found.append(_appraisal(best, forced, without(best), chosen=False))
    except SolveError:
        return None
    return tuple(found)


def _still_standing(window: Window, taken: Sequence[Option]) -> tuple[Appraisal, ...]:
    """The previous plan's appraisals, if it began in the same period and took the same options."""
    previous = window.previous
    if previous is None or previous.first_period != window.state.period:
        return ()
    was = {(row.investment, window.step(row.period)) for row in previous.appraisals if row.taken}
    if was != {(option.name, option.taken) for option in taken}:
        return ()
    return tuple(row.model_copy(update={"carried_over": True}) for row in previous.appraisals)


def _appraisal(option: Option, with_it: _Outcome, without: _Outcome, *, chosen: bool) -> Appraisal:
    window, start = with_it.ledger[0].window, option.taken or 0
    flows, left = defaultdict[int, float](float), defaultdict[int, float](float)
    for sign, outcome in ((-1, with_it), (1, without)):
        for category, t, amount in counted(outcome.ledger):
            (left if category == CLOSING_VALUE else flows)[t] += sign * amount
    steps = range(max([start, *flows, *left]) + 1)
    days = [(window.day(t) - window.day(0)).days for t in steps]
    rate = window.case.finance.discount_rate or 0
    value = worth(days, [flows[t] for t in steps], rate, [left[t] for t in steps])
    balances = [(cash, t) for block in BLOCKS for t, cash in block.long_term.balances(with_it.ledger)]
    lowest, when = min(((round(cash, 2), t) for cash, t in balances), default=(value.lowest, None))
    paid_back = None if value.payback is None else max(value.payback, start)
    return Appraisal(
        investment=option.name,
        taken=chosen,
        period=window.day(start),
        net_present_value=round(value.net_present_value, 2) + 0,
        margin=round(max(with_it.doubt, without.doubt), 2),
        payback=None if paid_back is None else years_between(window.day(start), window.day(paid_back + 1)),
        paid_back=None if paid_back is None else window.day(paid_back),
        lowest_cash=round(lowest, 2) + 0,
        lowest_in=None if when is None else window.day(when),
        violates=with_it.worse_than(without),
        needed_for=without.worse_than(with_it),
    )
