"""Shelf life: when lots are fit, which are used, and what is thrown away."""

import datetime as dt

import pytest

from horizon import AuditError, InputError, apply_event, audit, close_period, current_state, diff, solve
from tests.docs.manual import files
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

WEEKS = [str(dt.date(2027, 1, 4) + dt.timedelta(weeks=n)) for n in range(6)]
DAIRY = "supplier,item,site,price; dairy,milk,shop,4"
TWO_LOTS = "item,site,quantity,expires; milk,{site},10,2027-01-10; milk,{site},10,2027-03-01"


def weekly(periods, demand=(), calendar=None, settings=None, **tables):
    """A case in weeks, with the shop's demand for milk in each."""
    rows = [
        {"item": "milk", "site": "shop", "period": week, "quantity": quantity}
        for week, quantity in zip(WEEKS, demand, strict=False)
    ]
    calendar = {"period": "week", "start": WEEKS[0]} | (calendar or {})
    return make_case(periods, calendar, settings, demand=rows, **tables)


def by_week(plan, name, *columns):
    """Some columns of a table, after the number of the week and before the quantity."""
    return [
        (WEEKS.index(str(row.period)) + 1, *(str(vars(row)[column]) for column in columns), row.quantity)
        for row in plan.tables.get(name, ())
    ]


def report(case, name, **cells):
    return apply_event(case, "actuals.reported", {"table": name, "rows": [{"item": "milk"} | cells]})


def test_the_example_of_the_manual_costs_what_it_says():
    tables = {name.removesuffix(".csv"): text for name, text in files("docs/reference/shelf-life.md").items()}
    case = weekly(4, [30] * 4, purchases=DAIRY, **tables)
    plan = solve(case)
    assert plan.costs == {"overflow": 10, "purchases": 240, "waste": 26}
    assert (by_week(plan, "waste"), by_week(plan, "losses")) == ([(1, 20), (2, 6)], [(2, 4)])
    assert [(alert.kind, alert.quantity) for alert in plan.alerts] == [
        ("expiring", 90),
        ("waste", 20),
        ("waste", 6),
    ]
    history, later = roll(case.with_settings(calendar={"end": dt.date(2027, 1, 31)}), 1)
    assert (history[0].costs, later.costs) == ({"overflow": 10, "waste": 20}, {"purchases": 240, "waste": 6})


@pytest.mark.parametrize(("days", "orders"), [(0, 4), (6, 4), (7, 2), (20, 2), (21, 1)])
def test_an_order_lasts_for_the_periods_that_begin_within_its_life(days, orders):
    offer = "supplier,item,site,price,order_cost; dairy,milk,shop,0,1"
    assert (
        solve(weekly(4, [5] * 4, items=f"item,shelf_days; milk,{days}", purchases=offer)).net_cost == orders
    )


def test_opening_stock_ages_from_when_it_came_and_is_no_use_past_its_date():
    stock = "item,site,quantity,since,expires; milk,shop,10,2026-12-30,; milk,shop,7,,2027-01-03"
    plan = solve(weekly(3, [4] * 3, items="item,shelf_days; milk,14", stock=stock, purchases=DAIRY))
    assert (by_week(plan, "waste"), by_week(plan, "purchases")) == ([(1, 7), (2, 2)], [(3, 4)])


def test_shipping_round_makes_nothing_fresh():
    tables = {"items": "item,shelf_days; milk,7", "stock": "item,site,quantity; milk,shop,10"}
    lanes = "origin,destination,lead_periods; shop,yard,0; yard,shop,1"
    plan = solve(weekly(3, [0, 0, 10], lanes=lanes, policies="shortage_cost; 9", **tables))
    assert (plan.net_cost, [(each.reason, each.limit) for each in plan.reasons]) == (90, [("expiry", "milk")])


def test_goods_are_not_sent_to_expire_on_the_road():
    case = weekly(
        2,
        stock="item,site,quantity,expires; milk,shop,10,2027-01-10",
        lanes="origin,destination,lead_periods; shop,yard,1",
        policies="site,waste_cost; shop,3",
    )
    assert solve(case).costs == {"waste": 30}


def test_goods_go_where_they_cost_least_to_throw_away():
    stock = "item,site,quantity,expires; milk,shop,10,2027-01-10"
    case = weekly(
        1, stock=stock, lanes="origin,destination,cost; shop,yard,1", policies="site,waste_cost; shop,3"
    )
    assert solve(case).costs == {"freight": 10}


@pytest.mark.parametrize("site", ["shop", "plant"])
def test_a_fresh_lot_is_not_used_in_place_of_an_old_one_to_save_its_holding_cost(site):
    tables = {"lanes": "origin,destination; plant,shop", "policies": "holding_cost; 1"}
    plan = solve(weekly(2, [10], stock=TWO_LOTS.format(site=site), **tables))
    assert (plan.status, plan.net_cost, by_week(plan, "waste")) == ("optimal", 20, [])


