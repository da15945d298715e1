import io
import re
from functools import partial

import openpyxl
import pytest

from adapters.files.vocabulary.labels import as_heading
from horizon.messages import label
from service.web.presentation.translator import Translator, catalogue
from service.web.views import VIEWS
from tests.service.web import kinds
from tests.service.web.browsing import on_plan, text_of
from tests.support.daemons import MONTHS, demand, write_case

GRAINS = [f"grain {n}" for n in range(1, 15)]


def crawl(go):
    """Every page that links lead to, but only one of those that differ in what a form is filled with."""
    found, waiting = {}, [go().reply.url.path]
    while waiting:
        address = waiting.pop()
        if (place := re.sub(r"&.*|\?(arrival|order|sort)=.*", "", address)) not in found:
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
        if c.get("type") != "hidden"
        and c not in inside
        and c.get("id") not in named
        and not c.get("aria-label")
    ]


@pytest.fixture(scope="module")
def rolled(hosting):
    """A plan of each kind, once its first quarter has closed."""
    daemon = hosting({kind.__name__: partial(kinds.named_with_html, kind) for kind in kinds.VIEWS})
    for kind in kinds.VIEWS:
        daemon.move_clock("2027-04-02", kind.__name__)
    return daemon


@pytest.mark.parametrize("kind", kinds.VIEWS)
def test_every_page_of_each_kind_of_case_in_both_languages(rolled, sign_in, monkeypatch, kind):
    served = on_plan(rolled, kind.__name__)
    term, unknown = Translator.term, set()

    def noting(self, name, group=""):
        worded = term(self, name, group)
        listed = not catalogue("es")["terms"].keys().isdisjoint((name, f"{group}:{name}"))
        if (
            self.language == "es"
            and not (listed or label("category", name, "es"))
            and worded == as_heading(name)
        ):
            unknown.add((group, name))
        return worded

    monkeypatch.setattr(Translator, "term", noting)
    go = sign_in(served)
    menu = [link.get("href").split("/")[-1] for link in go().root.find(".//nav") if link.tag == "a"]
    assert [name for name in menu if name in VIEWS] == [*kinds.VIEWS[kind], "history"]
    assert ("sizing" in menu) == (kind is kinds.sizing)

    english = crawl(go)
    go().follow("Español")
    spanish = crawl(go)
    assert english.keys() == spanish.keys()
    for language, pages in (("en", english), ("es", spanish)):
        for address, page in pages.items():
            assert page.root.find("html").get("lang") == language
            assert len(page.root.findall(".//h1")) == 1 and not unlabelled(page), address
            assert page.root.find(".//*[@style]") is None and "<img" not in page.reply.text, address
    assert not unknown


def test_the_kinds_of_case_have_every_view_between_them():
    assert {"history"}.union(*kinds.VIEWS.values()) == VIEWS.keys()


@kinds.on(partial(write_case, toml_extra="lookahead = 1\n"))
def test_the_overview_tells_what_is_wrong_and_why(served, sign_in):
    go = sign_in(served)
    assert "Nothing needs attention" in go().text and "Net cost 560 USD" in go().text
    served.send(*demand(130))
    text = go().text
    assert "Demand for 30 t of wheat at plant is lost in March. That costs 1,500 USD." in text
    assert "3 of 4 lines in full and on time" in text and "Latest change Version 2" in text
    assert "1 Feb 2027, 00:00 · the period closes" in text
    assert ["V-2 port", "3 Feb 2027 in 4 weeks", "100 t wheat"] in go().rows


@kinds.on(
    partial(
        write_case,
        items="item; wheat; rye",
        demand="item,site,period,quantity; rye,plant,2027-01-01,1; wheat,plant,2027-01-01,180",
        policies="item,site,shortage_cost,backlog_cost; rye,plant,50,; wheat,plant,50,1",
    )
)
def test_a_costly_backlog_is_told_before_a_cheap_loss(served, sign_in):
    text = sign_in(served)().text
    assert text.index("of wheat at plant waits") < text.index("of rye at plant is lost")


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


@kinds.on(
    partial(
        write_case,
        items=";".join(["item", "wheat", *GRAINS]),
        stock="item,site,quantity;" + ";".join(f"{name},plant,5" for name in GRAINS),
    )
)
def test_filters_and_pages_narrow_a_view(served, sign_in):
    go = sign_in(served)

    def shown(page):
        return [text_of(caption.find("strong")) for caption in page.main.iter("figcaption")]

    assert shown(go("stock")) == GRAINS[:12]
    assert shown(go("stock").follow("Next")) == shown(go("stock?page=99")) == GRAINS[12:]
    assert shown(go("stock?item=grain+3")) == ["grain 3"]
    assert "Nothing matches these filters." in go("stock?item=rice").text


def test_any_two_versions_compare_as_sentences_then_costs_then_lines(served, sign_in):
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
        book = openpyxl.load_workbook(io.BytesIO(served.get(f"/plans/{served.name}/{address}").content))
        assert "shipments" in [name.lower() for name in book.sheetnames]


@kinds.on(
    partial(write_case, lanes="origin,destination,cost; port,plant,1234567", policies=None, carriers=None)
)
def test_large_amounts_are_in_millions_and_whole_in_the_hint(served, sign_in):
    page = sign_in(served)("costs")
    assert "USD · in millions" in page.text and ["Freight", *["123.5"] * 4] in page.rows
    assert page.main.find(".//td[@title='123,456,700 USD']") is not None


def test_several_plans_are_listed(rolled, sign_in):
    page = sign_in(rolled)("/")
    assert [row[0] for row in page.rows[1:]] == sorted(kind.__name__ for kind in kinds.VIEWS)
    assert page.follow("making").text.startswith("Overview")


def test_an_unknown_address_is_a_page_too(served, sign_in):
    go = sign_in(served)
    for address in ("/plans/nothing", "nothing", "diff?to=9", "events/99", "studies/x", "report/x", "sizing"):
        page = go(address)
        assert (page.status, page.text[:9]) == (404, "Not found"), address


def test_the_language_is_the_choice_or_else_the_browsers(served, sign_in):
    go = sign_in(served)
    go.client.headers["Accept-Language"] = "fr, es-CO;q=0.9"
    assert go().text.startswith("Resumen")
    go().follow("English")
    assert go().text.startswith("Overview")
