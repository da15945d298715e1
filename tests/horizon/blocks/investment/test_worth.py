"""Discounting, dated prices, resale, and what a plan reports of its options."""

import datetime as dt

import pytest

from horizon import InputError, Plan, apply_event, solve
from horizon.explain.worth import appraisal_in_words
from horizon.formatter import PlanFormatter
from horizon.inputs import span
from horizon.sizing import investment_options, size_plant
from tests.horizon.alerts import told
from tests.horizon.blocks.investment.test_options import CASH, GROUP, shop
from tests.horizon.blocks.treasury.books import column, month, planned
from tests.support.cases import make_case, rows, table

TEN_PERCENT = {"finance": {"discount_rate": 0.1}}
HOURS = {"investment_effects": "investment,resource,hours; second,press,50"}  # It earns 300 a month.
AUGUST = {"end": month(8, 31)}


def factor(number):
    return 1.1 ** (-(dt.date.fromisoformat(month(number)) - dt.date(2027, 1, 1)).days / 365)


def test_the_plan_minimises_and_reports_the_discounted_cost():
    tables = {
        "demand": "item,site,period,quantity; part,shop,2027-12-01,10",
        "purchases": """supplier,item,site,period,price
            a,part,shop,2027-01-01,100; a,part,shop,2027-12-01,105""",
    }
    plain, discounted = (solve(make_case(12, None, settings, **tables)) for settings in ({}, TEN_PERCENT))
    assert (plain.net_cost, plain.present_cost) == (1000, None)
    assert (discounted.net_cost, discounted.present_cost) == (1050, pytest.approx(1050 * factor(12)))


def test_a_bill_is_discounted_from_its_due_date():
    tables = {
        "demand": "item,site,period,quantity; part,shop,2027-01-01,10",
        "purchases": "supplier,item,site,price; prompt,part,shop,100; patient,part,shop,102",
        "terms": "category,party,delay; purchases,patient,6",
    }
    plan = planned(make_case(1, None, TEN_PERCENT, **tables, **CASH))
    assert plan.present_cost == pytest.approx(1020 * factor(7))


@pytest.mark.parametrize("standing", ["2000", ""])
def test_an_option_is_taken_when_its_dated_price_makes_up_for_the_wait(standing):
    options = f"""investment,period,cost,life
        second,,{standing},10; second,{month(2)},1900,; second,{month(4)},500,; second,{month(5)},450,"""
    plan = planned(shop(8, calendar=AUGUST, investments=options, **HOURS, **CASH))
    assert table(plan, "investments", "period", "cost") == [(4, 500)]
    assert column(plan, "profit", "depreciation") == [0] * 3 + [-50] * 5


@pytest.mark.parametrize(
    ("residual", "resale", "disposal"),
    [(0, "", None), (700, "", -2300 * 0.92), (700, 0, None), (0, 900, -1860)],
)
def test_at_the_end_an_option_is_worth_its_resale_value_or_else_its_residual_value(
    residual, resale, disposal
):
    options = f"""investment,period,cost,life,residual_value,resale_value
        second,,3000,100,{residual},; second,{month(8, 31)},,,,{resale}"""
    plan = planned(shop(8, calendar=AUGUST, investments=options, **HOURS, **CASH))
    assert plan.costs.get("disposal") == (disposal and pytest.approx(-disposal))


def test_a_resale_value_for_another_date_is_not_used_in_silence():
    options = f"investment,period,cost,resale_value; second,,3000,; second,{month(7)},,2900"
    plan = solve(shop(8, calendar=AUGUST, investments=options, **HOURS))
    assert "investments" not in plan.tables
    assert "second has no resale_value for the period of end" in plan.warnings[0]


def test_a_dated_row_gives_only_prices():
    with pytest.raises(InputError, match="only cost and resale_value can change"):
        shop(investments=f"investment,period,life; second,,10; second,{month(2)},20", **HOURS)


def test_selling_the_old_machine_does_not_pay_for_a_new_one_that_earns_nothing():
    options = "investment,cost,life,replaces,salvage_value; new,6000,120,old,5000"
    assert "investments" not in solve(shop(8, assets="asset,book_value; old,100", investments=options)).tables


def test_rivals_are_each_appraised_against_the_plan_with_neither():
    """They earn 120 and 240 a month."""
    options = "investment,group,cost,latest; small,press,500,2027-01-31; large,press,900,2027-01-31"
    case = shop(2, calendar=AUGUST, **GROUP | {"investments": options}, **CASH)
    plan = solve(case.with_settings(**TEN_PERCENT))
    annuity = sum(map(factor, range(1, 9)))
    figures = [
        (r.investment, r.taken, r.net_present_value, r.paid_back.month, r.lowest_cash)
        for r in plan.appraisals
    ]
    assert figures == [
        ("large", True, pytest.approx(240 * annuity - 900, abs=0.01), 4, 10_000 + 840 - 900),
        ("small", False, pytest.approx(120 * annuity - 500, abs=0.01), 5, 10_000 + 720 - 500),
    ]
    assert Plan.model_validate_json(plan.model_dump_json()) == plan


