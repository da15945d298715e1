"""Price breaks, against sums by hand and against a search of every order."""

import random
from functools import cache

import pytest

from horizon import InputError, apply_event, close_period, current_state, solve
from tests.horizon.blocks.test_lot_sizes import wants
from tests.horizon.blocks.treasury.books import planned
from tests.support.cases import make_case, roll, table
from tests.support.random_cases import month

OFFER = {"supplier": "farm", "item": "rice", "site": "shop"}


def priced(breaks, *quantities, offer=None, **tables):
    """Rice at 10, with breaks given as a quantity, a price and whether it is incremental."""
    rows = [
        OFFER | dict(zip(("min_quantity", "price", "incremental", "unit"), row, strict=False))
        for row in breaks
    ]
    tables |= {"purchases": [OFFER | {"price": 10} | (offer or {})], "price_breaks": rows}
    return make_case(len(quantities), demand=wants(*quantities), **tables)


@pytest.mark.parametrize("seed", range(20))
def test_no_orders_cost_less_than_the_plan(seed):
    dice = random.Random(seed)
    starts = sorted(dice.sample(range(25), dice.randint(1, 3)))
    breaks = [(start, dice.randint(3, 12), dice.random() < 0.4) for start in starts]
    needs, size, least = (
        [dice.randrange(12) for _ in range(3)],
        dice.choice((1, 1, 4)),
        dice.choice((0, 0, 7)),
    )
    fixed, most = dice.choice((0, 9)), dice.choice((16, 60))

    def goods(order, rows):
        if not rows:
            return 10 * order
        start, price, incremental = rows[-1]
        if order < start:
            return goods(order, rows[:-1])
        return goods(start, rows[:-1]) + price * (order - start) if incremental else price * order

    def cost(order):
        return goods(order, breaks) + fixed * (order > 0)

    @cache
    def best(t, stock):
        orders = (q for q in range(0, most + 1, size) if (q >= least or not q) and stock + q >= needs[t])
        left = ((q, stock + q - needs[t]) for q in orders)
        return min(cost(q) + rest / 2 + (best(t + 1, rest) if t < 2 else 0) for q, rest in left)

    offer = {"multiple": size * (size > 1), "min_quantity": least, "max_quantity": most, "order_cost": fixed}
    case = priced(breaks, *needs, offer=offer, items="item,whole; rice,true", policies="holding_cost; 0.5")
    assert solve(case).net_cost == pytest.approx(best(0, 0))


def test_an_order_is_raised_far_beyond_the_need_to_reach_a_break():
    plan = solve(priced([(500, 0.1)], 6, offer={"order_cost": 1}))
    assert table(plan, "discounts", "quantity", "min_quantity", "price", "saving") == [(500, 500, 0.1, 4950)]


def test_a_break_below_the_closing_value_is_bought_up_to_the_maximum():
    case = priced([(50, 2, True)], 0, offer={"max_quantity": 9000}, policies="closing_value; 3")
    assert solve(case).net_cost == 50 * 10 + 8950 * 2 - 9000 * 3


def test_a_minimum_order_above_an_incremental_break_pays_for_the_units_below_it():
    assert solve(priced([(10, 8, True)], 5, 0, offer={"min_quantity": 20})).net_cost == 10 * 10 + 10 * 8


def test_a_dearer_break_is_charged_with_a_warning():
    plan = solve(priced([(100, 12)], 100))
    assert plan.net_cost == 1200
    assert any("rises from 100" in warning for warning in plan.warnings)


def test_a_break_is_converted_and_must_not_repeat_another():
    items = "item,unit; rice,kg"
    assert solve(priced([(0.1, 9000, False, "t")], 95, items=items)).net_cost == 900
    with pytest.raises(InputError, match="same break"):
        priced([(0.1, 9000, False, "t"), (100, 8)], 95, items=items)


def test_a_break_needs_its_offer():
    with pytest.raises(InputError, match="no row of purchases has farm"):
        priced([(100, 9)], 95, offer={"site": "depot"})


def test_the_invoice_has_the_price_paid():
    money = {"accounts": "account,balance; bank,5000", "terms": "category,party,delay; purchases,farm,1"}
    plan = planned(priced([(100, 8, True), (200, 5, True)], 300, 0, **money))
    assert table(plan, "cash_flow", "period", "suppliers") == [(1, 0), (2, -2300)]


def test_a_report_is_booked_at_the_price_of_its_size_even_if_it_is_late():
    case = priced([(100, 9)], 95, 5, policies="holding_cost; 0.1")
    report = {"table": "purchases", "rows": [OFFER | {"period": month(1), "quantity": 99}]}
    timely = close_period(apply_event(case, "actuals.reported", report), [], solve(case))
    assert timely.costs["purchases"] == 990
    history, plan = roll(case, 1)
    case = apply_event(case, "actuals.reported", report, plan.first_period)
    plan = solve(case, current_state(case, history), previous=plan)
    assert (history[0].costs["purchases"], table(plan, "purchases", "quantity")) == (900, [(1,)])


def test_an_event_changes_one_break():
    row = OFFER | {"min_quantity": 100, "price": 8}
    case = apply_event(
        priced([(100, 9), (500, 7)], 95), "table.updated", {"table": "price_breaks", "rows": [row]}
    )
    assert (len(case.tables["price_breaks"]), solve(case).net_cost) == (2, 800)
