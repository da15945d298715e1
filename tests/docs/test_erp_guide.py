"""The guide from an ERP's exports to a plan, followed as a new user would."""

import re
import shlex

import openpyxl
import pytest

from adapters.files.vocabulary.lookup import meaning, table_words
from service.cli import main
from tests.docs.manual import examples, files, table_rows
from tests.support.cases import EXAMPLES

PAGE = "docs/guides/erp-exports.md"


def test_the_commands_print_what_is_shown_and_serve_every_open_order(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in re.findall(r"(?m)^replan (.*)", "".join(examples(PAGE, "sh"))):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line))
        assert ended.value.code == 0, line
    assert set(examples(PAGE, "text")[0].splitlines()) <= set(capsys.readouterr().out.splitlines())
    served = {cell for row in openpyxl.load_workbook("plan.xlsx")["Deliveries"].values for cell in row}
    assert {cell for cell in served if str(cell).startswith("SO-")} == {
        "SO-1052",
        "SO-1057",
        "SO-1060",
        "SO-1064",
    }


def test_the_files_that_are_shown_are_the_examples():
    assert len(files(PAGE)) == 5
    for name, text in files(PAGE).items():
        assert text in (EXAMPLES / "erp-exports" / name).read_text("utf-8")


def test_each_name_of_a_file_is_known():
    for _, names, (table,), *_ in table_rows(PAGE, "1. Export the lists"):
        assert {meaning(name, table_words()) for name in names - {"órdenes de compra"}} == {table}
