"""Trade credit, factoring and discounts for paying early."""

import pytest

from horizon import AuditError, InputError, apply_event, audit, close_period, current_state, diff, solve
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
from tests.support.cases import table

FACTORING = {
    "terms": "category,delay; sales,2",
    "early_payments": "category,periods,rate; sales,2,0.04; sales,1,0.01",
}


def test_customers_pay_and_suppliers_are_paid_after_their_delays():
    sold, bought = sales(100, 200), purchases(50)
    tables = sold | bought | {"demand": sold["demand"] + bought["demand"]}
    tables["policies"] = "item,price,holding_cost; cloth,10,; yarn,,100"
    plan = planned(funded(3, {"balance": 50}, terms="category,delay; sales,2; purchases,1", **tables))
    assert column(plan, "cash_flow", "customers") == [0, 0, 100]
    assert column(plan, "cash_flow", "suppliers") == [0, -50, 0]
    assert column(plan, "profit", "profit") == [50, 200, 0]
    assert column(plan, "balance", "receivables") == [100, 300, 200]


def test_a_partys_own_terms_beat_those_of_its_category():
    terms = "category,party,delay; sales,,2; sales,shop,1"
    assert column(planned(funded(3, terms=terms, **sales(100))), "cash_flow", "customers") == [0, 100, 0]


def test_opening_invoices_and_new_ones_outlast_a_window_shorter_than_their_credit():
    invoices = """category,party,due,amount
        sales,gone,2026-11-30,7; sales,,2027-02-10,20; sales,,2027-02-20,5; purchases,spinner,2027-04-01,40"""
    history, _ = rolled(funded(1, terms="category,delay; sales,2", invoices=invoices, **sales(100)), 4)
    assert column(history, "cash_flow", "closing") == [7, 32, 132, 92]


def test_just_enough_is_factored_and_as_late_as_it_can_be():
    plan = planned(funded(3, cash_flows=flows(-96, -198), **FACTORING, **sales(1000)))
    assert table(plan, "early_payments", "period", "amount", "discount") == [(1, 100, 4), (2, 200, 2)]
    assert column(plan, "cash_flow", "customers") == [96, 198, 700]
    assert plan.costs["factoring"] == 6


def test_no_more_than_the_whole_invoice_is_factored():
    plan = planned(funded(2, cash_flows=flows(-96, -1000), **FACTORING, **sales(1000)))
    assert column(plan, "cash_flow", "shortfall") == [0, 1000 - 900 * 0.99]


def test_what_was_factored_is_not_collected_again_as_the_window_rolls():
    history, _ = rolled(funded(1, cash_flows=flows(-96, -198), **FACTORING, **sales(1000)), 3)
    assert column(history, "cash_flow", "customers") == [96, 198, 700]


def test_factoring_is_cut_back_when_the_sale_did_not_happen_as_planned():
    case = funded(3, cash_flows=flows(-480), **FACTORING, **sales(1000))
    actual = {"table": "consumption", "rows": [{"item": "cloth", "site": "shop", "quantity": 30}]}
    plan = solve(case)
    case = apply_event(case, "actuals.reported", actual)
    closed = close_period(case, [], plan)
    assert table(closed, "early_payments", "amount") == [(300,)]
    assert column(closed, "cash_flow", "shortfall") == [480 - 288]
    assert column(solve(case, current_state(case, [closed])), "cash_flow", "customers") == [0, 0, 0]


def supplier_credit(periods, surplus_rate):
    offer = {
        "terms": "category,delay; purchases,2",
        "early_payments": "category,periods,rate; purchases,2,0.03",
    }
    return funded(periods, {"balance": 485, "surplus_rate": surplus_rate}, **offer, **purchases(800))


@pytest.mark.parametrize(("surplus_rate", "early"), [(0, [(500, 15)]), (0.02, [])])
def test_a_supplier_is_paid_early_with_the_cash_there_is_if_the_discount_beats_the_interest(
    surplus_rate, early
):
    assert table(planned(supplier_credit(2, surplus_rate)), "early_payments", "amount", "discount") == early


def test_the_rest_of_an_invoice_paid_early_in_part_stays_due_as_the_window_rolls():
    history, _ = rolled(supplier_credit(1, 0), 3)
    assert column(history, "cash_flow", "suppliers") == [-485, 0, -300]


