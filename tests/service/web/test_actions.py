"""Actions, root causes and promises on a served plan, by the console with no script and by the API."""

import io
import re

from openpyxl import load_workbook

from tests.service.web import kinds
from tests.support.daemons import wait_for, write_case


def workshop(folder):
    """Bolts take two months, and the open order for them is late. Nuts can be bought in time."""
    return write_case(
        folder,
        items="item,unit,whole,description; bolt,,true,Hex bolt; nut,kg,,; pin,,true,",
        sites="site; plant",
        demand="item,site,period,quantity,order,customer; bolt,plant,2027-01-20,10,S-1,Acme;"
        "nut,plant,2027-02-01,5,,; pin,plant,2027-02-01,8,,",
        arrivals="arrival,item,site,date,quantity,supplier; PO-1,bolt,plant,2027-02-10,10,Osaka",
        purchases="supplier,item,site,price,lead_periods; Osaka,bolt,plant,1,2; Leeds,nut,plant,2,1;"
        "Osaka,pin,plant,3,1",
        policies="holding_cost,backlog_cost; 1,20",
        lanes=None,
        carriers=None,
    )


def overstocked(folder):
    """One bolt is missing, and a hundred would have to be stored a month longer to get it."""
    return write_case(
        folder,
        items="item; bolt",
        sites="site; plant",
        demand="item,site,period,quantity; bolt,plant,2027-01-20,1; bolt,plant,2027-02-20,100",
        arrivals="arrival,item,site,date,quantity; PO-1,bolt,plant,2027-02-10,101",
        policies="holding_cost,backlog_cost; 1,20",
        lanes=None,
        carriers=None,
    )


def wordy(folder):
    """A late order holds up three items with long descriptions."""
    parts = ("bolt", "nut", "pin")
    return write_case(
        folder,
        items="item,description;" + ";".join(f"{each},{'stainless ' * 6}{each}" for each in parts),
        sites="site; plant",
        demand="item,site,period,quantity;" + ";".join(f"{each},plant,2027-01-20,1" for each in parts),
        arrivals="arrival,item,site,date,quantity;" + ";".join(f"PO-1,{x},plant,2027-02-10,1" for x in parts),
        policies="backlog_cost; 20",
        lanes=None,
        carriers=None,
    )


def sheet(reply):
    return list(load_workbook(io.BytesIO(reply.content)).worksheets[0].values)


@kinds.on(workshop)
def test_the_api_lists_previews_and_carries_out_actions(served):
    base, (nut, pin, bolt) = f"/v1/plans/{served.name}", served.json("actions")
    assert [
        (a["action"], a["item"], a["site"], a["quantity"], a["period"], a["arrival"]) for a in (nut, bolt)
    ] == [
        ("order", "nut", "plant", 5, "2027-01-01", None),
        ("expedite", "bolt", "plant", 10, "2027-01-01", "PO-1"),
    ]
    assert (bolt["saving"], served.json("actions", exact=1)[2]["saving"]) == (200, 200)
    first = sheet(served.get(base, params={"format": "xlsx"}))
    assert [row[0] for row in first[1:]] == ["Action", "Order", "Order", "Bring forward"]
    own = sheet(
        served.get(f"{base}/actions", params={"format": "xlsx", "supplier": "Osaka", "language": "es"})
    )
    assert own[0][0] == "Líneas para Osaka" and len(own) == 4 and "Ahorro (USD)" not in own[1]

    body = {"actions": [{"id": nut["id"], "quantity": 7}, {"id": bolt["id"]}]}
    tried = served.post(f"{base}/actions", json=body | {"preview": True}).json()
    assert tried["diff"]["cost_changes"]["backlog"] == -200 and served.json("events") == []
    assert (
        served.post(f"{base}/actions", json={"actions": [{"id": pin["id"], "quantity": 0.5}]}).status_code
        == 422
    )
    receipt = served.post(f"{base}/actions", json=body).json()["receipts"][-1]
    wait_for(lambda: served.json(f"events/{receipt['id']}")["status"] == "applied")
    assert served.json("actions") == [pin] and served.post(f"{base}/actions", json=body).status_code == 409
    assert sheet(served.get(f"{base}/versions/1", params={"format": "xlsx"})) == first


