"""The pages that a plant needs: items, search, sales orders, the load map, and totals."""

import pytest
from markupsafe import Markup

from horizon.messages import join
from service.plans.archive import Archive
from service.web.presentation.mentions import Mentions
from service.web.presentation.names import Names
from service.web.presentation.translator import Translator
from tests.service.web import kinds
from tests.service.web.browsing import on_plan, text_of
from tests.support.cases import make_case

PREVIEW, APPLY = "Preview the change", "Apply and publish"
BEARING = "items/B%2F6203"


@pytest.fixture(scope="module")
def works(hosting):
    return hosting({"works": kinds.assembling, "changing": kinds.assembling})


@pytest.fixture
def go(works, sign_in):
    return sign_in(on_plan(works, "works"))


def test_an_items_page_has_its_record_and_leads_down_and_up(go):
    cart = go("items/cart")
    assert "Hand cart · Carts · Unit: pcs" in cart.text and "Runs short Feb ’27 Backlog" in cart.text
    assert ["Sales orders", "10", "10", "", ""] in cart.rows
    assert ["Planned production", "10", "", "10", ""] in cart.rows
    assert ["Backlog", "", "10", "", ""] in cart.rows
    bearing = cart.follow("wheel").follow("B/6203")
    assert bearing.rows[2:8] == [
        ["Opening stock", "20", "", "", ""],
        ["Open receipts", "", "", "10", ""],
        ["Planned purchases", "", "", "10", ""],
        ["Use by parents", "20", "", "20", ""],
        ["Closing stock", "0", "0", "0", "0"],
        ["Orders to place", "10", "", "", ""],
    ]
    assert "Holds up 1 item" in bearing.text and "PO-1" in text_of(bearing.main.find(".//ul[@class='notes']"))
    assert ["S1 Osaka Bearings", "3 USD", "2 months", "10 pcs"] in bearing.rows
    assert ["wheel Wheel", "1 pcs"] in bearing.rows
    assert ["SO-2 Zenith", "10 pcs cart", "10 Feb 2027", "19 days late"] in bearing.rows
    assert go("items/X1").status == 200 and go("items/nothing").status == 404
    assert text_of(go("items").follow("..").main.find(".//h1")) == ".."


def test_search_finds_by_code_or_description_and_goes_straight_to_a_sure_match(go):
    def found(text):
        return go(f"search?q={text}").reply.url.raw_path.decode().removeprefix("/plans/works/")

    assert found("canon+RODA") == found("b/6203") == BEARING
    assert found("osaka") == "orders?supplier=S1"
    assert (found("so-2"), found("po-1")) == ("deliveries?order=SO-2", "ships?arrival=PO-1")
    assert (found("lathe"), found("X1")) == ("resources?resource=lathe", "items/X1")
    assert [row[0] for row in go("search?q=zen").rows[1:]] == ["Zenith", "SO-2", "SO-3"]
    assert "0 results for “<zzz>”" in go("search?q=<zzz>").text
    offered = go.client.get("/plans/works/suggestions?kind=item&q=x").json()
    assert [each["name"] for each in offered["options"]] == [f"X{n}" for n in range(10)]
    assert offered["note"] == "20 more"


def test_many_names_are_typed_and_few_are_chosen(go):
    form = go("report/demand").main
    assert form.find(".//input[@name='item']").get("data-suggest") == "/plans/works/suggestions?kind=item"
    assert text_of(form.find(".//select[@name='site']/option[@selected]")) == "plant · Main works"
    assert 'did you mean "cart"' in go("report/demand").press(PREVIEW, item="crt", quantity="1").error("item")


def test_lists_are_filtered_sorted_and_totalled(go):
    def items(query):
        return [row[0].split()[0] for row in go(f"items?{query}").rows[1:]]

    assert items("family=Parts") == ["B/6203", "grease", "wheel"]
    assert items("supplier=S1") == items("item=rodamiento") == items("part_of=wheel") == ["B/6203"]
    assert items("item=X1") == ["X1"] and items("sort=-on_hand")[:2] == ["B/6203", "grease"]
    assert ["Parts", "3", "20 pcs + 7 kg", "", "40 pcs", "10 pcs", ""] in go("items?tab=family").rows
    assert ["Parts kg", "7", "7", "7", "7"] in go("stock?tab=family").rows
    assert ["S1 Osaka Bearings", "30", "", "", ""] in go("orders").follow("By supplier").rows