@pytest.mark.parametrize(
    ("cells", "fault"),
    [({"amount": 1001}, "above the limit of 1,000"), ({"category": "rent"}, "not on offer")],
)
def test_replay_refuses_an_early_payment_that_could_not_be_made(cells, fault):
    case = funded(1, cash_flows=flows(-96), **FACTORING, **sales(1000))
    plan = solve(case)
    with pytest.raises(AuditError, match=fault):
        audit(case, plan.replacing({"early_payments": [plan.tables["early_payments"][0].but(**cells)]}))


def test_opening_invoices_cannot_be_changed_once_a_period_has_closed():
    case = funded(2)
    news = {"table": "invoices", "rows": [{"category": "sales", "due": month(3), "amount": 5}]}
    with pytest.raises(InputError, match="history"):
        apply_event(case, "table.updated", news, case.calendar.first_day(1))


def named(periods=4, **tables):
    """F-1 and an invoice with no name fall due together in March."""
    invoices = "invoice,category,due,amount; F-1,sales,2027-03-01,1200; ,sales,2027-03-01,50"
    return funded(periods, invoices=invoices, **tables)


def after_news(case, closed, **change):
    history, plan = rolled(case, closed)
    case = apply_event(case, "table.updated", {"table": "invoices"} | change, plan.first_period)
    plan = solve(case, current_state(case, history), previous=plan)
    reconcile([*history, plan])
    return plan


@pytest.mark.parametrize(
    ("change", "customers", "profit", "vat"),
    [
        ({"rows": [{"invoice": "F-1", "due": month(5)}]}, [0, 50, 0, 1200], 0, 0),
        ({"rows": [{"invoice": "F-1", "due": month(1)}]}, [1200, 50, 0, 0], 0, 0),
        ({"rows": [{"invoice": "F-1", "amount": 600}]}, [0, 650, 0, 0], -500, 100),
        ({"rows": [{"invoice": "F-1", "amount": 0}]}, [0, 50, 0, 0], -1000, 200),
    ],
)
def test_an_event_moves_or_changes_a_named_invoice_while_it_is_open(change, customers, profit, vat):
    plan = after_news(named(taxes="tax,rate,refund; vat,0.2,true"), 1, **change)
    assert column(plan, "cash_flow", "customers") == customers
    assert column(plan, "profit", "profit") == [profit, 0, 0, 0]
    assert column(plan, "cash_flow", "vat") == [0, vat, 0, 0]


def test_a_summary_names_the_invoice_that_moved():
    case = named()
    moved = apply_event(
        case, "table.updated", {"table": "invoices", "rows": [{"invoice": "F-1", "due": month(4)}]}
    )
    summary = diff(solve(case), solve(moved), cases=(case, moved)).summary
    assert summary.startswith("Invoice F-1 moved from 1 March to 1 April. No")


def test_removing_an_open_invoice_is_refused_since_it_may_mean_paid_or_lost():
    with pytest.raises(InputError, match="set amount to 0"):
        after_news(named(), 1, remove=[{"invoice": "F-1"}])


def test_only_what_was_not_factored_moves_with_a_named_invoice():
    case = named(cash_flows=flows(-240), early_payments="category,periods,rate; sales,2,0.04")
    plan = after_news(case, 1, rows=[{"invoice": "F-1", "due": month(5)}])
    assert column(plan, "cash_flow", "customers") == [0, 0, 0, 1000]


@pytest.mark.parametrize(
    ("closed", "cells", "message"),
    [
        (3, {"invoice": "F-1", "due": month(5)}, "was settled when that period closed"),
        (1, {"invoice": "F-2", "due": month(5)}, "F-2"),
        (1, {"invoice": "F-2", "category": "sales", "due": month(5), "amount": 1}, "none can be added"),
        (1, {"invoice": "F-1", "category": "purchases"}, "cannot change"),
    ],
)
def test_a_change_to_an_invoice_that_is_not_open_is_refused(closed, cells, message):
    case = named()
    with pytest.raises(InputError, match=message):
        apply_event(
            case, "table.updated", {"table": "invoices", "rows": [cells]}, case.calendar.first_day(closed)
        )
