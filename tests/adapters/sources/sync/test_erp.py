"""Sources of stock and open orders, which stop listing what is gone."""

import datetime as dt

from tests.adapters.sources.bench import Listed, small_case

ORDERS = "arrival,item,site,date,quantity,received,supplier,ordered"


def test_a_stock_that_is_no_longer_listed_is_zero_and_a_closed_period_keeps_its_count(tmp_path):
    source = Listed(tmp_path, "on_hand", constants={"as_of": "{today}", "site": "Mill"})
    source.lists("item,quantity; wheat,100; corn,50").events()
    source.lists("item,quantity; wheat,10; corn,500").events()
    for source.today in (dt.date(2027, 2, 1), dt.date(2027, 2, 2)):
        source.lists("item,quantity; wheat,20").events()
    assert source.table("on_hand", "as_of", "item", "quantity") == [
        ("2027-01-05", "corn", 500),
        ("2027-01-05", "wheat", 10),
        ("2027-02-02", "corn", 0),
        ("2027-02-02", "wheat", 20),
    ]


def test_a_count_is_of_the_day_of_its_poll_and_one_changed_lot_leaves_the_others(tmp_path):
    source, head = Listed(tmp_path, "on_hand", constants={"site": "Mill"}), "item,quantity,expires"
    for loose in (5, 7):
        source.lists(f"{head}; wheat,100,2027-09-01; wheat,{loose},").events()
    assert source.table("on_hand", "as_of", "quantity") == [("2027-01-05", 7), ("2027-01-05", 100)]


def test_a_reply_that_loses_most_stocks_is_held(tmp_path):
    source = Listed(tmp_path, "on_hand", constants={"as_of": "{today}"})
    source.lists("item,site,quantity; wheat,Mill,1; corn,Mill,1; wheat,Port,1").events()
    assert source.lists("item,site,quantity; wheat,Mill,1").poll().hold_reasons


def test_an_order_that_is_no_longer_listed_has_arrived_or_is_cancelled(tmp_path):
    source = Listed(tmp_path, "arrivals", small_case({"rolling": {"unconfirmed": "drop"}}), hold_above=False)
    rows = {
        "due": "2027-01-03,9,0",
        "begun": "2027-01-20,9,4",
        "early": "2027-01-20,9,0",
        "open": "2027-01-20,9,0",
    }
    lines = [f"{name},wheat,Mill,{cells},north,2026-12-20" for name, cells in rows.items()]
    source.lists(";".join([ORDERS, *lines])).events()
    source.lists(f"{ORDERS}; {lines[-1]}").events()
    assert source.table("arrivals", "arrival", "date", "status")[3:] == [
        ("begun", "2027-01-05", "arrived"),
        ("due", "2027-01-05", "arrived"),
        ("early", "2027-01-20", "cancelled"),
        ("open", "2027-01-20", None),
    ]


def test_beside_a_count_actuals_run_to_the_last_day_that_is_listed(tmp_path):
    case = small_case(on_hand="item,site,quantity,as_of; wheat,Mill,5,2027-01-02")
    source = Listed(tmp_path, "actual_consumption", case)
    source.lists("item,site,period,quantity; wheat,Mill,2027-01-02,3; wheat,Mill,2027-01-04,4").events()
    assert source.table("actual_consumption", "period", "quantity") == [("2027-01-04", 7)]
