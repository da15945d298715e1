"""Sizing, and then investing and paying for it, in a daemon."""

import pytest

from tests.support.cases import EXAMPLES, known_case
from tests.support.daemons import wait_for


def test_a_plant_is_sized_and_its_sizes_become_options_that_the_plan_takes_and_keeps(embed, tmp_path):
    folder = tmp_path / "furnace"
    folder.mkdir()
    for file in (EXAMPLES / "furnace").iterdir():
        (folder / file.name).write_text(file.read_text().replace("horizon = 40", "horizon = 2"))
    daemon = embed(folder)
    sizing = daemon.get("/v1/plans/furnace/sizing").json()
    assert sizing["capacity"] == pytest.approx(13.539, abs=5e-4)
    assert daemon.get("/v1/plans/furnace/sizing", params={"plant": "kiln"}).status_code == 422

    tables = known_case("furnace").model_dump(mode="json", exclude_none=True)["tables"]
    body = {name: tables[name] for name in ("plants", "plant_products")}
    assert daemon.post("/v1/sizing", json=body).json() == sizing
    refused = daemon.post("/v1/sizing", json=body | {"plant_products": body["plant_products"][1:]})
    assert (refused.status_code, "add up to 0.65" in refused.text) == (422, True)

    daemon.send("table.updated", {"table": "accounts", "rows": [{"account": "bank", "balance": 25e6}]})
    for table, rows in daemon.get("/v1/plans/furnace/sizing/options").json()["tables"].items():
        assert daemon.send("table.updated", {"table": table, "rows": rows})["status"] == "applied"
    first = daemon.plan()["tables"]
    assert [row["investment"] for row in first["investments"]] == ["furnace 6.77 MW"]

    daemon.move_clock("2027-04-02")
    later = wait_for(lambda: (plan := daemon.plan())["first_period"] == "2027-04-01" and plan)["tables"]
    assert "investments" not in later
    assert later["cash_flow"][0]["opening"] == first["cash_flow"][0]["closing"]
    assert later["profit"][0]["depreciation"] == first["profit"][0]["depreciation"] < 0
