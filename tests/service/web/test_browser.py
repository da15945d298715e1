"""The console in real Chromium."""

import shutil
import threading
from functools import partial

import pytest
from playwright.sync_api import expect

from benchmarks.console import chromium
from tests.service.web import kinds
from tests.support.cases import EXAMPLES
from tests.support.daemons import PATIENCE, TOKEN, demand

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def tab():
    """A tab that polls five times as often, and its script errors, dialogs and breaches of policy."""
    with chromium() as browser:
        page, faults = browser.new_page(locale="en-GB", reduced_motion="reduce"), []
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.add_init_script("{ const later = setTimeout; setTimeout = (work, ms) => later(work, ms / 5); }")
        yield page, faults


@pytest.fixture
def page(tab):
    """The tab, signed out. Any fault fails the test."""
    page, faults = tab
    faults.clear()
    page.set_viewport_size({"width": 1024, "height": 600})
    yield page
    page.goto("about:blank")
    page.context.clear_cookies()
    page.context.set_offline(False)
    assert faults == []


def enter(page, served, address=""):
    page.goto(f"{served.url}/login?token={TOKEN}&next=/plans/{served.name}/{address}".removesuffix("/"))


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_signing_in_leads_to_the_page_that_was_asked_for(served, page):
    page.goto(f"{served.url}/plans/{served.name}/shipments")
    page.get_by_label("Access token").fill("wrong")
    button(page, "Sign in").click()
    expect(page.get_by_role("alert")).to_have_text("This token is not known.")
    page.get_by_label("Access token").fill(TOKEN)
    button(page, "Sign in").click()
    expect(page.locator("h1")).to_have_text("Shipments")
    assert page.evaluate("document.cookie") == ""
    button(page, "Sign out").click()
    expect(page.locator("h1")).to_have_text("Sign in")
    enter(page, served)
    expect(page.locator("h1")).to_have_text("Overview")
    assert TOKEN not in page.url


def test_a_late_ship_goes_from_form_to_preview_to_published_diff(served, page):
    enter(page, served)
    page.get_by_role("link", name="V-3").click()
    page.get_by_label("Date of arrival").fill("2027-04-02")
    button(page, "Preview the change").click()
    expect(page.locator("h1")).to_have_text("Preview")
    sentences = page.locator(".sentence").all_inner_texts()
    assert sentences[0] == "V-3 moved from 3 March to 2 April."
    assert "Arrival V-3 does not bring wheat until 2 April." in sentences
    assert served.json("status")["version"] == 1
    button(page, "Apply and publish").click()
    page.get_by_role("link", name="Published as version 2").click()
    expect(page.locator("h1")).to_have_text("From version 1 to 2")
    assert page.locator(".sentence").all_inner_texts() == sentences


def test_a_bad_upload_shows_its_errors_in_place(served, page):
    enter(page, served, "report/upload")
    rows = b"item,site,period,quantity\nwheat,plant,2027-02-01,lots\nwheat,plant,2027-13-01,5\n"
    page.get_by_label("Spreadsheet").set_input_files(
        {"name": "demand.csv", "mimeType": "text/csv", "buffer": rows}
    )
    button(page, "Preview the change").click()
    expect(page.locator("h2")).to_have_text("2 problems, so nothing was changed")
    expect(page.locator("td.wrong")).to_contain_text(['"lots" is not a number', '"2027-13-01" is not a date'])
    expect(page.locator("td.wrong").get_by_role("img", name="Problem")).to_have_count(2)
    assert served.json("status")["version"] == 1


