import ast

from horizon.messages import Message
from service.messages import stage_text
from tests.support.cases import ROOT


def test_every_stage_that_a_solve_reports_can_be_translated():
    stages = {
        call.args[0].value
        for path in (ROOT / "horizon").rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "report"
        if call.args and isinstance(call.args[0], ast.Constant)
    }
    assert stages
    assert {stage for stage in stages if not isinstance(stage_text(stage), Message)} == set()
