"""Stock counted within a period. The week of Monday 1 March opens with 100, and each week wants 70."""

import pytest

from horizon import InputError
from tests.horizon.blocks.execution.erp import Run

BOLTS = {"item": "bolt", "site": "shop"}
WEEKS = [BOLTS | {"period": f"2027-03-{day:02}", "quantity": 70, "kind": "forecast"} for day in (1, 8, 15)]
SALE = BOLTS | {"order": "S1", "period": "2027-03-05", "quantity": 30}
NO_ORDER = BOLTS | {"decision": "purchases", "supplier": "north", "period": "2027-03-01", "quantity": 0}
MADE = {
    "routes": "route,item,site; forge,bolt,shop",
    "loads": "route,resource,hours; forge,press,1",
    "resources": "resource,hours,overtime_hours,overtime_cost; press,35,7,0.5",
}


def shop(calendar=None, unconfirmed="assume", **tables):
    usual = {
        "demand": WEEKS,
        "stock": [BOLTS | {"quantity": 100}],
        "purchases": "supplier,item,site,price; north,bolt,shop,2",
        "policies": "holding_cost,backlog_cost; 1,5",
    }
    weeks = {"period": "week", "start": "2027-03-01", "end": "2027-03-21"} | (calendar or {})
    return Run(3, weeks, unconfirmed, **usual | tables)


def count(quantity, day=3, **cells):
    return BOLTS | {"quantity": quantity, "as_of": f"2027-03-{day:02}"} | cells


def report(run, table, day=None, **cells):
    return run.send("actuals.reported", {"table": table, "rows": [cells]}, day)


def test_a_count_with_no_day_is_of_the_day_of_its_news():
    undated = BOLTS | {"quantity": 10}
    assert shop(on_hand=[undated]).series("purchases") == [60, 70, 70]
    run = shop().update("on_hand", undated)
    assert run.series("purchases") == [60, 70, 70]
    assert run.update("on_hand", undated, day="2027-03-03").series("purchases") == [30, 70, 70]
    assert run.update("on_hand", undated | {"quantity": 15}).series("purchases") == [25, 70, 70]
    assert run.close().update("on_hand", undated).series("purchases") == [60, 70]


def test_a_second_count_of_a_day_replaces_the_first_whatever_its_unit_or_lots():
    run = shop(units="item,unit,factor; bolt,box,10", on_hand=[count(5, unit="box")])
    lots = count(4, expires="2027-05-01"), count(8, expires="2027-06-01")
    assert run.update("on_hand", count(10)).series("purchases")[0] == 30
    assert run.update("on_hand", *lots).series("purchases")[0] == 28
    assert run.update("on_hand", lots[0] | {"quantity": 5}).series("purchases")[0] == 27
    assert run.update("on_hand", count(10)).series("purchases")[0] == 30
    assert run.update("on_hand", count(10), *lots).series("purchases")[0] == 18


def test_a_silo_that_is_not_counted_holds_no_more_than_the_site_was_counted_at():
    stock = "item,site,silo,quantity; bolt,shop,A,60; bolt,shop,B,40"
    run = shop(silos="silo,site,capacity; A,shop,80; B,shop,80", stock=stock, on_hand=[count(10, 2)])
    assert run.update("on_hand", count(4, silo="A")).series("on_hand")[0] == 14


def test_an_alert_names_an_item_that_is_not_counted_but_shares_the_shorter_hours():
    run = shop(**MADE, items="item; bolt; nut", on_hand=[count(10, item="nut")])
    assert run.says("no count of bolt") and not run.update("on_hand", count(10)).says("no count of")


def test_the_latest_count_stands_in_whatever_order_they_come():
    run = shop().update("on_hand", count(25, 2)).update("on_hand", count(15)).update("on_hand", count(10))
    assert run.update("on_hand", count(90, 1)).series("purchases") == [30, 70, 70]
    assert (len(run.case.tables["on_hand"]), run.series("on_hand", "adjustment")[0]) == (1, -90)
    assert (run.close().past("adjustments"), run.past("consumption"), run.past("stock")) == ([-90], [40], [0])
    assert (run.update("on_hand", count(80, 8)).series("purchases"), run.alerts()) == ([0, 50], [])


def test_a_count_can_be_withdrawn():
    run = shop(on_hand=[count(10)]).send("table.updated", {"table": "on_hand", "remove": [BOLTS]})
    assert run.series("purchases") == [0, 40, 70]


