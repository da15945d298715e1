"""What holds for money whatever the window, the calendar and the figures."""

import datetime as dt
import random

import pytest

from horizon import solve
from horizon.calendar import Calendar
from tests.horizon.blocks.treasury.books import planned, rolled
from tests.support.cases import make_case, table


class Season:
    """A seeded calendar of some periods, across a year's end, and rows dated in it."""

    def __init__(self, seed, length):
        self.dice, self.length = random.Random(seed), length
        kind = ("month", "week", "quarter")[seed % 3]
        self.settings = {"period": kind, "start": "2027-12-13" if kind == "week" else "2027-10-01"}
        calendar = Calendar(horizon=1, **self.settings)
        self.days = [calendar.first_day(t) for t in range(length)]
        self.end = calendar.first_day(length) - dt.timedelta(days=1)

    def case(self, horizon, *, end=True, rate=None, lookahead=0, **tables):
        calendar = self.settings | {"end": self.end if end else None, "lookahead": lookahead}
        settings = {"finance": {"discount_rate": rate}, "stability": {"tolerance": 0}}
        return make_case(horizon, calendar, settings, **tables)

    def dated(self, column, figures, **cells):
        return [cells | {"period": day, column: x} for day, x in zip(self.days, figures, strict=False)]

    def discounted(self, amounts, rate):
        factors = ((1 + (rate or 0)) ** (-(day - self.days[0]).days / 365) for day in self.days)
        return sum(amount * factor for amount, factor in zip(amounts, factors, strict=False))


def workshop(season, demand):
    """A line makes 100 a period at a margin of 10, and a machine would add 100."""
    return {
        "demand": season.dated("quantity", demand, item="crate", site="plant"),
        "policies": "item,price,shortage_cost,max_stock; crate,20,0,0",
        "routes": "route,item,site,cost; make,crate,plant,10",
        "loads": "route,resource,hours; make,line,1",
        "resources": "resource,hours; line,100",
        "investment_effects": "investment,resource,hours; machine,line,100",
    }


@pytest.mark.parametrize("seed", range(6))
def test_no_window_turns_a_loss_making_option_into_a_gain_or_a_gain_into_a_loss(seed):
    season, rate = Season(seed, 8), (None, 0.2)[seed // 3]
    demand = [200, *(season.dice.choice((100, 150, 200)) for _ in range(7))]
    resale = season.dice.choice((0, 500))
    worth = season.discounted(
        [10 * (x - 100) for x in demand[:-1]] + [10 * (demand[-1] - 100) + resale], rate
    )
    tables = workshop(season, demand) | ({"accounts": "account,balance; bank,20000"} if seed % 2 else {})
    for horizon, lookahead in ((1, 0), (3, 2), (8, 0)):
        for gain in (-20, 20):
            terms = {"latest": season.days[0], "cost": worth - gain, "life": 100, "resale_value": resale}
            option = [{"investment": "machine"} | terms]
            plan = solve(season.case(horizon, rate=rate, lookahead=lookahead, investments=option, **tables))
            assert ("investments" in plan.tables) == (gain > 0)
            assert [row.net_present_value for row in plan.appraisals] == pytest.approx([gain] * bool(rate))


@pytest.mark.parametrize("seed", range(8))
def test_a_dearer_loan_is_never_preferred_on_equal_terms(seed):
    season = Season(seed, 6)
    dice, term = season.dice, season.dice.randint(4, 9)
    terms = {"latest": season.days[0], "term": term, "rate": 0.01, "fee": 0.01, "max_amount": 5000}
    terms["repayment"] = dice.choice(("linear", "annuity", "bullet"))
    cheap, dear = dice.sample(("a", "b"), 2)
    loans = [terms | {"loan": cheap}, terms | {"loan": dear, dice.choice(("rate", "fee")): 0.0101}]
    flows = [{"flow": "trade", "amount": 400}, {"flow": "works", "period": season.days[0], "amount": -1400}]
    tables = {"accounts": "account; bank", "cash_flows": flows, "loans": loans}
    tables["taxes"] = "tax,rate; corporate,0.3" if seed % 2 else []
    case = season.case(dice.randint(1, 3), end=seed % 4 < 2, rate=dice.choice((None, 0.3)), **tables)
    assert table(planned(case), "loans", "loan", "drawn")[0] == (cheap, pytest.approx(1000 / 0.99))


@pytest.mark.parametrize("seed", range(6))
def test_moving_a_purchase_across_the_years_end_does_not_change_the_tax(seed):
    """The second year makes a loss, so a cost that moved into the first would lower the total."""
    season = Season(seed, 5)
    dice, new_year = season.dice, next(t for t, day in enumerate(season.days) if day.year == 2028)
    lamps = {"item": "lamp", "site": "shop"}
    tables = {
        "items": [{"item": "lamp", "value": dice.choice((None, 6, 14))}, {"item": "kit"}],
        "stock": [lamps | {"quantity": dice.randint(0, 150)}],
        "demand": season.dated("quantity", [100] * 5, **lamps),
        "policies": "item,price; lamp,20",
        "purchases": [{"supplier": "maker", "item": "kit", "site": "shop", "price": 4}],
        "routes": [lamps | {"route": "fit", "cost": 2}],
        "inputs": "item,component,quantity; lamp,kit,2",
        "accounts": "account,balance; bank,50000",
        "cash_flows": [{"flow": "rent", "period": season.days[-1], "amount": -9000}],
        "taxes": "tax,rate; corporate,0.25",
    }
    order = {"decision": "purchases", "supplier": "maker", "item": "kit", "site": "shop"}
    taxes = []
    for early in (0, 100):
        bought = [600] + [0] * (new_year - 1) + [400]
        bought[new_year - 1] += early
        bought[new_year] -= early
        plan = planned(season.case(5, pins=season.dated("quantity", bought, **order), **tables))
        taxes.append(plan.costs["tax"])
    assert taxes[0] == pytest.approx(taxes[1])
    assert taxes[0] > 0


@pytest.mark.parametrize("seed", range(4))
def test_rolling_gives_the_cost_of_one_solve(seed):
    season = Season(seed, 6)
    dice = season.dice
    tables = workshop(season, [dice.choice((100, 160, 200)) for _ in range(6)]) | {
        "policies": "item,price,shortage_cost,holding_cost; crate,20,0,3",
        "investments": [{"investment": "machine", "cost": dice.randint(1000, 3000), "resale_value": 700}],
        "investment_payments": "investment,after,share; machine,0,0.5; machine,2,0.5",
        "accounts": "account,balance,credit_limit,overdraft_rate; bank,200,300,0.05",
        "cash_flows": season.dated("amount", [-dice.randint(500, 1300) for _ in range(6)], flow="rent"),
        "loans": "loan,rate,term,fee; term,0.02,3,0.01",
        "deposits": "deposit,term,rate; fixed,2,0.01",
        "taxes": "tax,rate,carry_losses; corporate,0.3,true",
    }
    history, _ = rolled(season.case(1 + seed % 2, **tables), 6)
    once = planned(season.case(6, **tables))
    assert sum(sum(closed.costs.values()) for closed in history) == pytest.approx(once.net_cost, abs=0.02)
