"""Random cases with shelf life, storage loss and stores, among all the other features."""

import random

import pytest

from adapters.files import read_case
from benchmarks.plant_generator import write_plant
from horizon import apply_event, audit, close_period, current_state, solve
from horizon.blocks import big_m
from horizon.planner import window_of
from horizon.search.backend.compiler import build
from tests.horizon.search.plants import as_large
from tests.support.random_cases import random_case, random_event
from tests.support.random_lots import LOTS

SLOW = ("silos", "carriers", "crews")


@pytest.mark.parametrize("seed", range(6))
def test_far_looser_bounds_find_no_better_plan(seed, monkeypatch):
    case = random_case(seed, without=SLOW, more=LOTS)
    tight = solve(case)
    monkeypatch.setattr(big_m, "_useful", lambda m, _: [5000] * len(m.window.steps))
    monkeypatch.setattr(big_m, "_obtainable", lambda *_: 5000)
    assert solve(case).net_cost == pytest.approx(tight.net_cost, abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_rolling_costs_the_same_as_one_solve(seed):
    settings, calendar = {"stability": {"tolerance": 0}}, {"end": "2027-03-31"}
    case = random_case(seed, without=(*SLOW, "contracts"), more=LOTS, calendar=calendar, settings=settings)
    history, plan = [], solve(case)
    once = plan.net_cost
    while plan.periods:
        history.append(close_period(case, history, plan))
        plan = solve(case, current_state(case, history), previous=plan)
    assert sum(sum(closed.costs.values()) for closed in history) == pytest.approx(once, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_for_large_plants_gives_audited_plans_with_a_true_bound(seed, monkeypatch):
    case = random_case(seed, without=SLOW, more=LOTS)
    exact = solve(case)
    as_large(monkeypatch)
    audit(case, plan := solve(case.with_settings(solver={"gap": 0.02})))
    assert "relaxed" in (plan.status, exact.status) or plan.bound <= exact.net_cost + 1e-4
    case = apply_event(case, *random_event(random.Random(seed), case, plan))
    audit(case, solve(case.with_settings(solver={"gap": 0.02}), previous=plan))


def test_a_first_plan_leaves_no_fresh_materials_unused_where_multiples_force_waste(tmp_path):
    case = read_case(write_plant(tmp_path / "plant", 32, lots=True))
    rows = [{"item": row.item, "shelf_days": 28} for row in case.tables["items"] if row.item[0] == "R"]
    case = apply_event(case, "table.updated", {"table": "items", "rows": rows[::2]})
    plan = solve(case.with_settings(solver={"time_limit": 1e-3}))
    assert plan.tables["waste"] and plan.gap < 0.1


def test_goods_that_outlast_the_window_add_no_variables():
    def lasting(dice, tables):
        for row in tables["items"]:
            row["shelf_days"] = 400

    plain, dated = (build(window_of(random_case(1, more=more))) for more in ((), (lasting,)))
    assert len(plain.columns) == len(dated.columns)