@pytest.mark.parametrize(
    ("demand", "left"),
    [
        ([WEEKS[0] | {"kind": None}], 40),
        ([WEEKS[0], SALE], 40),
        ([WEEKS[0], SALE | {"quantity": 55, "period": "2027-03-02"}], 55),
        ([WEEKS[0], SALE | {"quantity": 50, "status": "closed"}], 20),
        ([WEEKS[0], SALE | {"period": "2027-02-20"}], 70),
        ([WEEKS[0] | {"period": "2027-03-03", "until": "2027-03-09"}], 40),
    ],
)
def test_estimates_shrink_to_the_days_left_and_open_orders_do_not(demand, left):
    assert shop(demand=demand, on_hand=[count(0)]).series("consumption")[0] == left


def test_only_working_days_count_and_only_where_there_is_a_count():
    nuts = WEEKS[0] | {"item": "nut"}
    stock = [BOLTS | {"item": "nut", "quantity": 70}]
    run = shop({"workdays": ["mon", "tue", "wed", "thu", "fri"]}, demand=[WEEKS[0], nuts], stock=stock)
    assert run.update("on_hand", count(0)).series("consumption")[0] == 28 + 70


def test_hours_shrink_and_reported_work_is_neither_repeated_nor_charged_to_the_days_left():
    parts = {"inputs": "item,component,quantity; bolt,steel,2", "demand": WEEKS[:1]}
    run = shop(**MADE, **parts).update("on_hand", count(10), count(100, item="steel"))
    assert (run.series("production")[0], run.series("purchases")[0]) == (24, 6)
    report(run, "production", route="forge", quantity=15)
    assert (run.series("production")[0], run.series("purchases")[0]) == (39, 6)
    report(run, "production", "2027-03-07", route="forge", quantity=42)
    assert (run.close().past("stock", item="steel"), run.history[0].costs["overtime"]) == ([52], 2)


def test_reported_consumption_comes_off_a_count_only_as_far_as_it_came_after():
    run = report(shop(on_hand=[count(50)]), "consumption", "2027-03-03", quantity=45, **BOLTS)
    assert (run.series("consumption")[0], run.series("stock")[0]) == (85, 10)
    report(run, "consumption", "2027-03-07", quantity=84, **BOLTS)
    assert run.close().past("stock") == [2]


@pytest.mark.parametrize(
    ("cells", "bought"),
    [
        ({"date": "2027-03-02", "status": "arrived"}, 30),
        ({"date": "2027-03-02"}, 30),
        ({"date": "2027-03-02", "status": "expected"}, 10),
        ({"date": "2027-03-02", "received": 5}, 15),
        ({"date": "2027-03-05", "status": "arrived"}, 10),
    ],
)
def test_an_arrival_is_in_the_count_or_still_to_come(cells, bought):
    run = shop(arrivals=[BOLTS | {"arrival": "PO", "quantity": 20} | cells], on_hand=[count(10)])
    assert (run.series("purchases")[0], run.close().past("stock")) == (bought, [0])


@pytest.mark.parametrize(("day", "bought"), [("2027-03-03", 25), ("2027-03-04", 10)])
def test_a_receipt_adds_to_a_count_only_if_it_came_after(day, bought):
    order = BOLTS | {"arrival": "PO", "quantity": 20, "date": "2027-03-05", "status": "expected"}
    run = shop(arrivals=[order], on_hand=[count(10)]).update("arrivals", order | {"received": 15}, day=day)
    assert run.series("purchases")[0] == bought
    assert run.update("on_hand", count(25, 4)).series("purchases")[0] == 0


@pytest.mark.parametrize(("day", "stock"), [("2027-03-03", 50), ("2027-03-04", 30), (None, 30)])
def test_a_delivery_comes_off_a_count_only_if_it_came_after(day, stock):
    run = shop(demand=[SALE], on_hand=[count(60)]).update("demand", SALE | {"delivered": 20}, day=day)
    assert run.series("stock")[0] == stock
    assert run.update("on_hand", count(40, 4)).close().past("stock") == [30]


@pytest.mark.parametrize(
    ("news", "stock"), [({"status": "cancelled"}, 60), ({"status": "closed"}, 30), ({"quantity": 20}, 40)]
)
def test_what_a_closed_period_served_goes_back_if_the_order_did_not_take_it(news, stock):
    run = shop(demand=[SALE], on_hand=[count(60)]).close().update("demand", SALE | news)
    assert (run.series("stock")[0], run.close().series("stock")[0]) == (stock, stock)


