"""What each type of event does to a case."""

import datetime as dt
import itertools

import pytest

from horizon import InputError, apply_event, solve
from tests.support.cases import make_case

FEBRUARY = dt.date(2027, 2, 1)
CASE = make_case(
    3,
    arrivals="arrival,item,site,date,quantity; V1,wheat,port,2027-01-10,100; V1,corn,port,2027-01-10,50",
    demand="""item,site,period,quantity,project
        wheat,mill,2027-01-01,10,dam; wheat,mill,2027-02-05,30,dam; wheat,mill,2027-02-20,10,
        wheat,mill,2027-03-01,5,dam; corn,mill,2027-12-01,1,""",
    lanes="origin,destination,carrier,cost; port,mill,own,1; port,mill,hired,2; mill,port,own,1",
    carriers="carrier,truck_capacity,max_trips; own,10,5; hired,10,",
    silos="silo,site,capacity; A,mill,100",
)
WHEAT = {"item": "wheat", "site": "mill"}


def after(*events, first_open=None):
    case = CASE
    for event in events:
        case = apply_event(case, *event, first_open)
    return case


def cells(case, name, *columns):
    rows = case.model_dump(mode="json")["tables"][name]
    return sorted((tuple(row[column] for column in columns) for row in rows), key=str)


def wheat_demand(case):
    return sorted(
        (r.period.month, r.project or "", r.quantity) for r in case.tables["demand"] if r.item == "wheat"
    )


def ship(**news):
    return "arrival.updated", {"arrival": "V1"} | news


def test_a_new_eta_moves_the_whole_ship():
    assert cells(after(ship(date="2027-02-03")), "arrivals", "date", "quantity") == [
        ("2027-02-03", 100),
        ("2027-02-03", 50),
    ]


@pytest.mark.parametrize("eta", ["2027-02-01T00:01:00Z", "2027-01-31T23:30:00", "2027-01-31T00:00:00Z"])
def test_an_eta_with_a_time_is_read_in_the_zone_of_the_case(eta):
    case = apply_event(CASE.model_copy(update={"timezone": "America/Bogota"}), *ship(date=eta))
    assert set(cells(case, "arrivals", "date")) == {("2027-01-31",)}


def test_cargo_is_the_whole_manifest():
    case = after(ship(cargo=[{"item": "corn", "quantity": 70}]))
    assert cells(case, "arrivals", "item", "date", "quantity") == [("corn", "2027-01-10", 70)]


def test_a_new_ship_is_added():
    news = ship(arrival="V2", date="2027-03-01", site="port", cargo=[{"item": "corn", "quantity": 7}])
    assert cells(after(news), "arrivals", "arrival", "quantity")[-1] == ("V2", 7)


def test_an_eta_that_comes_after_the_berthing_is_stale_but_the_berthing_can_be_corrected():
    berthed, eta = ship(status="arrived", date="2027-01-12"), ship(date="2027-02-02")
    assert after(berthed, eta) == after(eta, berthed) == after(berthed)
    assert set(cells(after(berthed, ship(status="arrived", date="2027-01-13")), "arrivals", "date")) == {
        ("2027-01-13",)
    }


def test_demand_sets_the_total_of_a_period_and_projects_keep_their_shares():
    case = after(("demand.updated", {"rows": [WHEAT | {"period": "2027-02-11", "quantity": 80}]}))
    assert wheat_demand(case) == [(1, "dam", 10), (2, "", 20), (2, "dam", 60), (3, "dam", 5)]


def test_demand_with_a_project_sets_only_its_part():
    case = after(
        ("demand.updated", {"rows": [WHEAT | {"period": "2027-02-11", "quantity": 7, "project": "dam"}]})
    )
    assert wheat_demand(case)[1:3] == [(2, "", 10), (2, "dam", 7)]


def test_a_postponed_project_moves_in_the_open_periods_only():
    case = after(("project.postponed", {"project": "dam", "periods": 1}), first_open=FEBRUARY)
    assert wheat_demand(case) == [(1, "dam", 10), (2, "", 10), (3, "dam", 30), (4, "dam", 5)]


def test_work_that_is_reported_done_is_not_postponed():
    done = ("actuals.reported", {"table": "consumption", "rows": [WHEAT | {"quantity": 22}]})
    case = after(done, ("project.postponed", {"project": "dam", "periods": 2}), first_open=FEBRUARY)
    assert wheat_demand(case)[1:] == [(2, "", 10), (2, "dam", 12), (4, "dam", 18), (5, "dam", 5)]


def fleet(**row):
    return "availability.updated", {"table": "carriers", "rows": [{"carrier": "own"} | row]}


