"""The cost of goods sold, and the stock on the balance sheet."""

import pytest

from horizon import apply_event, close_period, current_state, solve
from horizon.rolling import closing
from tests.horizon.blocks.treasury.books import column, funded, month, planned, reconcile, rolled
from tests.support.cases import roll

TAX = "tax,rate,first_month; corporate,0.25,2"  # January ends a fiscal year.


def shop(periods, sold, account=None, calendar=None, **tables):
    """A shop with 100 lamps that are worth 8, which sell for 20."""
    standing = {
        "items": "item,value; lamp,8",
        "stock": "item,site,quantity; lamp,shop,100",
        "policies": "item,price,holding_cost; lamp,20,0",
        "demand": [
            {"item": "lamp", "site": "shop", "period": month(n), "quantity": x} for n, x in enumerate(sold, 1)
        ],
        "taxes": TAX,
    }
    return funded(periods, account or {"balance": 5000}, calendar, **standing | tables)


def test_goods_are_costed_first_in_first_out_from_the_day_of_the_order():
    offers = "supplier,item,site,period,price,lead_periods; maker,lamp,shop,2027-01-01,10,1"
    case = shop(3, (60, 60, 30), purchases=offers)
    for plans in (planned(case), rolled(case, 3)[0]):
        assert column(plans, "profit", "cost_of_goods_sold") == [-480, -(40 * 8 + 20 * 10), -300]
        assert column(plans, "balance", "stock") == [40 * 8 + 500, 300, 0]
        assert column(plans, "cash_flow", "tax") == [0, -0.25 * 60 * 12, 0]


def test_what_is_made_carries_its_route_and_its_components_and_a_by_product_nothing():
    tables = {
        "items": "item; lamp; glass; scrap",
        "stock": [],
        "purchases": "supplier,item,site,period,price; maker,glass,shop,2027-01-01,3",
        "price_breaks": "supplier,item,site,min_quantity,price; maker,glass,shop,100,2",
        "routes": "route,item,site,cost,yield; blow,lamp,shop,0.5,0.5",
        "loads": "route,resource,hours; blow,kiln,0.25",
        "resources": "resource,hours,hour_cost; kiln,100,2",
        "inputs": "item,component,quantity; lamp,glass,1",
        "outputs": "route,item,quantity; blow,scrap,1",
        "markets": "market,item,site,period,price; yard,scrap,shop,2027-02-01,1",
        "pins": "decision,period,route,quantity; production,2027-01-01,blow,50",
    }
    plan = planned(shop(2, (20, 30), **tables))
    assert column(plan, "profit", "cost_of_goods_sold") == [-20 * 6, -30 * 6]
    assert column(plan, "profit", "sales") == [400, 600 + 50]


def test_goods_that_are_lost_or_expire_are_a_cost_of_that_period():
    tables = {"policies": "item,price,loss; lamp,20,0.1"}
    tables["stock"] = "item,site,quantity,expires; lamp,shop,100,2027-02-15"
    plan = planned(shop(3, (50, 5), **tables))
    assert column(plan, "profit", "cost_of_goods_sold") == [-400, -400, 0]


@pytest.mark.parametrize(
    ("calendar", "closing_value", "stock"), [({}, "", 320), ({"end": month(1, 31)}, "", 0), ({}, 3, 120)]
)
def test_stock_that_is_left_is_worth_its_cost_until_the_end_and_then_its_closing_value(
    calendar, closing_value, stock
):
    policies = f"item,price,closing_value; lamp,20,{closing_value}"
    plan = planned(shop(1, (60,), calendar=calendar, policies=policies))
    assert column(plan, "balance", "stock") == [stock]
    assert column(plan, "profit", "closing_value") == [stock - 320]


def test_a_loan_covers_the_true_tax_although_the_search_only_estimates_the_stock():
    """One more lamp would cost 2, but those that are left cost 8."""
    tables = {
        "purchases": "supplier,item,site,price; maker,lamp,shop,2",
        "loans": "loan,rate,term; bridge,0.01,1",
        "terms": "category,delay; sales,2",
    }
    plan = planned(shop(3, (60, 0, 40), {"balance": 0}, **tables))
    assert (plan.status, column(plan, "loans", "drawn")) == ("optimal", [0.25 * 60 * 12, 0])


def test_a_purchase_is_cut_to_leave_cash_for_the_true_tax():
    tables = {
        "purchases": "supplier,item,site,price; maker,lamp,shop,2",
        "policies": "item,price,shortage_cost; lamp,20,0",
        "terms": "category,delay; sales,2",
    }
    plan = planned(shop(2, (100, 0), {"balance": 300}, **tables))
    assert (plan.status, column(plan, "cash_flow", "shortfall")) == ("optimal", [0, 0])
    plan = planned(shop(2, (60, 140), {"balance": 280}, **tables))
    assert (plan.status, column(plan, "cash_flow", "shortfall")) == ("optimal", [0, 0])


@pytest.mark.parametrize(("day", "cost", "restated"), [(month(1, 31), 0, -90), (month(2, 14), -120, 0)])
def test_what_a_count_does_not_find_is_a_cost_or_if_its_period_has_closed_a_restatement(day, cost, restated):
    case = shop(2, (60, 0))
    history, plan = roll(case, 1)
    count = {"item": "lamp", "site": "shop", "quantity": 25, "as_of": day}
    case = apply_event(case, "table.updated", {"table": "on_hand", "rows": [count]}, plan.first_period)
    plan = solve(case, current_state(case, history))
    reconcile([*history, plan])
    assert column(plan, "balance", "stock") == [25 * 8, 25 * 8]
    assert column(plan, "profit", "cost_of_goods_sold") == [cost, 0]
    assert column(plan, "balance", "restated") == [restated, 0]


def test_late_news_restates_the_net_assets_once():
    case = shop(1, (60, 10, 10), terms="category,delay; sales,2")
    history, _ = roll(case, 1)
    late = {"item": "lamp", "site": "shop", "period": month(1), "quantity": 50}
    case = apply_event(case, "actuals.reported", {"table": "consumption", "rows": [late]})
    history.append(close_period(case, history, solve(case, current_state(case, history))))
    periods = [*history, solve(case, current_state(case, history))]
    assert column(periods, "balance", "restated") == [0, -10 * 12 * 0.75, 0]
    reconcile(periods)


def test_a_period_that_charged_goods_when_they_were_bought_keeps_that_rule_under_late_news():
    case = shop(1, (60, 10))
    basis = close_period(case, [], solve(case)).basis
    history = [closing._close(basis.model_copy(update={"costs_goods": False}))]
    late = {"item": "lamp", "site": "shop", "period": month(1), "quantity": 50}
    case = apply_event(case, "actuals.reported", {"table": "consumption", "rows": [late]})
    periods = [*history, solve(case, current_state(case, history))]
    assert column(periods, "profit", "cost_of_goods_sold") == [0, 0]
    assert column(periods, "cash_flow", "tax") == [0, -0.25 * 50 * 20]
    reconcile(periods)
