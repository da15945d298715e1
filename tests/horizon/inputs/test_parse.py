"""Bad input gets an error that names its place and its cause."""

import random

import pytest

from horizon import Case, InputError, parse_case, solve
from tests.support.cases import make_case
from tests.support.random_cases import FEATURES, random_case

NAMES = {"items": "item; wheat; flour", "sites": "site; port; mill"}
OFFER = "supplier,item,site,price; farm,wheat,mill,1"
CONTRACT = "contract,supplier,item,start,end; deal,farm,"


def problems(calendar=None, settings=None, **tables):
    with pytest.raises(InputError) as refusal:
        make_case(1, calendar, settings, **NAMES | tables)
    return [str(problem) for problem in refusal.value.problems]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"stock": "item,site,quantity; weat,mill,1"},
            'stock, row 1, item: "weat" is not in items; did you mean "wheat"?',
        ),
        ({"policies": "holding_cost; -1"}, "policies, row 1, holding_cost: -1 is negative"),
        ({"stock": "item,site,quantity; wheat,mill,1e15"}, "quantity: 1e15 is too large"),
        ({"stock": "item,site,quantity; wheat,mill,nan"}, "quantity: should be a finite number"),
        ({"stock": "item,site,quantity; wheat,mill,"}, "quantity: a value is required"),
        (
            {"stock": "item,site,quantity; wheat,mill,1; wheat,mill,2"},
            "row 2, item: a second row for wheat, mill",
        ),
        ({"policies": "holding_cots; 1"}, 'unknown column; did you mean "holding_cost"?'),
        ({"policies": "period,price; 2027-01-01,1; 2027-01-31,2"}, "in the period of 2027-01-01"),
        ({"lane": "origin; port"}, 'unknown table "lane"; did you mean "lanes"?'),
        ({"items": []}, "items: this table is required"),
        ({"lanes": "origin,destination; port,port"}, "the lane leads from port to itself"),
        ({"carriers": "carrier,max_trips; own,3"}, "max_trips needs a truck_capacity"),
        (
            {"inputs": "item,component,quantity; flour,wheat,1; wheat,flour,1"},
            "has a cycle: flour needs wheat needs flour",
        ),
        ({"routes": "route,item; grind,flour"}, '"grind" needs a site'),
        ({"silos": "silo,site,period; A,mill,; A,port,2027-02-01"}, "site cannot change over time"),
        ({"resources": "resource,availability; mill,80"}, "availability: should be less than or equal to 1"),
        ({"dwell": "site,age,rate; port,0,0.1"}, "no item has a value"),
        ({"orders": "supplier,site; farm,mill"}, '"farm" is not in purchases'),
        (
            {"purchases": OFFER, "orders": "supplier,site,min_quantity,max_quantity; farm,mill,9,5"},
            "min_quantity is above",
        ),
        ({"purchases": OFFER, "contracts": CONTRACT + ",2027-03-01,2027-02-01"}, "ends before its start"),
        ({"purchases": OFFER, "contracts": CONTRACT + "flour,2027-01-01,2027-02-01"}, "no row of purchases"),
        ({"ports": "site,demurrage,despatch; port,1,2"}, "despatch cannot be more than demurrage"),
        (
            {"arrivals": "arrival,item,site,date,quantity,demurrage; V,wheat,port,2027-01-01,1,9"},
            "a row for port in ports",
        ),
        (
            {"pins": "decision,period,quantity; production,2027-01-01,1"},
            "route: a line of production needs this",
        ),
    ],
)
def test_a_bad_table_is_refused(tables, message):
    (found,) = problems(**tables)
    assert message in found


@pytest.mark.parametrize(
    ("calendar", "settings", "message"),
    [
        ({"start": "2027-01-15"}, {}, "start must be the first day of a month, such as 2027-01-01"),
        ({"end": "2026-01-01"}, {}, "is before start"),
        ({"horizn": 3}, {}, 'calendar.horizn: unknown field; did you mean "horizon"?'),
        ({}, {"timezone": "Bogota"}, 'unknown time zone "Bogota"'),
    ],
)
def test_a_bad_setting_is_refused(calendar, settings, message):
    (found,) = problems(calendar, settings)
    assert message in found


def test_every_problem_is_reported_at_once_with_its_own_row():
    found = problems(stock="item,site,quantity; wheat,mill,x; wheat,port,1; rye,mill,1", policies="price; -2")
    assert [text.split(":")[0] for text in found] == [
        "policies, row 1, price",
        "stock, row 1, quantity",
        "stock, row 3, item",
    ]


def test_a_model_that_is_too_large_is_refused_before_it_is_built():
    items = [{"item": f"part {n}"} for n in range(2000)]
    stock = [row | {"site": "port", "quantity": 1} for row in items]
    (found,) = problems({"period": "day", "horizon": 1000, "lookahead": 1}, items=items, stock=stock)
    assert "the model is too large" in found
    assert "the limit is 2,000,000" in found


def test_a_case_survives_json():
    case = random_case(1, features=FEATURES)
    assert Case.model_validate_json(case.model_dump_json()) == case


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_nothing(seed):
    case = random_case(seed, 2)
    data = case.model_dump(mode="json")
    tables = {name: random.Random(seed).sample(rows, len(rows)) for name, rows in data.pop("tables").items()}
    assert solve(parse_case(data, tables)) == solve(case)
