"""Workbooks as people make them."""

import datetime as dt

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from adapters.files import read_case, read_case_folder, read_table
from horizon import InputError
from tests.adapters.files.saved import SETTINGS, TABLES, cells, patched, problems, save, workbook

JANUARY, FEBRUARY = dt.datetime(2027, 1, 1), dt.datetime(2027, 2, 1)
SHEETS = {table: cells(table) for table in TABLES}
DOWN = [
    ["Ajustes del plan"],
    [],
    ["Moneda", "USD"],
    ["Periodo", "Mes"],
    ["Inicio", JANUARY],
    ["Horizonte", 3.0],
]
PREFIXED = '<worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main" '
ACROSS = [["currency", "period", "start", "horizon"], ["USD", "month", "Jan 2027", "3"]]


@pytest.fixture
def clean(tmp_path):
    return read_case(save(tmp_path / "clean"))


def quantities(data):
    return [row.get("quantity") for row in read_table(data, "demand.xlsx").rows]


@pytest.mark.parametrize("settings", [DOWN, ACROSS, [["value", "setting"], *(row[::-1] for row in DOWN[2:])]])
def test_one_workbook_is_a_whole_case(settings, tmp_path, clean):
    wide = [
        [None, "Demanda 2027"],
        [],
        [None, "Materia prima", "Planta", JANUARY, FEBRUARY, "Total"],
        [None, "maíz", "Bogotá", 1234.5, "1100", "=D4+E4"],
        [None, "Hard wheat", None, None, 80, "=D5+E5", None, "ask sales"],
        [None, "TOTAL", None, "=SUM(D4:D5)", "=SUM(E4:E5)"],
    ]
    sheets = {"Notas": [["Read me"]], " DEMANDA": wide, "Caso": settings, "Silos": []}
    sheets |= {table: rows for table, rows in SHEETS.items() if table != "demand"}
    (path := tmp_path / "shop.XLSX").write_bytes(
        workbook(sheets, lambda b: b[" DEMANDA"].merge_cells("C4:C5"))
    )
    folder = read_case_folder(path)
    assert folder.case == clean.replacing({"silos": []})
    assert "shop.XLSX, sheet Notas: not read, because it is not named for a table" in folder.notes


def test_workbooks_and_csv_files_mix_in_a_folder(tmp_path, clean):
    files = {
        "network.xlsx": workbook({"Plantas": SHEETS["sites"], "Fletes": SHEETS["lanes"]}),
        "demand.xlsx": workbook({"Notes": [["item"]], "Sheet1": SHEETS["demand"]}),
    }
    assert read_case(save(tmp_path / "saved", files, sites=None, lanes=None, demand=None)) == clean


def test_settings_in_two_places_must_agree(tmp_path):
    (tmp_path / "case.toml").write_text(SETTINGS)
    (tmp_path / "book.xlsx").write_bytes(workbook(SHEETS | {"case": [["start", JANUARY], ["horizon", 4]]}))
    assert problems(tmp_path) == [
        "book.xlsx, sheet case, row 2, calendar.horizon: this is set twice, to different values"
    ]


def test_errors_and_uncomputed_formulas_are_not_blanks(tmp_path):
    policies = [
        ["item", "price", "max_stock"],
        ["Maíz", "#N/A", "=1+1"],
        [JANUARY, 1],
        ["Hard wheat", JANUARY],
    ]
    found = problems(save(tmp_path, {"book.xlsx": workbook({"Políticas": policies})}, policies=None))
    assert [problem.removeprefix("book.xlsx, sheet Políticas, ")[:52] for problem in found] == [
        "row 2, price: the cell holds the spreadsheet error #",
        "row 2, max_stock: the formula has not been computed;",
        "row 3, item: 2027-01-01 is a date, not a name; forma",
        'row 4, price: "2027-01-01" is not a number',
    ]


