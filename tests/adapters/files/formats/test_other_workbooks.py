"""Workbooks that are not .xlsx. LibreOffice 7 wrote the two in `saved/`, from generated data."""

from pathlib import Path

import pytest

from adapters.files import read_case, read_table
from horizon import InputError
from tests.adapters.files.saved import SETTINGS, TABLES, save

SAVED = Path(__file__).parent / "saved"

PAGE = """<html xmlns:x="urn:schemas-microsoft-com:office:excel"><style>td {color: red}</style><body><table>
<tr><td colspan=4>Demanda 2027
<tr><th>Producto<th>Planta<th>ene-27<th>feb-27
<tr><td><b>Ma&iacute;z</b><td rowspan=2>Bogotá<td>1.234,5<td>1.100</tr>
<tr><td>Hard<br>wheat</td><td>&nbsp;</td><td>80</td></tr></table>Page 1</body></html>"""

XML = """<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Hoja1"><Table>
<Row ss:Index="3">
 <Cell><Data ss:Type="String">item</Data></Cell><Cell><Data ss:Type="String">site</Data></Cell>
 <Cell><Data ss:Type="DateTime">2027-01-01T00:00:00.000</Data></Cell>
 <Cell><Data ss:Type="String">Feb 2027</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Maíz</Data></Cell>
 <Cell ss:MergeDown="1"><Data ss:Type="String">Bogotá</Data></Cell>
 <Cell><Data ss:Type="Number">1234.5</Data></Cell><Cell><Data ss:Type="Number">1100</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Hard wheat</Data></Cell>
 <Cell ss:Index="4"><Data ss:Type="Number">80</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


@pytest.mark.parametrize(
    "data",
    [
        PAGE.encode("cp1252"),
        PAGE.encode("utf-16"),
        XML.encode(),
        TABLES["demand"].replace(",", "\t").encode("utf-16"),
    ],
    ids=["web page", "web page in UTF-16", "XML", "tabs"],
)
def test_what_business_systems_call_xls(data, tmp_path):
    saved = save(tmp_path / "saved", {"demand.xls": data}, demand=None)
    assert read_case(saved) == read_case(save(tmp_path / "clean"))


@pytest.mark.parametrize("name", ["book.xls", "book.ods"])
def test_months_merges_hidden_rows_formulas_and_percentages(name, tmp_path):
    data, weekly = (
        (SAVED / name).read_bytes(),
        read_case(save(tmp_path, settings=SETTINGS.replace("month", "week"))),
    )
    rows = read_table(data, name, "demand", case=weekly).rows
    assert [(r["item"], r["site"], r["period"], r["until"], r["quantity"]) for r in rows] == [
        ("Maíz", "Bogotá", "2027-01-01", "2027-01-31", 1234.5),
        ("Maíz", "Bogotá", "2027-02-01", "2027-02-28", 1100),
        ("Hard wheat", "Bogotá", "2027-01-01", "2027-01-31", 80),
        ("Hard wheat", "Bogotá", "2027-02-01", "2027-02-28", 80),
        ("1001", "Port", "2027-02-01", "2027-02-28", 5),
    ]
    assert read_table(data, name, "resources").rows == [
        {"resource": "saw", "availability": 0.85, "period": "2027-01-01", "third_party": True}
    ]


@pytest.mark.parametrize("name", ["book.xls", "book.ods"])
def test_errors_and_merged_numbers_are_refused(name):
    with pytest.raises(InputError) as caught:
        read_table((SAVED / name).read_bytes(), name, "policies")
    assert [(p.row + 1, p.column, p.message[-7:]) for p in caught.value.problems] == [
        (2, "price", "#DIV/0!"),
        (2, "max_stock", "or #N/A"),
        (4, "price", "its own"),
    ]


@pytest.mark.parametrize("name", ["book.xls", "book.ods"])
def test_a_file_that_is_cut_off_is_refused(name):
    with pytest.raises(InputError, match="damaged"):
        read_table((SAVED / name).read_bytes()[:3000], name, "demand")
