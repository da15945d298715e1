"""Every case folder under this one, played and compared with its `expect.toml`.

why = "How the right values follow."
refused = "word"         # The case or one of its events is refused, by a message with this word.
or_refused = "word"      # It is refused in that way, or else all the rest holds.
says = "word"            # A note on the files, a warning or an alert has this word.
net_cost = 1234.5        # The last plan's, within a relative `tolerance` (default 1e-5).

[[step]]                 # A replan follows each: an `event` with its `data`, or `close = N` periods.

[[check]]                # The sum of a `column` (default: quantity) of a `table`, over the rows that match
where = { item = "A" }   # `where`, in the last `plan`, the `history` or `all` (`of`; default: plan).
is = 50                  # Or `min`, `max`.
"""

import math
import tomllib
from pathlib import Path

import pytest

import horizon
from adapters.files import read_case_folder

HERE = Path(__file__).parent
FOLDERS = sorted(file.parent for file in HERE.rglob("expect.toml"))


def play(case, steps):
    """The closed periods and the last plan, after the steps."""
    history, plan = [], horizon.solve(case)
    for step in steps:
        if "event" in step:
            case = horizon.apply_event(case, step["event"], step["data"], plan.first_period)
            plan = horizon.solve(case, horizon.current_state(case, history), previous=plan)
        for _ in range(step.get("close", 0)):
            history.append(horizon.close_period(case, history, plan))
            plan = horizon.solve(case, horizon.current_state(case, history), previous=plan)
    return history, plan


def total(parts, check):
    """The sum that a `[[check]]` asks for."""
    where = check.get("where", {}).items()
    rows = (row.model_dump(mode="json") for part in parts for row in part.tables.get(check["table"], ()))
    matching = (row for row in rows if all(str(row[column]) == str(cell) for column, cell in where))
    return sum(row[check.get("column", "quantity")] or 0 for row in matching)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.relative_to(HERE).as_posix())
def test_a_case_gives_what_is_expected(folder):
    expect = tomllib.loads((folder / "expect.toml").read_text(encoding="utf-8"))
    try:
        read = read_case_folder(folder)
        history, plan = play(read.case, expect.get("step", ()))
    except horizon.InputError as error:
        if (word := expect.get("refused") or expect.get("or_refused")) is None:
            raise
        assert word.lower() in str(error).lower()
        return
    assert "refused" not in expect
    if "says" in expect:
        said = [*read.notes, *plan.warnings, *(alert.message for alert in plan.alerts)]
        assert expect["says"].lower() in "\n".join(map(str, said)).lower()
    if "net_cost" in expect:
        tolerance = expect.get("tolerance", 1e-5)
        assert plan.net_cost == pytest.approx(expect["net_cost"], rel=tolerance, abs=tolerance)
    for check in expect.get("check", ()):
        found = total(
            {"plan": [plan], "history": history, "all": [*history, plan]}[check.get("of", "plan")], check
        )
        least, most = (
            check.get("min", check.get("is", -math.inf)),
            check.get("max", check.get("is", math.inf)),
        )
        slack = 1e-3 + 1e-5 * abs(found)
        assert least - slack <= found <= most + slack, check
