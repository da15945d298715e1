"""The reference pages keep up with the model."""

import re

import pytest

from docs import write_maths
from horizon.blocks import BLOCKS
from horizon.case import Settings
from horizon.inputs.events import EVENT_TYPES
from horizon.plan import Plan
from horizon.rows import Input, Line
from tests.support.cases import ROOT

PAGES = [
    set(re.findall(r"\w+(?:\.\w+)?", text)) | set(re.findall(r"\w+", text))
    for path in (ROOT / "docs").rglob("*.md")
    if path != write_maths.PAGE
    for text in [path.read_text(encoding="utf-8")]
]


def undocumented(*words):
    """The words missing from the page that has most of them."""
    return min((set(words) - page for page in PAGES), key=len)


def test_the_maths_page_is_current():
    assert write_maths.PAGE.read_text(encoding="utf-8") == write_maths.page(), (
        "run python -m docs.write_maths"
    )


def test_every_rule_has_a_meaning_and_a_formula():
    assert [
        rule.__name__ for block in BLOCKS for rule in block.rules if "\n\n" not in (rule.__doc__ or "")
    ] == []


@pytest.mark.parametrize("kinds", [Input.kinds, Line.kinds, EVENT_TYPES], ids=["inputs", "plan", "events"])
def test_every_table_and_event_is_documented_with_its_columns(kinds):
    missing = {name: undocumented(name, *kind.model_fields) for name, kind in kinds.items()}
    assert {name: words for name, words in missing.items() if words} == {}


@pytest.mark.parametrize("model", [Settings, Plan])
def test_every_setting_and_field_of_a_plan_is_documented(model):
    assert undocumented(*model.model_fields) == set()
