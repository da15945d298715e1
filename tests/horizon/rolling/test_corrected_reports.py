"""Reports that outlive what they name, or that turn out to be mistyped."""

from adapters.export.cases import case_workbook
from adapters.files import CaseFolder, read_case
from tests.horizon.blocks.execution.erp import Run

TABLES = {
    "items": "item,unit; bolt,kg; steel,kg",
    "demand": "item,site,period,quantity; bolt,shop,2027-01-01,50; bolt,shop,2027-02-01,50",
    "routes": "route,item,site,cost; old,bolt,shop,1; new,bolt,shop,2",
    "inputs": "item,component,quantity; bolt,steel,2",
    "purchases": "supplier,item,site,price; north,steel,shop,1",
    "policies": "holding_cost; 1",
}


def made(run, quantity, **cells):
    return run.send(
        "actuals.reported", {"table": "production", "rows": [{"route": "old", "quantity": quantity} | cells]}
    )


def test_a_mistyped_report_in_the_first_plan_does_not_become_firm():
    run = Run(2, {"firm": 1}, actual_production="route,period,quantity; old,2027-01-01,1000", **TABLES)
    run.update("policies", {"holding_cost": 2})
    assert (run.series("production"), run.series("purchases")) == ([1000, 0], [2000, 0])
    assert (made(run, 10).series("production"), run.series("purchases")) == ([50, 50], [100, 100])
    run.update("demand", {"item": "bolt", "site": "shop", "period": "2027-01-01", "quantity": 20})
    assert run.series("production") == [50, 20]


def test_a_route_whose_actual_has_another_unit_can_be_removed_and_the_case_exported(tmp_path):
    run = made(Run(2, **TABLES), 0.04, unit="t").close()
    before = run.state
    run.send("table.updated", {"table": "routes", "remove": [{"route": "old"}]})
    assert (run.state, run.series("production", route="new")) == (before, [50, 0])
    (path := tmp_path / "case.xlsx").write_bytes(case_workbook(CaseFolder(run.case, tmp_path, ())))
    assert [row.route for row in read_case(path).tables["routes"]] == ["new"]