def test_nor_while_the_old_one_is_sent_away_to_expire():
    tables = {"lanes": "origin,destination,cost; shop,yard,0.1", "policies": "holding_cost; 1"}
    plan = solve(weekly(2, [10], stock=TWO_LOTS.format(site="shop"), **tables))
    assert (plan.net_cost, by_week(plan, "waste")) == (20, [])


def test_nor_to_make_room():
    plan = solve(weekly(1, [10], stock=TWO_LOTS.format(site="shop"), stores="site,capacity; shop,4"))
    assert (by_week(plan, "waste"), table(plan, "stores", "overflow"), plan.status) == ([], [(6,)], "relaxed")


def test_a_fresh_lot_is_used_until_an_older_one_comes():
    case = weekly(
        3,
        [5, 0, 5],
        stock="item,site,quantity; milk,shop,10",
        arrivals="arrival,item,site,date,quantity,expires; van,milk,yard,2027-01-04,20,2027-01-24",
        lanes="origin,destination,lead_periods; yard,shop,1",
        policies="site,holding_cost,max_stock; shop,1,; yard,,0",
    )
    plan = solve(case)
    assert (violations(plan), by_week(plan, "waste"), plan.net_cost) == ([], [(3, 15)], 5 + 25 + 5)


def test_the_far_site_gets_the_fresh_lot_and_keeps_its_date_across_a_close():
    case = weekly(
        3,
        [0, 0, 10],
        stock="item,site,quantity,expires; milk,plant,10,2027-01-12; milk,plant,10,2027-01-20",
        lanes="origin,destination,period,lead_periods; plant,shop,2027-01-04,1",
    )
    history, plan = roll(case, 1)
    assert by_week(history[0], "shipment_lots", "expires") == [(1, "2027-01-20", 10)]
    assert by_week(plan, "stock_lots", "site", "expires") == [(2, "shop", "2027-01-20", 10)]
    assert by_week(plan, "waste", "site") == [(2, "plant", 10)]


def test_where_it_changes_nothing_the_oldest_lot_is_shipped():
    stock = "item,site,quantity,expires; milk,plant,10,2027-01-12; milk,plant,10,2027-01-20"
    plan = solve(
        weekly(
            3,
            [10, 10],
            stock=stock,
            lanes="origin,destination; plant,shop",
            policies="site,holding_cost; shop,1",
        )
    )
    assert by_week(plan, "shipment_lots", "expires") == [(1, "2027-01-12", 10), (2, "2027-01-20", 10)]


def test_a_safety_stock_is_renewed_with_all_the_components_that_this_takes():
    case = weekly(
        4,
        items="item,shelf_days; milk,7; powder,",
        routes="route,item,site; mix,milk,shop",
        inputs="item,component,quantity; milk,powder,1",
        purchases="supplier,item,site,price,order_cost; farm,powder,shop,1,100",
        policies="item,safety_stock; milk,10",
    )
    assert solve(case).costs == {"ordering": 100, "purchases": 40}


def test_cargo_ages_aboard_and_its_lots_come_ashore_in_proportion():
    case = weekly(
        3,
        [0, 0, 140],
        calendar={"end": "2027-01-24"},
        items="item,shelf_days; milk,7",
        arrivals="arrival,item,site,date,quantity,expires; V,milk,shop,2027-01-04,105,;"
        "V,milk,shop,2027-01-04,35,2027-02-01",
        ports="site,discharge_rate; shop,10",
        policies="shortage_cost,waste_cost; 2,0",
    )
    assert solve(case).net_cost == roll(case, 1)[1].net_cost == 2 * 105


def test_a_late_ship_brings_waste_and_the_diff_says_so():
    ship = "arrival,item,site,date,quantity,expires; V,milk,shop,2027-01-05,10,2027-01-12"
    case = weekly(3, [0, 10], arrivals=ship, purchases=DAIRY)
    late = apply_event(case, "arrival.updated", {"arrival": "V", "date": "2027-01-19"})
    plan, after = solve(case), solve(late)
    assert (plan.net_cost, after.net_cost, by_week(after, "waste")) == (0, 40, [(3, 10)])
    assert "Waste of milk at shop rises by 10." in diff(plan, after, cases=(case, late)).summary


