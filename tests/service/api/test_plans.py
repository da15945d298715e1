import io

import openpyxl
import pytest

import horizon
from tests.support.daemons import demand, write_case


def test_one_daemon_keeps_several_cases_apart(embed, shop, tmp_path, db):
    served = embed(shop, write_case(tmp_path / "other", name="año 2", horizon=2), db=db)
    assert served.send(*demand(90), name="shop", id="same")["version"] == 2
    assert served.send(*demand(90), name="año 2", id="same")["version"] == 1
    assert [(plan["name"], plan["version"]) for plan in served.json("/v1/plans")] == [
        ("año 2", 1),
        ("shop", 2),
    ]
    assert 'did you mean "shop"' in served.get("/v1/plans/shoop").json()["detail"]


def test_two_cases_cannot_share_a_name(embed, shop, tmp_path):
    with pytest.raises(horizon.InputError, match='both called "shop"'):
        embed(shop, write_case(tmp_path / "twin"))


def test_any_two_versions_have_a_diff(embed, shop):
    served = embed(shop)
    served.send(*demand(90), id="less")
    served.send(*demand(100), id="back")

    def diff(start, end, **more):
        return served.json("diff", **{"from": start, "to": end}, **more)

    assert served.json("diff") == diff("", "") == diff(2, 3)
    assert (diff(1, 3)["changes"], [cause["id"] for cause in diff(1, 3)["causes"]]) == ([], ["less", "back"])
    assert (diff(2, 2)["changes"], diff(2, 2)["causes"]) == ([], [])
    assert diff(2, 1)["cost_change"] == -diff(1, 2)["cost_change"] != 0
    assert {change["before"] for change in diff(0, 1)["changes"]} == {None}
    assert diff(1, 2, language="es")["summary"] != diff(1, 2)["summary"]
    assert [version["version"] for version in served.json("versions", limit=1, before=3)] == [2]
    for path in ("diff?from=1&to=4", "diff?from=-1", "versions/0", f"versions/{10**30}"):
        assert served.get(f"/v1/plans/shop/{path}").status_code == 404


def test_a_version_can_be_solved_again_from_what_it_records(embed, shop):
    served = embed(shop)
    served.send(*demand(70))
    served.move_clock("2027-02-02")
    served.send(*demand(60))
    plan = served.daemon.plans["shop"]
    for number in (1, 2, 3, 4):
        inputs = plan.inputs(number)
        again = horizon.solve(inputs.case, inputs.state, previous=inputs.previous)
        assert again.same_as(plan.version(number).plan)


def test_plans_and_diffs_download_as_spreadsheets(embed, shop):
    served = embed(shop)
    workbook = served.get("/v1/plans/shop?format=xlsx")
    assert workbook.headers["content-disposition"].endswith("shop-1.xlsx")
    assert "shipments" in map(str.lower, openpyxl.load_workbook(io.BytesIO(workbook.content)).sheetnames)
    assert (
        "2027-01-01,wheat,port,plant,own,60" in served.get("/v1/plans/shop/versions/1?table=shipments").text
    )
    assert served.get("/v1/plans/shop/diff?format=csv").headers["content-type"].startswith("text/csv")


def test_probes_and_metrics_need_no_token(embed, shop):
    served = embed(shop)
    served.send(*demand(90))
    del served.client.headers["Authorization"]
    assert [served.get(path).status_code for path in ("/healthz", "/readyz", "/docs")] == [200] * 3
    metrics = served.get("/metrics").text
    for line in (
        'replan_plan_version{plan="shop"} 2.0',
        'replan_plan_gap{plan="shop"} 0.0',
        'replan_plan_age_seconds{plan="shop"} ',
        'replan_solve_seconds_count{plan="shop"} ',
        'replan_events_accepted_total{plan="shop"} 1.0',
        "replan_webhook_backlog 0.0",
    ):
        assert f"\n{line}" in metrics


def test_a_load_balancer_may_probe_with_head(embed, shop):
    served = embed(shop)
    assert [served.client.head(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]