@kinds.on(partial(kinds.named_with_html, kinds.storing))
def test_an_item_named_with_html_stays_text(served, tmp_path, page):

    def stays_text():
        expect(page.locator("main")).to_contain_text(kinds.HTML)
        assert page.locator("img, b").count() == 0

    enter(page, served)
    stays_text()
    for address in ("silos", "stock", "report/demand"):
        page.goto(f"{served.url}/plans/{served.name}/{address}")
        stays_text()
    page.get_by_label("Site").select_option("plant")
    page.get_by_label("New total").fill("70")
    button(page, "Preview the change").click()
    button(page, "Apply and publish").click()
    expect(page.locator("main")).to_contain_text("Published as version 2")
    stays_text()

    (tmp_path / "plan.html").write_bytes(served.get(f"/plans/{served.name}/plan.html").content)
    page.goto((tmp_path / "plan.html").as_uri())
    stays_text()
    expect(page.locator("aside")).to_have_css("position", "sticky")


def test_a_change_is_made_by_keyboard_alone(served, page):
    keys = page.keyboard

    def tab_to(target):
        target.wait_for()
        for _ in range(40):
            keys.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                expect(target).to_have_css("outline-style", "solid")
                return
        pytest.fail(f"Tab does not reach {target}")

    page.goto(f"{served.url}/plans/{served.name}")
    expect(page.get_by_label("Access token")).to_be_focused()
    keys.type(f"{TOKEN}\n")
    tab_to(page.get_by_role("link", name="Skip to the content"))
    keys.press("Enter")
    expect(page.locator("main")).to_be_focused()
    for name in ("Report a change", "Demand"):
        tab_to(page.locator("main").get_by_role("link", name=name))
        keys.press("Enter")
    tab_to(page.get_by_label("Site").and_(page.locator("[required]")))
    keys.type("pl")
    tab_to(page.get_by_label("New total"))
    keys.type("70\n")
    tab_to(button(page, "Apply and publish"))
    keys.press("Enter")
    expect(page.locator("main")).to_contain_text(
        "Demand for wheat at plant in January went from 100 to 70 t."
    )
    expect(page.locator("main")).to_contain_text("Published as version 2")


@kinds.on(kinds.assembling)
def test_search_and_type_ahead_work_from_the_keyboard(served, page):
    keys = page.keyboard
    enter(page, served)
    keys.press("/")
    keys.type("rodamiento")
    expect(page.get_by_role("option")).to_have_text(["B/6203Rodamiento de cañónItem"])
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(page.locator("h1")).to_have_text("B/6203")
    page.get_by_role("link", name="Change demand").click()
    (field := page.get_by_label("Item", exact=True).and_(page.locator("input"))).fill("hand c")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(["cartHand cart"])
    keys.press("ArrowDown")
    keys.press("Enter")
    expect(field).to_have_value("cart")
    expect(page.get_by_role("listbox")).to_be_hidden()
    expect(page.locator("h1")).to_have_text("Report a change")


def test_a_page_updates_by_itself_and_keeps_the_focus(served, page):
    solve = threading.Event()
    enter(page, served)
    page.get_by_role("link", name="Workbook").focus()
    served.solver.before = lambda call: solve.wait(PATIENCE) and call
    served.offer(*demand(130))
    try:
        expect(page.locator("#status-badge")).to_contain_text("Replanning")
    finally:
        solve.set()
    expect(page.locator("main")).to_contain_text("Demand for 30 t of wheat at plant is lost in March.")
    expect(page.locator("#status-badge")).to_contain_text("Up to date Version 2")
    expect(page.get_by_role("link", name="Workbook")).to_be_focused()
    page.context.set_offline(True)
    expect(page.get_by_text("No connection")).to_be_visible()


def test_an_update_waits_for_a_filter_that_is_being_set(served, page):
    enter(page, served, "shipments")
    page.get_by_role("combobox", name="Carrier").select_option("own")
    served.send(*demand(90))
    expect(page.locator("#status-badge")).to_contain_text("Version 2")
    for _ in range(2):
        page.wait_for_event("requestfinished", lambda request: request.url.endswith("/pulse"))
    expect(page.get_by_role("combobox", name="Carrier")).to_have_value("own")


@kinds.on(kinds.storing)
def test_no_page_is_wider_than_a_phone(served, page):
    page.set_viewport_size({"width": 360, "height": 700})
    enter(page, served)
    page.get_by_role("link", name="Español").click()
    for address in page.locator("#menu a").evaluate_all("links => links.map(link => link.href)"):
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address