def test_availability_is_merged_by_key_and_period():
    case = after(
        fleet(max_trips=9), fleet(period="2027-02-01", max_trips=1), fleet(period="2027-02-15", max_trips=0)
    )
    assert cells(case, "carriers", "carrier", "period", "truck_capacity", "max_trips")[1:] == [
        ("own", "2027-02-15", None, 0),
        ("own", None, 10, 9),
    ]


def test_a_row_is_removed_by_its_key_and_removing_it_again_is_harmless():
    removal = ("table.updated", {"table": "arrivals", "remove": [{"arrival": "V1", "item": "corn"}]})
    assert cells(after(removal, removal), "arrivals", "item") == [("wheat",)]


def actual(table, **row):
    return "actuals.reported", {"table": table, "rows": [{"item": "wheat", "quantity": 5} | row]}


def test_an_actual_may_leave_out_what_can_only_be_one_thing():
    case = after(
        actual("shipments", origin="mill", destination="port"), actual("stock", silo="A"), first_open=FEBRUARY
    )
    assert cells(case, "actual_shipments", "period", "carrier") == [("2027-02-01", "own")]
    assert cells(case, "actual_stock", "site") == [("mill",)]


def test_events_about_different_things_give_one_plan_in_any_order_and_when_repeated():
    events = [ship(date="2027-02-03"), fleet(max_trips=1), actual("consumption", site="mill")]
    plan = solve(after(*events))
    for order in itertools.permutations(events):
        assert solve(after(*order, order[0]), previous=plan) is plan


@pytest.mark.parametrize(
    "news",
    [
        ship(date="2027-01-31"),
        ship(status="arrived"),
        fleet(max_trips=5),
        fleet(period="2027-09-01", max_trips=0),
        ("demand.updated", {"rows": [WHEAT | {"period": "2027-08-01", "quantity": 80}]}),
    ],
)
def test_news_that_cannot_matter_leaves_the_plan_standing(news):
    plan = solve(CASE)
    assert solve(after(news), previous=plan) is plan


@pytest.mark.parametrize(
    ("event", "field", "message"),
    [
        (("arrival.update", {}), "type", 'did you mean "arrival.updated"?'),
        (("arrival.updated", []), "data", "valid dictionary"),
        (ship(arrival="V11", date="2027-02-01"), "data.arrival", 'needs site and cargo; did you mean "V1"?'),
        (ship(arrival="W"), "data.arrival", "needs date, site and cargo"),
        (ship(date="soon"), "data.date", "a date such as 2027-03-01"),
        (ship(date="2027-03"), "data.date", "a date such as 2027-03-01"),
        (ship(date="2027-02-30"), "data.date", "valid date"),
        (ship(cargo=[]), "data.cargo", "the list is empty"),
        (
            ("table.updated", {"table": "lanes", "remove": [{"origin": "port", "destination": "mil"}]}),
            "data.remove.0.destination",
            'did you mean "mill"?',
        ),
        (ship(date="9999-12-31T23:00:00-05:00"), "data.date", "the year must lie"),
        (ship(date=20270301), "data.date", "expected a date"),
        (ship(site="moon"), "data.site", "not in sites"),
        (ship(cargo=[{"item": "rye", "quantity": 1}]), "data.cargo.0.item", "not in items"),
        (ship(cargo=[{"item": "corn", "quantity": 1}] * 2), "data.cargo", "listed twice"),
        (
            ("demand.updated", {"rows": [WHEAT | {"period": "2027-01-01", "quantity": 1e13}]}),
            "data.rows.0.quantity",
            "too large",
        ),
        (fleet(carrier="owm"), "data.rows.0.carrier", 'did you mean "own"?'),
        (fleet(max_trip=1), "data.rows.0.max_trip", 'did you mean "max_trips"?'),
        (fleet(max_trips=True), "data.rows.0.max_trips", "expected a number"),
        (actual("shipments", origin="port", destination="mill"), "data.rows.0.carrier", "hired or own"),
        (("project.postponed", {"project": "damn", "periods": 1}), "data.project", 'did you mean "dam"?'),
        (
            ("table.updated", {"table": "items", "remove": [{"item": "corn"}]}),
            "data",
            "this would break arrivals",
        ),
        (
            ("table.updated", {"table": "lanes", "remove": [{"origin": "port"}]}),
            "data.remove.0.destination",
            "required",
        ),
        (
            ("table.updated", {"table": "stock", "rows": [WHEAT | {"quantity": 1}]}),
            "data.table",
            "report a count",
        ),
    ],
)
def test_a_bad_event_is_refused_by_field(event, field, message):
    with pytest.raises(InputError) as refusal:
        after(event, first_open=FEBRUARY)
    assert refusal.value.problems[0].column == field
    assert message in refusal.value.problems[0].message
