"""The three homes for a surplus."""

import pytest

from horizon import AuditError, apply_event, audit, current_state, solve
from tests.horizon.blocks.treasury.books import column, flows, funded, planned, rolled
from tests.support.cases import roll, table

DEPOSIT = "deposit,period,term,rate,min_amount,max_amount; fixed,2027-01-01,2,0.01,{},{}"


def test_a_deposit_takes_only_what_is_not_needed_before_its_term_ends():
    case = funded(3, {"balance": 1000}, deposits=DEPOSIT.format("", ""), cash_flows=flows(0, -400))
    plan = planned(case)
    assert table(plan, "placements", "bought", "matured", "gain", "held") == [
        (600, 0, 0, 606),
        (0, 0, 0, 612),
        (0, 612, 12, 0),
    ]
    assert column(plan, "profit", "financial_income") == [6, 6, 0]


@pytest.mark.parametrize(("limits", "bought"), [((0, 250), [(250,)]), ((700, 900), [])])
def test_a_deposit_keeps_to_its_limits(limits, bought):
    assert (
        table(planned(funded(1, {"balance": 600}, deposits=DEPOSIT.format(*limits))), "placements", "bought")
        == bought
    )


def test_a_deposit_comes_back_on_its_date_as_the_window_rolls_and_counts_against_the_limit_until_then():
    tables = {"deposits": "deposit,term,rate,max_amount; fixed,2,0.01,500"}
    tables["positions"] = "instrument,since,amount; fixed,2026-12-01,200"
    history, _ = rolled(funded(1, {"balance": 1000}, **tables), 3)
    assert column(history, "placements", "bought") == [300, 200, 300]
    assert column(history, "placements", "matured") == [0, 204, 306]


BILL = """security,period,matures,price,sale_price,min_amount,max_amount
    bill,,2027-04-15,,,{},{}; bill,2027-01-01,,0.96,,,; bill,2027-02-01,,,0.97,,"""


def holding_a_bill(periods, *needs, limits=("", "")):
    return funded(periods, {"balance": 960}, securities=BILL.format(*limits), cash_flows=flows(0, *needs))


def test_a_security_is_sold_at_the_periods_price_as_cash_is_needed_and_the_rest_matures():
    for plans in (planned(holding_a_bill(4, -291)), rolled(holding_a_bill(2, -291), 4)[0]):
        assert column(plans, "cash_flow", "placements") == [-960, 300 * 0.97, 0, 700]
        assert column(plans, "placements", "gain") == [0, 300 * 0.01, 0, 700 * 0.04]


def test_a_security_cannot_be_sold_in_a_period_with_no_price():
    plan = planned(holding_a_bill(4, 0, -291))
    assert column(plan, "cash_flow", "closing") == [0, 291, 0, 700]


def test_a_security_earns_its_yield_in_a_window_that_ends_before_it_matures():
    assert planned(holding_a_bill(1)).net_cost == pytest.approx(960 - 1000 * 0.96 ** (2 / 3))


@pytest.mark.parametrize(("limits", "held"), [(("", 500), 500), ((800, 2000), 0)])
def test_the_face_value_held_keeps_to_its_limits(limits, held):
    plan = planned(holding_a_bill(4, -291, limits=limits))
    assert sum(row.matured for row in plan.tables["placements"]) == pytest.approx(held)


def test_a_security_that_is_held_still_matures_when_its_rows_have_gone():
    case = holding_a_bill(3)
    history, _ = roll(case, 1)
    case = case.replacing({"securities": ()})
    assert column(solve(case, current_state(case, history)), "cash_flow", "placements") == [0, 0, 1000]


def test_a_fund_is_redeemed_first_in_first_out_in_one_window_and_as_it_rolls():
    tables = {"funds": "fund,rate; liquid,0.1", "cash_flows": flows(100, 100, -176)}
    for plans in (planned(funded(3, **tables)), rolled(funded(1, **tables), 3)[0]):
        assert column(plans, "placements", "sold") == [0, 0, 176]
        # All of the first 100, now 121, and half of the second, now 110.
        assert column(plans, "placements", "gain") == [0, 0, 21 + 5]
        assert column(plans, "placements", "held") == [110, 231, 60.5]


def test_money_that_will_be_needed_within_the_lock_stays_out_of_the_fund():
    tables = {"funds": "fund,rate,lock_periods; liquid,0.1,2", "cash_flows": flows(100, -30, -50)}
    history, _ = rolled(funded(2, **tables), 3)
    assert column(history, "placements", "bought") == [70, 0, 0]
    assert column(history, "placements", "sold") == [0, 0, 50]


def test_a_lock_outlasts_the_window_in_which_the_units_were_bought():
    case = funded(1, funds="fund,rate,lock_periods; liquid,0.1,2", cash_flows=flows(100))
    history, _ = roll(case, 1)
    news = {"table": "cash_flows", "rows": [{"flow": "surprise", "amount": -30}]}
    case = apply_event(case, "table.updated", news)
    assert column(solve(case, current_state(case, history)), "cash_flow", "shortfall") == [30]


def test_a_fund_is_held_within_its_limits_or_not_at_all():
    tables = {
        "funds": "fund,rate,min_amount,max_amount; liquid,0.1,50,100",
        "cash_flows": flows(150, 0, -130),
    }
    plan = planned(funded(3, **tables))
    assert table(plan, "placements", "bought", "sold") == [(100, 0), (0, 10), (0, 110)]


def test_opening_positions_are_held_at_what_they_cost():
    tables = {
        "funds": "fund; closed",
        "securities": "security,matures; bill,2027-02-01",
        "positions": "instrument,since,amount,cost; closed,2026-06-01,110,100; bill,2026-11-01,200,190",
    }
    history, _ = rolled(funded(1, {"surplus_rate": 0.01}, **tables), 2)
    assert [table(closed, "placements", "placement", "gain") for closed in history] == [
        [("bill", 0), ("closed", 10)],
        [("bill", 10)],
    ]


@pytest.mark.parametrize(
    ("home", "cells", "fault"),
    [
        ({"deposits": DEPOSIT.format("", 500)}, {"bought": 600}, "above the limit of 500"),
        ({"deposits": DEPOSIT.format("", 500)}, {"sold": 1}, "withdrawn before its term"),
        ({"securities": BILL.format("", 500)}, {"bought": 576}, "is 600, above the limit of 500"),
        ({"funds": "fund,rate; liquid,0.1"}, {"sold": 5}, "the sale of liquid is 5"),
        ({"funds": "fund,rate; liquid,0.1"}, {"placement": "other"}, "no security or fund other"),
    ],
)
def test_replay_refuses_a_trade_that_could_not_be_made(home, cells, fault):
    case = funded(1, {"balance": 1000}, **home)
    plan = solve(case)
    with pytest.raises(AuditError, match=fault):
        audit(case, plan.replacing({"placements": [plan.tables["placements"][0].but(**cells)]}))
