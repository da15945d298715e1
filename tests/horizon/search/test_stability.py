"""A replan changes only as much as the news demands."""

import pytest

import horizon
from benchmarks.steadiness import decisions_changed
from tests.horizon.search.mills import small_mill
from tests.support.cases import known_case, make_case, table


def news(case, event_type, **data):
    return horizon.apply_event(case, event_type, data)


def demand(case, item, site, period, quantity):
    row = {"item": item, "site": site, "period": period, "quantity": quantity}
    return news(case, "demand.updated", rows=[row])


def offer(case, supplier, **cells):
    row = {"supplier": supplier, "item": "A", "site": "plant"} | cells
    return news(case, "availability.updated", table="purchases", rows=[row])


def two_suppliers(periods=1, tolerance=0.02, **tables):
    months = "; ".join(f"A,plant,2027-{month:02}-01,100" for month in range(1, periods + 1))
    standing = {
        "demand": f"item,site,period,quantity; {months}",
        "purchases": "supplier,item,site,price; old,A,plant,100; new,A,plant,101",
        "policies": "item,holding_cost; A,50",
    }
    return make_case(periods, settings={"stability": {"tolerance": tolerance}}, **standing | tables)


def bought(plan):
    return table(plan, "purchases", "period", "supplier", "quantity")


@pytest.fixture(scope="module")
def mill():
    case = known_case("mill", time_limit=600)
    return case, horizon.solve(case)


def test_a_saving_within_the_tolerance_is_passed_up_and_reported():
    case = two_suppliers()
    plan = horizon.solve(offer(case, "new", price=99), previous=horizon.solve(case))
    assert bought(plan) == [(1, "old", 100)]
    assert (plan.steadiness.cost, plan.steadiness.changes) == (100, 0)
    assert (plan.status, plan.bound) == ("feasible", 9900)


def test_a_line_that_must_change_goes_to_its_cheapest():
    case = two_suppliers()
    plan = horizon.solve(offer(case, "new", price=97), previous=horizon.solve(case))
    assert (bought(plan), plan.steadiness.cost) == ([(1, "new", 100)], 0)


def test_the_tolerance_does_not_pile_up():
    case = two_suppliers()
    plan, suppliers = horizon.solve(case), []
    for price in (99.5, 99, 98.5, 98, 97.5):
        plan = horizon.solve(offer(case, "new", price=price), previous=plan)
        suppliers.append(bought(plan)[0][1])
        assert plan.net_cost <= 100 * price * 1.02
    assert suppliers == ["old", "old", "old", "new", "new"]


def test_near_periods_count_most():
    case = two_suppliers(2, tolerance=0.011)
    plan = horizon.solve(offer(case, "new", price=98), previous=horizon.solve(case))
    assert bought(plan) == [(1, "old", 100), (2, "new", 100)]


@pytest.mark.parametrize(
    "policies",
    [
        "item,shortage_cost; A,102",
        "item,backlog_cost; A,1",
        "item,safety_stock,safety_cost,holding_cost; A,10,101,0.1",
    ],
)
def test_steadiness_is_never_bought_with_a_shortage(policies):
    case = two_suppliers(2, tolerance=0.5, policies=policies)
    more = demand(case, "A", "plant", "2027-01-01", 205)
    plan = horizon.solve(more, previous=horizon.solve(case))
    assert plan.tables["shortages"] == ()


def test_a_shortage_that_news_can_cure_is_cured_however_little_it_costs():
    case = two_suppliers(tolerance=0.5, policies="item,shortage_cost; A,100.5")
    short = horizon.solve(offer(case, "old", max_quantity=99))
    assert table(short, "shortages", "lost") == [(1,)]
    assert horizon.solve(case, previous=short).tables["shortages"] == ()


@pytest.mark.parametrize("seed", range(4))
def test_a_steady_plan_is_within_the_tolerance_of_the_best_and_changes_no_more(seed):
    case = small_mill(seed, 3, stability={"tolerance": 0.01})
    old, changed = horizon.solve(case), demand(case, "corn", "south", "2027-02-01", 45)
    best, steady = horizon.solve(changed), horizon.solve(changed, previous=old)
    horizon.audit(changed, steady)
    assert best.net_cost - 1e-3 <= steady.net_cost <= best.net_cost * 1.01 + 1e-3
    assert steady.steadiness.cost == pytest.approx(steady.net_cost - best.net_cost, abs=0.01)
    assert decisions_changed(old, steady) <= decisions_changed(old, best)


def test_an_eta_that_moves_within_its_period_leaves_the_plan_standing(mill):
    case, plan = mill
    assert (
        horizon.solve(news(case, "arrival.updated", arrival="V-03", date="2027-03-20"), previous=plan) is plan
    )


@pytest.mark.parametrize(
    ("item", "site", "month"), [("CWRS", "Palmira", 1), ("HRW", "Cali", 6), ("SRW", "Cali", 12)]
)
def test_one_more_truckload_changes_at_most_ten_decisions(mill, item, site, month):
    case, plan = mill
    day = plan.periods[month - 1]
    row = next(row for row in case.tables["demand"] if (row.item, row.site, row.period) == (item, site, day))
    new = horizon.solve(demand(case, item, site, day, row.quantity + 34), previous=plan)
    assert decisions_changed(plan, new) <= 10
    for change in horizon.diff(plan, new).changes:
        if change.table != "shortages":
            before, after = ((row or {"quantity": 0})["quantity"] for row in (change.before, change.after))
            assert abs(after - before) > 0.01, "dust"


def test_a_window_that_rolls_with_no_news_keeps_its_periods_nearly_as_they_were(mill):
    case, plan = mill
    state = horizon.current_state(case, [horizon.close_period(case, [], plan)])
    assert decisions_changed(plan, horizon.solve(case, state, previous=plan)) <= 20


def test_equal_silos_are_never_swapped():
    case = make_case(
        silos="silo,site,capacity; a,plant,100; b,plant,100",
        arrivals="arrival,item,site,date,quantity; V,corn,plant,2027-01-03,60; V,rye,plant,2027-01-03,70",
    )
    plan = horizon.solve(case)
    a, b = plan.tables["silos"]
    swapped = plan.replacing({"silos": [b.but(silo="a"), a.but(silo="b")]})
    for previous in (plan, swapped):
        new = horizon.solve(demand(case, "corn", "plant", "2027-01-01", 5), previous=previous)
        assert table(new, "silos", "silo", "item") == table(previous, "silos", "silo", "item")


def test_figures_that_were_rounded_for_publishing_do_not_show_as_changes():
    case = known_case("turbines")
    plan = horizon.solve(case)
    row = next(row for row in case.tables["demand"] if row.item == "hub welding")
    more = news(case, "table.updated", table="demand", rows=[row.given() | {"quantity": row.quantity + 34}])
    new = horizon.solve(more, previous=plan)
    changed = [change for change in horizon.diff(plan, new).changes if change.table == "production"]
    assert len(changed) == new.steadiness.changes == 1


def test_a_truckload_in_november_leaves_january_s_shortages_alone(mill):
    case, plan = mill
    new = horizon.solve(demand(case, "CWRS", "Dagua", "2027-11-01", 8247 + 34), previous=plan)
    assert new.tables["shortages"] == plan.tables["shortages"]
