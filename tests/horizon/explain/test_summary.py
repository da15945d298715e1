import pytest

from horizon import Cause, InputError, Plan, apply_event, diff, solve
from tests.support.cases import make_case, roll

LATE = ("arrival.updated", {"arrival": "V-03", "date": "2027-04-02"})


def port(**tables):
    given = {
        "items": "item,unit; CWRS,t",
        "arrivals": "arrival,item,site,date,quantity; V-03,CWRS,Port,2027-03-03,8200",
        "demand": "item,site,period,quantity; CWRS,Palmira,2027-03-01,4100; CWRS,Palmira,2027-04-01,4100",
        "lanes": "origin,destination,carrier,cost; Port,Palmira,own,2; Port,Palmira,hired,3",
        "carriers": "carrier,truck_capacity,max_trips; own,100,50; hired,100,",
        "policies": "site,shortage_cost,holding_cost; Palmira,10,1",
    }
    return make_case(4, settings={"currency": "COP"}, **given | tables)


def summary(case, *event, **options):
    after = apply_event(case, *event)
    return diff(solve(case), solve(after), cases=(case, after), **options).summary


def test_a_late_ship_in_english():
    assert summary(port(), *LATE).startswith(
        "V-03 moved from 3 March to 2 April. Shipments of CWRS to Palmira fall by 4,100 t in March. "
        "One decision changes. Net cost rises by 32,800 COP (shortage +41,000; freight −8,200). "
        "Arrival V-03 does not bring CWRS until 2 April. Demand for 4,100 t of CWRS at Palmira is lost in "
        "March. That costs 41,000 COP. A possible cure: bring V-03 forward to March."
    )


def test_a_late_ship_in_spanish():
    assert summary(port(), *LATE, language="es").startswith(
        "V-03 pasó del 3 de marzo al 2 de abril. Los envíos de CWRS a Palmira bajan 4.100 t en marzo. "
        "Cambia una decisión. El costo neto sube 32.800 COP (faltantes +41.000; fletes −8.200). "
        "La llegada V-03 no trae CWRS hasta el 2 de abril. Se pierde la demanda de 4.100 t de CWRS en "
        "Palmira en marzo. Eso cuesta 41.000 COP. Posible solución: adelante V-03 a marzo."
    )


def test_the_case_sets_the_language_and_an_unknown_one_is_refused():
    assert summary(port().model_copy(update={"language": "es"}), *LATE).startswith("V-03 pasó")
    with pytest.raises(InputError, match="use en or es"):
        summary(port(), *LATE, language="fr")


def test_two_plan_files_alone_name_the_ship():
    old, new = (solve(case).model_dump_json() for case in (port(), apply_event(port(), *LATE)))
    text = diff(Plan.model_validate_json(old), Plan.model_validate_json(new)).summary
    assert text.startswith("V-03 moved from March to April.")
    assert "4,100 t of CWRS at Palmira is lost in March" in text


def test_plans_with_only_the_required_fields_still_compare():
    fields = {"name", "status", "net_cost", "bound", "gap", "first_period", "costs", "tables"}
    cases = (port(), apply_event(port(), *LATE))
    old, new = (Plan.model_validate(solve(case).model_dump(mode="json", include=fields)) for case in cases)
    result = diff(old, new, causes=[Cause(id="eta-7", type="arrival.updated")])
    assert result.cost_change == 32_800
    assert result.summary.startswith("The cause is news of a ship (eta-7).")
    assert "Palmira runs 4,100 short of CWRS in March." in result.summary


@pytest.mark.parametrize(
    ("kind", "data", "sentence"),
    [
        ("arrival.updated", {"arrival": "V-03", "status": "cancelled"}, "V-03 was cancelled."),
        (
            "arrival.updated",
            {"arrival": "V-03", "date": "2027-03-09"},
            "V-03 moved from 3 March to 9 March. The plan is unchanged.",
        ),
        (
            "arrival.updated",
            {"arrival": "V-03", "cargo": [{"item": "CWRS", "quantity": 5000}]},
            "V-03 carries 5,000 t of CWRS instead of 8,200 t.",
        ),
        (
            "demand.updated",
            {"rows": [{"item": "CWRS", "site": "Palmira", "period": "2027-04-09", "quantity": 12.5}]},
            "Demand for CWRS at Palmira in April went from 4,100 to 12.5 t.",
        ),
        (
            "availability.updated",
            {"table": "carriers", "rows": [{"carrier": "own", "period": "2027-03-01", "max_trips": 1}]},
            "In carriers, max_trips for own in March went from 50 to 1. "
            "Shipments of CWRS to Palmira switch 4,000 t from Port/own to Port/hired in March.",
        ),
    ],
)
def test_each_kind_of_news(kind, data, sentence):
    assert summary(port(), kind, data).startswith(sentence)


def test_a_postponed_project_shifts_the_work():
    case = port(demand="item,site,period,quantity,project; CWRS,Palmira,2027-03-01,900,Bakery")
    assert summary(case, "project.postponed", {"project": "Bakery", "periods": 1}).startswith(
        "Bakery moved from March to April. Shipments of CWRS to Palmira shift 900 t from March to April."
    )


def test_a_change_of_crew_is_told():
    case = make_case(
        demand="item,site,period,quantity; A,plant,2027-01-01,10",
        routes="route,item,site; line,A,plant",
        loads="route,resource,hours; line,shop,1",
        crews="resource,workers,hours,wage; shop,1,10,5",
    )
    more = {"rows": [{"item": "A", "site": "plant", "period": "2027-01-01", "quantity": 30}]}
    assert "In resources, workers for shop rises by 2 in January." in summary(case, "demand.updated", more)


def test_a_closed_period_is_not_a_move():
    _, later = roll(port(), 3)
    assert diff(solve(port()), later).summary == (
        "The plan is closed from January to March. No decision changes. Net cost stays the same."
    )


def test_the_first_plan():
    assert diff(None, solve(port())).summary == "This is the first plan. Its net cost is 16,400 COP."