def test_a_computed_formula_gives_its_value():
    data = workbook({"Sheet": [["item", "quantity"], ["a", "=2*3"], ["b", "=0*3"], ["c", '=""']]})
    results = [
        (r"(2\*3</f>)<v ?/?>(</v>)?", r"\1<v>6</v>"),
        (r"(0\*3</f>)<v ?/?>(</v>)?", r"\1<v>0</v>"),
        ('<c r="B4"', '<c r="B4" t="str"'),
    ]
    assert quantities(patched(data, *results, (' fullCalcOnLoad="1"', ""))) == [6, 0, None]
    with pytest.raises(InputError, match=r"^demand.xlsx, sheet Sheet, row 3, quantity: the formula has not"):
        quantities(patched(data, *results))  # A zero that only stands in until the workbook is opened.


def test_percentages_under_a_header_that_says_so():
    def as_percentage(book):
        book["Sheet"]["B2"].number_format = "0%"

    data = workbook({"Sheet": [["resource", "Disponibilidad (%)"], ["a", 0.85], ["b", "90%"]]}, as_percentage)
    assert [row["availability"] for row in read_table(data, "recursos.xlsx").rows] == [0.85, 0.9]


def test_a_wrong_stated_size_cuts_nothing_off():
    data = patched(
        workbook({"Sheet": SHEETS["demand"]}), (r'<dimension ref="[^"]*"', '<dimension ref="A1:B2"')
    )
    assert quantities(data) == [1234.5, 1100, 80]


def test_dates_in_the_1904_system():
    def on_a_mac(book):
        book.epoch = CALENDAR_MAC_1904

    data = workbook({"Sheet": [["item", "period"], [101, JANUARY], [1.5, 44926]]}, on_a_mac)
    rows = read_table(data, "demand.xlsx").rows
    assert rows == [{"item": "101", "period": "2027-01-01"}, {"item": "1.5", "period": "2027-01-01"}]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (workbook({"a": SHEETS["demand"]})[:900], {}, "damaged"),
        (b"", {}, "empty"),
        (workbook({"a": SHEETS["demand"], "b": SHEETS["demand"]}), {}, "several sheets"),
        (workbook({"March": SHEETS["demand"]}), {"sheet": "Marhc"}, 'did you mean "March"'),
        (workbook({"a": SHEETS["demand"]}, lambda book: book["a"].merge_cells("D2:D3")), {}, "merged"),
        (workbook({"a": [["item", "quantity"], ["a", "1.234"]]}), {}, "ambiguous"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_workbook_that_cannot_be_read(data, options, message):
    with pytest.raises(InputError, match=message):
        read_table(data, "demand.xlsx", **options)


@pytest.mark.parametrize(
    "edits",
    [
        [],
        [(r' r="[A-Z]*\d+"', "")],
        [(r"<(/?)(sheetData|row|c|v|is|t)\b", r"<\1x:\2"), ("<worksheet ", PREFIXED)],
    ],
    ids=["plain", "no addresses", "prefixed tags"],
)
def test_an_error_is_found_however_the_xml_is_written(edits):
    data = workbook({"Sheet": [["item", "quantity"], ["a", 1], ["b", "#REF!"]]})
    with pytest.raises(InputError, match="row 3, quantity: the cell holds the spreadsheet error #REF!"):
        quantities(patched(data, *edits, only="worksheets/"))


def test_a_stray_cell_far_out_does_not_exhaust_memory():
    data = patched(workbook({"Sheet": [["item", "quantity"], ["a", 1]]}), ('r="B2"', 'r="XFD1048576"'))
    with pytest.raises(InputError, match="too many cells"):
        quantities(data)


def test_dates_written_as_numbers():
    data = workbook({"Sheet": [["item", "period"], ["a", 20270105], ["a", 202702]]})
    assert [row["period"] for row in read_table(data, "demand.xlsx").rows] == ["2027-01-05", "2027-02-01"]


@pytest.mark.parametrize("serial", [-5, 1e300, 99_999_999])
def test_an_impossible_date_is_refused(serial):
    def as_date(book):
        book["Sheet"]["B2"].number_format = "yyyy-mm-dd"

    with pytest.raises(InputError, match="row 2, period"):
        read_table(workbook({"Sheet": [["item", "period"], ["a", serial]]}, as_date), "demand.xlsx")
