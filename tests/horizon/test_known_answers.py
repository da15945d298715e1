"""Cases whose best cost is published, or was found with a separate model."""

import pytest

from horizon import audit, solve
from tests.support.cases import known_case

KNOWN = {
    "port-month": 1_439_478_230,
    "port-dwell": 13_250_000,
    "williams-factory": -93_715.17857,
    "steel-weeks": -515_033,
    "wagner-whitin": 864,
    "turbines": -21_807_586.57,
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_known_optimum_is_reached(name):
    case = known_case(name, gap=1e-7)
    plan = solve(case)
    audit(case, plan)
    assert (plan.status, plan.net_cost) == ("optimal", pytest.approx(KNOWN[name], rel=1e-6))
    assert plan.bound <= plan.net_cost == pytest.approx(sum(plan.costs.values()))


def test_footwear_is_within_a_hundredth_of_a_percent_of_its_bound():
    bound, plan = -1_965_820_808, solve(known_case("footwear", gap=1e-4))
    assert bound <= plan.net_cost <= bound * (1 - 1e-4)
    assert all(line.quantity.is_integer() for line in plan.tables["production"])
