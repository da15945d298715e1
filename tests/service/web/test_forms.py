import io

import openpyxl
import pytest

from tests.service.web import kinds
from tests.service.web.browsing import text_of
from tests.support.daemons import MONTHS, demand

PREVIEW, APPLY = "Preview the change", "Apply and publish"
JANUARY, FEBRUARY, MARCH, APRIL = MONTHS[:4]
LANE = {"item": "wheat", "origin": "port", "destination": "plant", "carrier": "own"}
WHEAT = {"item": "wheat", "site": "plant"}
HEAD = "item,site,period,quantity\n"

FORMS = {
    "a new ship": (
        "ship",
        {"arrival": "Extra", "date": "2027-03-09", "site": "port", "item0": "wheat", "quantity0": "40"},
        "arrival.updated",
        {
            "arrival": "Extra",
            "date": "2027-03-09",
            "site": "port",
            "cargo": [{"item": "wheat", "quantity": 40}],
        },
    ),
    "demand": (
        "demand",
        {"site": "plant", "period": MARCH, "until": APRIL, "quantity": "80.5"},
        "demand.updated",
        {"rows": [WHEAT | {"period": month, "quantity": 80.5} for month in (MARCH, APRIL)]},
    ),
    "availability": (
        "availability?table=carriers",
        {"carrier": "own", "period": MARCH, "max_trips": "0"},
        "availability.updated",
        {"table": "carriers", "rows": [{"carrier": "own", "period": MARCH, "max_trips": 0}]},
    ),
    "actuals": (
        "actuals?table=shipments",
        LANE | {"carrier": "hired", "quantity": "70"},
        "actuals.reported",
        {"table": "shipments", "rows": [LANE | {"carrier": "hired", "period": JANUARY, "quantity": 70}]},
    ),
    "a stock count": (
        "count",
        {"site": "plant", "quantity": "35", "as_of": JANUARY},
        "table.updated",
        {"table": "on_hand", "rows": [WHEAT | {"quantity": 35, "as_of": JANUARY}]},
    ),
    "a pin": (
        "pin?table=shipments",
        LANE | {"period": MARCH, "quantity": "20"},
        "table.updated",
        {"table": "pins", "rows": [LANE | {"decision": "shipments", "period": MARCH, "quantity": 20}]},
    ),
}


def upload(go, content, name="demand.csv", **fields):
    return go("report/upload").press(PREVIEW, {"file": (name, content)}, **fields)


@pytest.mark.parametrize("form", FORMS)
def test_a_form_previews_and_stores_nothing_until_it_is_applied(served, sign_in, form):
    address, entered, type, data = FORMS[form]
    before = served.json("events")
    preview = sign_in(served, "events")(f"report/{address}").press(PREVIEW, **entered)
    assert "Nothing has changed yet" in preview.text and served.json("events") == before
    published = preview.press(APPLY).settled()
    assert "Published as version 2" in published.text and published.rows == preview.rows
    event = served.json("events")[-1]
    assert (event["type"], event["data"], event["source"]) == (type, data, "console")
    assert served.json("/v1/audit")[-1]["actor"] == "events"


@kinds.on(kinds.making)
def test_a_project_is_postponed(served, sign_in):
    go = sign_in(served)
    page = go("report/project").press(PREVIEW, periods="1").press(APPLY).settled()
    assert ["flour · plant Jan 2027", "Quantity removed", "100", "–", "−100"] in page.rows
    assert ["bought in · flour · plant Jan 2027", "Quantity removed", "20", "–", "−20"] in page.rows


def test_a_count_of_a_day_to_come_or_before_a_later_count_is_refused(served, sign_in):
    served.send(
        "table.updated", {"table": "on_hand", "rows": [WHEAT | {"quantity": 5, "as_of": "2027-01-31"}]}
    )
    go = sign_in(served)
    for day, words in ((MARCH, "has not come yet"), (JANUARY, "There is a later count")):
        assert words in go("report/count").press(PREVIEW, site="plant", quantity="9", as_of=day).error(
            "as_of"
        )


def test_a_pin_is_listed_and_can_be_taken_away(served, sign_in):
    served.send(*FORMS["a pin"][2:])
    go = sign_in(served)
    go("report/pin").follow("Remove").press(PREVIEW).press(APPLY).settled()
    assert "No line is pinned." in go("report/pin").text