@pytest.mark.parametrize("day", [7, 9])
def test_an_order_that_is_still_open_at_a_count_is_served_from_it(day):
    run = shop(demand=[SALE]).close().update("on_hand", count(100, day))
    assert (run.series("consumption"), run.series("stock")) == ([30, 0], [70, 70])


@pytest.mark.parametrize(("day", "opening"), [(7, 10), (6, 10), (3, 10)])
def test_a_late_count_has_the_planned_lines_of_the_days_before_it(day, opening):
    run = shop(stock=[]).close().update("on_hand", count(10, day))
    assert (run.series("corrections")[0], run.series("corrections", "served")[0]) == (opening, 0)
    assert run.series("purchases") == [70 - opening, 70]


def test_a_count_of_the_last_day_is_what_the_period_closes_with():
    run = shop(demand=[SALE], on_hand=[count(10, 7)]).close()
    assert (run.past("stock"), run.past("purchases"), run.series("purchases")[0]) == ([10], [0], 20)


def test_counts_outside_the_open_period():
    assert shop(on_hand=[count(10, as_of="2027-02-28")]).series("purchases")[0] == 60
    assert shop(stock=[], on_hand=[count(10, as_of="2027-02-20")]).series("purchases")[0] == 60
    run = shop(on_hand=[count(10, as_of="2027-02-20"), count(0, 10)])
    assert run.series("purchases")[0] == 0 and run.says("older than the opening") and run.says("not begun")
    assert run.close().series("purchases")[0] == 40


def test_negative_stock_is_demand():
    run = shop(on_hand=[count(-5)])
    assert run.series("purchases")[0] == 45 and run.says("negative")


def test_silos():
    stock = "item,site,silo,quantity; bolt,shop,A,60; bolt,shop,B,40"
    run = shop(silos="silo,site,capacity; A,shop,100; B,shop,100", stock=stock)
    run.update("on_hand", count(30, silo="A", site=None))
    assert run.series("stock")[0] == 30 and run.says("but not B")
    run.update("on_hand", count(9, silo="B", item="bolt"), count(80, silo="A"))
    assert (run.series("stock")[0], run.alerts()) == (49, [])
    run.update("on_hand", count(5, 7, silo="B"), count(50, 7, silo="A")).close()
    assert (run.past("silos", silo="A"), run.past("silos", silo="B")) == ([50], [5])
    with pytest.raises(InputError, match="silos alone hold 55"):
        run.update("on_hand", count(20, 7))


def test_cargo_that_is_ashore_by_the_count_is_not_discharged_into_it_again():
    ship = BOLTS | {"arrival": "V", "date": "2027-03-02", "quantity": 100, "status": "arrived"}
    run = shop(ports="site,discharge_rate; shop,20", arrivals=[ship], on_hand=[count(40)], demand=[])
    assert (run.series("stock")[0], run.series("discharges", "aboard")[0]) == (40, 60) and run.says(
        "discharge from V"
    )
    report(run, "discharges", ship="V", quantity=25, **BOLTS)
    assert (run.series("stock")[0], run.series("discharges", "aboard")[0], run.alerts()) == (40, 75, [])


def test_lots_have_their_own_dates():
    lots = [count(50, expires="2027-03-05"), count(30, expires="2027-04-30")]
    run = report(shop(on_hand=lots), "consumption", quantity=30, **BOLTS)
    assert (run.series("waste")[0], run.series("purchases")) == (10, [0, 40, 70])
    assert run.update("on_hand", count(30, 4, expires="2027-04-30")).series("waste")[0] == 0


def test_consumption_beyond_the_days_that_are_gone_served_the_backlog():
    plain = [row | {"kind": None} for row in WEEKS]
    run = shop(demand=plain, stock=[BOLTS | {"quantity": 50}], pins=[NO_ORDER]).close()
    report(run.update("on_hand", count(0, 10)), "consumption", quantity=30 + 15, **BOLTS)
    assert run.series("purchases")[0] == 40 + 5


def test_a_late_count_does_not_undo_a_shipment_that_late_news_restores():
    ship = {"arrival": "V", "item": "bolt", "site": "port", "date": "2027-03-01", "quantity": 70}
    tables = {"sites": "site; shop; port", "lanes": "origin,destination,cost; port,shop,0.1", "stock": []}
    run = shop(unconfirmed="carry", arrivals=[ship], **tables).close()
    assert run.past("shipments") == [0]
    run.update("arrivals", ship | {"status": "arrived"}).update("on_hand", count(500))
    assert (run.series("stock", site="port")[0], run.series("shipments")[0]) == (0, 0)
