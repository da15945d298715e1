"""Messages: every catalogue of every package is whole, and a message survives storage and other processes."""

import ast
import datetime as dt
import importlib
import inspect
import json
import pickle
import pkgutil
import string
from functools import cache

import pytest

from horizon import Alert, InputError, Plan, Problem, SolveError
from horizon.errors import unknown
from horizon.messages import PHRASES, Catalogue, Phrase, from_json, join, rewrite, to_json, translate

DAY = dt.date(2027, 3, 1)
GIVEN_BY_BROKEN = ("amount", "item", "site")


class Text(Catalogue, prefix="test"):
    late = Phrase("{ships:and} bring {tons} t on {day}", "{ships:and} traen {tons} t el {day}")
    rows = Phrase("{count} rows: {why}", "{count} filas: {why}", one=("one row: {why}", "una fila: {why}"))


LATE = Text.late(ships=["A", "B", "C"], tons=4100.25, day=DAY)
SPANISH = "A, B y C traen 4.100,25 t el 1 mar 2027"


@cache
def modules():
    found = (
        module.name
        for package in ("horizon", "adapters", "service")
        for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    )
    return [importlib.import_module(n) for n in found if "migrations" not in n and "__main__" not in n]


def placeholders(template):
    """Each placeholder's name and way of writing. A separator may be a word, and so differ by language."""
    fields = [(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name is not None]
    own = {
        (name, spec if spec in ("", "and", "or", "term", "long") else "separator") for name, spec in fields
    }
    return own.union(*(placeholders(spec) for _, spec in fields))


def phrases_called(node, catalogues):
    """The phrase that a call words, itself or through `Books`, with the names of its values."""
    if isinstance(node, ast.Call) and None not in (given := {word.arg for word in node.keywords}):
        through_books = getattr(node.func, "attr", "") in ("at_most", "at_least", "countable", "broken")
        match node.args[-1] if through_books and node.args else node.func:
            case ast.Attribute(value=ast.Name(id=owner), attr=name) if owner in catalogues:
                if isinstance(phrase := getattr(catalogues[owner], name), Phrase):
                    yield phrase, given


def test_every_phrase_has_both_languages_with_the_same_placeholders():
    assert modules() and PHRASES
    for code, phrase in PHRASES.items():
        for templates in (phrase.templates, phrase.singular):
            assert templates["en"].strip() and templates["es"].strip(), code
            assert placeholders(templates["en"]) == placeholders(templates["es"]), code


def test_every_call_of_a_phrase_gives_its_placeholders():
    """Many messages are for rare mistakes, so their calls are read and not run."""
    calls = 0
    for module in modules():
        catalogues = {n: x for n, x in vars(module).items() if inspect.isclass(x) and Catalogue in x.__mro__}
        for node in ast.walk(ast.parse(inspect.getsource(module))) if catalogues else ():
            for phrase, given in phrases_called(node, catalogues):
                calls += 1
                templates = (phrase.templates["en"], phrase.singular["en"])
                needed = {field for each in templates for field, _ in placeholders(each)}
                optional = {"count", *(GIVEN_BY_BROKEN if getattr(node.func, "attr", "") == "broken" else ())}
                assert given - optional == needed - optional, f"{module.__name__}:{node.lineno}"
    assert calls


def test_no_problem_or_fault_of_planning_is_written_in_english_alone():
    calls = [
        (f"{module.__name__}:{node.lineno}", node.args[0])
        for module in modules()
        if module.__name__.startswith("horizon")
        for node in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("Problem", "books.fault")
    ]
    assert len(calls) > 50
    assert [place for place, text in calls if isinstance(text, ast.Constant | ast.JoinedStr)] == []


def test_a_message_is_english_text_whose_values_are_written_for_each_language():
    assert LATE == "A, B and C bring 4,100.25 t on 2027-03-01"
    assert translate(LATE, "es") == SPANISH
    assert translate(Text.rows(count=1, why=LATE), "es") == f"una fila: {SPANISH}"
    assert translate(join("; ", [Text.rows(count=2, why="{x}"), "plain"]), "es") == "2 filas: {x}; plain"
    assert Text.late.matches(LATE) and not Text.late.matches(str(LATE))


def test_a_stored_message_is_worded_again_or_falls_back_on_its_text():
    stored = json.loads(json.dumps(to_json(Text.rows(count=3, why=LATE))))
    assert translate(from_json(stored, "as stored"), "es") == f"3 filas: {SPANISH}"
    for other in (None, stored | {"code": "test.gone"}, stored | {"values": {}}):
        assert from_json(other, "as stored") == "as stored"


def test_errors_keep_their_codes_between_processes():
    problems = [Problem(unknown("mil", "sites", ["mill"]), "demand", 1200, "site"), Problem("plain")]
    wrong, failed = pickle.loads(pickle.dumps((InputError(problems), SolveError(LATE))))
    assert str(wrong) == 'demand, row 1201, site: "mil" is not in sites; did you mean "mill"?\nplain'
    spanish = "demand, fila 1201, site: «mil» no está en sites; ¿quiso decir «mill»?\nplain"
    assert translate(wrong.text, "es") == spanish
    assert (str(failed), translate(failed.text, "es")) == (LATE, SPANISH)


def test_a_stored_plan_can_be_read_in_the_other_language():
    alerts = (
        Alert.of("late", LATE, "es", dated=True, period=DAY),
        Alert(kind="old", message="2027-03-01: no code", period=DAY),
    )
    figures = {"net_cost": 0, "bound": 0, "gap": 0, "first_period": DAY, "language": "es"}
    plan = Plan(name="p", status="optimal", alerts=alerts, warnings=("no code",), **figures)
    plan = Plan.model_validate_json(plan.with_warnings([LATE]).model_dump_json())
    assert (plan.alerts[0].message, plan.warnings) == (f"1 mar 2027: {SPANISH}", ("no code", SPANISH))
    assert [alert.text for alert in plan.alerts] == [LATE, "no code"]
    assert plan.warning_texts() == ["no code", LATE]


def test_rewriting_reaches_the_values_in_every_language():
    hidden = rewrite(Text.rows(count=2, why=join(" ", ["key", "s3cret"])), lambda t: t.replace("s3cret", "*"))
    assert (hidden, translate(hidden, "es")) == ("2 rows: key *", "2 filas: key *")


def test_two_phrases_cannot_share_a_code():
    with pytest.raises(ValueError, match=r"test\.late"):

        class Again(Catalogue, prefix="test"):
            late = Phrase("late", "tarde")
