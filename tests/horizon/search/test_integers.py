"""Setups, whole units and whole trucks; and the traps in the solver."""

import random

import numpy as np
import pytest

import horizon
from benchmarks.generate import scattered
from horizon.planner import window_of
from horizon.search import priorities
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.goal import Goal
from horizon.search.backend.highs import Program, solve_lp, solve_mip
from horizon.search.integers import solve_integers
from horizon.search.lot_sizing.inequalities import with_lot_cuts
from horizon.search.priorities import strict
from horizon.search.rounding import Rounding
from tests.support.cases import known_case, make_case, table


def lot_sizing(seed, items=3, periods=6, **solver):
    """Items that share a line, with any of: backlog, lost sales, opening stock, a ship and a supplier."""
    dice, names = random.Random(seed), [f"part-{n}" for n in range(items)]
    months = [f"2027-{month:02}-01" for month in range(1, periods + 1)]

    def maybe(low, high):
        return dice.choice([None, dice.randint(low, high)])

    here = {"site": "plant", "item": names[0]}
    return make_case(
        periods,
        settings={"solver": {"gap": 1e-9} | solver},
        demand=[
            here | {"item": i, "period": day, "quantity": maybe(10, 60) or 0} for i in names for day in months
        ],
        policies=[
            {"item": i, "holding_cost": 1, "backlog_cost": maybe(2, 4), "shortage_cost": maybe(5, 20) or 500}
            for i in names
        ],
        routes=[here | {"route": i, "item": i, "setup_cost": dice.randint(50, 200)} for i in names],
        loads=[{"route": i, "resource": "line", "hours": 1, "setup_hours": maybe(5, 20)} for i in names],
        resources=[{"resource": "line", "hours": 40 * items}],
        stock=[here | {"item": i, "quantity": maybe(5, 50) or 0} for i in names],
        arrivals=[here | {"arrival": "V", "date": dice.choice(months), "quantity": 30}],
        purchases=[
            here | {"supplier": "S", "price": 3, "order_cost": maybe(20, 80), "lead_periods": maybe(1, 1)}
        ],
    )


def test_lot_cuts_raise_the_relaxation_and_never_cut_off_the_optimum():
    closed = []
    for seed in range(15):
        compiled = Compiled(build(window_of(lot_sizing(seed))))
        loose, tight = strict(compiled.matrix), strict(with_lot_cuts(compiled.matrix, Goal(0, 60)))
        optimum = solve_mip(loose, Goal(0, 60))
        assert (tight.a @ optimum.x >= tight.floor - 1e-4).all()
        closed.append((solve_lp(tight).cost - solve_lp(loose).cost) / (optimum.cost - solve_lp(loose).cost))
    assert np.median(closed) > 0.7


@pytest.mark.parametrize("seed", range(3))
def test_the_search_of_setups_agrees_with_the_whole_model(seed):
    case = lot_sizing(seed, items=5, periods=9)
    whole = solve_mip(strict(Compiled(build(window_of(case))).matrix), Goal(0, 60))
    plan = horizon.solve(case)
    assert (plan.status, plan.net_cost) == ("optimal", pytest.approx(whole.cost))


def test_setups_get_a_valid_plan_however_little_time_there_is():
    case = lot_sizing(0, items=20, periods=12, time_limit=0.001)
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    assert plan.bound - 1e-3 <= horizon.solve(lot_sizing(0, items=20, periods=12)).net_cost <= plan.net_cost


@pytest.mark.parametrize(("share", "lot"), [(0.08, 500), (0.16, 3500)])
def test_whole_pairs_are_proven_to_a_hundredth_of_a_percent(share, lot):
    case = scattered(known_case("footwear", gap=1e-4, time_limit=600), share, lot, seed=1)
    plan = horizon.solve(case)
    assert plan.status == "optimal"
    assert all(
        line.quantity.is_integer() for name in ("production", "purchases") for line in plan.tables[name]
    )


def test_scarce_trucks_go_where_a_part_load_is_a_must():
    shops = [f"shop-{n:02}" for n in range(70)]
    plan = horizon.solve(
        make_case(
            stock="item,site,quantity; A,port,10000",
            demand=[{"item": "A", "site": s, "period": "2027-01-01", "quantity": 1} for s in shops]
            + [{"item": "A", "site": "plant", "period": "2027-01-01", "quantity": 1000}],
            policies="item,site,shortage_cost; A,plant,5",
            lanes=[{"origin": "port", "destination": site, "carrier": "own"} for site in (*shops, "plant")],
            carriers="carrier,truck_capacity,max_trips; own,10,100",
        )
    )
    assert (plan.status, table(plan, "shortages", "site", "lost")) == ("optimal", [("plant", 700)])


def test_where_it_costs_the_same_demand_is_served_early():
    plan = horizon.solve(
        make_case(
            3,
            stock="item,site,quantity; A,plant,15",
            demand="item,site,period,quantity;" + ";".join(f"A,plant,2027-0{n}-01,10" for n in (1, 2, 3)),
            policies="item,shortage_cost; A,7",
        )
    )
    assert table(plan, "shortages", "period", "lost") == [(2, 5), (3, 10)]


@pytest.mark.parametrize("order_cost", ["", "5"])
def test_an_unbounded_case_names_what_grows(order_cost):
    case = make_case(
        purchases=f"supplier,item,site,price,order_cost; S,A,plant,2,{order_cost}",
        policies="item,closing_value; A,3",
    )
    with pytest.raises(horizon.InputError, match=r"unbounded.*purchases of S, A, plant.*closing_value"):
        horizon.solve(case)


def test_when_rounding_fails_and_time_is_up_the_search_goes_on_to_a_first_plan(monkeypatch):
    def only_if_fixed(matrix, *rest, **more):
        return None if matrix.choices.any() else solve_integers(matrix, *rest, **more)

    monkeypatch.setattr(priorities, "solve_integers", only_if_fixed)
    case = lot_sizing(0, time_limit=1e-3)
    horizon.audit(case, horizon.solve(case))


def test_after_its_deadline_rounding_solves_no_more_but_still_ends_idle_setups():
    matrix = strict(Compiled(build(window_of(lot_sizing(0)))).matrix)
    with Goal(0, 600) as goal:
        rounding = Rounding(matrix, goal)
        assert rounding.attempt(setups := np.flatnonzero(matrix.choices), 1, 1)
    assert not rounding.solve()
    x = rounding.finish()
    assert 0 < x[setups].sum() == np.count_nonzero(matrix.switched(x) > 1e-4) < len(setups)


def test_a_misspelt_solver_option_is_an_error():
    with pytest.raises(horizon.SolveError, match="mip_rel_gapp"):
        Program(Compiled(build(window_of(lot_sizing(0)))).matrix, mip_rel_gapp=0.1)


def test_a_coefficient_that_the_solver_would_drop_is_an_error():
    case = make_case(
        items="item,value; A,1e12", stock="item,site,quantity; A,port,1", dwell="site,age,rate; port,0,1e4"
    )
    with pytest.raises(horizon.InputError, match="use larger units"):
        horizon.solve(case)
