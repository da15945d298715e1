import io

import openpyxl
import pytest

from service.web.views import VIEWS
from service.web.words import Words, catalogue
from tests.e2e.harness import MONTHS, demand, write_case
from tests.service.web import kinds
from tests.service.web.browsing import text_of


def crawl(go):
    """Every page that links lead to, but only one of those that differ in what a form is filled with."""
    found, waiting = {}, [go().reply.url.path]
    while waiting:
        address = waiting.pop()
        if (place := address.partition("&")[0].partition("?arrival")[0]) not in found:
            found[place] = page = go(address)
            assert page.status == 200, (address, page.text)
            own = (link for link in page.links if link.startswith("/plans/"))
            waiting += [link for link in own if not any(x in link for x in ("lang=", "xlsx", ".html"))]
    return found


def unlabelled(page):
    labels = list(page.root.iter("label"))
    named = {label.get("for") for label in labels} - {None}
    inside = {control for label in labels for control in label}
    controls = [*page.root.iter("input"), *page.root.iter("select")]
    return [
        c.attrib
        for c in controls
        if c.get("type") != "hidden" and c not in inside and c.get("id") not in named
    ]


@pytest.mark.parametrize("kind", kinds.VIEWS)
def test_every_page_of_each_kind_of_case_in_both_languages(embed, sign_in, tmp_path, monkeypatch, kind):
    served = embed(kinds.named_with_html(kind(tmp_path / "case")))
    term, unknown = Words.term, set()

    def noting(self, name, group=""):
        if catalogue("es")["terms"].keys().isdisjoint((name, f"{group}:{name}")):
            unknown.add((group, name))
        return term(self, name, group)

    monkeypatch.setattr(Words, "term", noting)
    go = sign_in(served)
    menu = [link.get("href").split("/")[-1] for link in go().root.find(".//nav") if link.tag == "a"]
    assert [name for name in menu if name in VIEWS] == kinds.VIEWS[kind]
    assert ("sizing" in menu) == (kind is kinds.sizing)

    served.move_clock("2027-04-02" if kind is kinds.sizing else "2027-02-02")
    english = crawl(go)
    go().follow("Español")
    spanish = crawl(go)
    assert english.keys() == spanish.keys() and f"/plans/{served.name}/history" in english
    for language, pages in (("en", english), ("es", spanish)):
        for address, page in pages.items():
            assert page.root.find("html").get("lang") == language
            assert len(page.root.findall(".//h1")) == 1 and not unlabelled(page), address
            assert page.root.find(".//*[@style]") is None and "<img" not in page.reply.text, address
    assert not unknown


def test_the_kinds_of_case_have_every_view_between_them():
    assert {"history"}.union(*kinds.VIEWS.values()) == VIEWS.keys()


def test_the_overview_tells_what_is_wrong_and_why(embed, sign_in, tmp_path):
    served = embed(write_case(tmp_path / "case", "lookahead = 1\n"))
    go = sign_in(served)
    assert "Nothing needs attention" in go().text and "Net cost 560 USD" in go().text
    served.send(*demand(130))
    text = go().text
    assert "plant runs 30 t short of wheat in March. There is not enough supply in time." in text
    assert "3 of 4 lines in full and on time" in text and "Latest change Version 2" in text
    assert "1 Feb 2027, 00:00 · the period closes" in text
    assert ["V-2 port", "3 Feb 2027 in 4 weeks", "100 t wheat"] in go().rows


def test_a_large_backlog_is_told_before_a_small_loss(embed, sign_in, tmp_path):
    case = write_case(
        tmp_path / "case",
        items="item; wheat; rye",
        demand="item,site,period,quantity; rye,plant,2027-01-01,1; wheat,plant,2027-01-01,180",
        policies="item,site,shortage_cost,backlog_cost; rye,plant,50,; wheat,plant,50,1",
    )
    text = sign_in(embed(case))().text
    assert text.index("wheat · plant Backlog") < text.index("rye · plant Lost")


