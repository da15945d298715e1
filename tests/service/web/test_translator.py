import ast
import datetime as dt
import re

import pytest
from jinja2 import Environment, nodes

from adapters.files.vocabulary.labels import label
from horizon.errors import unknown
from service.messages import SourceText
from service.web.presentation.translator import Translator, catalogue
from tests.support.cases import ROOT, make_case

WEB = ROOT / "service" / "web"
ENGLISH, SPANISH = catalogue("en"), catalogue("es")
_PHRASES_TAKEN = {"say": 1, "_": 1, "count": 2}


def phrases():
    """Every phrase that the code or a template says."""
    for path in WEB.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call):
                taken = call.args[: _PHRASES_TAKEN.get(getattr(call.func, "attr", ""), 0)]
                yield from (arg.value for arg in taken if isinstance(arg, ast.Constant))
    for path in WEB.rglob("*.html"):
        for call in Environment().parse(path.read_text("utf-8")).find_all(nodes.Call):
            yield from (
                arg.value for arg in call.args[: _PHRASES_TAKEN.get(getattr(call.node, "name", ""), 0)]
            )


def gaps(text):
    return set(re.findall(r"\{(\w+)\}", text))


def test_spanish_has_every_phrase_and_no_other():
    assert set(phrases()) == SPANISH["phrases"].keys()


def test_a_translation_keeps_its_gaps():
    assert [text for text, spanish in SPANISH["phrases"].items() if gaps(text) != gaps(spanish)] == []


def test_both_languages_name_the_same_terms():
    assert ENGLISH["terms"].keys() == SPANISH["terms"].keys()


def test_a_name_that_the_console_lacks_gets_the_label_that_its_table_declares():
    assert "holding_cost" not in SPANISH["terms"]
    assert Translator("es").term("holding_cost") == label("holding_cost", "es", "policies") != "Holding cost"


@pytest.mark.parametrize(
    ("language", "figures", "moment"),
    [
        ("en", ["1,234,568", "−12.35", "+5", "0", "12.5%"], "28 Feb 2027, 22:00"),
        ("es", ["1.234.568", "−12,35", "+5", "0", "12,5%"], "28 feb 2027, 22:00"),
    ],
)
def test_numbers_follow_the_language_and_times_the_cases_zone(language, figures, moment):
    w = Translator(
        language, make_case(settings={"timezone": "America/Bogota"}, items="item; a", sites="site; b")
    )
    written = [w.number(1234567.8), w.number(-12.349), w.number(5, signed=True), w.number(-1e-9)]
    assert [*written, w.percent(0.125, 1)] == figures
    assert w.moment(dt.datetime(2027, 3, 1, 3, tzinfo=dt.UTC)) == moment


def test_a_message_is_translated_by_its_code_and_never_by_its_words():
    inner = unknown("{x}", "items", ["{y}"])
    message, spanish = SourceText.held(reason=inner), "«{x}» no está en items; ¿quiso decir «{y}»?"
    assert Translator("es").message(message) == f"Un cambio espera aprobación: {spanish}"
    assert Translator("es").message(str(inner)) == inner
    stored = Translator("es", stored=lambda: {str(inner): inner})
    assert stored.message(SourceText.held(reason=str(inner))) == f"Un cambio espera aprobación: {spanish}"