def plant_for_four_weeks(folder):
    """The example `plant`, whole but for its horizon. Its gap, and not the clock, stops the search."""
    settings = shutil.copytree(EXAMPLES / "plant", folder) / "case.toml"
    text = settings.read_text().replace("horizon = 26", "horizon = 4")
    settings.write_text(text + "\n[solver]\ngap = 0.2\ntime_limit = 100\n")
    return folder


@kinds.on(plant_for_four_weeks)
def test_a_planner_s_week(served, page, receiver):
    served.subscribe(receiver, plan=served.name)
    main = page.locator("main")

    def published():
        """The summary of the version that was just published, as the page and the subscriber have it."""
        expect(page.get_by_role("link", name="Published as version")).to_be_visible()
        summary = receiver.wait("plan.published")["data"]["summary"]
        assert " ".join(page.locator(".sentence").all_inner_texts()) == summary
        return summary

    # Sales ask for a date, and book the order.
    enter(page, served, "promise")
    for label, text in (
        ("Item", "F0056"),
        ("Quantity", "1500"),
        ("Wanted on", "2027-01-20"),
        ("Customer", "Acme"),
    ):
        main.get_by_label(label, exact=True).fill(text)
    main.get_by_label("Site").select_option("Plant")
    button(page, "Find the date").click()
    expect(main).to_contain_text("We can deliver 1,500 packs of F0056 from Plant in the week of 18 January")
    button(page, "Book it as order P-1").click()
    assert published().startswith("Order P-1 (Acme) is new")

    # A supplier slips.
    page.goto(f"{served.url}/plans/{served.name}/report/ship?arrival=PO-4524")
    page.get_by_label("Date of arrival").fill("2027-01-29")
    button(page, "Preview the change").click()
    button(page, "Apply and publish").click()
    summary, cause = published(), served.json("why")["causes"][0]
    assert cause["text"] in summary and "P-1" in cause["orders"]

    # The overview leads to the cause, and that to the customers whom it hurts.
    page.get_by_role("link", name="Overview").click()
    page.get_by_role("link", name="Arrives too late · PO-4524 · R0038").click()
    expect(main).to_contain_text(
        "Arrival PO-4524 from S006 does not bring Sleeve, size 1 (R0038) until 29 Jan"
    )
    expect(page.get_by_role("row").filter(has_text="Acme")).to_contain_text("days late")

    # The cure is tried, and then agreed.
    button(page, "Try the cure").click()
    expect(main).to_contain_text("on time again")
    assert served.json("why")["causes"][0] == cause
    button(page, "Apply and publish").click()
    assert "on time again" in published()
    assert "PO-4524" not in [each["limit"] for each in served.json("why")["causes"]]

    # The week's orders are placed, one of them for more than was planned.
    page.get_by_role("link", name="To do").click()
    page.get_by_role("link", name="Orders to place").click()
    orders = [action for action in served.json("actions") if action["action"] == "order"]
    first, more = orders[0], round(orders[0]["quantity"]) + 100
    with page.expect_download() as download:
        page.get_by_role("link", name=f"Workbook for {first['supplier']}").click()
    assert first["supplier"] in download.value.suggested_filename
    page.get_by_label(f"Quantity of {first['item']}").fill(str(more))
    expect(page.locator("output")).to_have_text("Ticked: 1")
    page.get_by_label("Tick all: Orders to place").press("Space")
    button(page, "Mark placed").click()
    expect(main).to_contain_text(f"{len(orders)} lines are marked placed")
    button(page, "Apply and publish").click()
    expect(main).to_contain_text("Done. The list is up to date.")
    assert not {each["id"] for each in orders} & {each["id"] for each in served.json("actions")}
    changes = receiver.wait("plan.published")["data"]["changes"]
    bought = [change["after"] for change in changes if change["table"] == "purchases" and change["after"]]
    assert (first["item"], more) in [(line["item"], line["quantity"]) for line in bought]