def test_periods_are_named_frozen_firm_and_open_and_history_has_plan_against_actual(embed, sign_in, tmp_path):
    served = embed(kinds.storing(tmp_path / "case"))
    row = {"item": "wheat", "site": "plant", "period": MONTHS[0], "quantity": 90}
    served.send("actuals.reported", {"table": "consumption", "rows": [row]})
    served.move_clock("2027-02-02")
    go = sign_in(served)
    silos = go("silos")
    assert silos.rows[0] == ["Silo", "Frozen", "Firm", "Open"]
    assert [group.get("span") for group in silos.main.iter("colgroup")] == [None, "1", "1", "3"]
    assert "wheat 30" in [row[1] for row in silos.rows[2:]]
    assert ["wheat · plant Consumption · t", "100", "90", "−10", "Reported"] in go("history").rows


def test_filters_and_pages_narrow_a_view(embed, sign_in, tmp_path):
    names = [f"grain {n}" for n in range(1, 15)]
    stock = "item,site,quantity;" + ";".join(f"{name},plant,5" for name in names)
    go = sign_in(embed(write_case(tmp_path / "case", items=";".join(["item", "wheat", *names]), stock=stock)))

    def shown(page):
        return [text_of(caption.find("strong")) for caption in page.main.iter("figcaption")]

    assert shown(go("stock")) == names[:12]
    assert shown(go("stock").follow("Next")) == shown(go("stock?page=99")) == names[12:]
    assert shown(go("stock?item=grain+3")) == ["grain 3"]
    assert "Nothing matches these filters." in go("stock?item=rice").text


def test_any_two_versions_compare_as_sentences_then_costs_then_lines(embed, sign_in, shop):
    served = embed(shop)
    served.send(*demand(90, MONTHS[3]))
    served.send(*demand(80, MONTHS[3]))
    go = sign_in(served)
    assert [text_of(entry)[:9] for entry in go("versions").main.iter("li")] == [
        f"Version {n}" for n in (3, 2, 1)
    ]
    page = go("diff?from=1&to=3")
    assert [text_of(h) for h in page.main.iter("h2")][:3] == [
        "In short",
        "Cost change by category",
        "Shipments",
    ]
    assert text_of(page.main.find(".//li")) == "Demand for wheat at plant in April went from 100 to 80 t."
    assert ["wheat · port → plant · hired Apr 2027", "Quantity", "40", "20", "−20"] in page.rows
    assert "La demanda de wheat" in go("versions?lang=es").text
    for address in ("plan.xlsx", "diff?format=xlsx"):
        book = openpyxl.load_workbook(io.BytesIO(served.get(f"/plans/shop/{address}").content))
        assert "shipments" in [name.lower() for name in book.sheetnames]


def test_large_amounts_are_in_millions_and_whole_in_the_hint(embed, sign_in, tmp_path):
    case = write_case(
        tmp_path / "case", lanes="origin,destination,cost; port,plant,1234567", policies=None, carriers=None
    )
    page = sign_in(embed(case))("costs")
    assert "USD · in millions" in page.text and ["Freight", *["123.5"] * 4] in page.rows
    assert page.main.find(".//td[@title='123,456,700 USD']") is not None


def test_several_plans_are_listed_and_an_unknown_address_is_a_page_too(embed, sign_in, shop, tmp_path):
    go = sign_in(embed(shop, write_case(tmp_path / "other", name="north yard")))
    assert [row[0] for row in go("/").rows[1:]] == ["north yard", "shop"]
    assert go("/").follow("north yard").status == 200
    for address in ("/plans/nothing", "nothing", "diff?to=9", "events/99", "studies/x", "report/x", "sizing"):
        assert (go(address).status, go(address).text[:9]) == (404, "Not found"), address


def test_the_language_is_the_choice_or_else_the_browsers(steady, sign_in):
    go = sign_in(steady)
    go.client.headers["Accept-Language"] = "fr, es-CO;q=0.9"
    assert go().text.startswith("Resumen")
    go().follow("English")
    assert go().text.startswith("Overview")
