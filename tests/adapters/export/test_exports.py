"""What goes out says what the plan says, and a name stays text."""

import csv
import datetime as dt
import io
import json

import highspy
import openpyxl
import pytest

import horizon
from adapters.export import export_diff, export_plan
from adapters.export.cases import case_workbook
from adapters.export.models import export_model
from adapters.files import read_case, read_case_folder
from horizon.explain.why import explain
from tests.adapters.files.saved import SETTINGS, save
from tests.support.cases import EXAMPLES, make_case
from tests.support.random_cases import random_case

JANUARY, FEBRUARY = dt.datetime(2027, 1, 1), dt.datetime(2027, 2, 1)


def plan_for(february, language="en"):
    case = make_case(
        2,
        settings={"currency": "COP", "language": language},
        items="item,unit; =1+1,t",
        stock="item,site,quantity; =1+1,#N/A,100",
        demand=f"item,site,period,quantity; =1+1,Bogotá,2027-01-01,40.5; =1+1,Bogotá,2027-02-01,{february}",
        lanes="origin,destination,carrier,cost; #N/A,Bogotá,@own,2",
        carriers="carrier,truck_capacity; @own,30",
        policies="site,shortage_cost,holding_cost; Bogotá,50,100",
    )
    return horizon.solve(case)


@pytest.fixture(scope="module")
def plan():
    return plan_for(20)


def sheets(export):
    book = openpyxl.load_workbook(io.BytesIO(export.content))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d", "b"}
    return {sheet.title: list(sheet.values) for sheet in book}


def records(export):
    return list(csv.DictReader(io.StringIO(export.content.decode("utf-8-sig"))))


def test_json_reads_back_as_the_plan(plan):
    assert horizon.Plan.model_validate_json(export_plan(plan, "json").content) == plan
    assert json.loads(export_plan(plan, "json", version=3).content)["version"] == 3


def test_csv_of_one_table_and_of_all(plan):
    assert export_plan(plan, "csv", "shipments").content.decode().splitlines() == [
        "\ufeffperiod,item,origin,destination,carrier,quantity,trips",
        "2027-01-01,'=1+1,#N/A,Bogotá,'@own,40.5,2",
        "2027-02-01,'=1+1,#N/A,Bogotá,'@own,20,1",
    ]
    assert export_plan(plan, "csv", "purchases").content == b"period,supplier,item,site,quantity\n"
    assert sorted(row["table"] for row in records(export_plan(plan, "csv"))) == sorted(
        r.table for r in plan.lines()
    )
    with pytest.raises(horizon.InputError, match='did you mean "shipments"'):
        export_plan(plan, "csv", "shipment")


def test_a_workbook_has_a_summary_and_then_periods_across(plan):
    book = sheets(export_plan(plan, "xlsx"))
    assert list(book)[:3] == ["Summary", "Costs", "Shipments"]
    assert ("Net cost (COP)", 121) in [row[:2] for row in book["Summary"]]
    assert book["Costs"][-1] == ("Net cost", 81, 40, 121)
    assert book["Shipments"][1:] == [
        ("Item", "Origin", "Destination", "Carrier", "Figure", JANUARY, FEBRUARY, "Total"),
        ("=1+1", "#N/A", "Bogotá", "@own", "Quantity (t)", 40.5, 20, 60.5),
        ("=1+1", "#N/A", "Bogotá", "@own", "Trips", 2, 1, 3),
    ]
    assert book["Stock"][-1] == ("=1+1", "#N/A", "Quantity (t)", 59.5, 39.5)


def test_a_workbook_speaks_the_plan_s_language_or_the_one_asked_for():
    short = plan_for(1270.5, "es")
    book = sheets(export_plan(short, "xlsx", version=1200))
    assert list(book) == ["Resumen", "Costos", "Envíos", "Inventario", "Faltantes", "Consumo"]
    summary = [row[0] for row in book["Resumen"]]
    assert summary[0] == "Plan de test, versión 1200"
    assert summary[1].startswith("2 meses desde el 1 de enero de 2027. El plan es óptimo")
    assert "Fletes" in summary
    assert any("Se pierde la demanda de 1.211 t de =1+1 en Bogotá en febrero." in str(x) for x in summary)
    assert book["Faltantes"][1:] == [
        ("Producto", "Sitio", "Cifra", JANUARY, FEBRUARY),
        ("=1+1", "Bogotá", "Perdido (t)", None, 1211),
    ]
    english = sheets(export_plan(short, "xlsx", language="en"))
    assert english == sheets(export_plan(plan_for(1270.5), "xlsx"))
    assert explain(short).causes[0].text in [row[0] for row in english["Summary"]]
    with pytest.raises(horizon.InputError, match="language: should be en or es"):
        export_plan(short, "xlsx", language="fr")


