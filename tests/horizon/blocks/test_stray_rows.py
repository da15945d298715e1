"""A dated row under a misspelt name is refused or warned of."""

import pytest

from horizon import InputError, apply_event, solve
from horizon.inputs.alerts import warnings
from tests.support.cases import make_case, rows

PLANT = {
    "demand": "item,site,period,quantity; a,x,2027-01-01,1",
    "routes": "route,item,site; milling,a,x",
    "loads": "route,resource,hours; milling,line 1,1",
    "resources": "resource,hours; line 1,9",
    "carriers": "carrier,truck_capacity; hired,9",
    "lanes": "origin,destination,carrier,cost; x,y,hired,1",
    "purchases": "supplier,item,site,price; northern,a,x,1",
    "silos": "silo,site,capacity; tower 1,x,9",
    "accounts": "account,balance; bank,9",
    "cash_flows": "flow,amount; rent paid,-1",
}


def adding(table, text):
    [row] = rows(text)
    return make_case(2, **PLANT | {table: [*rows(PLANT[table]), row | {"period": "2027-02-01"}]})


@pytest.mark.parametrize(
    ("table", "text", "said"),
    [
        ("resources", "resource,hours; line 2,0", 'no row of loads has that name; did you mean "line 1"?'),
        ("carriers", "carrier,max_trips; hierd,0", 'no row of lanes has that name; did you mean "hired"?'),
        ("purchases", "supplier,item,site,max_quantity; nothern,a,x,0", 'did you mean "northern"?'),
        ("purchases", "supplier,item,site,max_quantity; northern,a,y,0", "northern, a, y do nothing"),
        ("purchases", "supplier,item,site,price; nothern,a,x,2", "taken for a new supplier"),
        ("lanes", "origin,destination,carrier,lead_periods; y,x,hired,1", "open a free lane"),
        ("routes", "route,item,site,cost; miling,a,x,5", 'a new route; did you mean "milling"?'),
        ("silos", "silo,site,capacity; towr 1,x,0", 'did you mean "tower 1"?'),
        ("cash_flows", "flow,amount; rent payd,-2", 'did you mean "rent paid"?'),
    ],
)
def test_a_stray_row_gets_one_warning(table, text, said):
    [warning] = warnings(adding(table, text))
    assert said in warning


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("routes", "route,cost; miling,5"),
        ("silos", "silo,capacity; tower 2,0"),
        ("lanes", "origin,destination,carrier,cost; x,y,hierd,1"),
    ],
)
def test_a_row_that_cannot_stand_alone_is_refused(table, text):
    with pytest.raises(InputError, match="did you mean"):
        adding(table, text)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("resources", "resource,hours; line 1,0"),
        ("purchases", "supplier,item,site,price; spot,a,x,2"),
        ("silos", "silo,site,capacity; tower 2,x,5"),
    ],
)
def test_a_change_or_a_plainly_new_name_gets_none(table, text):
    assert warnings(adding(table, text)) == ()


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("resources", {"resource": "lien 1", "period": "2027-09-01", "hours": 0}),
        ("arrivals", {"arrival": "PO", "item": "a", "site": "x", "date": "2026-12-01", "quantity": 5}),
    ],
)
def test_an_event_that_changes_nothing_in_the_window_still_brings_its_warning(table, row):
    case = make_case(2, **PLANT)
    changed = apply_event(case, "table.updated", {"table": table, "rows": [row]})
    assert len(solve(changed, previous=solve(case)).warnings) == 1