def test_an_option_that_pays_but_cannot_be_paid_for_says_so():
    tables = {"investments": "investment,cost,latest; second,1500,2027-01-31", "accounts": "account; bank"}
    plan = solve(shop(2, calendar=AUGUST, **tables, **HOURS).with_settings(**TEN_PERCENT))
    [row] = plan.appraisals
    assert (row.taken, row.lowest_cash, row.violates) == (False, 900 - 1500, ("cash",))
    assert appraisal_in_words(PlanFormatter(plan, "en"), row).endswith("Cash and credit cannot pay for it.")


def test_an_option_that_mandatory_demand_needs_says_so():
    tables = {"investments": "investment,cost; second,9000", "policies": "item,price,max_stock; part,10,0"}
    [row] = solve(shop(2, calendar=AUGUST, **tables, **HOURS).with_settings(**TEN_PERCENT)).appraisals
    assert (row.taken, row.needed_for, row.payback, row.lowest_cash) == (True, ("demand",), None, -8700)


def test_an_instalment_after_the_last_dated_row_must_be_met_too():
    def plan(rent, **cells):
        tables = {"investments": [{"investment": "second", "cost": 5000, "life": 500} | cells]}
        tables |= {"investment_payments": "investment,after,share; second,9,1", "accounts": "account; bank"}
        return planned(shop(2, cash_flows=f"flow,amount; rent,{-rent}", **tables, **HOURS))

    assert ["investments" in plan(rent, latest=month(1)).tables for rent in (200, 250)] == [True, False]
    forced = plan(250, taken=month(1))
    assert (forced.status, [alert.quantity for alert in forced.alerts]) == ("optimal", [300])
    assert "300 short" in told(forced, "later_cash")[0]


def test_a_span_that_the_models_size_cuts_short_is_announced(monkeypatch):
    monkeypatch.setattr(span, "MOST_ADDED", 20)
    plan = solve(shop(2, calendar=AUGUST, investments="investment,cost,life; second,3000,100", **HOURS))
    assert plan.judged_until < dt.date(2027, 8, 1)
    assert "too large to look ahead to 2027-08-01" in plan.warnings[0]


def test_a_plan_finds_the_worth_that_sizing_gives_for_the_same_option():
    plant = (
        "plant,resource,hours,cost_factor,cost_exponent,years,load,margin; kiln,press,1200,5000,1,1,1,7200"
    )
    case = shop(1, (100,) * 12, {"end": month(12, 31)}, resources="resource,hours; press,0")
    case = apply_event(
        case.with_settings(**TEN_PERCENT), "table.updated", {"table": "plants", "rows": rows(plant)}
    )
    size = size_plant(case).best_npv
    for name, written in investment_options(case).items():
        case = apply_event(case, "table.updated", {"table": name, "rows": written})
    option = solve(case).appraisals[0]
    assert (option.investment, option.payback) == ("kiln 1", size.payback)
    assert option.net_present_value == pytest.approx(size.net_present_value, abs=0.01)
    assert option.lowest_cash == pytest.approx(size.lowest_cash, abs=0.01)


@pytest.mark.parametrize(("carried", "tax"), [(False, 900), (True, 725)])
def test_sizing_pays_tax_as_the_plan_does(carried, tax):
    """Each half-year earns 3,600. The first bears all 4,300 of depreciation, and so loses 700."""
    plant = """plant,resource,hours,cost_factor,cost_exponent,years,depreciation_years,load,margin
        kiln,press,1200,4300,1,1,0.5,1,7200"""
    taxes = f"tax,rate,first_month,delay,carry_losses; corporate,0.25,7,2,{carried}"
    tables = {
        "resources": "resource,hours; press,0",
        "taxes": taxes,
        "accounts": "account,balance; bank,9000",
    }
    case = shop(1, (100,) * 12, {"end": month(12, 31)}, **tables).with_settings(**TEN_PERCENT)
    case = apply_event(case, "table.updated", {"table": "plants", "rows": rows(plant)})
    size = size_plant(case).best_npv
    for name, written in investment_options(case).items():
        case = apply_event(case, "table.updated", {"table": name, "rows": written})
    option = solve(case).appraisals[0]
    by_hand = sum(600 * factor(n) for n in range(1, 13)) - 4300 - tax * 1.1 ** (-578 / 365)  # 1 August 2028.
    assert [size.net_present_value, option.net_present_value] == pytest.approx([by_hand] * 2, abs=0.01)
    assert (option.investment, option.payback) == ("kiln 1", size.payback)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("investment,cost,resale_value; second,3000,2900", "the resale_value of second is not used"),
        ("investment,period,cost; second,2026-12-01,100", "second has no cost for any date"),
        (f"investment,period,cost,latest; second,,,{month(1)}; second,{month(2)},100,", "never on offer"),
    ],
)
def test_a_figure_that_the_plan_can_never_use_is_pointed_out(options, said):
    assert said in solve(shop(2, investments=options, **HOURS)).warnings[0]
