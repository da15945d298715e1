import datetime as dt

import pytest

from horizon import InputError, solve
from horizon.rolling.replay import opening_state, state_after
from horizon.stochastic.scenario import season
from horizon.stochastic.simulation import simulate_period
from horizon.studies import BacktestOptions, Trouble, Workers, backtest
from horizon.studies.rule import by_rule
from tests.horizon.studies.shop import demand, late, shop
from tests.support.cases import known_case, table
from tests.support.random_cases import random_case


def scores(case, **options):
    return {score.name: score for score in backtest(case, BacktestOptions(**options)).policies}


def costs(case, **options):
    return {name: score.net_cost.mean for name, score in scores(case, **options).items()}


def test_with_no_surprises_turbines_costs_what_one_solve_costs():
    case = known_case("turbines")
    result = backtest(case)
    assert result.periods == 48
    assert result.net_cost == pytest.approx(solve(case).net_cost, rel=0.001)


def test_a_case_with_no_end_rolls_through_one_window():
    result = backtest(shop())
    assert (result.periods, result.net_cost, result.service_level, result.changes) == (4, 400, 1, 0)
    assert {score.net_cost.mean for score in result.policies} == {400}


def test_a_logged_rise_in_demand_by_arithmetic():
    """100 t lie in port, with 10 trips a month. Only who knows by February can get March 40 t more."""
    case = shop(
        3, stock="item,site,quantity; wheat,port,100", carriers="carrier,truck_capacity,max_trips; own,10,12"
    )
    early, tardy = (
        costs(case, log=[demand(3, 140, time)]) for time in ("2027-02-10T09:00", "2027-03-10T09:00")
    )
    best = 340 + 0.5 * (100 + 80 + 60) + 0.75 * 20
    assert early["rolling"] == early["perfect foresight"] == tardy["perfect foresight"] == best
    assert tardy["rolling"] == 320 + 0.5 * (100 + 100 + 80) + 20 * 50
    assert tardy["never replanning"] == 300 + 0.5 * 300 + 40 * 50


def test_no_solve_sees_an_event_before_its_time():
    seen = []

    def spy(function, requests):
        for request in requests:
            if request.previous:
                ship = next(row for row in request.case.tables["arrivals"] if row.arrival == "V-4")
                seen.append((request.state.period.month, ship.date.day))
        return map(function, requests)

    steps = []
    options = BacktestOptions(log=[late("V-4", "2027-04-20", "2027-03-01T00:00")])
    backtest(shop(), options, workers=Workers(spy, lambda *step: steps.append(step)))
    assert seen == [(2, 3), (3, 3), (3, 20), (4, 20)]
    assert {total for _, total in steps} == {steps[-1][0]}


def test_seeded_surprises_repeat_and_foresight_is_never_beaten():
    options = {"surprises": Trouble(delay_chance=0.5, delay_days=40, seed=3), "runs": 3}
    result = scores(shop(), **options)
    assert result == scores(shop(), **options) != scores(shop(), surprises=Trouble(seed=4), runs=3)
    assert result["perfect foresight"].saving.high <= 0
    assert all(score.net_cost.low >= result["perfect foresight"].net_cost.low for score in result.values())
    assert result["rolling"].net_cost.deviation > 0
    assert result["rolling"].service_level.mean < 1


def test_true_demand_is_not_known_until_its_period_is_over():
    """With wheat to spare, whoever knew demand in time would lose none."""
    case = shop(stock="item,site,quantity; wheat,port,900")
    result = scores(case, surprises=Trouble(delay_chance=0, demand_error=0.3))
    assert result["rolling"].service_level.mean < result["perfect foresight"].service_level.mean == 1


def test_windows_fences_and_tolerances_are_compared():
    case = shop(
        3,
        stock="item,site,quantity; wheat,port,300",
        lanes="origin,destination,carrier,period,cost; port,plant,own,,5; port,plant,own,2027-01-01,1",
    )
    result = costs(case, horizons=[1], tolerances=[0])
    assert result["horizon 1"] - result["rolling"] == 2 * 100 * 4 - 0.25 * 300
    assert result["tolerance 0"] == result["rolling"]
    spare = shop(3, stock="item,site,quantity; wheat,port,50")
    result = costs(spare, log=[demand(2, 130, "2027-02-10")], firm=[1])
    assert result["firm 1"] > result["rolling"]


def test_a_log_needs_times_and_a_bad_entry_is_named():
    with pytest.raises(InputError, match=r"log\.0\.time"):
        backtest(shop(), BacktestOptions(log=[demand(1, 5)]))
    with pytest.raises(InputError, match=r"V-77.*2027-02-01"):
        backtest(shop(), BacktestOptions(log=[late("V-77", "2027-03-01", "2027-02-01")]))


def test_the_rule_fills_silos_in_order_and_leaves_the_rest_at_the_port():
    case = shop(
        arrivals="arrival,item,site,date,quantity; V,wheat,port,2027-01-03,400",
        silos="silo,site,capacity; Z,plant,80; B,plant,70",
    )
    _, books = simulate_period(case, opening_state(case), by_rule(case, opening_state(case)))
    assert books.stock == {("wheat", "plant"): 150, ("wheat", "port"): 150}
    assert not books.faults and not books.alerts


def test_the_rule_keeps_every_rule_of_the_mill():
    case = season(known_case("mill-quarterly"), dt.date(2027, 6, 1))
    state = opening_state(case)
    for _ in range(6):
        lines = by_rule(case, state)
        attempted, books = simulate_period(case, state, lines)
        assert not books.faults and not books.alerts
        assert {line for line in lines if line.table == "shipments"} <= set(attempted)
        state = state_after(books)
        assert table(state, "silos", "silo")


@pytest.mark.parametrize("seed", range(4))
def test_a_random_case_with_no_surprises_costs_what_its_plan_does(seed):
    case = random_case(seed, settings={"stability": {"tolerance": 0}})
    result = costs(case)
    assert result["perfect foresight"] == pytest.approx(
        solve(season(case, dt.date(2027, 3, 1))).net_cost, rel=1e-5
    )