def test_a_diff_s_workbook_speaks_its_language(plan):
    book = sheets(export_diff(horizon.diff(plan, plan_for(70), versions=(1, 2), language="es"), "xlsx"))
    assert book["Resumen"][0][0] == "Cambios de la versión 1 a la 2"
    header, first = book["Todos los cambios"][:2]
    assert (header[:3], header[-4:]) == (
        ("Tabla", "Periodo", "Producto"),
        ("Columna", "Antes", "Después", "Cambio"),
    )
    assert (first[0], first[-4:]) == ("Envíos", ("Cantidad", 20, 59.5, 39.5))


def test_a_diff_shows_each_figure_that_changed(plan):
    causes = [horizon.Cause(id="=cmd\x07", type="demand.updated")]
    diff = horizon.diff(plan, plan_for(70), causes=causes, versions=(1, 2))
    rows = [(r["column"], r["before"], r["after"], r["change"]) for r in records(export_diff(diff, "csv"))]
    assert rows[:3] == [
        ("quantity", "20", "59.5", "39.5"),
        ("trips", "1", "2", "1"),
        ("lost", "", "10.5", "10.5"),
    ]
    book = sheets(export_diff(diff, "xlsx"))
    opening = [row[0] for row in book["Summary"][:2]]
    assert opening == ["Changes from version 1 to 2", diff.summary.replace("\x07", " ")]
    assert book["Shipments"][2][-3:] == ("Quantity", 39.5, 39.5)
    assert len(book["All changes"]) == len(rows) + 1
    assert list(sheets(export_diff(horizon.diff(plan, plan), "xlsx"))) == ["Summary", "All changes"]


@pytest.mark.parametrize("seed", range(3))
def test_every_table_of_any_plan_has_its_sheet(seed):
    plan = horizon.solve(random_case(seed))
    filled = sum(map(bool, plan.tables.values()))
    assert len(sheets(export_plan(plan, "xlsx"))) == filled + 2
    assert len(sheets(export_diff(horizon.diff(None, plan), "xlsx"))) == filled + 2


def test_exports_left_in_a_case_folder_are_not_read_as_tables(plan, tmp_path):
    files = {f"plan.{format}": export_plan(plan, format).content for format in ("xlsx", "csv")}
    assert read_case(save(tmp_path / "with", files)) == read_case(save(tmp_path / "without"))


@pytest.mark.parametrize("example", sorted(path.name for path in EXAMPLES.iterdir()))
def test_an_example_survives_a_workbook(example, tmp_path):
    folder = read_case_folder(EXAMPLES / example)
    (tmp_path / "case.xlsx").write_bytes(case_workbook(folder))
    again = read_case_folder(tmp_path)
    assert (again.case, again.schedules) == (folder.case, folder.schedules)
    assert ["added to row" in note for note in again.notes] == [True] * (example == "footwear")


def test_every_kind_of_setting_survives_a_workbook(tmp_path):
    settings = (
        f'locale = "es-CO"\n{SETTINGS}[solver]\ngap = 0.01\n[[schedule]]\nname = "a"\ncron = "0 6 1 * *"\n'
    )
    folder = read_case_folder(
        save(tmp_path / "a", settings=settings + '[[source]]\ncolumns = {item = "SKU"}')
    )
    (tmp_path / "book.xlsx").write_bytes(case_workbook(folder))
    again = read_case_folder(tmp_path / "book.xlsx")
    for part in ("case", "schedules", "sources", "locale"):
        assert getattr(again, part) == getattr(folder, part)


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_an_exported_model_has_the_optimum_of_the_case(format, tmp_path):
    case = make_case(
        2,
        arrivals="arrival,item,site,date,quantity; V,maíz duro,Port,2027-01-05,90;"
        "V,maiz-duro,Port,2027-01-05,50",
        demand="item,site,period,quantity; maíz duro,Mill,2027-02-01,70; maiz-duro,Mill,2027-02-01,30",
        lanes="origin,destination,cost; Port,Mill,2",
        silos="silo,site,capacity,rent; 小麦,Mill,100,7",
        policies="site,holding_cost; Port,3",
        resources="resource,fixed_cost; office,11",
    )
    (path := tmp_path / f"model.{format}").write_bytes(export_model(case, format))
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(horizon.solve(case).net_cost)
    assert "silo_holds_one_item" in path.read_text("ascii")
    assert "(maiz_duro,Port,Mill," in path.read_text("ascii")


def test_a_workbook_shows_descriptions_beside_names():
    case = make_case(
        items="item,unit,description,family; R1,kg,Rolled oats,Grains; R2,kg,,",
        purchases="supplier,item,site,price,description; V7,R1,x,1,North Mills; V7,R2,x,1,",
        demand="item,site,period,quantity; R1,x,2027-01-01,5; R2,x,2027-01-01,6",
    )
    content = export_plan(horizon.solve(case), "xlsx", case=case).content
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Purchases"]
    assert list(sheet.values)[1:] == [
        ("Supplier", "Supplier's name", "Item", "Description", "Family", "Site", "Figure", JANUARY, "Total"),
        ("V7", "North Mills", "R1", "Rolled oats", "Grains", "x", "Quantity (kg)", 5, 5),
        ("V7", "North Mills", "R2", None, None, "x", "Quantity (kg)", 6, 6),
    ]
    assert sheet.freeze_panes == "D3"
