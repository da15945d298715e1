"""The examples in the manual do what it says, and its links lead somewhere."""

import json
import re
import shlex
import tomllib

import pytest
import typer

import horizon
from adapters.files import read_case, read_case_folder
from adapters.sources import check_sources
from service.cli import main
from service.cli.app import build_app
from tests.docs.manual import PAGES, every, examples
from tests.support.cases import EXAMPLES, ROOT, unordered
from tests.support.daemons import SHOP, write_case


def anchors(text):
    return {
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"\n#+ (.*)", text)
    }


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path.read_text("utf-8")), f"{target}#{anchor}"


def test_the_index_lists_every_page():
    unlisted = {page for page in PAGES if f"({page.removeprefix('docs/')})" not in PAGES["docs/README.md"]}
    assert unlisted == {"README.md", "CONTRIBUTING.md", "docs/README.md"}


COMMANDS = sorted(
    {line for _, text in every("(?:ba)?sh") for line in re.findall(r"(?m)^replan ([^&\n]*)", text)}
)


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_has_the_options_that_are_shown(line):
    command, words = typer.main.get_command(build_app()), shlex.split(line, comments=True)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    assert command.make_context("replan", words).args == []


@pytest.mark.parametrize(("page", "text"), [each for each in every("json") if '"data"' in each[1]])
def test_an_event_applies_to_an_example(page, text):
    names = {
        "docs/guides/what-if.md": "mill",
        "docs/reference/recipes.md": "mill-grist",
        "docs/guides/examples/plant.md": "plant",
        "docs/guides/examples/mill-silo.md": "mill-silo",
        "docs/reference/treasury.md": "mill-silo",
    }
    case, event = read_case(EXAMPLES / names.get(page, "turbines")), json.loads(text)
    assert horizon.apply_event(case, event["type"], event["data"]) != case


@pytest.mark.parametrize("text", [text for _, text in every("toml") if "project" not in tomllib.loads(text)])
def test_settings_are_accepted(text, tmp_path):
    if "xml-orders" in text:
        text = text.replace("xml-orders", "file")  # The plug-in has a test of its own.
    settings = write_case(tmp_path) / "case.toml"
    rest = 'name = "shop"\ncalendar = {period = "month", start = 2027-01-01, horizon = 2}\n'
    given = tomllib.loads(text)
    missing = (line for line in rest.splitlines(keepends=True) if line.split()[0] not in given)
    settings.write_text("".join(missing) + text)
    case = read_case_folder(tmp_path, check_sources=check_sources).case
    assert case.calendar.period == given.get("calendar", {"period": "month"})["period"]


@pytest.mark.parametrize(
    "page", ["reference/commands", "guides/sizing", "guides/examples/footwear", "guides/examples/turbines"]
)
def test_the_commands_on_a_page_succeed_in_turn(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"(?m)^replan (.*)", "".join(examples(f"docs/{page}.md", "sh")))
    assert len(lines) > 1
    for line in lines:
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line))
        assert ended.value.code == 0, line


def test_the_library_tells_of_a_late_ship_rolls_and_applies_a_diff(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_case(tmp_path / "mill", arrivals=SHOP["arrivals"].replace("V-3", "V-03"))
    names = {}
    exec(examples("docs/reference/python.md", "python")[0], names)
    assert capsys.readouterr().out.startswith("V-03 moved from 3 March to 2 April.")
    old = names["plan"]
    exec(
        examples("docs/guides/rolling.md", "python")[0] + examples("docs/reference/plan.md", "python")[0],
        names,
    )
    new = names["plan"]
    assert str(new.first_period) == "2027-02-01"
    old_tables, new_tables = (plan.model_dump(mode="json")["tables"] for plan in (old, new))
    patched = names["apply"](old_tables, horizon.diff(old, new).model_dump(mode="json"))
    assert unordered(patched) == unordered(new_tables)
