"""The manual's new block works from its own folder, and a block written for the release still does."""

import os
import re
import shutil
import subprocess
import sys

import pytest

import horizon
from horizon.blocks import BLOCKS, transport
from horizon.rows import Input
from tests.support.cases import ROOT, make_case

PAGE = (ROOT / "docs/guides/add-a-block.md").read_text("utf-8")

MORE_CHECKS = """
def updated(table, row):
    return horizon.apply_event(case, "table.updated", {"table": table, "rows": [row]})

rolled = horizon.solve(case, state)
assert rolled.costs == {} and not rolled.tables["stock"], "the order that comes in February repays the loan"

too_late = horizon.solve(updated("pins", pin | {"period": "2027-03-01", "quantity": 10}))
(alert,) = [alert for alert in too_late.alerts if alert.must]
assert alert.message == "1 mar 2027: mill aún debe 10 t de wheat"
assert alert.text == "mill still owes 10 t of wheat"

more = updated("swaps", wheat | {"lender": "Molino Sur", "max_quantity": 100})
assert horizon.solve(more, previous=plan).net_cost == 100 * (10 + 2) + 5

horizon.audit(case, horizon.Plan.model_validate_json(plan.model_dump_json()))
assert horizon.Case.model_validate_json(pinned.model_dump_json()) == pinned
"""


def test_the_block_of_the_guide_decides_rolls_and_speaks_spanish(tmp_path):
    shutil.copytree(ROOT / "horizon", tmp_path / "horizon")
    (tmp_path / "horizon/blocks/swaps").mkdir()
    files = re.findall(r"(?s)`(horizon/blocks/swaps/\w+\.py)`\n\n```python\n(.*?)```", PAGE)
    assert len(files) == 4
    for path, code in files:
        (tmp_path / path).write_text(code, "utf-8")
    blocks = tmp_path / "horizon/blocks/__init__.py"
    listed = blocks.read_text().replace("    transport.BLOCK,", "    swaps.BLOCK,\n    transport.BLOCK,")
    blocks.write_text(listed.replace("\n__all__", "from horizon.blocks.swaps import swaps\n__all__"))
    ((program, output),) = re.findall(r"(?s)```python\n(import horizon.*?)```\n\n```text\n(.*?)```", PAGE)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]), "PYTHONUTF8": "1"}
    command = [sys.executable, "-c", program + MORE_CHECKS]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, encoding="utf-8") == output


def test_the_block_of_the_releases_manual_still_works(monkeypatch, request):
    monkeypatch.setattr(Input, "kinds", dict(Input.kinds))
    from horizon.block import Block
    from horizon.books import Books
    from horizon.model import Model, total
    from horizon.rows import Amount, Dated, Name

    class Handling(Dated):
        table = "handling"
        key = ("site",)
        refers = {"site": "sites"}

        site: Name
        fee: Amount | None = None

    def declare(m: Model) -> None:
        for (_, site, t), inflow in m.inflow.items():
            if row := m.window.at(Handling, t).get((site,)):
                m.pay("handling", t, row.fee, total(inflow))

    def replay(books: Books) -> None:
        for (item, site), quantity in books.came.items():
            if row := books.window.at(Handling, books.t).get((site,)):
                books.pay("handling", row.fee, quantity)
                books.broken("handling", (item, site), quantity - 25, "{site} handles {amount} too much")
                books.at_most(quantity, 30, "what is handled")
                if row.fee > 2:
                    books.fault("the fee is too high")

    BLOCKS.insert(BLOCKS.index(transport.BLOCK) + 1, block := Block("Handling", declare, replay))
    request.addfinalizer(lambda: BLOCKS.remove(block))

    def solved(fee, quantity):
        tables = {
            "stock": "item,site,quantity; wheat,port,50",
            "demand": f"item,site,period,quantity; wheat,mill,2027-01-01,{quantity}",
            "lanes": "origin,destination,cost; port,mill,1",
        }
        return horizon.solve(make_case(handling=f"site,fee; mill,{fee}", **tables))

    plan = solved(2, 30)
    assert plan.costs == {"freight": 30, "handling": 60}
    assert [alert.message for alert in plan.alerts] == ["2027-01-01: mill handles 5 too much"]
    with pytest.raises(horizon.AuditError, match=r"handled is 31, above the limit of 30; .* fee is too high"):
        solved(3, 31)
