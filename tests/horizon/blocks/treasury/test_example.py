"""The miller who weighs a new silo, and a loan for it, against storage at the port."""

import pytest

from horizon import apply_event, solve
from tests.support.cases import known_case, table


@pytest.mark.parametrize(
    ("credit", "built", "port_storage"),
    [(2e9, [("large silo",)], 468e6), (5e8, [("small silo",)], 608.4e6), (0, [], 1029.6e6)],
)
def test_the_silo_shrinks_and_then_goes_as_credit_tightens(credit, built, port_storage):
    news = {"table": "loans", "rows": [{"loan": "silo loan", "max_amount": credit}]}
    plan = solve(apply_event(known_case("mill-silo"), "table.updated", news))
    assert (plan.status, table(plan, "investments", "investment")) == ("optimal", built)
    assert plan.costs["holding"] == pytest.approx(port_storage)
    assert ("loans" in plan.tables) == bool(built)
    assert [(row.investment,) for row in plan.appraisals if row.taken] == built
    assert all(row.net_present_value > 8e8 for row in plan.appraisals)
    assert ("cash" in plan.appraisals[-1].violates) == (credit < 2e9)
