"""Figures in other units are converted to their item's own, or refused."""

import datetime as dt
import pickle

import pytest

from horizon import Case, InputError, apply_event, close_period, current_state, diff, solve
from horizon.blocks.demand.tables import Demand
from horizon.blocks.master_data import Offer
from horizon.inputs.alerts import warnings
from horizon.rows import Input
from horizon.units import unit_cell
from tests.support.cases import make_case, table

CAP = {"supplier": "north", "item": "cap", "site": "x"}


def wanting(own, unit, quantity=1, **tables):
    row = {"item": "a", "site": "x", "period": "2027-01-01", "quantity": quantity, "unit": unit}
    return make_case(items=[{"item": "a", "unit": own}], demand=[row], **tables)


def boxes(**tables):
    return make_case(
        2,
        **{
            "items": "item,unit; cap,each",
            "units": "item,unit,factor; cap,box,24",
            "purchases": "supplier,item,site,price,max_quantity,unit; north,cap,x,12,10,box",
            "demand": "item,site,period,quantity,unit; cap,x,2027-01-01,5,box; cap,x,2027-02-01,48,",
        }
        | tables,
    )


def update(case, name, *rows, first_open=None, **more):
    return apply_event(case, "table.updated", {"table": name, "rows": list(rows)} | more, first_open)


def offer(case):
    [row] = case.rows(Offer)
    return row.price, row.max_quantity


@pytest.mark.parametrize(
    ("own", "unit", "factor"),
    [
        ("t", "KG", 0.001),
        ("kg", "Toneladas métricas", 1000),
        ("kilos", "grs.", 0.001),
        ("kg", "lbs", 0.45359237),
        ("t", "short tons", 0.90718474),
        ("t", "Mg", 1),
        ("g", "MG", 0.001),
        ("litros", "m³", 1000),
        ("l", "ml", 0.001),
        ("hl", "metros cúbicos", 10),
        ("each", "UND", 1),
        ("caja", "Cajas", 1),
        ("box", "boxes", 1),
        ("ton", "tons", 1),
        (None, "EA", 1),
        ("t", "own", 1),
    ],
)
def test_usual_units_convert_unaided(own, unit, factor):
    case = wanting(own, unit)
    assert case.rows(Demand)[0].quantity == pytest.approx(factor)
    assert warnings(case) == ()


