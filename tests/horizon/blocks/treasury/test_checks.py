"""Mistakes in the treasury's tables."""

import pytest

from horizon import InputError, solve
from tests.support.cases import make_case

STANDING = {
    "accounts": "account; bank",
    "sites": "site; shop",
    "items": "item; cloth",
    "taxes": "tax,rate; vat,0.2",
    "securities": "security,matures; bill,2027-06-01",
    "deposits": "deposit,period,term,rate; fixed,2027-02-01,3,0.01",
}


@pytest.mark.parametrize(
    ("table", "rows", "problem"),
    [
        ("accounts", [], "needs a row of accounts with no period"),
        ("accounts", "account; bank; other", "a case has one account"),
        ("accounts", "account,credit_limit,surplus_rate; bank,5,0.01", "would pay to borrow for nothing"),
        (
            "accounts",
            "account,period,credit_limit,overdraft_rate,undrawn_rate; bank,,5,0.01,; bank,2027-03-01,,,0.02",
            "row 2, overdraft_rate",
        ),
        ("cash_flows", "flow,amount,kind; pay,50,payroll", "write it as -50"),
        ("cash_flows", "flow,amount,kind; ahead,-5,tax_advance", "needs a row of taxes for corporate"),
        ("terms", "category,delay; sale,1", 'did you mean "sales"'),
        ("terms", "category,party; sales,shops", '"shops" is not in sites; did you mean "shop"'),
        ("terms", "category,party; freight,shop", "only sales and purchases"),
        ("terms", "category,months; wages,5", "whole cycles"),
        ("terms", "category,delay,vat; dwell,2,0.2", "later than the vat tax that it lowers"),
        ("invoices", "category,due,amount; shortage,2027-01-05,1", "not a category that is billed"),
        ("taxes", "tax,rate,delay; corporate,0.3,0", "at least 1"),
        ("taxes", "tax,rate; corporate,30", "rate: should be less than"),
        ("loans", "loan,rate; a,0.01", "give a term, or a schedule"),
        ("loans", "loan,term,grace; a,3,3", "grace must be shorter"),
        ("loans", "loan,term,min_amount; a,3,10", "min_amount needs a max_amount"),
        ("loans", "loan,term,min_amount,max_amount; a,3,10,5", "min_amount is above max_amount"),
        ("funds", "fund,rate; bill,0.01", '"bill" is in securities too'),
        ("securities", "security,matures,price; bill,2027-06-01,98.5", "price: should be less than"),
        ("securities", "security,matures,price,sale_price; bill,2027-06-01,0.9,0.95", "above price"),
        ("securities", "security,price; bill,0.9", "needs a matures"),
        ("positions", "instrument,since,amount; bil,2026-01-01,5", 'did you mean "bill"'),
        ("positions", "instrument,since,amount; bill,2026-01-01,5", "give what was paid"),
        ("positions", "instrument,since,amount; fixed,2026-12-01,5", "needs a rate with no period"),
        ("positions", "instrument,since,amount,cost; bill,2027-01-01,5,4", "before the calendar starts"),
    ],
)
def test_a_mistake_is_named(table, rows, problem):
    with pytest.raises(InputError, match=problem):
        make_case(**STANDING | {table: rows})


@pytest.mark.parametrize(
    ("loan", "principal", "problem"), [("", 0.9, "adds up to 0.9, not 1"), (3, 1, "leave term empty")]
)
def test_a_listed_schedule_is_whole_and_stands_alone(loan, principal, problem):
    tables = {"loans": f"loan,term; a,{loan}", "loan_schedules": f"loan,after,principal; a,2,{principal}"}
    with pytest.raises(InputError, match=problem):
        make_case(**STANDING, **tables)


def test_borrowing_without_limit_to_lend_at_a_gain_is_an_error():
    tables = {"loans": "loan,rate,term; cheap,0.001,9", "funds": "fund,rate; rich,0.02"}
    with pytest.raises(InputError, match=r"cheap|rich"):
        solve(make_case(2, accounts="account; bank", **tables))
