import datetime as dt
import random

import pytest

from adapters.files import read_case
from tests.adapters.sources.bench import Bench, Listed, demand_event, demand_row, small_case
from tests.support.cases import EXAMPLES

HEAD = "item,site,period,quantity"
SHIPS = "arrival,item,site,date,quantity"
V1 = "V-1,wheat,Port,2027-01-20,100; V-1,corn,Port,2027-01-20,50"
V2 = "V-2,wheat,Port,2027-03-10,200"


def wheat(*quantities):
    rows = (f"wheat,Mill,2027-{n:02}-01,{q}" for n, q in enumerate(quantities, 1) if q is not None)
    return ";".join([HEAD, *rows])


def test_only_what_changed_becomes_an_event(tmp_path):
    source = Listed(tmp_path, "demand")
    assert source.lists(wheat(100, 100, 100)).events() == []
    assert source.lists(wheat(100, 120, 100)).events() == demand_event(demand_row(120, month=2))
    assert source.lists(wheat(100, 120, 100)).events() == []


def test_an_event_stands_until_the_source_changes_that_cell(tmp_path):
    source = Listed(tmp_path, "carriers")
    source.lists("carrier,truck_capacity,max_trips; own,30,10").poll()
    source.send("availability.updated", {"table": "carriers", "rows": [{"carrier": "own", "max_trips": 4}]})
    [(event_type, _)] = source.lists("carrier,truck_capacity,max_trips; own,34,10").events()
    assert event_type == "availability.updated"
    assert ("own", 34, 4) in source.table("carriers", "carrier", "truck_capacity", "max_trips")
    source.lists("carrier,truck_capacity,max_trips; own,34,11").poll()
    assert ("own", 34, 11) in source.table("carriers", "carrier", "truck_capacity", "max_trips")


def test_a_source_takes_back_only_what_it_gave(tmp_path):
    source = Listed(tmp_path, "carriers")
    source.lists("carrier,period,max_trips; own,,10; own,2027-02-15,3").poll()
    source.lists("carrier,period,max_trips; own,,").poll()
    rows = source.table("carriers", "carrier", "period", "truck_capacity", "max_trips")
    assert rows == [("hired", None, 30, 50), ("own", None, 30, None)]


def test_closed_periods_may_scroll_out(tmp_path):
    source = Listed(tmp_path, "demand")
    source.lists(wheat(100, 100, 100)).poll()
    source.first_open = dt.date(2027, 3, 1)
    assert source.lists(wheat(None, None, 100, 90)).events() == demand_event(demand_row(90, month=4))


def test_a_forecast_may_start_after_the_period_under_way(tmp_path):
    source = Listed(tmp_path, "demand")
    source.lists(wheat(100, 100, 100)).poll()
    source.today = dt.date(2027, 2, 1)
    assert source.lists(wheat(None, None, 100)).events() == []


def test_a_row_that_is_no_longer_listed_goes(tmp_path):
    source = Listed(tmp_path, "demand")
    source.lists(wheat(100, 100, 100)).poll()
    assert source.lists(wheat(100, None, 100)).events() == demand_event(demand_row(0, month=2))


def test_missing_rows_can_be_kept(tmp_path):
    source = Listed(tmp_path, "demand", missing="keep")
    source.lists(wheat(100, 100, 100)).poll()
    assert source.lists(wheat(None, None, 100)).events() == []


def test_an_empty_reply_that_is_allowed_removes_nothing(tmp_path):
    source = Listed(tmp_path, "demand", allow_empty=True)
    source.lists(wheat(100, 100, 100)).poll()
    assert source.lists(HEAD).events() == []


def test_demand_without_projects_sets_the_total_and_with_them_each_part(tmp_path):
    case = small_case(demand=f"{HEAD},project; wheat,Mill,2027-01-01,30,A; wheat,Mill,2027-01-01,10,")
    total, parts = Listed(tmp_path, "demand", case), Listed(tmp_path, "demand", case)
    assert total.lists(wheat(40)).events() == []
    total.lists(wheat(80)).poll()
    assert total.table("demand", "quantity") == [(20,), (60,)]
    parts.lists(f"{HEAD},project; wheat,Mill,2027-01-01,30,A; wheat,Mill,2027-01-01,15,").poll()
    assert parts.table("demand", "quantity") == [(15,), (30,)]


def test_actuals_add_up_by_day_and_outlive_the_feeds_window(tmp_path):
    source = Listed(tmp_path, "actual_consumption")
    source.lists(f"{HEAD}; wheat,Mill,2027-01-02,5; wheat,Mill,2027-01-02,1; wheat,Mill,2027-01-03,7").poll()
    events = source.lists(f"{HEAD}; wheat,Mill,2027-01-03,8; wheat,Mill,2027-01-04,10").events()
    assert events == [("actuals.reported", {"table": "consumption", "rows": [demand_row(24)]})]


def test_the_last_stock_count_of_a_period_stands(tmp_path):
    source = Listed(tmp_path, "actual_stock")
    source.lists(f"{HEAD}; wheat,Mill,2027-01-30,5; wheat,Mill,2027-01-03,70").poll()
    assert source.table("actual_stock", "quantity") == [(5,)]


def test_a_silos_count_needs_no_site(tmp_path):
    source = Listed(tmp_path, "actual_stock", small_case(silos="silo,site,capacity; S1,Mill,90"))
    source.lists("item,silo,period,quantity; wheat,S1,2027-01-30,5").poll()
    assert source.table("actual_stock", "site", "silo", "quantity") == [("Mill", "S1", 5)]


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/case.toml")))
def test_any_table_of_an_example_can_be_fed_and_is_no_news_to_itself(example):
    case = read_case(EXAMPLES / example)
    files = [file for file in (EXAMPLES / example).glob("*.csv") if file.stem in case.tables]
    assert files
    for file in files:  # An ERP's exports have other names, and may each hold only part of a table.
        source = Bench(file.parent, case, kind="file", path=file.name, table=file.stem, settle=0.001)
        assert source.events() == []
        assert source.said


