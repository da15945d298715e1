import json

import pytest

from service.cli import main
from tests.support.daemons import write_case

SOURCES = """
[[source]]
name = "forecast"
kind = "file"
table = "demand"
path = "erp.csv"
settle = 0.001
[[source]]
kind = "file"
table = "carriers"
path = "fleet.csv"
"""
FORECAST = """
    item,site,period,quantity
    wheat,plant,2027-03-01,1500
    wheat,plant,2027-04-01,1500
    wheat,plant,2028-01-01,5
"""


@pytest.fixture
def run(tmp_path, capsys):
    def command(*arguments, sources=SOURCES):
        folder = write_case(tmp_path, sources, erp=FORECAST)
        with pytest.raises(SystemExit) as ended:
            main([*arguments, str(folder)])
        return ended.value.code, "".join(capsys.readouterr())

    return command


def test_it_shows_what_each_source_would_change(run):
    status, output = run("sources", "test", "--today", "2027-01-05")
    assert status == 1
    assert output.splitlines() == [
        "forecast (file, demand): 3 rows read, 2 changed, 1 new",
        "  ~ wheat, plant, 2027-03-01: quantity 100 -> 1,500",
        "  ~ wheat, plant, 2027-04-01: quantity 100 -> 1,500",
        "  + wheat, plant, 2028-01-01: quantity 5",
        "  This would be held for approval: it changes quantity in 2 rows, by 1,400% of their total.",
        "carriers (file, carriers): failed",
        "  there is no file fleet.csv",
    ]


def test_json_has_the_events(run):
    status, output = run("sources", "test", "--source", "forecast", "--json")
    [result] = json.loads(output)["sources"]
    assert (status, result["state"], result["events"][0]["type"]) == (0, "held", "demand.updated")


def test_an_unknown_source_is_bad_usage(run):
    status, output = run("sources", "test", "--source", "forcast")
    assert status == 2 and 'did you mean "forecast"?' in output


@pytest.mark.parametrize("command", [("sources", "test"), ("check",)])
def test_wrong_settings_are_bad_input(run, command):
    status, output = run(*command, sources=f'{SOURCES}evry = "1h"\n')
    assert status == 2 and 'evry: unknown setting; did you mean "every"?' in output
