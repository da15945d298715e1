"""Lead times, holidays, receipts and numbered names, from sources and from a case's files."""

import datetime as dt
import json

from adapters.export.cases import case_workbook
from adapters.files import read_case, read_case_folder
from adapters.sources.sync.edits import apply_edit, propose_edit
from tests.adapters.sources.bench import Bench, Listed
from tests.support.cases import make_case

SPANISH = {
    "case.toml": """name = "taller"
        [calendar]
        period = "semana"
        start = 2027-03-01
        horizon = 4
        workdays = ["lunes", "Martes", "miércoles"]
        country = "co"
    """,
    "productos.csv": "producto,unidad,descripción,familia\ntapa,und,Tapa de rosca,cierres",
    "sitios.csv": "sitio,descripción\nx,Bodega",
    "unidades.csv": "producto,unidad,factor\ntapa,caja,24",
    "festivos.csv": "fecha,nombre\n2027-03-02,Fiesta patronal",
    "compras.csv": "proveedor,producto,sitio,precio,unidad,días de entrega\nnorte,tapa,x,12,cajas,10",
    "políticas.csv": "días de cobertura\n5",
    "recursos.csv": "recurso,horas diarias\nlínea,8",
    "llegadas.csv": "llegada,proveedor,producto,sitio,fecha,cantidad,recibido\nOC,sur,tapa,x,2027-03-09,9,4",
}


def test_a_spanish_case_is_read_and_survives_its_workbook(tmp_path):
    (files := tmp_path / "case").mkdir()
    for name, text in SPANISH.items():
        (files / name).write_text(text, encoding="utf-8")
    folder = read_case_folder(files)
    case = folder.case
    assert (folder.notes, case.calendar.workdays, case.calendar.country) == ((), ("mon", "tue", "wed"), "CO")
    cells = {(name, *cell) for name, [row] in case.tables.items() for cell in row.given().items()}
    assert cells >= {
        ("items", "family", "cierres"),
        ("holidays", "description", "Fiesta patronal"),
        ("purchases", "lead_days", 10),
        ("purchases", "unit", "cajas"),
        ("policies", "safety_days", 5),
        ("resources", "daily_hours", 8),
        ("arrivals", "received", 4),
    }
    (book := tmp_path / "taller.xlsx").write_bytes(case_workbook(folder))
    assert read_case(book) == case


def test_a_source_of_json_sends_numbers_as_names_and_days_in_place_of_periods(tmp_path):
    case = make_case(purchases="supplier,item,site,price,lead_periods; 77,1001,2,5,1")
    (tmp_path / "rows.json").write_text(
        json.dumps([{"supplier": 77, "item": 1001.0, "site": 2, "lead_days": 9}])
    )
    bench = Bench(tmp_path, case, kind="file", path="rows.json", settle=0.001, table="purchases")
    assert bench.events()
    assert bench.table("purchases", "item", "price", "lead_periods", "lead_days") == [("1001", 5, None, 9)]


def test_a_polled_receipt_is_booked_once(tmp_path):
    case = make_case(3, arrivals="arrival,item,site,date,quantity; PO,a,x,2027-03-09,100")
    bench = Listed(tmp_path, "arrivals", case)
    bench.first_open = bench.today = dt.date(2027, 2, 1)
    for received in (0, 60, 60):
        bench.lists(f"arrival,item,site,date,quantity,received; PO,a,x,2027-03-09,100,{received}").events()
    assert bench.table("arrivals", "arrival", "quantity", "received") == [
        ("PO", 100, 60),
        ("PO @ 2027-02-01", 60, None),
    ]


def test_an_edit_can_say_that_an_old_arrival_is_still_expected():
    last, now = (
        make_case(arrivals=f"arrival,item,site,date,quantity,status; PO,a,x,2026-12-09,100,{status}")
        for status in ("", "expected")
    )
    [event] = propose_edit(last, now, last, last.calendar.start).events
    assert apply_edit(last, event.data, last.calendar.start) == now
