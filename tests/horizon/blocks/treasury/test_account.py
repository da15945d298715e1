"""The account, its credit line and fixed flows."""

import pytest

from horizon import apply_event, close_period, current_state, solve
from tests.horizon.alerts import told, violations
from tests.horizon.blocks.treasury.books import (
    column,
    flows,
    funded,
    month,
    planned,
    purchases,
    reconcile,
    rolled,
    sales,
)
from tests.support.cases import make_case, roll

RATES = {"credit_limit": 1000, "overdraft_rate": 0.02, "surplus_rate": 0.005, "undrawn_rate": 0.001}


def textbook():
    """The short-term financing problem of Cornuéjols and Tütüncü."""
    return make_case(
        6,
        {"end": month(6, 30)},
        accounts="""account,period,credit_limit,overdraft_rate,surplus_rate
            bank,,100,0.01,0.003; bank,2027-06-01,0,,""",
        cash_flows=flows(-150, -100, 200, -200, 50, 300),
        loans="loan,latest; paper,2027-03-31",
        loan_schedules="loan,after,interest,principal; paper,3,0.02,1",
    )


def test_the_textbook_case_ends_with_its_known_cash_and_owes_nothing():
    plan = planned(textbook())
    assert plan.status == "optimal"
    assert plan.tables["cash_flow"][-1].closing == pytest.approx(92.49695, abs=5e-6)
    assert plan.tables["balance"][-1].loans == 0


def test_the_textbook_case_ends_the_same_when_it_is_planned_afresh_each_month():
    history, _ = rolled(textbook(), 6)
    assert history[-1].tables["cash_flow"][0].closing == pytest.approx(92.49695, abs=5e-6)


def test_each_of_the_three_rates_is_earned_in_its_period_and_paid_in_the_next():
    plan = planned(funded(3, RATES, cash_flows=flows(-400, 1008.6, 0)))
    first, second = 400 * 0.02 + 600 * 0.001, 1000 * 0.001 - 600 * 0.005
    assert column(plan, "cash_flow", "interest") == [0, -first, -second]
    assert column(plan, "cash_flow", "closing") == [-400, 600, 602]
    assert column(plan, "cash_flow", "available") == [600, 1600, 1602]
    assert column(plan, "profit", "financial_income") == [0, 3, 3.01]
    assert column(plan, "profit", "financial_costs") == [-8.6, -1, -1]


def test_the_balance_and_its_interest_are_carried_as_the_window_rolls():
    history, _ = rolled(funded(1, RATES, cash_flows=flows(-400, 1008.6, 0)), 3)
    assert column(history, "cash_flow", "closing") == [-400, 600, 602]


def test_a_shortfall_that_nothing_covers_names_its_period_and_amount():
    account = {"balance": 50, "credit_limit": 100, "reserve": 10}
    plan = planned(
        funded(3, account, settings={"currency": "EUR"}, **purchases(100, 75), cash_flows=flows(0, 0, 90))
    )
    assert (plan.status, violations(plan)) == ("relaxed", [("cash", 2, 35)])
    assert told(plan, "cash") == ["2027-02-01: cash falls 35 EUR short, and nothing can cover it"]
    assert column(plan, "cash_flow", "shortfall") == [0, 35, 0]


def test_demand_that_may_be_lost_is_lost_before_cash_runs_short():
    tables = purchases(100, 75) | {"policies": "item,shortage_cost,holding_cost; yarn,50,1"}
    plan = planned(funded(2, {"balance": 140}, **tables))
    assert (plan.status, plan.costs["purchases"], plan.costs["shortage"]) == ("optimal", 140, 3.5 * 50)
    assert sum(row.profit for row in plan.tables["profit"]) == -140  # A penalty is not a loss.


def test_payroll_falls_on_its_dates_and_capital_is_no_part_of_profit():
    fixed = """flow,period,amount,kind
        salaries,,-100,payroll; salaries,2027-02-15,-200,; dividend,2027-03-31,-50,capital; rent,,30,"""
    history, _ = rolled(funded(2, {"balance": 1000}, cash_flows=fixed), 3)
    assert column(history, "cash_flow", "payroll") == [-100, -200, -100]
    assert column(history, "cash_flow", "closing") == [930, 760, 640]
    assert column(history, "profit", "profit") == [-70, -170, -70]


def test_weekly_wages_are_paid_in_the_week_that_ends_the_month():
    calendar = {"period": "week", "start": "2027-01-04"}
    tables = {"crews": "resource,workers,wage,fire_cost; line,2,10,999", "terms": "category,months; wages,1"}
    history, plan = rolled(funded(6, {"balance": 1000}, calendar, **tables), 2)
    assert column([*history, plan], "cash_flow", "payroll") == [0, 0, 0, -80, 0, 0, 0, -80]


def test_the_banks_word_for_the_first_open_period_corrects_the_books():
    case = funded(2, {"balance": 100}, cash_flows=flows(10, 10, 10))
    history, _ = roll(case, 1)
    news = {"table": "accounts", "rows": [{"account": "bank", "period": month(2), "balance": 95}]}
    case = apply_event(case, "table.updated", news)
    assert column(solve(case, current_state(case, history)), "cash_flow", "correction") == [-15, 0]
    assert column(rolled(case, 3)[0], "cash_flow", "closing") == [110, 105, 115]


def test_late_actuals_correct_the_cash_once_and_leave_history_as_it_was():
    case = funded(1, **sales(100, 100, 100))
    history, _ = roll(case, 1)
    late = {"item": "cloth", "site": "shop", "period": month(1), "quantity": 7}
    case = apply_event(case, "actuals.reported", {"table": "consumption", "rows": [late]})
    plan = solve(case, current_state(case, history))
    assert "2027-02-01: late news about closed periods leaves 30 less in cash" in told(plan, "correction")
    history.append(close_period(case, history, plan))
    periods = [*history, solve(case, current_state(case, history))]
    assert column(periods, "cash_flow", "correction") == [0, -30, 0]
    assert column(periods, "cash_flow", "closing") == [100, 170, 270]
    reconcile(periods)


def test_a_pin_sets_a_drawing():
    pin = "decision,period,loan,quantity; loans,2027-01-01,spare,40"
    assert column(planned(funded(1, loans="loan,rate,term; spare,0.1,2", pins=pin)), "loans", "drawn") == [40]


def test_sums_of_twelve_digits_are_planned_as_exactly_as_small_ones():
    big = textbook().model_dump(exclude_none=True)["tables"]
    for row in (*big["accounts"], *big["cash_flows"]):
        row.update({name: row[name] * 1e9 for name in ("credit_limit", "amount") if name in row})
    plan = planned(make_case(6, **big))
    assert plan.status == "optimal"
    assert plan.tables["cash_flow"][-1].closing == pytest.approx(92.49695e9, rel=1e-7)
