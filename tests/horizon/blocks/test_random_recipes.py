"""Random cases with yields, by-products, blends, markets and carried setups."""

import pytest

from horizon import audit, solve
from horizon.blocks import big_m
from tests.horizon.search.plants import as_large
from tests.support.cases import roll
from tests.support.random_cases import random_case
from tests.support.random_recipes import RECIPES


def a_case(seed, periods=2, **more):
    """Safety stock has a price, as one that yields to demand is not kept alike from period to period."""
    case = random_case(seed, periods, features=("lanes", "buying", "making", "days"), more=RECIPES, **more)
    return case.replacing({"policies": [row.but(safety_cost=3) for row in case.tables["policies"]]})


@pytest.mark.parametrize("seed", range(6))
def test_far_looser_bounds_find_no_better_plan(seed, monkeypatch):
    tight = solve(case := a_case(seed))
    monkeypatch.setattr(big_m, "_useful", lambda m, _: [20_000] * len(m.window.steps))
    monkeypatch.setattr(big_m, "_obtainable", lambda *_: 20_000)
    assert solve(case).net_cost == pytest.approx(tight.net_cost, abs=0.02)


@pytest.mark.parametrize("seed", range(6, 10))
def test_rolling_costs_what_one_solve_does(seed):
    case = a_case(seed, 3, calendar={"end": "2027-03-31"}, settings={"stability": {"tolerance": 0}})
    history, plan = roll(case, 2)
    rolled = sum(sum(closed.costs.values()) for closed in history) + plan.net_cost
    assert rolled == pytest.approx(solve(case).net_cost, abs=0.05)


@pytest.mark.parametrize("seed", range(10, 13))
def test_the_search_for_large_plants_is_sound(seed, monkeypatch):
    exact = solve(case := a_case(seed))
    as_large(monkeypatch)
    audit(case, plan := solve(case))
    assert plan.bound - 0.01 <= exact.net_cost <= plan.net_cost + 0.01
