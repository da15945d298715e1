"""A switch that only dust needs must cost the solver what it costs in replay."""

import pytest

import horizon
from tests.support.cases import make_case


@pytest.mark.parametrize("dust", [2e-5, 5e-5, 1.5e-4, 4e-4, 1e-2])
def test_a_ship_that_keeps_dust_aboard_is_priced_alike_by_solver_and_replay(dust):
    case = make_case(
        2,
        arrivals=f"arrival,item,site,date,quantity; V,wheat,port,2027-01-01,{30000 + dust}",
        ports="site,discharge_rate,laytime,demurrage; port,10000,5,1000",
        policies="item,max_stock; wheat,30000",
        demand="item,site,period,quantity; wheat,port,2027-02-01,100",
    )
    plan = horizon.solve(case)
    horizon.audit(case, plan)
    assert plan.net_cost == pytest.approx(0 if dust < 1e-4 else 26_000, abs=0.1)


@pytest.mark.parametrize("dust", [2e-5, 5e-5, 1.5e-4])
def test_an_order_for_dust_is_priced_alike_by_solver_and_replay(dust):
    case = make_case(
        stock="item,site,quantity; wheat,mill,10",
        demand=f"item,site,period,quantity; wheat,mill,2027-01-01,{10 + dust}",
        purchases="supplier,item,site,price,order_cost; farm,wheat,mill,1,500",
    )
    assert horizon.solve(case).net_cost == pytest.approx(0 if dust < 1e-4 else 500, abs=0.1)