def test_each_ship_gets_one_event(tmp_path):
    source = Listed(tmp_path, "arrivals", hold_above=False)
    assert source.lists(f"{SHIPS}; {V1}; {V2}").events() == []
    events = source.lists(f"""{SHIPS}; V-1,wheat,Port,2027-01-20,90
        ; V-2,wheat,Port,2027-04-02,200; V-3,corn,Port,2027-04-09,7""").events()
    new = {"date": "2027-04-09", "site": "Port", "cargo": [{"item": "corn", "quantity": 7}]}
    assert events == [
        ("arrival.updated", {"arrival": "V-1", "cargo": [{"item": "wheat", "quantity": 90}]}),
        ("arrival.updated", {"arrival": "V-2", "date": "2027-04-02"}),
        ("arrival.updated", {"arrival": "V-3", **new}),
    ]


def test_a_list_of_etas_leaves_cargo_alone_and_skips_strangers(tmp_path):
    source = Listed(tmp_path, "arrivals")
    events = source.lists("arrival,date; V-1,2027-02-02; V-2,; X-7,2027-02-02").events()
    assert events == [("arrival.updated", {"arrival": "V-1", "date": "2027-02-02"})]
    assert "X-7" in source.notes[0]
    assert source.lists("arrival,date; V-2,2027-03-10").events() == []
    assert source.table("arrivals", "quantity") == [(50,), (100,), (200,)]


def test_a_ship_that_was_due_may_leave_the_list_but_a_later_one_is_removed(tmp_path):
    source = Listed(tmp_path, "arrivals")
    other = "V-3,corn,Port,2027-04-09,7; V-3,wheat,Port,2027-04-09,7"
    source.lists(f"{SHIPS}; {V1}; {V2}; {other}").poll()
    source.today = dt.date(2027, 1, 20)
    source.lists(f"{SHIPS}; {other}").poll()
    assert set(source.table("arrivals", "arrival")) == {("V-1",), ("V-3",)}


def test_an_estimate_does_not_undo_a_berthing(tmp_path):
    source = Listed(tmp_path, "arrivals")
    source.send("arrival.updated", {"arrival": "V-1", "status": "arrived"})
    assert source.lists("arrival,date,status; V-1,2027-02-02,expected").events() == []


@pytest.mark.parametrize(
    ("table", "first", "then", "doubt"),
    [
        ("demand", wheat(100, 100, 100), wheat(100), "removes 2 of 3 rows"),
        ("demand", wheat(100, 100, 100), wheat(10, 10, 10), "quantity in 3 rows, by 90% of their total"),
        ("demand", wheat(100), wheat(100, 100, 100, 100000), "sets quantity to 100,000"),
        ("carriers", "carrier,max_trips; own,10; hired,50", "carrier; own; hired", "empties max_trips in 2"),
        ("arrivals", "arrival,status; V-1,", "arrival,status; V-1,cancelled; V-2,cancelled", "2 of 2 ships"),
        ("arrivals", "arrival,status; V-1,", "arrival,date; V-1,2028-01-20; V-2,2028-03-10", "2 of 2 ships"),
        ("demand", wheat(100, 100, 100), wheat(110, 115, 90), None),
        ("demand", wheat(100, 100, 100), wheat(100, 100, 100, 120, 130, 140, 150), None),
        ("carriers", "carrier,max_trips; hired,50", "carrier,max_trips; hired,0", None),
        ("actual_consumption", wheat(1, 1), wheat(40, 40), None),
    ],
)
def test_a_change_large_enough_to_be_a_mistake_is_doubted(tmp_path, table, first, then, doubt):
    source = Listed(tmp_path, table)
    source.lists(first).poll()
    proposal = source.lists(then).poll()
    assert proposal.events
    assert [doubt in found for found in proposal.hold_reasons] == ([True] if doubt else [])


@pytest.mark.parametrize("seed", range(5))
def test_with_nobody_else_speaking_the_table_follows_the_source(tmp_path, seed):
    dice, columns = random.Random(seed), ("arrival", "item", "site", "date", "quantity", "status")
    case = small_case(arrivals=[], sites="site; Port; Mill")
    source = Listed(tmp_path, "arrivals", case, hold_above=False)
    for _ in range(15):
        rows = [
            (ship, item, *shared) if dice.random() < 0.8 else (ship, item, "Mill", "2027-05-05", 1, None)
            for ship in dice.sample(["A", "B", "C"], dice.randint(1, 3))
            for date, status in [(f"2027-0{dice.randint(2, 3)}-09", dice.choice([None, "cancelled"]))]
            for item in dice.sample(["wheat", "corn"], dice.randint(1, 2))
            for shared in [("Port", date, dice.randint(1, 2), status)]
        ]
        source.lists(";".join(",".join(str(cell or "") for cell in row) for row in [columns, *rows])).poll()
        assert source.table("arrivals", *columns) == sorted(rows)


def test_a_bill_follows_its_source_through_repeated_and_dated_rows(tmp_path):
    source, head = Listed(tmp_path, "inputs"), "item,component,quantity,start;"
    old, new = "corn,wheat,6,2027-01-01", "corn,wheat,6,2027-02-01"
    for rows, months in ((f"{old.replace('6', '3')};" * 2, [1]), (f"{old};{new}", [1, 2]), (new, [2])):
        source.lists(head + rows).poll()
        assert source.table("inputs", "quantity", "start") == [(6, f"2027-0{n}-01") for n in months]
