"""Units in the rows of a source, and in edits of a case's files."""

import datetime as dt
import json

import pytest

from adapters.sources.sync.edits import apply_edit, propose_edit
from horizon import InputError, apply_event
from horizon.blocks.demand.tables import Demand
from horizon.blocks.master_data import Offer
from tests.adapters.sources.bench import Listed
from tests.support.cases import make_case

START = dt.date(2027, 1, 1)
HALF_BOXES = {"table": "units", "rows": [{"item": "cap", "unit": "box", "factor": 12}]}


def caps(price=12, own="each", factor=24):
    return make_case(
        2,
        items=f"item,unit; cap,{own}",
        units=f"item,unit,factor; cap,box,{factor}",
        purchases=f"supplier,item,site,price,max_quantity,unit; north,cap,x,{price},10,box",
    )


def edited(last, now, live):
    [event] = propose_edit(last, now, live, START).events
    return apply_edit(live, json.loads(json.dumps(event.data)), START)


def offer(case):
    [row] = case.rows(Offer)
    return row.price, row.max_quantity


def test_a_sources_rows_add_up_across_units_and_follow_a_new_factor(tmp_path):
    bench = Listed(tmp_path, "demand", caps(), hold_above=1)
    bench.lists("item,site,period,qty,UOM; cap,x,2027-01-04,2,box; cap,x,2027-01-20,2,each").poll()
    assert [row.quantity for row in bench.case.rows(Demand)] == [50]
    assert not bench.events()
    bench.send("table.updated", HALF_BOXES)
    bench.poll()
    assert [row.quantity for row in bench.case.rows(Demand)] == [26]
    assert (
        '"pallet" cannot be' in bench.lists("item,site,period,qty,UOM; cap,x,2027-01-04,2,pallet").failure()
    )


def test_a_sources_figure_with_no_unit_is_in_the_items_own(tmp_path):
    bench = Listed(tmp_path, "purchases", caps(), hold_above=1)
    bench.lists("supplier,item,site,price; north,cap,x,0.6").poll()
    assert offer(bench.case) == (0.6, 240)


def test_a_column_that_the_source_converts_itself_is_not_converted_again(tmp_path):
    units = {"quantity": {"column": "UOM", "factors": {"box": 24}}}
    bench = Listed(tmp_path, "demand", caps(), units=units)
    bench.lists("item,site,period,qty,UOM; cap,x,2027-01-04,2,box").poll()
    assert [row.quantity for row in bench.case.rows(Demand)] == [48]


def test_an_edited_row_keeps_its_unit():
    live = edited(caps(), caps(price=24), caps())
    assert offer(live) == (1, 240)
    assert offer(apply_event(live, "table.updated", HALF_BOXES)) == (2, 120)
    assert offer(edited(caps(price=24), caps(price=24, factor=12), live)) == (2, 120)


def test_an_edit_cannot_resize_an_items_unit_once_a_period_has_closed():
    with pytest.raises(InputError, match="cannot change from each to kg"):
        propose_edit(caps(), caps(own="kg", factor=2), caps(), dt.date(2027, 2, 1))
