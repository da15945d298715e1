"""The reference pages keep up with the code: the generated ones whole, and the others' lists name by name."""

import ast
import re

import pytest

from adapters.sources.kinds import BUILT_IN, transport_of
from adapters.sources.settings import CommonSettings
from docs.__main__ import PAGES as GENERATED
from horizon import Diff, Plan
from horizon.blocks import BLOCKS
from horizon.descriptions import descriptions
from horizon.inputs.events import EVENT_TYPES
from horizon.messages import PHRASES
from horizon.rows import Input, Line
from horizon.sizing import Sizing
from tests.docs.manual import PAGES, listed, table_rows
from tests.support.cases import ROOT

PLAN, SOURCES = "docs/reference/plan.md", "docs/guides/sources.md"


@pytest.mark.parametrize("path", GENERATED, ids=lambda path: path.name)
def test_a_generated_page_is_current(path):
    assert path.read_text(encoding="utf-8") == GENERATED[path](), "run python -m docs"


def test_every_rule_has_a_meaning_and_a_formula():
    assert [
        rule.__name__ for block in BLOCKS for rule in block.rules if "\n\n" not in (rule.__doc__ or "")
    ] == []


@pytest.mark.parametrize("family", [Input, Line])
def test_every_table_and_every_column_but_a_plain_name_says_what_it_means(family):
    assert [name for name, kind in family.kinds.items() if not kind.__doc__] == []
    unexplained = [
        (name, column)
        for name, kind in family.kinds.items()
        for column, meaning in descriptions(kind).items()
        if not meaning and column not in (*kind.key, "item", "site", *getattr(kind, "refers", ()))
    ]
    assert unexplained == []


def labelled(group):
    return {code.removeprefix(f"{group}.") for code in PHRASES if code.startswith(f"{group}.")}


def alert_kinds():
    """The kinds that the planner's source gives to the functions that make an alert."""
    return {
        argument.value
        for path in (ROOT / "horizon").rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and re.search(r"(Alert\.of|alert|\.broken)$", ast.unparse(call.func))
        for argument in call.args[:2]
        if isinstance(argument, ast.Constant)
    }


def test_the_list_of_alerts_has_exactly_the_kinds_that_are_raised():
    assert listed(PLAN, "Alerts", 0) == alert_kinds()


@pytest.mark.parametrize(
    ("page", "section", "column", "names"),
    [
        (PLAN, "Fields", 0, Plan.model_fields),
        (PLAN, "A diff", 0, Diff.model_json_schema()["properties"]),
        # A project's invoices have categories, but are not costs.
        (PLAN, "Cost categories", 1, labelled("category") - {"other", "investment", "salvage"}),
        (
            "docs/guides/why.md",
            "Reasons",
            0,
            labelled("reason"),
        ),
        ("docs/guides/sizing.md", "The result", 0, Sizing.model_fields),
        (SOURCES, "Settings of every source", 0, CommonSettings.model_fields),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_list_has_exactly_the_names_in_the_code(page, section, column, names):
    assert listed(page, section, column) == set(names)


def test_every_event_is_listed_with_its_fields():
    rows = {name: fields for [name], fields, _ in table_rows("docs/guides/rolling.md", "Events")}
    assert rows.keys() == EVENT_TYPES.keys()
    assert {name: kind.model_fields.keys() - rows[name] for name, kind in EVENT_TYPES.items()} == {
        name: set() for name in rows
    }


@pytest.mark.parametrize(
    ("section", "kinds"),
    [("Files and drop folders", ["file", "folder"]), ("HTTP", ["http"]), ("SQL", ["sql"])],
)
def test_every_setting_of_a_connector_is_listed(section, kinds):
    settings = {name for kind in kinds for name in transport_of(kind).model_fields}
    assert settings - listed(SOURCES, section, 0) == set()


def test_every_kind_of_source_is_listed():
    [kinds] = (row[2] for row in table_rows(SOURCES, "Settings of every source") if row[0] == {"kind"})
    assert kinds == BUILT_IN.keys()


@pytest.mark.parametrize("package", ["horizon", "adapters", "service"])
def test_the_architecture_lists_each_folder_of_a_package_and_nothing_that_is_gone(package):
    names = listed("docs/background/architecture.md", f"`{package}`", 0)
    folders = {f"{path.parent.name}/" for path in (ROOT / package).glob("*/__init__.py")}
    assert folders - names == set()
    assert [name for name in names if not (ROOT / package / name).exists()] == []


def test_the_paths_that_the_manual_names_exist():
    paths = set(re.findall(r"`((?:horizon|adapters|service|tests|deploy)/[\w./]*)`", "".join(PAGES.values())))
    assert len(paths) > 20
    missing = {path for path in paths if not (ROOT / path).exists()}
    assert [path for path in missing if not path.startswith("horizon/blocks/swaps/")] == []  # The guide's.
