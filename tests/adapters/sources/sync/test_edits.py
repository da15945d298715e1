import datetime as dt
import json

import pytest

from adapters.sources.sync.edits import apply_edit, propose_edit
from horizon import InputError, apply_event
from tests.adapters.sources.bench import DEMAND, SHIPS, demand_row, small_case

JANUARY, FEBRUARY = dt.date(2027, 1, 1), dt.date(2027, 2, 1)


def edited(last, now, live=None, first_open=JANUARY):
    [event] = propose_edit(last, now, live or last, first_open).events
    return apply_edit(live or last, json.loads(json.dumps(event.data)), first_open)


def contents(case):
    return {name: set(rows) for name, rows in case.tables.items() if rows}


def test_an_edit_changes_only_the_cells_that_were_edited():
    live = apply_event(small_case(), "arrival.updated", {"arrival": "V-2", "date": "2027-04-02"})
    case = edited(small_case(), small_case(arrivals=SHIPS.replace(",200,", ",250,")), live)
    assert contents(case) == contents(small_case(arrivals=SHIPS.replace("03-10,200", "04-02,250")))


def test_an_edit_beats_an_earlier_event():
    live = apply_event(small_case(), "demand.updated", {"rows": [demand_row(7)]})
    now = small_case(demand=DEMAND.replace("01-01,100", "01-01,120"))
    assert contents(edited(small_case(), now, live)) == contents(now)


def test_rearranging_a_file_is_no_change():
    split = (
        DEMAND.replace("wheat,Mill,2027-01-01,100", "") + "wheat,Mill,2027-01-09,60; wheat,Mill,2027-01-19,40"
    )
    assert not propose_edit(small_case(), small_case(demand=split), small_case(), JANUARY).events


def test_a_name_changes_in_every_table_at_once_with_the_settings():
    renamed = {"arrivals": SHIPS.replace("corn", "maize"), "demand": DEMAND.replace("corn", "maize")}
    now = small_case({"currency": "COP", "solver": {"time_limit": 5}}, **renamed)
    case = edited(small_case(), now)
    assert (contents(case), case.currency, case.solver) == (contents(now), "COP", now.solver)


def test_deleting_a_past_ship_does_not_take_its_cargo_away():
    now = small_case(arrivals="arrival,item,site,date,quantity,imo; V-2,wheat,Port,2027-03-10,200,9000002")
    assert not propose_edit(small_case(), now, small_case(), FEBRUARY).events
    assert contents(edited(small_case(), now)) == contents(now)


def test_a_file_that_was_emptied_or_cut_short_is_doubted():
    def case(months):
        return small_case(demand=[demand_row(1, month) for month in range(1, months + 1)])

    hold_reasons = [propose_edit(case(12), case(left), case(12), JANUARY).hold_reasons for left in (0, 3, 7)]
    assert hold_reasons == [["it removes every row of demand"], ["it removes 9 of 12 rows of demand"], []]


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (small_case({"name": "other"}), "a running plan cannot be renamed"),
        (
            small_case({"calendar": {"period": "week", "start": "2027-01-01", "horizon": 4}}),
            "calendar.period",
        ),
        (small_case(stock="item,site,quantity; wheat,Mill,5"), "the opening stock cannot change"),
    ],
)
def test_what_history_rests_on_cannot_be_edited(now, expected):
    with pytest.raises(InputError, match=expected):
        propose_edit(small_case(), now, small_case(), FEBRUARY)


def test_an_edit_that_would_strand_an_event_is_refused():
    last = small_case(items="item; wheat; corn; rye")
    live = apply_event(last, "demand.updated", {"rows": [demand_row(7, item="rye")]})
    with pytest.raises(InputError, match=r'"rye" is not in items.*rye, Mill, 2027-01-01'):
        propose_edit(last, small_case(), live, JANUARY)
