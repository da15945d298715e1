"""Storage tariffs that rise with age."""

import pytest

from horizon import solve
from tests.support.cases import make_case, roll

TARIFF = {"items": "item,value; wheat,100", "dwell": "site,age,rate; port,1,0.01; port,3,0.05"}


def two_lots(periods):
    return make_case(
        periods,
        {"end": "2027-04-30"},
        arrivals="arrival,item,site,date,quantity; V1,wheat,port,2027-01-09,50; V2,wheat,port,2027-03-09,20",
        demand="item,site,period,quantity; wheat,port,2027-03-01,40",
        **TARIFF,
    )


def test_each_lot_pays_at_the_highest_age_it_has_reached_and_the_oldest_leaves_first():
    by_period = [costs.get("dwell", 0) for costs in solve(two_lots(4)).period_costs.values()]
    assert by_period == [0, 50 * 1, 10 * 1, 10 * 5 + 20 * 1]


def test_lots_keep_their_ages_as_the_window_rolls():
    history, _ = roll(two_lots(1), 4)
    assert [closed.costs.get("dwell", 0) for closed in history] == [0, 50, 10, 70]


@pytest.mark.parametrize(("since", "cost"), [("", 0), ("2026-12-31", 10), ("2026-10-15", 50)])
def test_since_sets_the_age_of_opening_stock(since, cost):
    assert (
        solve(make_case(stock=f"item,site,quantity,since; wheat,port,10,{since}", **TARIFF)).net_cost == cost
    )


def test_grain_is_trucked_away_when_the_tariff_passes_the_freight():
    lanes = "origin,destination,cost; port,shed,6"
    stock = "item,site,quantity; wheat,port,10"
    assert solve(make_case(3, stock=stock, lanes=lanes, **TARIFF)).costs == {"dwell": 20}
    assert solve(make_case(4, stock=stock, lanes=lanes, **TARIFF)).costs == {"freight": 60}
