"""Each kind of investment, worked out by arithmetic and then rolled."""

import datetime as dt

import pytest

from horizon import AuditError, apply_event, audit, current_state, diff, solve
from horizon.blocks.investment.choice import Taking
from tests.horizon.blocks.treasury.books import column, month, planned, rolled
from tests.support.cases import make_case, roll, table

CASH = {"accounts": "account,balance; bank,10000"}


def shop(periods=4, demand=(150,) * 8, calendar=None, **tables):
    """A press makes 100 a month at a cost of 4, and each sells for 10. Nothing can be stocked."""
    standing = {
        "demand": [
            {"item": "part", "site": "shop", "period": month(n), "quantity": quantity}
            for n, quantity in enumerate(demand, start=1)
        ],
        "policies": "item,price,shortage_cost,max_stock; part,10,0,0",
        "routes": "route,item,site,cost; old,part,shop,4",
        "loads": "route,resource,hours; old,press,1",
        "resources": "resource,hours; press,100",
    }
    return make_case(periods, calendar, **standing | tables)


def made(plans):
    return column(plans, "production", "quantity")


MACHINE = {
    "investments": "investment,lead_periods,cost,life,residual_value,payroll; second,1,6600,60,600,20",
    "investment_effects": "investment,resource,hours; second,press,50",
    "investment_ramps": "investment,age,share; second,0,0.6",
    "investment_payments": "investment,after,share; second,0,0.5; second,2,0.25; second,5,0.25",
}


def test_a_machine_comes_after_its_lead_time_ramps_up_and_is_paid_in_instalments():
    plan = planned(shop(**MACHINE, **CASH))
    assert table(plan, "investments", "period", "ready", "cost") == [(1, dt.date(2027, 2, 1), 6600)]
    assert made(plan) == [100, 130, 150, 150]
    assert plan.costs == {"depreciation": 3 * 100, "wages": 3 * 20, "production": 530 * 4, "sales": -530 * 10}
    assert column(plan, "cash_flow", "investment") == [-3300, 0, -1650, 0]
    assert column(plan, "balance", "fixed_assets") == [3300, 3200, 4750, 4650]


def test_a_machine_stays_taken_and_its_instalments_stay_due_when_its_terms_and_the_demand_change():
    case = shop(**MACHINE, **CASH)
    history, plan = roll(case, 1)
    news = {"table": "investments", "rows": [{"investment": "second", "cost": 9999, "lead_periods": 3}]}
    case = apply_event(case, "table.updated", news).replacing({"demand": ()})
    case = case.model_copy(update={"calendar": case.calendar.model_copy(update={"horizon": 5})})
    plan = solve(case, current_state(case, history), previous=plan)
    assert "investments" not in plan.tables
    assert column(plan, "cash_flow", "investment") == [0, -1650, 0, 0, -1650]
    assert plan.costs == {"depreciation": 5 * 100, "wages": 5 * 20}


def test_a_ramp_goes_on_from_its_age_as_the_window_rolls():
    history, _ = rolled(shop(**MACHINE, **CASH), 3)
    assert made(history) == [100, 130, 150]


@pytest.mark.parametrize(
    ("cells", "taken"), [("6600,60,", 1), ("6600,20,", 0), ("6600,20,1000", 1), ("6600,,", 0)]
)
def test_a_short_window_weighs_depreciation_and_not_the_price(cells, taken):
    tables = {"investments": f"investment,cost,life,residual_value; second,{cells}"}
    plan = solve(shop(**tables, investment_effects=MACHINE["investment_effects"]))
    assert len(plan.tables.get("investments", ())) == taken  # It earns 300 a month.


def test_an_option_waits_for_the_demand_and_keeps_to_its_dates():
    def start(dates):
        options = f"investment,cost,life,earliest,latest; second,6000,60,{dates}"
        case = shop(5, (100, 100, 150, 150, 150), investments=options, investment_effects=effects)
        return table(solve(case), "investments", "period")

    effects = MACHINE["investment_effects"]
    assert [start(","), start(f"{month(4, 9)},"), start(f",{month(2, 9)}")] == [[(3,)], [(4,)], [(2,)]]


GROUP = {
    "investments": "investment,group,cost,life; small,press,1200,60; large,press,4800,60",
    "investment_effects": "investment,resource,hours; small,press,20; large,press,40",
}


def test_only_one_of_a_group_is_taken_in_a_window_or_ever():
    history, plan = roll(shop(2, **GROUP), 2)
    assert table(history[0], "investments", "investment") == [("large",)]
    assert made([*history, plan]) == [140] * 4


MERGER = {
    "routes": "route,item,site,cost; old,part,shop,4; merged,part,shop,5",
    "loads": "route,resource,hours; old,press,1; merged,press,1",
    "investments": "investment,lead_periods,cost,life; merge,1,3000,60",
    "investment_effects": """investment,resource,route,hours,retires
        merge,press,,50,; merge,,merged,,; merge,,old,,true""",
}


def test_after_a_merger_all_output_has_the_new_unit_cost_though_the_old_was_lower():
    plan = planned(shop(3, **MERGER, **CASH))
    assert table(plan, "production", "route", "quantity") == [("old", 100), ("merged", 150), ("merged", 150)]
    assert plan.net_cost == -(100 * 6 + 2 * (150 * 5 - 50))


