import pytest

from horizon import InputError, audit, solve
from horizon.studies import Situation, assess
from tests.horizon.studies.shop import demand, late, scenario, shop
from tests.support.cases import make_case, roll, table
from tests.support.random_cases import random_case


def newsvendor(**risk):
    """A tonne costs 10, is worth nothing if left, and costs 25 if it lacks."""
    return make_case(
        settings={"risk": risk},
        demand="item,site,period,quantity; wheat,plant,2027-01-01,100",
        purchases="supplier,item,site,price; farm,wheat,plant,10",
        policies="site,shortage_cost; plant,25",
    )


def demands(*pairs):
    return [scenario(demand(1, quantity), name=str(quantity), probability=p) for quantity, p in pairs]


def test_chances_and_costs_by_arithmetic():
    report = assess(Situation(shop()), [scenario(late("V-2", "2027-03-02"), probability=0.3)])
    assert (report.scenarios, report.planned_cost) == (2, 400)
    for reading in (report.followed, report.replanned):
        assert [(s.item, s.period.month, s.chance, s.expected) for s in reading.shortages] == [
            ("wheat", 2, 0.3, 30)
        ]
        assert (reading.cost.p50, reading.cost.p95, reading.worst_cost) == (400, 5400, 5400)
        assert (reading.cost.mean, reading.shortage_chance) == (1900, 0.3)


def test_replanning_escapes_a_shortage_that_following_does_not():
    report = assess(Situation(shop(stock="item,site,quantity; wheat,port,50")), [scenario(demand(3, 140))])
    assert (report.followed.shortage_chance, report.replanned.shortage_chance) == (1, 0)


def test_probabilities_must_make_sense():
    with pytest.raises(InputError, match=r"add up to 1\.2"):
        assess(Situation(newsvendor()), demands((1, 0.6), (2, 0.6)))
    with pytest.raises(InputError, match="every scenario"):
        assess(Situation(newsvendor()), demands((1, 0.6), (2, None)))


def test_the_hedge_orders_the_critical_fractile():
    """One more tonne pays while demand is above it with a chance of over 10 in 25."""
    report = assess(
        Situation(newsvendor()), demands((80, 0.3), (100, 0.2), (120, 0.3), (150, 0.2)), hedge=True
    )
    plan = report.hedged.plan
    assert table(plan, "purchases", "quantity") == [(120,)]
    assert report.hedged.saving.mean == pytest.approx(0.5 * 20 * 25 - 200)
    assert (plan.bound, plan.status, plan.hedge.premium, plan.alerts) == (1000, "feasible", 200, ())
    assert not report.hedged.unseen


def test_caution_guards_the_worst_case():
    scenarios = demands((100, 0.9), (200, 0.1))
    bold, careful = (assess(Situation(newsvendor(caution=c)), scenarios, hedge=True).hedged for c in (0, 0.5))
    assert [table(each.plan, "purchases", "quantity") for each in (bold, careful)] == [[(100,)], [(200,)]]
    assert careful.replanned.worst_cost == 2000 < bold.replanned.worst_cost == 3500


def test_a_ship_that_may_be_late_is_still_unloaded_if_it_comes():
    report = assess(Situation(shop()), [scenario(late("V-1", "2027-02-02"), probability=0.5)], hedge=True)
    assert table(report.hedged.plan, "shipments", "period", "quantity")[0] == (1, 100)


def test_the_hedge_wins_on_draws_that_it_has_not_seen():
    case = shop(2, stock="item,site,quantity; wheat,port,200", silos="silo,site,capacity; S,plant,90")
    report = assess(Situation(case), settings={"scenarios": 12, "delay_chance": 0}, hedge=True)
    assert report.hedged.unseen and report.hedged.saving.mean > 0
    assert table(report.hedged.plan, "silos", "period", "silo")[0] == (1, "S")


def test_one_setting_hedges_every_solve_of_a_rolling_plan():
    case = shop(
        stock="item,site,quantity; wheat,port,200", settings={"risk": {"hedge": True, "scenarios": 6}}
    )
    _, plan = roll(case, 1)
    assert plan.hedge.scenarios == 6 and plan.hedge.premium > 0
    assert table(plan, "stock", "period", "site")[0] == (2, "plant")
    assert solve(case, previous=(first := solve(case))) is first


@pytest.mark.parametrize("seed", range(5))
def test_a_hedged_plan_passes_the_ordinary_audit_and_its_bound_is_true(seed):
    case = random_case(seed)
    plain, hedged = solve(case), solve(case.with_settings(risk={"hedge": True, "scenarios": 3}))
    audit(case, hedged)
    assert hedged.hedge
    assert hedged.bound <= plain.net_cost + 1e-6 * abs(plain.net_cost)
    assert (hedged.status == "relaxed") == (plain.status == "relaxed")