def test_sales_orders_show_their_lateness(go):
    page = go("deliveries")
    assert "On time and in full 50.0% 1 of 2 lines" in page.text
    assert ["Zenith", "2", "1", "19 days"] in page.rows
    assert [row[:2] for row in page.rows[-3:]] == [
        ["SO-2 Zenith", "19 days late"],
        ["SO-1 Acme", "On time"],
        ["SO-3 Zenith", "Due after the plan"],
    ]
    assert [row[0] for row in page.follow("Late or short").rows[1:]] == ["SO-2 Zenith"]


def test_the_load_map_marks_overtime_and_full_resources(go):
    page = go("resources")
    assert page.rows[2:4] == [
        ["bench mean 60%", "120%", "", "120%", ""],
        ["lathe mean 50%", "100%", "", "100%", ""],
    ]
    assert [cell.get("class") for cell in page.main.iterfind(".//td[@title]")] == ["over"] * 2 + ["full"] * 2
    assert page.follow("bench").rows[-2:] == [
        ["Setups", "2", "", "2", ""],
        ["cart Hand cart", "10", "", "10", ""],
    ]


def test_a_case_with_no_ships_speaks_of_deliveries(go):
    for address in ("", "ships", "report/ship", "studies"):
        words = text_of(go(address).root.find(".//body")).lower().split()
        assert {"ship", "ships", "cargo", "manifest"}.isdisjoint(words) and "deliveries" in words, address
    silos = make_case(items="item; a", silos="silo,site,capacity; one,x,5")
    assert Translator("en", silos).term("ships") == "Ships"


def test_an_order_is_changed_by_its_form_and_its_item_tells_what_changed(works, sign_in):
    go = sign_in(on_plan(works, "changing"))
    form = go("deliveries").follow("SO-2")
    form.press(PREVIEW, period="2027-04-15", priority="1").press(APPLY).settled()
    assert ["SO-2 Zenith", "On time", "cart Hand cart", "10 pcs", "15 Apr 2027", "Apr 2027"] in go(
        "deliveries"
    ).rows
    page = go("items/wheel")
    assert "What changed in version 2" in page.text
    assert ["press · wheel · plant Apr 2027 · Production", "Quantity new", "–", "20", "+20"] in page.rows
    assert "cart" not in " ".join(row[0] for row in page.follow("Show all").rows)
    new = {"order": "SO-4", "customer": "Acme", "item": "grease", "period": "2027-02-02", "quantity": "3"}
    go("report/order").press(PREVIEW, **new).press(APPLY).settled()
    go("report/order").press(PREVIEW, order="SO-1", status="cancelled").press(APPLY).settled()
    assert [row[0] for row in go("deliveries").rows[1:]] == ["SO-4 Acme", "SO-2 Zenith", "SO-3 Zenith"]
    forecast = {"item": "grease", "period": "2027-02-01", "quantity": "5", "kind": "forecast"}
    go("report/demand").press(PREVIEW, **forecast).press(APPLY).settled()
    assert go("items/grease").rows[2:4] == [["Forecast", "", "5", "", ""], ["Sales orders", "", "3", "", ""]]


def test_a_diff_from_memory_is_the_one_that_the_stored_plans_give(works):
    on_plan(works, "changing").send("arrival.updated", {"arrival": "PO-1", "date": "2027-02-05"})
    plan = works.daemon.plans["changing"]
    last = plan.status().version
    for language in (None, "es"):
        kept = plan.diff(last - 1, last, language)
        assert kept.changes is plan.diffs.get(last).diff.changes
        assert kept == Archive(plan.db, plan.name).diff(last - 1, last, language)


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("A-1, A-10 and A-1-B.", "[A-1], [A-10] and A-1-B."),
        ("bread flour or bread.", "[bread flour] or [bread]."),
        ("100 t of 100234 in 2027", "100 t of [100234] in 2027"),
        ("shortbread & <b>", "shortbread &amp; &lt;b&gt;"),
        ("mill lacks bread. mill waits at mill.", "(mill) lacks [bread]. (mill) waits at mill."),
    ],
)
def test_items_are_linked_in_a_text_and_a_name_that_opens_a_sentence_is_set_off(text, marked):
    case = make_case(items="item; A-1; A-10; bread; bread flour; 100; 2027; 100234; mill", sites="site; mill")
    html = str(Mentions(Names(case), lambda page: page).sentences(text))
    for item in Names(case).of("item"):
        anchor = Markup('<a class="item" href="items/{}">{}</a>').format(item.replace(" ", "%20"), item)
        html = html.replace(anchor, f"[{item}]")
    assert html.replace('<span class="name">', "(").replace("</span>", ")") == marked


def test_a_name_that_opens_a_message_keeps_its_case():
    assert Translator("en").message(join(": ", ["mixer0", "too full"])) == "mixer0: too full"
