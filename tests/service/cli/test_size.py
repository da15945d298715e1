"""`replan size`, run as a user runs it."""

import json

import pytest

from adapters.files import read_case
from service.cli import main


@pytest.fixture
def replan(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("flags", ["", "--xlsx"])
def test_a_copy_of_the_furnace_gives_its_capacity_as_json(replan, flags):
    replan(f"init furnace mine {flags}")
    status, output, _ = replan("size mine --json")
    assert (status, json.loads(output)["capacity"]) == (0, pytest.approx(13.539, abs=5e-4))


def test_the_example_can_be_sized_by_its_name_and_reads_as_a_report(replan):
    status, output, _ = replan("size furnace")
    assert (status, output.splitlines()[0]) == (0, "Best size for furnace: 13.539 MW")
    assert all(figure in output for figure in ("32,312,220", "11.762", "12.12"))


@pytest.mark.parametrize("locale", ["", 'locale = "es-CO"\n'])
def test_options_are_written_for_the_calendar_and_locale_of_a_case_and_never_over_others(
    replan, tmp_path, locale
):
    works = tmp_path / "works"
    works.mkdir()
    calendar = '[calendar]\nperiod = "month"\nstart = 2027-01-01\nhorizon = 3\n'
    (works / "case.toml").write_text(f'name = "works"\n{locale}{calendar}')
    for table, text in (("items", "item\nx"), ("sites", "site\ns"), ("resources", "resource\nfurnace")):
        (works / f"{table}.csv").write_text(text)
    assert replan("size furnace --options works")[0] == 0
    case = read_case(works)
    option, effect = case.tables["investments"][2], case.tables["investment_effects"][2]
    assert (option.cost, option.life, effect.hours) == pytest.approx((39_400_229, 120, 13.53915 * 730))
    status, _, errors = replan("size furnace --options works")
    assert (status, "has investments already" in errors, read_case(works)) == (2, True, case)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("size mill", "nothing to size"),
        ("size furnace --plant furnaces", 'did you mean "furnace"'),
        ("size x", "x"),
    ],
)
def test_what_cannot_be_sized_is_bad_input(replan, line, message):
    status, output, errors = replan(line)
    assert (status, output, message in errors) == (2, "", True)