@kinds.on(workshop)
def test_the_api_promises_and_books(served):
    route, inquiry = f"/v1/plans/{served.name}/promises", {"item": "bolt", "quantity": 200}
    token = served.post("/v1/tokens", json={"name": "sales", "right": "read"}).json()["token"]
    reader = {"Authorization": f"Bearer {token}"}
    answer = served.post(route, json=inquiry, headers=reader).json()
    assert (answer["date"], answer["cost"], answer["limits"][0]["limit"]) == ("2027-03-01", 200, "Osaka")
    assert served.post(route, json=inquiry | {"book": True}, headers=reader).status_code == 403
    assert served.post(route, json=inquiry | {"item": "bolts"}).json()["problems"][0]["field"] == "item"
    receipt = served.post(route, json=inquiry | {"book": True, "order": "S-2"}).json()["receipt"]
    wait_for(lambda: served.json(f"events/{receipt['id']}")["status"] == "applied")
    row = served.plan()["tables"]["deliveries"][-1]
    assert (row["order"], row["period"], row["quantity"], row["late"]) == ("S-2", "2027-03-01", 200, 0)


@kinds.on(workshop)
def test_lines_are_filtered_checked_and_made_firm(served, sign_in):
    go, (nut, pin, _) = sign_in(served), served.json("actions")
    page = go("actions?supplier=Osaka&show=order")
    assert "pin" in page.text and "5 kg" not in page.text and "The one line that matches" in page.text
    assert "Tick at least one line." in page.press("Make firm").text
    for wrong in ("2.5", "lots", "-1", ""):
        assert page.press("Make firm", line=pin["id"], **{f"quantity-{pin['id']}": wrong}).status == 422

    stale = go("actions").press("Mark placed", line=nut["id"])
    preview = page.press("Make firm", all="on", **{f"quantity-{pin['id']}": "9"})
    assert "1 line is made firm" in preview.text and "9 was 8" in preview.text
    preview.press("Apply and publish")
    wait_for(lambda: "Done. The list is up to date." in preview.press("Apply and publish").text)
    assert [(each["quantity"], each["firm"]) for each in served.json("actions")[:2]] == [
        (5, False),
        (9, True),
    ]
    assert stale.press("Apply and publish").status == 409 and len(served.json("events")) == 1


@kinds.on(workshop)
def test_a_cause_names_its_customers_and_its_cure_can_be_saved(served, sign_in):
    go = sign_in(served)
    assert "1 sales order is late or short : Acme" in go("shortages").text
    cause = go("shortages").follow("Arrives too late · PO-1 · bolt")
    assert ["Acme", "S-1", "bolt Hex bolt", "10", "20 Jan 2027", "12 days late"] in cause.rows
    tried = cause.press("Try the cure")
    assert "This cure saves 200" in tried.text
    saved = tried.press("Save", scenario="sooner")
    assert "sooner" in saved.text and served.json("scenarios")[0]["cost_change"] == -200
    assert "no longer has this cause" in go("shortages?cause=other").text
    assert "Posible solución: adelante PO-1 a enero." in go("shortages?lang=es").text


@kinds.on(overstocked)
def test_a_cure_that_does_not_pay_says_so(served, sign_in):
    page = sign_in(served)("shortages")
    assert "A possible cure: bring PO-1 forward to January." in page.text
    assert re.search(r"This cure costs 80 (\w+ )?more than it saves", page.press("Try the cure").text)


@kinds.on(workshop)
def test_the_list_claims_no_more_than_it_knows(served, sign_in):
    go = sign_in(served)
    text = go("actions").text
    assert "All 2 lines that match (open orders aside)" in text
    assert "Feb 2027" in text and "1 Feb 2027" not in text
    assert "open orders aside" not in go("actions?show=order").text
    assert "mark them placed" not in go("actions?show=open").text


@kinds.on(wordy)
def test_the_overview_leaves_the_effects_of_a_long_cause_to_its_page(served, sign_in):
    overview = sign_in(served)("")
    assert "Arrival PO-1 does not bring" in overview.text and "Demand for" not in overview.text
    assert "Demand for 1 of bolt" in overview.follow("Arrives too late · PO-1").text
