"""The silo search, against the exact model and on the mill."""

import random
import statistics

import pytest

import horizon
from benchmarks.plain import solve_plain
from horizon.planner import window_of
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import solve_lp
from horizon.search.priorities import strict
from horizon.search.silos import strategy
from horizon.search.silos.assignment import AssignmentSearch
from tests.horizon.search.mills import small_mill
from tests.support.cases import known_case, make_case, table


@pytest.fixture
def search_alone(monkeypatch):
    """Never hand the exact model to HiGHS, however small it is."""
    monkeypatch.setattr(strategy, "_TINY", 0)
    monkeypatch.setattr(strategy, "_SMALL", 0)


def uncut(seeds):
    """Small mills that the plain model covers: it has no exemption for a cut in capacity."""
    cases = (small_mill(seed, 3) for seed in seeds)
    found = [case for case in cases if not any(row.period for row in case.tables["silos"])]
    assert len(found) >= 3
    return found


def test_a_small_case_gets_the_optimum_of_an_independent_model():
    for case in uncut(range(5)):
        plan = horizon.solve(case)
        assert plan.status == "optimal"
        assert plan.net_cost == pytest.approx(solve_plain(case).cost, rel=1e-6)


def test_the_search_alone_comes_close_to_the_optimum_and_its_bound_is_true(search_alone):
    excesses = []
    for case in uncut(range(5, 16)):
        plan, optimum = horizon.solve(case), solve_plain(case).cost
        assert plan.bound <= optimum * (1 + 1e-7) <= plan.net_cost * (1 + 2e-7)
        excesses.append(plan.net_cost / optimum - 1)
    assert statistics.median(excesses) < 0.005
    assert max(excesses) < 0.03


@pytest.mark.parametrize("seed", range(20))
def test_limits_on_site_totals_price_a_assignment_as_the_rules_for_each_silo_do(seed):
    window, goal = window_of(small_mill(seed, 6)), Goal(0.02, 60)
    search = AssignmentSearch(Compiled(build(window)), goal)
    search.run(goal)
    for incumbent in (search.incumbents[0], search.best):
        exact = Compiled(build(window, search.assignment(incumbent)))
        rented = strict(exact.matrix).fixing(list(exact.columns("holds").values()), 1)
        assert solve_lp(rented).cost == pytest.approx(incumbent.cost, rel=1e-6)


def test_grain_leaves_a_silo_that_goes_out_of_service(search_alone):
    plan = horizon.solve(
        make_case(
            2,
            silos="silo,site,capacity,period; old,plant,100,; new,plant,100,; old,,0,2027-02-01",
            stock="item,site,silo,quantity; wheat,plant,old,80",
        )
    )
    assert (plan.status, table(plan, "silos", "period", "silo")) == ("optimal", [(1, "old"), (2, "new")])


def test_one_silo_is_filled_before_the_next_is_begun():
    plan = horizon.solve(
        make_case(
            silos="silo,site,capacity; a,plant,100; b,plant,100; c,plant,100",
            arrivals="arrival,item,site,date,quantity; V,wheat,plant,2027-01-03,130",
        )
    )
    assert sorted(quantity for (quantity,) in table(plan, "silos", "quantity")) == [30, 100]


def without_lookahead(case):
    return case.model_copy(update={"calendar": case.calendar.model_copy(update={"lookahead": 0})})


@pytest.mark.parametrize(
    ("name", "bound", "target"), [("mill", 15_325_336_907, 0.002), ("mill-quarterly", 18_901_134_437, 0.005)]
)
def test_a_mill_comes_within_its_target_of_a_known_bound(name, bound, target):
    case = without_lookahead(known_case(name, time_limit=600))
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    assert bound <= plan.net_cost <= bound * (1 + target)
    assert plan.gap <= target


def test_the_order_of_rows_does_not_reach_the_plan():
    case, dice = known_case("mill", time_limit=600), random.Random(1)
    shuffled = case.replacing({name: dice.sample(rows, len(rows)) for name, rows in case.tables.items()})
    assert horizon.solve(shuffled) == horizon.solve(case)


def test_there_is_a_valid_plan_however_little_time_there_is():
    case = known_case("mill-quarterly", time_limit=0.001)
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    assert plan.status == "feasible"
    assert plan.gap < 0.03
