"""The miller who weighs a new silo, and a loan for it, against storage at the port."""

import io

import openpyxl
import pytest

from adapters.export.overview import appraisals
from adapters.export.workbooks import plan_workbook
from horizon import apply_event, solve
from tests.support.cases import ROOT, known_case, table

PAGE = ROOT / "docs/guides/examples/mill-silo.md"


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
    if built == [("large silo",)]:
        assert all(paragraph in PAGE.read_text("utf-8") for paragraph in appraisals(plan, "en")[:2])
        sheet = openpyxl.load_workbook(io.BytesIO(plan_workbook(plan, None, "es")))["Opciones de inversión"]
        figures = {row[0]: row[1:] for row in sheet.values}
        assert figures["Valor presente neto"] == tuple(row.net_present_value for row in plan.appraisals)
