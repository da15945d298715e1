"""The rules of silos."""

from horizon import solve
from tests.horizon.alerts import violations
from tests.support.cases import make_case, roll, table

LEVELS = ("silos", "period", "silo", "item", "quantity")


def test_a_silo_holds_one_item_and_the_rest_stays_at_the_port():
    case = make_case(
        stock="item,site,quantity; wheat,port,60; corn,port,30",
        silos="silo,site,capacity; A,mill,100",
        lanes="origin,destination; port,mill",
        policies="site,holding_cost; port,1",
    )
    plan = solve(case)
    assert (table(plan, *LEVELS), plan.net_cost) == ([(1, "A", "wheat", 60)], 30)


def test_rent_is_paid_for_each_period_that_ends_with_the_silo_in_use():
    case = make_case(
        2,
        stock="item,site,quantity; wheat,mill,120",
        demand="item,site,period,quantity; wheat,mill,2027-02-01,20",
        silos="silo,site,capacity,rent; own,mill,100,; small,mill,30,7; large,mill,200,9",
    )
    assert solve(case).costs == {"rent": 7}


def test_a_ship_with_nowhere_to_unload_is_announced():
    ship = "arrival,item,site,date,quantity; V1,wheat,mill,2027-01-05,130"
    plan = solve(make_case(arrivals=ship, silos="silo,site,capacity; A,mill,100"))
    assert (plan.status, violations(plan)) == ("relaxed", [("silo_room", 1, 30)])


def half_full(periods=1, eaten=0, silos=""):
    """Corn waits at the port for one of two silos that each hold a little wheat."""
    return make_case(
        periods,
        stock="item,site,silo,quantity; wheat,mill,A,20; wheat,mill,B,30; corn,port,,80",
        demand=f"item,site,period,quantity; wheat,mill,2027-01-01,{eaten}; wheat,mill,2027-02-01,{eaten}",
        silos="silo,site,period,capacity; A,mill,,100; B,mill,,100" + silos,
        lanes="origin,destination,item; port,mill,corn",
        policies="site,holding_cost; port,1",
    )


def test_goods_do_not_move_between_silos_to_make_room():
    assert solve(half_full(eaten=19)).net_cost == 80


def test_a_silo_changes_item_once_it_is_emptied():
    assert table(solve(half_full(eaten=20)), *LEVELS) == [(1, "A", "corn", 80), (1, "B", "wheat", 30)]


def test_what_a_silo_holds_rolls_over_a_period_boundary():
    history, plan = roll(half_full(2, eaten=10), 1)
    assert history[0].costs == {"holding": 80}
    assert table(plan, *LEVELS)[:2] == [(2, "A", "corn", 80), (2, "B", "wheat", 30)]


def test_a_fall_up_to_a_cut_in_capacity_is_no_transfer():
    plan = solve(half_full(silos="; A,,2027-01-01,0"))
    assert (table(plan, *LEVELS), violations(plan)) == ([(1, "B", "wheat", 50)], [])


def test_a_silo_with_no_capacity_given_has_no_limit_when_its_period_closes():
    case = make_case(
        2,
        silos="silo,site; A,mill",
        purchases="supplier,item,site,period,price; farm,wheat,mill,2027-01-01,1",
        demand="item,site,period,quantity; wheat,mill,2027-02-01,5000",
    )
    (closed,), _ = roll(case, 1)
    assert (table(closed, *LEVELS), closed.alerts) == ([(1, "A", "wheat", 5000)], ())
