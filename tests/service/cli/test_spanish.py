"""The commands and the HTML report speak the case's language."""

from contextlib import nullcontext

import pytest

from service.cli import main
from tests.support.daemons import SHOP, write_case


@pytest.fixture
def replan(capsys, tmp_path):
    """Runs a command on the shop, in Spanish and short of wheat in March. Gives all that it prints."""

    def run(command, *flags, **tables):
        tables.setdefault("demand", SHOP["demand"].replace("03-01,100", "03-01,1330.5"))
        settings = write_case(tmp_path / "shop", **tables) / "case.toml"
        settings.write_text(f'language = "es"\nlocale = "en"\n{settings.read_text()}')
        with pytest.raises(SystemExit):
            main([command, str(settings.parent), *map(str, flags)])
        return "".join(capsys.readouterr())

    return run


def test_a_plan_and_its_report(replan, tmp_path):
    text = replan("solve", "--out", tmp_path / "plan.html")
    assert "Plan de shop, 4 meses desde el 1 de enero de 2027" in text
    assert "Se pierde la demanda de 1.230 t de wheat en plant en marzo." in text
    assert "Costo neto: 62.085 USD" in text and "Guardado en" in text
    assert text.index("Advertencia: el plan no ve nada") < text.index("Costos")
    assert " the " not in text
    report = (tmp_path / "plan.html").read_text("utf-8")
    assert "l plan no ve nada" in report and "demanda de 1.230 t de wheat" in report


def test_a_check_and_its_problems(replan):
    assert "shop no tiene problemas (4 x mes desde el 1 ene 2027)." in replan("check")
    wrong = "item,site,period,quantity; weat,plant,2027-01-01,1; wheat,plant,2027-01-01,x"
    for command in ("check", "solve"):
        text = replan(command, demand=wrong)
        assert "fila 2, item: «weat» no está en items; ¿quiso decir «wheat»?" in text
        assert text.endswith("2 problemas.\n")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["why", "--exact", 1], "camiones: own"),
        (["sweep", "lanes.cost", "--factors", 2], "decisiones cambiadas"),
        (["risk", "--scenarios", 2], "Replanificado, se ejecuta su primer periodo, y el resto"),
        (["backtest"], "previsión perfecta"),
    ],
)
def test_the_reports_of_studies(replan, monkeypatch, shared_workers, arguments, expected):
    monkeypatch.setattr("service.executor.open_executor", lambda *_: nullcontext(shared_workers))
    text = replan(*arguments)
    assert expected in text and " the " not in text
