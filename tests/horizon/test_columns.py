"""A table that is validated by column gives what it gives row by row."""

import copy
import pickle

import pytest

from horizon import InputError, parse_case
from horizon.inputs.columns import Columns
from horizon.rows import Input

SETTINGS = {"name": "large", "calendar": {"period": "month", "start": "2027-01-01", "horizon": 2}}
NAMES = {"items": [{"item": "a", "unit": "t"}], "sites": [{"site": "s"}]}
CELLS = {
    "item": [" a "] * 600,
    "site": ["s"] * 600,
    "period": ["2027-01-05", "2027-02-01"] * 300,
    "quantity": [n / 8 for n in range(600)],
    "unit": ["kg", None, ""] * 200,
    "priority": [1, None] * 300,
}


def test_the_rows_are_the_same():
    rows = Columns(CELLS).validated(Input.kinds["demand"])
    case = parse_case(SETTINGS, NAMES | {"demand": list(Columns(CELLS))})
    assert tuple(rows) == case.tables["demand"]
    assert [row.model_dump_json() for row in rows] == [row.model_dump_json() for row in case.tables["demand"]]
    assert pickle.loads(pickle.dumps(rows[1])) == copy.deepcopy(rows[1]) == rows[0].but(**vars(rows[1]))


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("quantity", None),
        ("quantity", float("nan")),
        ("quantity", True),
        ("period", "0001-01-01"),
        ("item", "b"),
    ],
)
def test_a_wrong_cell_is_found_in_its_row(column, cell):
    cells = CELLS | {column: [*CELLS[column][:-1], cell]}
    with pytest.raises(InputError) as caught:
        parse_case(SETTINGS, NAMES | {"demand": Columns(cells)})
    assert (599, column) in [(problem.row, problem.column) for problem in caught.value.problems]
