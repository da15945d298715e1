import pytest

from tests.service.web import kinds
from tests.support.daemons import MONTHS, demand


def keep(go, name, quantity, period=MONTHS[3]):
    preview = go("report/demand").press("Preview the change", site="plant", period=period, quantity=quantity)
    return preview.press("Save", scenario=name)


def test_scenarios_are_saved_added_to_and_compared_side_by_side(served, sign_in):
    go = sign_in(served)
    keep(go, "high", "130")
    keep(go, "low", "80")
    listed = keep(go, "low", "80", MONTHS[2])
    assert "low 2 events" in listed.text
    assert listed.press("Compare side by side", chosen=[]).status == 422
    rows = listed.press("Compare side by side").settled().rows
    assert rows[0] == ["", "Current plan", "high", "low"]
    assert ["Lost", "0", "30", "0"] in rows and ["Shortage", "0", "1,500", "0"] in rows
    assert served.json("status")["version"] == 1


def test_a_scenario_is_tried_again_before_it_is_applied_to_a_newer_plan(served, sign_in):
    go = sign_in(served)
    keep(go, "low", "80")
    served.send(*demand(90))
    assert "Apply and publish" not in go("scenarios").buttons
    page = go("scenarios").press("Try it again").press("Apply and publish").settled()
    assert "Published as version 3" in page.text
    assert "No scenarios yet" in go("scenarios").press("Delete").text
    assert keep(go, "", "80").status == 422


@pytest.mark.parametrize(
    ("button", "entered", "english", "spanish"),
    [
        ("Assess the risk", {"scenarios": "2", "hedge": "on"}, "Hedged, replanned", "Con cobertura"),
        ("Run the backtest", {}, "Never replanning", "Demanda atendida"),
        ("Compare", {}, "Current plan", "Plan vigente"),
    ],
)
def test_a_study_is_started_read_and_deleted(served, sign_in, button, entered, english, spanish):
    go = sign_in(served)
    result = go("studies").press(button, **entered).settled()
    assert english in result.text
    assert result.reply.url.path in go("studies").links
    assert spanish in result.follow("Español").text
    assert result.reply.url.path not in result.follow("English").press("Delete").links


def test_a_studys_wrong_setting_is_marked(served, sign_in):
    page = sign_in(served)("studies").press("Assess the risk", delay_chance="2")
    assert page.status == 422 and "less than or equal to 1" in page.error("delay_chance")


@kinds.on(kinds.sizing)
def test_the_sizing_page_has_the_best_capacity_on_its_curve(served, sign_in):
    page = sign_in(served)("sizing")
    assert "Capacity for most profit 13.54 MW" in page.text
    assert [point.text for point in page.main.findall(".//text[@class='point']")] == ["13.54", "11.76"]
