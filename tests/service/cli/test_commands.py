"""The commands that need no daemon, run as a user runs them."""

import json
import os
import subprocess
import sys

import pytest

import horizon
from adapters.files import read_case
from service.cli import main
from tests.adapters.files.saved import SETTINGS, TABLES, save
from tests.support.cases import EXAMPLES
from tests.support.daemons import write_case


@pytest.fixture
def replan(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder that holds the case `shop`. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("REPLAN_DEBUG", raising=False)
    save(tmp_path / "shop")

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return run


def test_json_is_all_that_a_real_process_prints(tmp_path):
    folder = save(tmp_path, {"notes.csv": "a,b\n"})
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "service.cli", "solve", str(folder), "--json"]
    done = subprocess.run(command, capture_output=True, env=plain, check=True)
    assert json.loads(done.stdout)["tables"]["shipments"][0]["destination"] == "Bogotá"
    assert b"notes.csv: not read" in done.stderr


def test_a_solve_that_hangs_ends_the_command(tmp_path):
    code = (
        "import horizon, service.cli, service.executor, time;"
        "horizon.solve, service.executor.deadline_for = lambda *_, **__: time.sleep(600), lambda _: 0.01;"
        "service.cli.main()"
    )
    command = [sys.executable, "-c", code, "solve", str(save(tmp_path)), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "Error: the solver made no progress for 0.01 s, and was stopped\n"


def test_help_loads_no_solver_or_server():
    heavy = "{'pyomo', 'fastapi', 'openpyxl', 'sqlalchemy'}"
    code = f"import sys, service.cli.app as app; app.build_app(); print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_init_lists_copies_and_never_overwrites(replan, tmp_path):
    assert all(example.name in replan("init")[1] for example in EXAMPLES.iterdir())
    assert replan("init port-month new/case")[0] == replan("init port-month book --xlsx")[0] == 0
    assert read_case("new/case") == read_case("book") == read_case(EXAMPLES / "port-month")
    for again in ("shop", "shop --xlsx", "book", "book/port-month.xlsx", "shop/case.toml"):
        assert replan(f"init port-month {again}")[0] == 2
    assert (tmp_path / "shop" / "case.toml").read_text() == SETTINGS
    assert 'did you mean "mill"' in replan("init mil x")[2]


def test_check_names_a_source_as_the_daemon_does(replan, tmp_path):
    source = '[[source]]\nkind = "dcsa"\nurl = "https://port.example"\nports = { COBUN = "Port" }\n'
    save(tmp_path / "shop", settings=SETTINGS + source)
    assert "  - arrivals (dcsa, arrivals)\n" in replan("check shop")[1]


def test_check_counts_rows_and_warns(replan, tmp_path):
    save(tmp_path / "shop", demand=TABLES["demand"] + "Maíz,Port,2027-09-01,1\n")
    status, out, _ = replan("check shop")
    assert status == 0
    assert "shop has no problems" in out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert "demand 4 2027-01-01 to 2027-09-01 2,415.5 t" in lines
    assert "net, in the window 2,414.5 t" in lines
    assert "set lookahead" in out
    assert lines[-1] == "All demand has a source of supply."


def test_check_ends_with_the_demand_that_nothing_can_supply(replan, tmp_path):
    save(
        tmp_path / "shop",
        items=TABLES["items"] + "bread,kg\nyeast,kg\nsalt,kg\n",
        stock="item,site,quantity\nMaíz,Port,2000\nHard wheat,Port,900\n",
        routes="route,item,site\nbake,bread,Port\n",
        inputs="item,component,quantity\nbread,Hard wheat,0.001\nbread,yeast,0.01\n",
        purchases="supplier,item,site,price\nmine,salt,Bogotá,1\n",
        demand=TABLES["demand"] + "bread,Bogotá,2027-01,7\nsalt,Bogotá,2027-01,1\nsalt,Port,2027-01,2\n",
    )
    assert replan("check shop")[1].splitlines()[-4:] == [
        "Demand that nothing can supply",
        "  - Maíz at Bogotá: 2,334.5 t is wanted, only 2,000 t is in stock or on its way, and no purchase or "
        "route leads there.",
        "  - bread at Bogotá: 7 kg is wanted, none is in stock or on its way, and its route lacks yeast.",
        "  - salt at Port: 2 kg is wanted, none is in stock or on its way, and no purchase or route "
        "leads there.",
    ]


def test_check_lists_the_problems_of_tables_and_sources_together(replan, tmp_path):
    save(
        tmp_path / "shop",
        settings=SETTINGS + '[[source]]\nname = "erp"\n',
        stock="item,site,quantity\nMaíz,Prot,1",
    )
    status, out, err = replan("check shop")
    assert (status, out) == (2, "")
    assert 'stock.csv, row 2, site: "Prot" is not in sites; did you mean "Port"?' in err
    assert "source erp" in err


def test_solve_shows_progress_and_a_summary(replan, tmp_path):
    save(tmp_path / "shop", carriers="carrier,truck_capacity,max_trips\nown,34,36\n")
    status, out, err = replan("solve shop --gap 0")
    assert status == 0
    assert " s  " in err
    assert f"Net cost {horizon.solve(read_case('shop')).net_cost:,.0f} USD" in out
    for words in (
        "Plan for shop, 3 months from 1 January 2027",
        "Shipments in January",
        "The carrier own has no trips left in January. Demand for 10.5 t of Maíz at Bogotá is lost",
    ):
        assert words in out
    assert "own" in out.partition("Bottlenecks")[2]


def test_solve_saves_in_each_form(replan, tmp_path):
    for out in ("out/plan.json", "out/plan.XLSX", "out/plan.csv", "out/tables"):
        status, printed, _ = replan(f"solve shop --json --out {out}")
        assert status == 0
    assert (tmp_path / "out/plan.json").read_text() == printed
    assert (tmp_path / "out/plan.XLSX").read_bytes().startswith(b"PK")
    assert {path.stem for path in (tmp_path / "out/tables").iterdir()} == json.loads(printed)["tables"].keys()


def test_replan_and_diff(replan, tmp_path):
    replan("solve shop --out a.json")
    assert replan("solve shop --json --previous a.json")[1] == (tmp_path / "a.json").read_text()
    save(tmp_path / "shop", demand=TABLES["demand"].replace(",80", ",100"))
    assert "Since the previous plan" in replan("solve shop --previous a.json --out b.json")[1]
    diff = json.loads(replan("diff a.json b.json --json --out d.csv")[1])
    assert diff["cost_change"] == pytest.approx(250)
    assert replan("diff a.json b.json")[1].startswith(diff["summary"])
    assert not replan("diff a.json b.json --language es")[1].startswith(diff["summary"])
    assert "shipments" in (tmp_path / "d.csv").read_text()
    assert json.loads(replan("diff a.json a.json --json")[1])["changes"] == []


def test_export_model(replan, tmp_path):
    assert "net_cost:" in replan("export-model shop")[1]
    assert replan("export-model shop --out m.mps")[0] == 0
    assert (tmp_path / "m.mps").read_text().rstrip().endswith("ENDATA")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve absent", "absent: there is no such folder"),
        ("solve shop --gap 2", "--gap: "),
        ("solve shop --time-limit nan", "--time-limit: "),
        ("solve shop --previous shop/demand.csv", "not a plan"),
        ("solve shop --out plan.doc", "should end in .json"),
        ("solve shop --out shop", "would overwrite the input"),
        ("solve shop --out shop/stock.csv", "would overwrite the input"),
        ("solve shop --out shop/stock.csv/plan.json", "in the way"),
        ("solve shop --nonsense", "No such option"),
        ("diff absent.json absent.json", "absent.json: cannot be read"),
        ("export-model shop --out m.txt", "should end in .lp or .mps"),
    ],
)
def test_bad_input_exits_with_2(line, message, replan):
    status, out, err = replan(line)
    assert (status, out) == (2, "")
    assert message in err


def test_any_other_failure_exits_with_1_and_no_traceback(replan, monkeypatch):
    monkeypatch.setattr(horizon, "solve", lambda *_, **__: 1 / 0)
    status, out, err = replan("solve shop --json")
    assert (status, out) == (1, "")
    assert err.startswith("Error: ZeroDivisionError")
    assert "Traceback" not in err


def test_the_actions_and_a_promise_of_a_case(replan, tmp_path):
    write_case(tmp_path / "late", arrivals="arrival,item,site,date,quantity; V-1,wheat,port,2027-01-03,450")
    status, out, _ = replan("actions late --workers 1 --out todo.csv")
    assert status == 0 and "Shipments to send" in out and "60 t" in out
    assert (tmp_path / "todo.csv").read_text("utf-8-sig").splitlines()[1].split(",")[1:4] == [
        "ship",
        "wheat",
        "port",
    ]
    _, out, _ = replan("promise late --item wheat --quantity 50 --workers 1 --language es")
    assert out.startswith("Podemos entregar 50 t de wheat desde plant en enero")
