"""The search for large plants, on plants small enough for the exact model to say what is right."""

import random
import shutil

import numpy as np
import pytest
from scipy.sparse import csr_array

import horizon
from adapters.files import read_case
from benchmarks.plain import solve_plain
from benchmarks.plant_example import write_example
from benchmarks.plant_generator import write_plant
from horizon.planner import window_of
from horizon.search.backend import goal
from horizon.search.backend.compiler import Compiled, build
from horizon.search.backend.highs import solve_lp
from horizon.search.lot_sizing import inequalities, local
from horizon.search.lot_sizing.structure import Structure
from horizon.studies import Scenario, Situation, action_events, list_actions
from tests.horizon.search.plants import as_large, small_plant
from tests.support.cases import EXAMPLES, make_case, table
from tests.support.random_cases import month, random_case, random_event


@pytest.fixture
def large(monkeypatch):
    as_large(monkeypatch)


def violations(plan):
    kinds = {alert.kind for alert in plan.alerts if alert.must}
    return {
        kind: pytest.approx(sum(a.quantity for a in plan.alerts if a.kind == kind), abs=1e-3)
        for kind in kinds
    }


def more_demand(case, item, quantity=30, period=5):
    row = {"item": item, "site": "plant", "period": month(period), "quantity": quantity}
    return horizon.apply_event(case, "demand.updated", {"rows": [row]})


@pytest.mark.parametrize("seed", range(6))
def test_the_search_agrees_with_the_exact_model(seed, monkeypatch):
    case = small_plant(seed, 2, 5, whole=seed % 3 == 1, safety=seed % 2 == 1, must_serve=seed == 2)
    exact = horizon.solve(case)
    as_large(monkeypatch)
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    assert violations(plan) == violations(exact)
    assert plan.bound <= exact.net_cost + 1e-4
    assert exact.bound - 1e-4 <= plan.net_cost <= 1.005 * exact.net_cost


@pytest.mark.parametrize(("seed", "multiples"), [(1, ["routes"]), (4, ["purchases"])])
def test_with_multiples_the_bound_is_true_and_the_plan_near_the_optimum(seed, multiples, monkeypatch):
    case = small_plant(seed, 2, 5, whole=seed == 1, multiples=multiples)
    with monkeypatch.context() as patch:
        patch.setattr(inequalities.Separator, "violated", lambda _, x: (csr_array((0, len(x))), np.zeros(0)))
        best = horizon.solve(case).net_cost
    as_large(monkeypatch)
    plan = horizon.solve(case)
    assert plan.bound <= best + 1e-4
    assert best - 1e-4 <= plan.net_cost < 1.005 * best


def test_a_step_that_empties_a_run_ends_its_setup_and_its_overtime():
    case = make_case(
        2,
        demand=f"item,site,period,quantity; a,plant,{month(2)},10",
        routes="route,item,site,setup_cost; a,a,plant,25",
        loads="route,resource,hours,setup_hours; a,line,1,4",
        resources="resource,hours,overtime_hours,overtime_cost; line,6,20,3",
    )
    compiled = Compiled(build(window_of(case)))

    matrix, columns = (
        compiled.matrix,
        [*compiled.columns("runs").values(), *compiled.columns("made").values()],
    )
    before, after = (
        solve_lp(matrix.fixing(columns, [1, 1, *made]).fixing(matrix.rank > 0, 0))
        for made in ((5, 5), (10, 0))
    )
    after.x[compiled.columns("overtime")["line", 1]] = 3
    trimmed = Structure(matrix).trimmed(after.x, before.x)
    assert not matrix.violated(trimmed).any()
    assert (matrix.value(after.x), matrix.value(trimmed)) == pytest.approx((2 * 25 + 11 * 3, 25 + 8 * 3))


def test_the_bound_counts_the_last_pallet_of_a_component(large):
    case = two_products(
        inputs="item,component,quantity; a,part,1; b,part,1",
        purchases="supplier,item,site,price,multiple; S,part,plant,10,100",
    ).with_settings(solver={"gap": 0})
    case = horizon.apply_event(case, "table.updated", {"table": "policies", "rows": [{"shortage_cost": 500}]})
    plan = horizon.solve(case)
    assert plan.costs["purchases"] == 2000
    assert 2000 < plan.bound <= plan.net_cost


