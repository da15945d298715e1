"""Seeded cases that mix every instrument and option with every feature of the supply model."""

import random

import pytest

from horizon import Case, State, apply_event, audit, close_period, current_state, solve
from tests.horizon.blocks.treasury.books import month, reconcile
from tests.support.cases import make_case
from tests.support.random_cases import random_case, random_event


class Dice(random.Random):
    def __init__(self, seed, scale):
        super().__init__(seed)
        self.scale = scale

    def maybe(self, value, chance=0.5):
        return value if self.random() < chance else None

    def sum(self, low, high, chance=1):
        return self.maybe(round(self.uniform(low, high) * self.scale, 2), chance)

    def rate(self, low, high, chance=1):
        return self.maybe(round(self.uniform(low, high), 4), chance)


def _account(dice):
    rates = {"overdraft_rate": dice.rate(0.02, 0.05), "surplus_rate": dice.rate(0, 0.01, 0.6)}
    limits = {"credit_limit": dice.sum(0, 2000, 0.8), "reserve": dice.sum(0, 50, 0.3)}
    kinds = ("operating", "payroll", "capital", "tax_advance")
    return {
        "accounts": [
            {"account": "bank", "balance": dice.sum(-100, 3000), "undrawn_rate": dice.rate(0, 0.005, 0.5)}
            | rates
            | limits,
            {"account": "bank", "period": month(3), "credit_limit": dice.sum(0, 500, 0.3)},
        ],
        "cash_flows": [
            {"flow": kind, "kind": kind, "period": dice.maybe(month(dice.randint(1, 6)))}
            | {"amount": dice.sum(-150, 0)}
            for kind in kinds
        ]
        + [{"flow": "rents", "amount": dice.sum(0, 900, 0.7)}],
    }


def _trade(dice):
    def cycle():
        return {"months": dice.choice((1, 2, 3)), "delay": dice.randint(1, 2), "refund": dice.maybe(True)}

    return {
        "terms": [
            {"category": category, "delay": dice.randrange(3), "months": dice.maybe(2, 0.2)}
            | {"vat": dice.rate(0, 0.2, 0.3)}
            for category in ("sales", "purchases", "freight", "wages", "investment")
        ],
        "early_payments": [
            {"category": category, "periods": n, "rate": dice.rate(0, 0.03 * n)}
            for category in ("sales", "purchases")
            for n in (1, 2)
        ],
        "invoices": [
            {"category": category, "due": month(dice.randint(1, 4)), "amount": dice.sum(0, 500)}
            for category in ("sales", "purchases", "tax")
        ],
        "taxes": [
            {"tax": "vat", "rate": 0.19, "opening_base": dice.sum(-300, 300, 0.5)} | cycle(),
            {"tax": "corporate", "rate": 0.3, "opening_base": dice.sum(-300, 3000, 0.5)} | cycle(),
        ],
    }


def _instruments(dice):
    def limits():
        return {"min_amount": dice.sum(10, 200, 0.5), "max_amount": dice.sum(200, 1500)}

    prices = [
        {"security": "bill", "period": month(n), "price": dice.maybe(price, 0.8)}
        | {"sale_price": dice.maybe(price - 0.004)}
        for n in range(1, 5)
        for price in [1 - (5 - n) * dice.rate(0.005, 0.02)]
    ]
    return {
        "loans": [
            {
                "loan": "term",
                "rate": dice.rate(0.005, 0.03),
                "term": dice.randint(2, 6),
                "grace": dice.maybe(1),
            }
            | {"repayment": dice.choice(("linear", "annuity", "bullet")), "fee": dice.rate(0, 0.01, 0.5)}
            | {"revolving": dice.maybe(True), "max_drawings": dice.maybe(2), "latest": dice.maybe(month(3))}
            | limits()
        ],
        "deposits": [{"deposit": "fixed", "term": dice.randint(1, 3), "rate": dice.rate(0, 0.02)} | limits()],
        "securities": [{"security": "bill", "matures": month(5, 15)} | limits(), *prices],
        "funds": [
            {"fund": "liquid", "rate": dice.rate(0, 0.02), "lock_periods": dice.randrange(4)} | limits()
        ],
        "positions": [
            {"instrument": name, "since": "2026-12-05", "amount": amount, "cost": 0.95 * amount}
            for name in ("term", "fixed", "bill", "liquid")
            if (amount := dice.sum(5, 1600, 0.4))
        ],
    }


def _options(dice, tables):
    effects = [{"silo": "S2"}] if "silos" in tables else []
    if "resources" in tables:
        effects += [{"resource": "mill", "hours": 30, "retires": dice.maybe(True)}, {"route": "bought"}]
    names = [f"option-{n}" for n in range(len(effects))]
    return {
        "assets": [{"asset": "old", "book_value": dice.sum(0, 90), "life": dice.maybe(4)}],
        "investments": [
            {"investment": name, "cost": dice.sum(50, 600), "life": dice.randint(2, 40)}
            | {"lead_periods": dice.maybe(1), "group": dice.maybe("one"), "payroll": dice.sum(-3, 5, 0.5)}
            | (dice.maybe({"replaces": "old", "salvage_value": dice.sum(0, 90)}) or {})
            for name in names
        ],
        "investment_effects": [{"investment": name} | row for name, row in zip(names, effects, strict=True)],
        "investment_payments": [
            {"investment": name, "after": n, "share": 0.5} for name in names[:1] for n in (0, 2)
        ],
    }


def financed_case(seed, scale=1, more=(), **calendar):
    """A random supply case, with its prices multiplied by `scale` and every financial table added."""
    dice, tables = (
        Dice(seed, scale),
        random_case(seed, more=more).model_dump(exclude_none=True)["tables"],
    )
    for row in (row for rows in tables.values() for row in rows):
        for name in row:
            if name.endswith(("cost", "price", "value", "rent", "wage", "demurrage", "despatch")):
                row[name] *= scale
    tables |= _account(dice) | _trade(dice) | _instruments(dice) | _options(dice, tables)
    return make_case(4, calendar, {"solver": {"gap": 0.01}}, **tables)


def roll_with_news(seed, scale, calendar):
    case, dice, history = financed_case(seed, scale, **calendar), random.Random(seed), []
    assert Case.model_validate_json(case.model_dump_json()) == case
    plan = solve(case)
    for _ in range(2):
        event_type, data = random_event(dice, case, plan)
        if all(row.get("period") == str(plan.first_period) for row in data.get("rows", [{}])):
            case = apply_event(case, event_type, data, plan.first_period)
        history.append(close_period(case, history, plan))
        state = current_state(case, history)
        assert State.model_validate_json(state.model_dump_json()) == state
        plan = solve(case, state, previous=plan)
        audit(case, plan, state)
        reconcile([*history, plan])
        penalties = sum(plan.costs.get(category, 0) for category in ("shortage", "backlog", "safety"))
        profit = sum(row.profit for row in plan.tables["profit"])
        assert penalties - profit == pytest.approx(plan.net_cost, rel=1e-9, abs=1e-3)


@pytest.mark.parametrize(
    ("seed", "scale", "calendar"),
    [
        (1, 1, {"firm": 1}),
        (2, 1, {"lookahead": 1}),
        (3, 1e7, {"end": month(5, 31)}),
        (4, 1e7, {"firm": 1, "end": month(4, 30)}),
    ],
)
def test_the_model_agrees_with_replay_and_the_statements_reconcile_as_it_rolls(seed, scale, calendar):
    roll_with_news(seed, scale, calendar)
