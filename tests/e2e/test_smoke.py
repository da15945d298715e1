"""One pass through everything that a dependency does for us. `make lowest` runs it on the oldest versions."""

import io
import json

import httpx
import openpyxl
import pytest

from service.cli import main
from tests.service.web.browsing import visit
from tests.support.daemons import PATIENCE, TOKEN, demand, replan, write_case


def test_the_daemon_its_api_and_its_console(serve, tmp_path, postgres, receiver):
    schedule = '[[schedule]]\nname = "monthly"\ncron = "0 6 15 * *"\n'
    daemon = serve(write_case(tmp_path / "shop", schedule), db=postgres)
    daemon.subscribe(receiver)
    assert daemon.send(*demand(90))["version"] == receiver.wait("plan.published")["data"]["version"] == 2
    assert daemon.offer(*demand("many")).status_code == 422
    assert daemon.move_clock("2027-02-02")["first_period"] == "2027-02-01"
    assert 'replan_plan_version{plan="shop"} 3.0' in daemon.get("/metrics").text
    assert "/v1/plans/{name}/events" in daemon.json("/openapi.json")["paths"]
    assert daemon.get("/docs").status_code == 200

    with httpx.Client(base_url=daemon.url, timeout=PATIENCE, trust_env=False) as browser:
        overview = visit(browser, "/").press("Sign in", token=TOKEN)
        menu = [link.get("href") for link in overview.root.find(".//nav") if link.tag == "a"]
        assert len(menu) > 8 and {visit(browser, address).status for address in menu} == {200}
        rows = b"item,site,period,quantity\nwheat,plant,2027-03-01,80\n"
        form = visit(browser, "/plans/shop/report/upload")
        preview = form.press("Preview the change", files={"file": ("demand.csv", rows)})
        assert "Published as version 4" in preview.press("Apply and publish").settled().text
        book = openpyxl.load_workbook(io.BytesIO(browser.get("/plans/shop/plan.xlsx").content))
        assert len(book.sheetnames) > 1
        assert "Costo neto" in overview.follow("Español").text
    assert daemon.stop() == 0, daemon.output


def test_no_library_prints_into_the_json(tmp_path):
    with pytest.raises(SystemExit):
        main(["init", "port-month", str(tmp_path), "--xlsx"])
    assert json.loads(replan("solve", tmp_path, "--json").stdout)["status"] == "optimal"


@pytest.mark.parametrize(
    ("arguments", "status", "output"),
    [
        ("--help", 0, "backtest"),
        ("solve --help", 0, "--time-limit"),
        ("solve", 2, "Missing argument"),
        ("token create erp --right all", 2, "Invalid value"),
        ("token create erp", 0, "replan_"),
        ("solve shop --out plan.html", 0, "Net cost 560 USD"),
        ("size furnace", 0, "Best size"),
    ],
)
def test_the_command(shop, monkeypatch, capsys, arguments, status, output):
    monkeypatch.chdir(shop.parent)
    with pytest.raises(SystemExit) as ended:
        main(arguments.split())
    assert (ended.value.code, output in "".join(capsys.readouterr())) == (status, True)
