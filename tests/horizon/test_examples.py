"""The bundled factory and buying examples show what their pages say."""

import pytest

from adapters.files import read_case
from horizon import audit, close_period, solve
from tests.docs.manual import PAGES, examples
from tests.support.cases import EXAMPLES


def test_the_profits_of_the_shoe_factory_s_units_add_up_to_the_plan_s():
    plan = solve(read_case(EXAMPLES / "footwear"))
    assert sum(line.profit for line in plan.tables["business_units"]) == pytest.approx(-plan.net_cost)
    assert {line.mode for line in plan.tables["modes"]} == {"regular", "overtime", "outsourced", "bought"}
    output = sum(line.quantity for line in plan.tables["production"])
    assert sum(line.output for line in plan.tables["modes"]) == output


def test_the_miller_charters_ships_and_mills_their_grain():
    case = read_case(EXAMPLES / "mill-buying")
    plan = solve(case)
    audit(case, plan)
    assert (plan.alerts, plan.warnings, plan.tables["shortages"]) == ((), (), ())
    assert all(12_000 <= order.quantity <= 32_000 for order in plan.tables["orders"])
    assert {line.item for line in plan.tables["production"]} == {"bread flour", "biscuit flour", "semolina"}
    assert plan.costs["despatch"] < 0 < plan.costs["ordering"]
    closed = close_period(case, [], plan)
    assert (closed.costs, closed.variances) == (pytest.approx(plan.period_costs[closed.period]), ())


def test_the_grist_follows_a_low_assay_as_its_page_says(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES)
    page, names = "docs/guides/examples/mill-grist.md", {}
    exec(examples(page, "python")[0], names)
    summary, plans = capsys.readouterr().out, (names["plan"], names["replanned"])
    assert (
        f"> {summary.split('. ')[0]}." in PAGES[page] and "The blend of grind bread flour changes" in summary
    )
    assert [(plan.alerts, plan.warnings, plan.tables["shortages"]) for plan in plans] == [((), (), ())] * 2
    for name, column in (("mixes", "component"), ("purchases", "item")):
        old, new = (
            sum(r.quantity for r in p.tables[name] if vars(r)[column] == "spring wheat") for p in plans
        )
        assert new > old
