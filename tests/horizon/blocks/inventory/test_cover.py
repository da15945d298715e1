"""Safety stock in days."""

import pytest

from horizon import apply_event, solve
from tests.support.cases import make_case, roll, table

DEMAND = "item,site,period,quantity; a,shop,2027-02-01,280; a,shop,2027-03-01,310; a,shop,2027-04-01,300"


def shop(periods, policy, **tables):
    supply = {"purchases": "supplier,item,site,price; n,a,depot,1", "lanes": "origin,destination; depot,shop"}
    return make_case(periods, demand=DEMAND, policies=[policy | {"holding_cost": 1}], **supply | tables)


@pytest.mark.parametrize(
    ("policy", "stock"),
    [({"safety_days": 7}, 70), ({"safety_days": 30.5}, 305), ({"safety_days": 7, "safety_stock": 80}, 80)],
)
def test_demand_after_the_window_is_covered(policy, stock):
    plan = solve(shop(1, policy | {"site": "shop"}))
    assert (plan.status, table(plan, "stock", "site", "quantity")) == ("optimal", [("shop", stock)])


def test_a_change_to_that_demand_causes_a_replan():
    plan = solve(case := shop(1, {"safety_days": 7}))
    for month, stock in ((2, 7), (3, 70)):
        row = {"item": "a", "site": "shop", "period": f"2027-0{month}-01", "quantity": 28}
        new = solve(apply_event(case, "demand.updated", {"rows": [row]}), previous=plan)
        assert (table(new, "stock", "quantity"), new is plan) == ([(stock,)], month == 3)


def test_a_closed_period_pays_for_the_cover_that_it_lacked():
    [closed], _ = roll(shop(2, {"safety_days": 7, "safety_cost": 0.5}), 1)
    assert closed.costs == {"safety": 35}