def test_an_event_changes_the_date_of_a_cargo_or_splits_it_into_lots():
    case = weekly(
        2, [0, 10], arrivals="arrival,item,site,date,quantity; V,milk,shop,2027-01-05,10", purchases=DAIRY
    )

    def with_cargo(case, *lots):
        cargo = [{"item": "milk", "quantity": quantity, "expires": date} for quantity, date in lots]
        return apply_event(case, "arrival.updated", {"arrival": "V", "cargo": cargo})

    dated = with_cargo(case, (10, "2027-01-08"))
    plan = solve(case)
    assert "now expires on 8 January" in diff(plan, solve(dated, previous=plan), cases=(case, dated)).summary
    assert by_week(solve(with_cargo(dated, (12, None))), "waste") == [(1, 12)]
    assert solve(with_cargo(dated, (4, "2027-01-08"), (6, None))).net_cost == 16
    with pytest.raises(InputError, match="several lots"):
        with_cargo(with_cargo(dated, (4, "2027-01-08"), (6, "2027-01-15")), (10, None))
    with pytest.raises(InputError, match="twice"):
        with_cargo(dated, (4, "2027-01-08"), (6, "2027-01-08"))


def test_a_row_that_is_sent_again_with_a_date_raises_an_alert():
    row = {"arrival": "V", "item": "milk", "site": "shop", "date": WEEKS[0], "quantity": 10}
    news = {"table": "arrivals", "rows": [row | {"expires": "2027-06-01"}]}
    plan = solve(apply_event(weekly(1, arrivals=[row]), "table.updated", news))
    assert [alert.code for alert in plan.alerts] == ["shelf_life.listed_twice"]


def test_a_released_transfer_with_no_date_ages_from_when_it_was_sent():
    case = weekly(
        3,
        items="item,shelf_days; milk,7",
        stock="item,site,quantity; milk,plant,10",
        lanes="origin,destination,cost,lead_periods; plant,shop,1,1",
        arrivals="arrival,item,site,origin,ordered,date,quantity; T,milk,shop,plant,2027-01-05,2027-01-12,10",
    )
    plan = solve(case)
    assert by_week(plan, "waste", "site") == [(2, "shop", 10)]
    assert "shelf_life.undated_transfer" in [alert.code for alert in plan.alerts]


def test_a_close_uses_the_oldest_lots_whatever_is_reported_and_however_late():
    case = weekly(2, [10], stock=TWO_LOTS.format(site="shop"))
    plan, place = solve(case), {"site": "shop", "period": WEEKS[0]}
    less = report(case, "consumption", quantity=6, **place)
    timely = close_period(less, [], plan)
    assert (by_week(timely, "waste"), by_week(timely, "stock")) == ([(1, 4)], [(1, 10)])
    more = report(case, "consumption", quantity=13, **place)
    state = current_state(more, [close_period(case, [], plan)])
    assert table(state, "dated_stock", "expires", "quantity") == [(dt.date(2027, 3, 1), 7)]


@pytest.mark.parametrize(("count", "lots"), [(6, [(20, 6)]), (25, [(12, 10), (20, 15)])])
def test_a_count_takes_from_the_oldest_lot_and_adds_to_the_newest(count, lots):
    case = weekly(1, stock="item,site,quantity,expires; milk,shop,10,2027-01-12; milk,shop,10,2027-01-20")
    closed = close_period(report(case, "stock", site="shop", quantity=count), [], solve(case))
    assert [(row.expires.day, row.quantity) for row in closed.closing.tables["dated_stock"]] == lots


def test_a_shelf_life_that_is_given_later_dates_the_stock_from_when_it_came():
    case = weekly(3, stock="item,site,quantity; milk,shop,10")
    history, plan = roll(case, 1)
    rows = {"table": "items", "rows": [{"item": "milk", "shelf_days": 14}]}
    case = apply_event(case, "table.updated", rows, plan.first_period)
    assert by_week(solve(case, current_state(case, history), previous=plan), "waste") == [(3, 10)]


def test_two_lots_share_a_silo_and_waste_leaves_it():
    stock = "item,site,silo,quantity,expires; milk,shop,tank,10,2027-01-10; milk,shop,tank,10,2027-03-01"
    plan = solve(weekly(1, stock=stock, silos="silo,site,capacity; tank,shop,20"))
    assert table(plan, "silos", "quantity") == [(10,)]
    with pytest.raises(InputError, match="20"):
        weekly(1, stock=stock, silos="silo,site,capacity; tank,shop,15")


def test_a_shortage_names_the_expiry_of_what_could_be_bought_earlier():
    offer = "supplier,item,site,period,price; dairy,milk,shop,2027-01-04,1"
    case = weekly(3, [0, 5, 5], items="item,shelf_days; milk,7", purchases=offer, policies="shortage_cost; 9")
    assert [(str(each.period), each.reason) for each in solve(case).reasons] == [(WEEKS[2], "expiry")]


def test_the_audit_refuses_a_lot_that_is_given_a_later_date():
    case = weekly(3, stock="item,site,quantity,expires; milk,shop,10,2027-01-12")
    plan = solve(case)
    lots = [row.but(expires=dt.date(2027, 1, 20)) for row in plan.tables["stock_lots"]]
    with pytest.raises(AuditError, match="more of a lot of milk than it has"):
        audit(case, plan.replacing({"stock_lots": lots}))
