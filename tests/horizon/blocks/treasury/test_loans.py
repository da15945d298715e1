"""Loans."""

import pytest

from horizon import AuditError, apply_event, audit, current_state, solve
from tests.horizon.alerts import violations
from tests.horizon.blocks.treasury.books import column, flows, funded, month, planned, rolled
from tests.support.cases import roll, table

INCOME = (-1000, 600, 600, 600)


def borrowing(periods, needs=INCOME, calendar=None, account=None, **cells):
    loan = {"loan": "bank loan", "rate": 0.1, "term": 3} | cells
    return funded(periods, account, calendar, cash_flows=flows(*needs), loans=[loan])


@pytest.mark.parametrize(
    ("cells", "repaid", "interest"),
    [
        ({}, [0, 1000 / 3, 1000 / 3, 1000 / 3], [0, 100, 200 / 3, 100 / 3]),
        ({"grace": 1}, [0, 0, 500, 500], [0, 100, 100, 50]),
        ({"repayment": "bullet"}, [0, 0, 0, 1000], [0, 100, 100, 100]),
        ({"repayment": "annuity"}, [0, 302.1148, 332.3263, 365.5589], [0, 100, 69.7885, 36.5559]),
    ],
)
def test_a_loan_is_repaid_on_its_schedule_in_one_window_and_as_it_rolls(cells, repaid, interest):
    for plans in (planned(borrowing(4, **cells)), rolled(borrowing(1, **cells), 4)[0]):
        assert column(plans, "loans", "drawn") == [1000, 0, 0, 0]
        assert column(plans, "loans", "repaid") == repaid
        assert column(plans, "loans", "interest") == interest


def test_interest_on_a_listed_schedule_runs_up_before_it_is_paid():
    schedule = "loan,after,interest,principal; note,2,0.06,0.4; note,3,0.01,0.6"
    plan = planned(funded(4, cash_flows=flows(*INCOME), loans="loan; note", loan_schedules=schedule))
    assert column(plan, "profit", "financial_costs") == [-30, -30, -10, 0]
    assert column(plan, "cash_flow", "interest") == [0, 0, -60, -10]
    assert column(plan, "loans", "owed") == [1000, 1000, 600, 0]


def test_a_fee_is_kept_back_from_the_drawing():
    plan = planned(borrowing(1, (-980,), fee=0.02))
    assert (table(plan, "loans", "drawn"), plan.costs["bank_fees"]) == ([(1000,)], 20)


@pytest.mark.parametrize(("overdraft_rate", "drawn"), [(0.1, []), (0.4, [(300,)])])
def test_a_loan_is_drawn_for_its_minimum_or_not_at_all(overdraft_rate, drawn):
    account = {"credit_limit": 300, "overdraft_rate": overdraft_rate}
    case = borrowing(1, (-100, 0, 0, 1000), account=account, min_amount=300, max_amount=500)
    assert table(planned(case), "loans", "drawn") == drawn


def test_a_loan_is_drawn_within_its_dates():
    case = borrowing(
        3, (-10, 10, -90, 100), rate=0.0001, repayment="bullet", earliest=month(2), latest=month(2, 28)
    )
    plan = planned(case)
    assert violations(plan) == [("cash", 1, 10)]
    assert column(plan, "loans", "drawn") == [90 / 0.9999, 0]


@pytest.mark.parametrize(
    ("cells", "short"), [({}, 60), ({"revolving": True}, 0), ({"revolving": True, "max_drawings": 1}, 80)]
)
def test_what_was_drawn_in_closed_periods_counts_against_the_limits(cells, short):
    terms = {"rate": 0.001, "term": 1, "max_amount": 100} | cells
    history, _ = rolled(borrowing(1, (-80, 80.08, -80), **terms), 3)
    assert column(history, "cash_flow", "shortfall") == [0, 0, short]


def test_one_drawing_has_to_cover_two_needs():
    plan = planned(borrowing(2, (-90, -90, 300), repayment="bullet", max_amount=500, max_drawings=1))
    assert column(plan, "loans", "drawn") == [200, 0]


def test_a_drawing_keeps_its_schedule_when_the_offer_is_withdrawn():
    case = borrowing(3, repayment="bullet")
    history, _ = roll(case, 1)
    case = apply_event(case, "table.updated", {"table": "loans", "remove": [{"loan": "bank loan"}]})
    plan = solve(case, current_state(case, history))
    assert table(plan, "loans", "interest", "repaid") == [(100, 0), (100, 0), (100, 1000)]


def test_a_loan_from_before_the_calendar_goes_on_from_where_it_is():
    tables = {"loans": "loan,rate,term,max_amount; old,0.1,4,400"}
    tables["positions"] = "instrument,since,amount; old,2026-10-15,400"
    history, _ = rolled(funded(2, {"balance": 500}, **tables), 3)
    assert column(history, "cash_flow", "closing") == [500 - 120, 500 - 120 - 110, 270]


def test_a_firm_drawing_is_held_though_the_need_has_gone():
    case = borrowing(2, calendar={"firm": 1})
    news = {"table": "cash_flows", "rows": [{"flow": "net", "period": month(1), "amount": 0}]}
    plan = solve(apply_event(case, "table.updated", news), previous=solve(case))
    assert column(plan, "loans", "drawn") == [1000, 0]


@pytest.mark.parametrize(
    ("cells", "fault"),
    [({"drawn": 2500}, "above the limit"), ({"drawn": 5}, "below the minimum"), ({"loan": "x"}, "no loan x")],
)
def test_replay_refuses_a_drawing_that_could_not_be_made(cells, fault):
    case = borrowing(1, min_amount=100, max_amount=2000)
    plan = solve(case)
    with pytest.raises(AuditError, match=fault):
        audit(case, plan.replacing({"loans": [plan.tables["loans"][0].but(**cells)]}))