def test_the_first_plan_makes_no_lot_that_outlasts_its_shelf_life(large):
    case = two_products(items="item,shelf_days; a,70; b,").with_settings(solver={"time_limit": 1e-6})
    dear = [{"route": "a", "setup_cost": 500}, {"route": "b", "setup_cost": 500}]
    case = horizon.apply_event(case, "table.updated", {"table": "routes", "rows": dear})
    runs = table(horizon.solve(case), "production", "item", "period", "quantity")
    assert sorted(runs) == [("a", 1, 30), ("a", 4, 30), ("b", 1, 60)]


@pytest.mark.parametrize("seed", range(3))
def test_echelon_cuts_leave_the_optimum_of_an_independent_model(seed):
    case = small_plant(seed, 2, 5)
    assert horizon.solve(case).net_cost == pytest.approx(solve_plain(case).cost, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_with_no_time_there_is_still_an_audited_plan_with_a_true_bound(seed, monkeypatch):
    case = random_case(seed, calendar={"firm": seed % 2}, settings={"solver": {"time_limit": 1e-3}})
    exact = horizon.solve(case.with_settings(solver={"time_limit": 600, "gap": 1e-3}))
    as_large(monkeypatch)
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    if not violations(plan) and not violations(exact):
        assert plan.bound <= exact.net_cost + 1e-4
    case = horizon.apply_event(case, *random_event(random.Random(seed), case, plan))
    horizon.audit(case, horizon.solve(case, previous=plan))


def test_the_first_plan_of_the_example_is_near_its_bound():
    case, steps = read_case(EXAMPLES / "plant").with_settings(solver={"time_limit": 1e-3}), []
    plan = horizon.solve(case, progress=steps.append)
    assert plan.status == "feasible"
    assert plan.gap < 0.05
    assert any(step.cost == pytest.approx(plan.net_cost) and step.bound for step in steps)


def test_the_example_is_what_the_generator_writes(tmp_path):
    shutil.copy(EXAMPLES / "plant" / "case.toml", tmp_path)
    write_example(tmp_path)
    assert read_case(tmp_path) == read_case(EXAMPLES / "plant")


def test_the_plan_does_not_depend_on_the_cores(large, monkeypatch):
    case, plans = small_plant(0, 3, 5), []
    for count in (1, 4):
        monkeypatch.setattr(goal, "cores", lambda count=count: count)
        plans.append(horizon.solve(case))
    assert plans[0] == plans[1]


@pytest.mark.parametrize("seed", range(4))
def test_after_news_the_bound_is_true_and_the_plan_near_the_best(seed, monkeypatch):
    case, dice = small_plant(seed, 2, 5), random.Random(seed)
    with monkeypatch.context() as patch:
        as_large(patch)
        plan = horizon.solve(case)
        stop = {"resource": "packer", "period": month(dice.randint(2, 4)), "availability": 0.3}
        price = {"supplier": "farm", "item": "raw 1", "site": "plant", "price": 0.5}
        for change in (
            lambda case: more_demand(case, "good 0", dice.randint(0, 60)),
            lambda case: horizon.apply_event(
                case, "availability.updated", {"table": "resources", "rows": [stop]}
            ),
            lambda case: horizon.apply_event(
                case, "availability.updated", {"table": "purchases", "rows": [price]}
            ),
        ):
            case, steps = change(case), []
            plan = horizon.solve(case, previous=plan, progress=steps.append)
            assert "improving the plan" not in {step.stage for step in steps}
        full = horizon.solve(case, previous=plan, full=True)
    exact = horizon.solve(case)
    horizon.audit(case, plan)
    assert plan.bound <= exact.net_cost + 1e-4 <= plan.net_cost + 2e-4
    assert full.net_cost <= 1.01 * exact.net_cost


def two_products(**tables):
    """Two products with nothing in common, each of which is best made every other month."""
    demand = "; ".join(f"{item},plant,{month(t)},10" for item in "ab" for t in range(1, 7))
    return make_case(
        6,
        demand=f"item,site,period,quantity; {demand}",
        routes="route,item,site,setup_cost; a,a,plant,25; b,b,plant,25",
        policies="holding_cost,shortage_cost; 1,50",
        **tables,
    )


def test_news_of_one_item_moves_no_other(large):
    case = two_products()
    plan = horizon.solve(case)
    changed = horizon.solve(more_demand(case, "a", 12, period=4), previous=plan)
    assert {change.after["item"] for change in horizon.diff(plan, changed).changes} == {"a"}
    assert (changed.steadiness.changes, changed.net_cost) == (1, plan.net_cost + 2)
    assert changed.bound == pytest.approx(changed.net_cost)


def test_lines_that_are_placed_as_planned_call_for_no_search(large, monkeypatch):
    monkeypatch.setattr(local, "_MOST_EDITED", 0)
    now, steps = Situation(case := small_plant(0, 2, 5), horizon.solve(case)), []
    placing = Scenario(name="place", events=action_events(now, list_actions(now)))
    placed = horizon.solve(
        placing.applied(case, case.calendar.start), previous=now.plan, progress=steps.append
    )
    assert placing.events and placed.tables == now.plan.tables
    assert [step.stage for step in steps if "relax" in step.stage] == []


def test_a_late_component_widens_the_replan_to_its_product(large):
    case = two_products(
        inputs="item,component,quantity; a,part,1",
        arrivals="arrival,item,site,date,quantity; P,part,plant,2027-01-01,60",
    )
    plan = horizon.solve(case)
    case = horizon.apply_event(case, "arrival.updated", {"arrival": "P", "date": "2027-02-01"})
    late = horizon.solve(case, previous=plan)
    assert table(late, "shortages", "period", "item", "lost") == [(1, "a", 10)]
    assert {(change.after or change.before)["item"] for change in horizon.diff(plan, late).changes} == {
        "a",
        "part",
    }


@pytest.mark.parametrize("rent", ["", "0.1"])
def test_the_first_plan_fits_a_tight_store_without_buying_more(rent, tmp_path):
    """Small orders would spare room, but each one that is added takes its minimum."""
    folder = write_plant(tmp_path / "plant", 24)
    roomy = horizon.solve(read_case(folder).with_settings(solver={"time_limit": 1e-3}))
    held = sum(row.quantity for row in roomy.tables["stock"] if row.site == "Plant") / len(roomy.periods)
    (folder / "stores.csv").write_text(f"site,capacity,overflow_cost\nPlant,{0.8 * held:.0f},{rent}\n")
    plan = horizon.solve(read_case(folder).with_settings(solver={"time_limit": 1e-3}))
    assert plan.status == "feasible"
    assert plan.net_cost < 1.04 * roomy.net_cost


def test_a_line_that_stops_keeps_the_rest_of_the_plan(tmp_path):
    """The setups of the stopped weeks have no hours, so the previous pattern as a whole cannot be kept."""
    case = read_case(write_plant(tmp_path / "plant", 52)).with_settings(solver={"time_limit": 1e-3})
    plan, steps = horizon.solve(case), []
    stops = [{"resource": "pack0", "period": week, "availability": 0} for week in plan.periods[8:10]]
    case = horizon.apply_event(case, "availability.updated", {"table": "resources", "rows": stops})
    replanned = horizon.solve(case, previous=plan, progress=steps.append)
    assert replanned.net_cost < 1.02 * horizon.solve(case).net_cost
    assert "repairing the plan" not in {step.stage for step in steps}


@pytest.mark.parametrize("text", ["", "not a warm start", "eJwDAAAAAAE="])
def test_a_plan_with_no_usable_warm_start_is_replanned_whole(text, large):
    case = two_products()
    plan = horizon.Plan.model_validate_json(horizon.solve(case).model_dump_json())
    damaged = plan.model_copy(update={"restart": plan.restart.model_copy(update={"search": text})})
    case = more_demand(case, "a", 12, period=4)
    assert horizon.solve(case, previous=damaged).tables == horizon.solve(case, previous=plan).tables


def test_a_large_plant_rolls_with_no_change_to_its_lines(large):
    case = two_products().with_settings(calendar={"end": small_plant(0).calendar.first_day(5)})
    plan = horizon.solve(case)
    history = [horizon.close_period(case, [], plan)]
    rolled = horizon.solve(case, horizon.current_state(case, history), previous=plan)
    assert (rolled.steadiness.changes, rolled.steadiness.cost) == (0, 0)


@pytest.mark.parametrize(("language", "words"), [("en", "raise time_limit"), ("es", "aumente time_limit")])
def test_a_wide_gap_is_warned_of(language, words, large):
    case = two_products().model_copy(update={"language": language})
    assert not horizon.solve(case).warnings
    hurried = horizon.solve(case.with_settings(solver={"time_limit": 1e-6}))
    assert hurried.gap > 0.05
    assert words in hurried.warnings[0]


def test_a_mixer_and_two_packing_lines_are_proven():
    """Safety stock and setup hours on two resources each: the cuts must count stock net of its minimum."""
    dice, products = random.Random(1), [f"p{n}" for n in range(6)]
    case = make_case(
        8,
        settings={"solver": {"gap": 1e-6, "time_limit": 600}},
        demand=[
            {"item": item, "site": "plant", "period": month(t), "quantity": dice.choice([0, 60, 100, 140])}
            for item in products
            for t in range(1, 9)
        ],
        stock=[{"item": item, "site": "plant", "quantity": 200} for item in products],
        policies="holding_cost,safety_stock; 1,20",
        routes=[{"route": item, "item": item, "site": "plant"} for item in products],
        loads=[{"route": item, "resource": "mixer", "hours": 1, "setup_hours": 30} for item in products]
        + [{"route": item, "resource": f"line {n % 2}", "hours": 1} for n, item in enumerate(products)],
        resources="resource,hours; mixer,600; line 0,330; line 1,330",
    )
    plan = horizon.solve(case)
    assert (plan.status, plan.net_cost) == ("optimal", pytest.approx(solve_plain(case).cost, rel=1e-5))


@pytest.mark.parametrize("feature", ["whole", "silos", "treasury"])
def test_the_first_plan_gathers_lots_beside_other_features(feature, tmp_path):
    folder = write_plant(tmp_path / "plant", 24)
    if feature == "whole":
        header, *items = (folder / "items.csv").read_text().splitlines()
        (folder / "items.csv").write_text("\n".join([f"{header},whole", *(f"{item},true" for item in items)]))
    elif feature == "silos":
        (folder / "sites.csv").write_text("site\nPlant\nNorth\nSouth\nPort\n")
        (folder / "silos.csv").write_text("silo,site,capacity\na,Port,3000\nb,Port,3000\n")
        (folder / "arrivals.csv").write_text("arrival,item,site,date,quantity\nV,R0000,Port,2027-02-01,500\n")
    else:
        (folder / "accounts.csv").write_text("account,balance\nbank,5000000\n")
    case = read_case(folder).with_settings(solver={"time_limit": 1e-3})
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    assert (plan.status, plan.gap < 0.1) == ("feasible", True)


@pytest.mark.parametrize(
    "news",
    [
        ("arrival.updated", {"arrival": "P", "cargo": [{"item": "part", "quantity": 120}]}),
        ("demand.updated", {"rows": [{"item": "a", "site": "plant", "period": month(6), "quantity": 0}]}),
    ],
)
def test_news_that_frees_a_component_ends_the_shortage_of_a_product(news, large):
    case = two_products(
        inputs="item,component,quantity; a,part,1; b,part,1",
        arrivals="arrival,item,site,date,quantity; P,part,plant,2027-01-01,110",
    )
    shortage = [{"item": "b", "shortage_cost": 40}]
    case = horizon.apply_event(case, "table.updated", {"table": "policies", "rows": shortage})
    plan = horizon.solve(case)
    assert table(plan, "shortages", "item", "lost") == [("b", 10)]
    assert not horizon.solve(horizon.apply_event(case, *news), previous=plan).tables["shortages"]