def test_a_merger_is_not_undone_when_demand_falls():
    history, _ = roll(shop(3, (150,) * 6, **MERGER), 3)
    quiet = shop(3, (80,) * 6, **MERGER)
    plan = solve(quiet, current_state(quiet, history))
    assert table(history[0], "investments", "investment") == [("merge",)]
    assert table(plan, "production", "route", "quantity") == [("merged", 80)] * 3


REPLACEMENT = {
    "resources": "resource,hours,overtime_hours,fixed_cost; press,100,10,30",
    "assets": "asset,book_value,life; old press,500,10",
    "investments": """investment,lead_periods,cost,life,fixed_cost,replaces,salvage_value
        new press,1,6000,60,10,old press,300""",
    "investment_effects": "investment,resource,hours,retires; new press,press,140,true",
}


def test_a_replacement_writes_off_the_old_book_value_and_brings_in_its_salvage():
    plan = planned(shop(**REPLACEMENT, **CASH))
    assert made(plan) == [110, 140, 140, 140]
    assert column(plan, "profit", "depreciation") == [-50, -100, -100, -100]
    assert column(plan, "profit", "disposal") == [0, 300 - 450, 0, 0]
    assert column(plan, "cash_flow", "investment") == [-6000, 300, 0, 0]
    assert plan.costs["fixed"] == 30 + 3 * 10


def test_a_replaced_asset_is_sold_once_as_the_window_rolls():
    history, plan = rolled(shop(**REPLACEMENT, **CASH), 2)
    assert column([*history, plan], "profit", "disposal") == [0, -150, 0, 0, 0, 0]
    assert column([*history, plan], "balance", "fixed_assets") == [6450, 5900, 5800, 5700, 5600, 5500]


def test_two_options_cannot_both_sell_one_asset():
    options = "investment,replaces,salvage_value; a,old,900; b,old,800"
    plan = solve(shop(1, assets="asset,book_value; old,100", investments=options))
    assert (table(plan, "investments", "investment"), plan.costs["disposal"]) == ([("a",)], -800)


SHIFT = {
    "investments": "investment,cost,payroll; nights,90,200",
    "investment_effects": "investment,resource,hours,overtime_hours; nights,press,40,10",
}


def test_a_shift_costs_its_training_once_and_its_payroll_always():
    plan = planned(shop(3, (100, 150, 150), **SHIFT, **CASH))
    assert table(plan, "resources", "hours", "overtime") == [(100, 0), (150, 10), (150, 10)]
    assert column(plan, "profit", "depreciation") == [0, -90, 0]
    assert column(plan, "cash_flow", "payroll") == [0, -200, -200]


def test_a_shift_is_still_paid_when_the_work_for_it_has_gone():
    history, _ = roll(shop(2, (150,) * 4, **SHIFT), 2)
    quiet = shop(2, (100,) * 4, **SHIFT)
    plan = solve(quiet, current_state(quiet, history))
    assert [closed.costs["wages"] for closed in history] == [200, 200]
    assert plan.costs["wages"] == 400


def yard(periods, cost):
    """The port charges 3 a month for each of 100 t. The mill has no room until a silo is built."""
    return make_case(
        periods,
        stock="item,site,quantity; wheat,port,100",
        policies="site,holding_cost; port,3",
        lanes="origin,destination,cost; port,mill,1",
        silos="silo,site,capacity; new,mill,80",
        investments=f"investment,lead_periods,cost,life; silo,1,{cost},100",
        investment_effects="investment,silo; silo,new",
    )


def test_a_silo_is_built_if_it_beats_the_port_and_holds_nothing_until_it_is():
    plan = solve(yard(3, 10_000))
    assert table(plan, "silos", "period", "quantity") == [(2, 80), (3, 80)]
    assert plan.costs == {"holding": 300 + 2 * 60, "freight": 80, "depreciation": 2 * 100}
    assert solve(yard(3, 21_000)).costs == {"holding": 900}


def test_a_silo_under_way_is_finished_as_the_window_rolls():
    history, plan = roll(yard(3, 10_000), 2)
    assert [table(closed, "silos", "quantity") for closed in history] == [[], [(80,)]]
    assert plan.costs == {"holding": 3 * 60, "depreciation": 3 * 100}


@pytest.mark.parametrize(("taken", "output"), [("2026-12-10", [130, 150, 150]), (month(2), [100, 100, 130])])
def test_an_option_that_the_case_says_is_taken_is_taken_whatever_it_costs(taken, output):
    options = f"investment,lead_periods,cost,life,taken; second,1,600000,60,{taken}"
    history, _ = rolled(shop(2, **MACHINE | {"investments": options}, **CASH), 3)
    assert made(history) == output


def test_the_diff_shows_an_option_that_news_makes_worth_taking():
    quiet = shop(2, (100, 100), **GROUP)
    news = {"rows": [{"item": "part", "site": "shop", "period": month(2), "quantity": 120}]}
    old = solve(quiet)
    changes = diff(old, solve(apply_event(quiet, "demand.updated", news), previous=old)).changes
    assert [c.key for c in changes if c.table == "investments"] == [
        {"period": month(2), "investment": "small"}
    ]


@pytest.mark.parametrize(
    ("names", "fault"),
    [((), "the load on press"), (("large", "small"), "large rules it out"), (("other",), "no such option")],
)
def test_replay_refuses_capacity_that_was_not_bought_or_could_not_be(names, fault):
    case = shop(2, **GROUP)
    lines = [Taking(period=month(1), investment=name) for name in names]
    with pytest.raises(AuditError, match=fault):
        audit(case, solve(case).replacing({"investments": lines}))
