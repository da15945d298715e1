import json

import pytest

from service.cli import main

LATE = {"type": "arrival.updated", "data": {"arrival": "V-3", "date": "2027-04-02"}}


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([*map(str, arguments), "--workers", "1"])
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        return err if status else out

    return run


@pytest.fixture
def file(tmp_path):
    def write(*entries):
        (path := tmp_path / "late.json").write_text("\n".join(map(json.dumps, entries)))
        return path

    return write


def test_backtest_prints_only_json(run, shop):
    assert json.loads(run("backtest", shop, "--json"))["net_cost"] == 4 * 140


def test_backtest_replays_json_lines(run, shop, file):
    out = run("backtest", shop, "--log", file(LATE | {"time": "2027-03-03"}, LATE | {"status": "failed"}))
    assert "Events replayed: 1." in out
    assert all(name in out for name in ("perfect foresight", "never replanning", "planner's rule"))


def test_what_if_opens_with_sentences(run, shop, file):
    assert run("what-if", shop, file([LATE])).startswith("V-3 moved from 3 March to 2 April.")


def test_compare_takes_files_and_ships(run, shop, file):
    out = run("compare", shop, file(LATE), "--ships")
    assert [line.split("  ")[1] for line in out.splitlines()[1:4]] == [
        "current",
        "late",
        "a ship every month",
    ]


def test_why_checks_a_bottleneck(run, shop):
    out = run("why", shop, "--exact", 1)
    assert "One more trip by own in January is worth 10 USD." in out
    assert out.splitlines()[-1].split()[-4:] == ["10"] * 4


def test_risk_saves_the_hedged_plan(run, shop, file, tmp_path):
    out = run("risk", shop, file({"events": [LATE], "probability": 0.25}), "--out", tmp_path / "plan.json")
    assert ["2027-03-01", "wheat", *["25%"] * 4] in [line.split() for line in out.splitlines()]
    assert json.loads((tmp_path / "plan.json").read_text())["hedge"]["scenarios"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["backtest", "--delay-chance", 2], "--delay-chance: should be less than or equal to 1"),
        (["backtest", "--horizons", "3,x"], "--horizons: should be a valid integer"),
        (["backtest", "--log", "absent.json"], "absent.json: No such file"),
        (["sweep", "lanes.cost"], "give either values or factors"),
        (["sweep", "lanes.cost", "--values", 1, "--where", "own"], "carrier=own"),
        (["compare"], "give some scenario files"),
        (["risk", "--scenarios", 0], "--scenarios: should be greater than or equal to 1"),
    ],
)
def test_bad_flags_are_named(run, shop, arguments, message):
    assert message in run(arguments[0], shop, *arguments[1:], status=2)
