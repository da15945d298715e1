"""VAT and corporate tax. Each case is worked out in one window, and again through a window of one period."""

import pytest

from tests.horizon.blocks.treasury.books import (
    column,
    flows,
    funded,
    month,
    planned,
    purchases,
    rolled,
    sales,
)


@pytest.fixture(params=["in one window", "rolled"])
def through(request):
    """The plans or closed periods that cover some months of a case with ample cash."""

    def run(periods, **tables):
        account = {"balance": 10_000}
        if request.param == "rolled":
            return rolled(funded(1, account, **tables), periods)[0]
        return planned(funded(periods, account, **tables))

    return run


def test_vat_is_collected_with_the_invoice_and_settled_on_its_own_calendar(through):
    tables = {"taxes": "tax,rate,months,delay; vat,0.2,2,1", "terms": "category,delay; sales,1"}
    plans = through(5, **tables, **sales(100, 200, 400))
    assert column(plans, "cash_flow", "customers") == [0, 120, 240, 480, 0]
    assert column(plans, "cash_flow", "vat") == [0, 0, -60, 0, -80]
    assert column(plans, "profit", "profit") == [100, 200, 400, 0, 0]


@pytest.mark.parametrize(("refund", "vat"), [("false", [0, 0, -10]), ("true", [0, 30, -40])])
def test_more_vat_paid_than_collected_is_carried_on_or_refunded(through, refund, vat):
    sold, bought = sales(0, 200), purchases(300)
    tables = sold | bought | {"demand": sold["demand"] + bought["demand"]}
    tables["policies"] = "item,price,holding_cost; cloth,10,; yarn,,100"
    taxes = {"taxes": f"tax,rate,refund; vat,0.2,{refund}", "terms": "category,vat; purchases,0.1"}
    assert column(through(3, **tables, **taxes), "cash_flow", "vat") == vat


def test_vat_from_before_the_calendar_is_settled_with_its_cycle(through):
    taxes = "tax,rate,months,first_month,delay,opening_base; vat,0.2,3,12,0,500"
    assert column(through(3, taxes=taxes, **sales(100, 100, 100)), "cash_flow", "vat") == [0, -140, 0]


CORPORATE = "tax,rate,first_month,delay,opening_base,prepaid,refund; corporate,0.25,3,2,{},{},{}"


def test_a_year_that_ends_inside_the_window_pays_its_tax_later_less_the_advances(through):
    advance = {"flow": "advance", "period": month(2), "amount": -40, "kind": "tax_advance"}
    plans = through(4, taxes=CORPORATE.format(1000, 100, ""), cash_flows=[*flows(400, -200, 80, 0), advance])
    assert column(plans, "profit", "tax") == [-100, 50, -20, 0]
    assert column(plans, "cash_flow", "tax") == [0, -40, 0, -(1200 * 0.25 - 100 - 40)]


def test_a_loss_gives_no_refund_and_does_not_lower_the_next_years_tax(through):
    plans = through(4, taxes=CORPORATE.format("", "", ""), cash_flows=flows(100, -500, 80, 0))
    assert column(plans, "profit", "tax") == [-25, 25, -20, 0]
    assert column(plans, "cash_flow", "tax") == [0, 0, 0, 0]


@pytest.mark.parametrize(("refund", "back", "credit"), [("false", 0, 70), ("true", 70, 0)])
def test_advances_beyond_the_tax_stay_as_a_credit_unless_they_are_refunded(through, refund, back, credit):
    plans = through(4, taxes=CORPORATE.format(-500, 70, refund))
    assert column(plans, "cash_flow", "tax") == [0, 0, 0, back]
    assert column(plans, "balance", "taxes") == [70, 70, 70, credit]


def test_depreciation_and_interest_lower_the_tax_and_penalties_do_not():
    tables = {
        "assets": "asset,book_value,life; press,1000,10",
        "demand": "item,site,period,quantity; cloth,shop,2027-01-01,5",
        "policies": "item,shortage_cost; cloth,30",
    }
    account = {"balance": -1500, "credit_limit": 2000, "overdraft_rate": 0.02}
    plan = planned(funded(1, account, taxes="tax,rate; corporate,0.25", cash_flows=flows(500), **tables))
    assert plan.costs["tax"] == 0.25 * (500 - 100 - 20)


def test_a_deduction_does_not_make_it_pay_to_buy_stock_for_more_than_its_closing_value():
    tables = purchases(100) | {"policies": "item,closing_value; yarn,9"}
    case = funded(1, {"balance": 1e6}, taxes="tax,rate,opening_base; corporate,0.4,100000", **tables)
    assert planned(case).costs["purchases"] == 100


def test_losses_are_carried_forward_until_they_are_used_and_never_back(through):
    taxes = "tax,rate,months,carry_losses,opening_loss; corporate,0.25,1,true,40"
    plans = through(6, taxes=taxes, cash_flows=flows(100, -300, 100, 400, 80, 0))
    assert column(plans, "cash_flow", "tax") == [0, -15, 0, 0, -50, -20]