@pytest.mark.parametrize(
    ("own", "unit", "why"),
    [
        ("each", "pallet", '"pallet" cannot be converted to each'),
        ("kg", "l", '"l" cannot be converted to kg'),
        ("kg", "ton", '"ton" has several sizes'),
        ("quintales", "kg", '"quintales" has several sizes'),
        (None, "kg", "a has no unit"),
        ("t", "t; quantity=kg", "the header of quantity says"),
        ("t", "price=kg", "price has no unit"),
        ("mg", "kt", "too large"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_at_its_cell(own, unit, why):
    with pytest.raises(InputError, match=f"demand, row 1, unit: .*{why}"):
        wanting(own, unit, 5)


def test_a_factor_settles_a_doubtful_unit_and_leads_on_to_usual_ones():
    assert wanting("kg", "qq", units="item,unit,factor; a,QQ,46").rows(Demand)[0].quantity == 46
    assert wanting("each", "t", units="item,unit,factor; a,kg,4").rows(Demand)[0].quantity == 4000
    assert "453.6 g" in warnings(wanting("kg", "libras"))[0]
    settled = wanting("kg", "libras", units="item,unit,factor; a,libra,0.5")
    assert (settled.rows(Demand)[0].quantity, warnings(settled)) == (0.5, ())


@pytest.mark.parametrize("rows", ["a,kg,1000", "a,tonne,2", "a,sack,0.05; a,Sacks,0.025"])
def test_a_factor_that_contradicts_a_known_one_is_refused(rows):
    with pytest.raises(InputError, match=r"units, row \d, factor: one"):
        wanting("t", "t", units=f"item,unit,factor; {rows}")


def test_a_headers_unit_holds_for_its_column_alone():
    row = CAP | {"price": 500, "max_quantity": 10, "unit": unit_cell("box", {"price": "thousand"})}
    assert offer(boxes(purchases=[row], units="item,unit,factor; cap,box,24; cap,thousand,1000")) == (
        0.5,
        240,
    )


def test_a_headers_unit_is_taken_for_an_item_with_none_while_it_is_the_only_one():
    assert "taken as they are for a" in warnings(wanting(None, "quantity=t"))[0]
    with pytest.raises(InputError, match="its figures are in kg and t"):
        wanting(None, "quantity=t", stock="item,site,quantity,unit; a,x,5,quantity=kg")


def test_a_row_for_all_items_converts_only_if_they_agree():
    rows = {"sites": "site; x", "policies": "holding_cost,unit; 0.002,kg"}
    assert (
        make_case(items="item,unit; a,t; b,tonnes", **rows).rows(Input.kinds["policies"])[0].holding_cost == 2
    )
    with pytest.raises(InputError, match="name the item"):
        make_case(items="item,unit; a,t; b,kg", **rows)


def test_components_runs_and_pins_are_in_the_unit_of_the_right_item():
    case = make_case(
        items="item,unit; flour,t; yeast,kg",
        routes="route,item,site,cost,unit; mix,flour,x,0.01,kg",
        inputs="item,component,quantity,unit; flour,yeast,500,g",
        purchases="supplier,item,site,price; north,yeast,x,1",
        pins="decision,period,route,quantity,unit; production,2027-01-01,mix,4000,kg",
    )
    assert solve(case).costs == {"production": 40, "purchases": 2}
    report = {"table": "production", "rows": [{"route": "mix", "quantity": 6000, "unit": "kg"}]}
    assert table(solve(case := apply_event(case, "actuals.reported", report)), "production", "quantity") == [
        (6,)
    ]
    report = {"table": "production", "rows": [{"route": "mix", "quantity": 7}]}
    assert table(solve(apply_event(case, "actuals.reported", report)), "production", "quantity") == [(7,)]


def test_a_merge_leaves_each_figure_in_the_unit_that_it_came_in():
    assert offer(update(boxes(), "purchases", CAP | {"lead_periods": 1})) == (0.5, 240)
    assert offer(update(boxes(), "purchases", CAP | {"price": 24, "unit": "box"})) == (1, 240)
    mixed = update(boxes(), "purchases", CAP | {"price": 2, "unit": "own"})
    assert offer(mixed) == (2, 240)
    assert offer(update(mixed, "units", {"item": "cap", "unit": "box", "factor": 12})) == (2, 120)
    assert offer(update(boxes(), "purchases", CAP | {"unit": "each"})) == (12, 10)


def test_a_figure_with_no_unit_over_a_row_in_another_is_refused_or_warned_of():
    with pytest.raises(InputError, match=r'data.rows.0.price: the row that this changes is in "box"'):
        update(boxes(), "purchases", CAP | {"price": 13})
    assert offer(update(boxes(), "purchases", CAP | {"max_quantity": 0})) == (0.5, 0)
    dated = update(boxes(), "purchases", CAP | {"period": "2027-02-01", "price": 13})
    assert "its price is in the item's own unit" in warnings(dated)[0]


def test_a_new_factor_reaches_open_rows_and_the_diff_but_not_closed_periods():
    case = boxes(demand="item,site,period,quantity,unit; cap,x,2027-01-01,5,box; cap,x,2027-02-01,2,box")
    history = [close_period(case, [], first := solve(case))]
    new = update(case, "units", {"item": "cap", "unit": "box", "factor": 12}, first_open=dt.date(2027, 2, 1))
    assert current_state(new, history) == current_state(case, history)
    plan = solve(new, current_state(new, history))
    assert table(plan, "consumption", "quantity") == [(24,)]
    assert "from 48 to 24 each" in diff(first, plan, cases=(case, new)).summary
    with pytest.raises(InputError, match='"box" cannot be converted'):
        update(case, "units", remove=[{"item": "cap", "unit": "box"}])


def test_an_items_unit_can_be_renamed_but_not_resized():
    assert offer(update(boxes(), "items", {"item": "cap", "unit": "pieces"})) == (0.5, 240)
    with pytest.raises(InputError, match="cannot change from t to kg"):
        update(wanting("t", None), "items", {"item": "a", "unit": "kg"})


def test_a_ships_cargo_has_units():
    case = boxes(arrivals="arrival,item,site,date,quantity,unit; V,cap,x,2027-01-05,2,box")

    def cargo(**data):
        changed = apply_event(case, "arrival.updated", {"arrival": "V"} | data)
        return changed.rows(Input.kinds["arrivals"])[0].quantity

    assert cargo(date="2027-02-01") == 48
    assert cargo(cargo=[{"item": "cap", "quantity": 3, "unit": "box"}]) == 72
    assert cargo(cargo=[{"item": "cap", "quantity": 3}]) == 3


def test_a_case_is_stored_as_it_was_written():
    case = boxes()
    for copy in (Case.model_validate_json(case.model_dump_json()), pickle.loads(pickle.dumps(case))):
        assert (copy, copy.tables["purchases"][0].price, offer(copy)) == (case, 12, (0.5, 240))


def test_every_measured_table_has_a_unit_and_its_columns():
    for kind in Input.kinds.values():
        assert not kind.measured or {"unit", *kind.measured.columns} <= kind.model_fields.keys()


def test_labels_cause_no_replan():
    plan = solve(case := boxes())
    case = update(case, "items", {"item": "cap", "description": "Screw cap", "family": "closures"})
    case = update(case, "sites", {"site": "x", "description": "Main store"})
    assert solve(update(case, "purchases", CAP | {"description": "North Ltd"}), previous=plan) is plan


def test_numbers_are_taken_as_names():
    case = make_case(
        items=[{"item": 1001}],
        sites=[{"site": 7.0}],
        resources=[{"resource": 30, "hours": 1}],
        arrivals=[{"arrival": 450, "item": 1001, "site": 7, "date": "2027-01-05", "quantity": 1}],
    )
    case = apply_event(case, "arrival.updated", {"arrival": 450, "cargo": [{"item": 1001.0, "quantity": 5}]})
    case = apply_event(
        case, "availability.updated", {"table": "resources", "rows": [{"resource": 30, "hours": 2}]}
    )
    assert table(solve(case), "stock", "item", "site", "quantity") == [("1001", "7", 5)]
    assert [(row.resource, row.hours) for row in case.tables["resources"]] == [("30", 2)]
    with pytest.raises(InputError, match='"31" is not in resources'):
        apply_event(case, "availability.updated", {"table": "resources", "rows": [{"resource": 31}]})
    with pytest.raises(InputError, match="should be a valid string"):
        update(case, "items", {"item": True})