def test_errors_stand_at_their_fields_and_what_was_entered_is_kept(served, sign_in):
    go = sign_in(served)
    for entered, field, error in (
        ({"site": ""}, "site", "This field is required."),
        ({"quantity": "5000000000000"}, "quantity", "is too large"),
        ({"quantity": "nan"}, "quantity", "number"),
        ({"site": "plnt"}, "site", 'did you mean "plant"'),
        ({"period": MARCH, "until": JANUARY}, "until", "before the first period"),
    ):
        page = go("report/demand").press(PREVIEW, **{"site": "plant", "quantity": "7"} | entered)
        assert page.status == 422 and error in page.error(field)
        assert page.main.find(".//input[@name='quantity']").get("value") == entered.get("quantity", "7")
    assert "at least one thing" in go("report/ship").press(PREVIEW, arrival="V-2").text


def test_going_back_from_a_preview_finds_the_form_filled_in(served, sign_in):
    preview = sign_in(served)("report/demand").press(PREVIEW, site="plant", period=MARCH, quantity="70")
    assert preview.follow("Back to the form").press(PREVIEW).rows == preview.rows


def test_applying_twice_sends_one_event(served, sign_in):
    preview = sign_in(served)("report/demand").press(PREVIEW, site="plant", quantity="70")
    assert preview.press(APPLY).settled().reply.url == preview.press(APPLY).reply.url
    assert [event["source"] for event in served.json("events")].count("console") == 1


def test_a_preview_of_an_older_version_is_shown_again_and_not_applied(served, sign_in):
    preview = sign_in(served)("report/demand").press(PREVIEW, site="plant", quantity="70")
    served.send(*demand(60))
    again = preview.press(APPLY)
    assert again.status == 409 and "against version 2" in again.text
    assert served.json("status")["pending"] == 0 and served.json("status")["version"] == 2
    assert "Published as version 3" in again.press(APPLY).settled().text
    assert again.press(APPLY, event="{}").status == 422


def test_a_replan_that_changes_nothing_says_so(served, sign_in):
    assert "Version 1 is still current." in sign_in(served)().press("Replan now").settled().text


def test_an_upload_sends_only_the_rows_that_differ(served, sign_in):
    go, sheet = (
        sign_in(served),
        "Producto;Planta;Mes;Cantidad\nwheat;plant;feb-27;100\nwheat;plant;mar-27;70,5\n",
    )
    preview = upload(go, sheet, "ventas.csv", holds="demand")
    assert "1 row is new or changed" in preview.text
    preview.press(APPLY).settled()
    assert served.json("events")[-1]["data"] == demand(70.5)[1]
    assert "has all of these rows already" in upload(go, sheet, "ventas.csv", holds="demand").text


def test_an_empty_cell_or_a_dash_in_a_wide_forecast_means_none(served, sign_in):
    go, sheet = (
        sign_in(served),
        "item,site,colour,Dec 2026,Feb 2027,Mar 2027,Dec 2029\nwheat,plant,red,,-,,\n",
    )
    preview = upload(go, sheet)
    assert "2 cells are empty, a dash or 0 where the plan has demand" in preview.text
    assert "colour: not read" in preview.text
    preview.press(APPLY).settled()
    rows = served.json("events")[-1]["data"]["rows"]
    assert [(row["period"], row["quantity"]) for row in rows] == [("2027-02-01", 0), ("2027-03-01", 0)]
    assert "has all of these rows already" in upload(go, sheet).text


def test_an_upload_with_two_values_for_one_thing_is_refused(served, sign_in):
    page = upload(sign_in(served), "item,holding_cost\nwheat,1\nwheat,2\n", "policies.csv")
    assert page.status == 422
    assert "Row 2 gives another value for the same thing" in page.text


def test_a_workbooks_errors_are_marked_in_their_cells(served, sign_in):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "demand"
    for row in (
        ["Forecast"],
        HEAD.strip().split(","),
        ["wheat", "plant", MARCH, 5],
        ["weat", "plant", APRIL, 5],
    ):
        book.active.append(row)
    book.save(saved)
    page = upload(sign_in(served), saved.getvalue(), "forecast.xlsx")
    assert page.status == 422
    assert page.rows[-1][:2] == ["4", 'weat "weat" is not in items; did you mean "wheat"?']


def test_a_file_that_is_no_table_is_refused_in_words(served, sign_in):
    go = sign_in(served)
    for name, content in (("demand.csv", b""), ("demand.csv", HEAD), ("a.xlsx", b"PK"), ("a.csv", b"\0\1\2")):
        page = upload(go, content, name)
        assert page.status == 422 and text_of(page.main.find(".//h2")).endswith("so nothing was changed"), (
            name
        )
    assert go("report/upload").press(PREVIEW).error("file") == "This field is required."


@kinds.on(kinds.blending)
def test_an_assay_changes_the_blend_that_is_shown(served, sign_in):
    go = sign_in(served)
    assert go("blends").rows[-1][1] == "75% 75"
    preview = go("report/assay").press(PREVIEW, arrival="V-1", quality0="13.2")
    assert "from 75% to 93.8%" in preview.text
