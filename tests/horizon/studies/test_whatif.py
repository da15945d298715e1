import pytest

from horizon import InputError, apply_event, solve
from horizon.studies import (
    Situation,
    Sweep,
    Update,
    Workers,
    compare,
    ship_scenarios,
    sweep_scenarios,
    what_if,
)
from tests.horizon.studies.shop import demand, late, scenario, shop
from tests.support.cases import roll


def costs(now, scenarios):
    return {row.name: row.net_cost for row in compare(now, scenarios, steady=False).scenarios}


def test_a_trial_is_the_replan_that_the_events_would_cause():
    case, event = shop(), late("V-2", "2027-03-02")
    plan = solve(case)
    trial = what_if(Situation(case, plan), scenario(event))
    assert trial.plan == solve(apply_event(case, event.type, event.data), previous=plan)
    assert trial.diff.summary.startswith("V-2 moved from 3 February to 2 March.")
    assert trial.diff.cost_changes == {"freight": -100, "holding": 100, "shortage": 5000}


def test_late_news_about_a_closed_period_can_be_tried():
    history, plan = roll(shop(), 1)
    report = {
        "table": "stock",
        "rows": [{"item": "wheat", "site": "plant", "period": "2027-01-01", "quantity": 30}],
    }
    trial = what_if(Situation(shop(), plan, history), scenario(Update(type="actuals.reported", data=report)))
    assert [row.quantity for row in trial.plan.tables["corrections"]] == [30]


def test_a_bad_event_is_named():
    with pytest.raises(InputError, match=r'events\.1\.data\.arrival: "V-22" is new.*\(in "test"\)'):
        what_if(Situation(shop()), scenario(demand(1, 5), late("V-22", "2027-03-02")))


def test_scenarios_side_by_side_with_progress():
    steps = []
    scenarios = [scenario(demand(4, 130), name="more"), scenario(demand(4, 80), name="less")]
    result = compare(Situation(shop()), scenarios, workers=Workers(progress=lambda *step: steps.append(step)))
    assert result.current.net_cost == 400
    assert [(s.name, s.cost_change, s.lost, s.changes) for s in result.scenarios] == [
        ("more", 1500, 30, 0),
        ("less", -20 + 10, 0, 1),
    ]
    assert steps[0] == (0, 3) and steps[-1] == (3, 3)


def test_a_sweep_of_values_and_one_of_factors():
    now = Situation(shop())
    trips = Sweep(parameter="carriers.max_trips", where={"carrier": "own"}, values=(9, 10))
    assert costs(now, sweep_scenarios(now, trips)) == {
        "carriers.max_trips = 9": 360 + 40 * 50 + (10 + 20 + 30 + 40) / 2,
        "carriers.max_trips = 10": 400,
    }
    march = Sweep(parameter="demand.quantity", where={"period": "2027-03-01"}, factors=(1.1,))
    assert costs(now, sweep_scenarios(now, march)) == {"demand.quantity × 1.1": 900}


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"parameter": "carrier.max_trips"}, 'did you mean "carriers"'),
        ({"parameter": "carriers.max_trip"}, 'did you mean "max_trips"'),
        ({"parameter": "carriers.max_trips", "where": {"carrier": "hired"}}, "no row of carriers"),
    ],
)
def test_a_sweep_of_nothing_is_refused(sweep, message):
    with pytest.raises(InputError, match=message):
        sweep_scenarios(Situation(shop()), Sweep(values=(1,), **sweep))


def test_rarer_ships_pay_for_storage():
    now = Situation(shop(6))
    assert costs(now, ship_scenarios(now)) == {
        "a ship every month": 600,
        "a ship every 2 months": 600 + 3 * 50,
        "a ship every 3 months": 600 + 2 * (100 + 50),
        "a ship every 6 months": 600 + 250 + 200 + 150 + 100 + 50,
        "V-1 without wheat": 500 + 5000,
    }


def test_rare_ships_can_be_made_frequent():
    now = Situation(shop(3, arrivals="arrival,item,site,date,quantity; V,wheat,port,2027-01-03,300"))
    assert costs(now, ship_scenarios(now, (1, 3))[:2]) == {
        "a ship every month": 300,
        "a ship every 3 months": 450,
    }
