import re

import pytest

import horizon
from adapters.files import read_case
from service.web import report
from tests.service.web import kinds
from tests.service.web.browsing import parse, text_of
from tests.support.cases import make_case
from tests.support.daemons import SHOP, replan, write_case


def sections(root):
    return [section.get("id").removeprefix("view-") for section in root.find(".//main")]


@pytest.mark.parametrize("kind", kinds.VIEWS)
def test_a_report_has_the_consoles_views_and_nothing_to_fetch(tmp_path, kind):
    case = read_case(kind(tmp_path / "case"))
    root = parse(report.render(horizon.solve(case), case))
    assert sections(root) == ["overview", *kinds.VIEWS[kind]]
    assert {element.tag for element in root.iter()}.isdisjoint({"script", "link", "img", "form"})
    ids = {f"#{element.get('id')}" for element in root.iter()}
    assert {element.get("href") for element in root.iterfind(".//*[@href]")} <= ids
    assert set(re.findall(r"url\((data:|#|.*?\))", root.find(".//style").text)) == {"data:", "#"}


def test_solve_writes_a_report_in_the_cases_language(shop, tmp_path):
    (shop / "case.toml").write_text('language = "es"\n' + (shop / "case.toml").read_text())
    done = replan("solve", shop, "--out", tmp_path / "plan.html")
    assert done.returncode == 0, done.stderr
    assert "Costo neto 560 USD" in text_of(parse((tmp_path / "plan.html").read_text("utf-8")).find(".//main"))


def test_the_consoles_report_has_the_past_too(embed, shop):
    served = embed(shop)
    served.move_clock("2027-02-02")
    reply = served.get("/plans/shop/plan.html")
    assert reply.headers["content-disposition"] == "attachment; filename*=UTF-8''shop-2.html"
    assert sections(parse(reply.text))[-1] == "history"


def test_the_warnings_of_a_plan_with_a_wide_gap_come_before_its_shortages(tmp_path):
    case = read_case(write_case(tmp_path, demand=SHOP["demand"].replace("03-01,100", "03-01,130")))
    plan = horizon.solve(case).with_warnings(["raise time_limit"])
    for gap, first in ((0.04, False), (0.06, True)):
        page = report.render(plan.model_copy(update={"gap": gap, "status": "feasible"}), case)
        assert (page.index("Raise time_limit") < page.index("Demand for 30 t of")) == first


def test_items_and_suppliers_are_shown_with_their_descriptions():
    case = make_case(
        items="item,description; 1001,Rolled oats",
        purchases="supplier,item,site,price,description; V7,1001,x,1,North Mills",
        demand="item,site,period,quantity; 1001,x,2027-01-01,5",
    )
    assert "Rolled oats · V7 (North Mills) → x" in report.render(horizon.solve(case), case)
