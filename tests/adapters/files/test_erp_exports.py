"""An ERP's usual exports are read with their own names, headers and status words."""

import pytest

from adapters.files import read_case, read_table
from tests.adapters.files.saved import problems, save

FORECAST = "item,site,Jan 2027\nMaíz,Port,100\n"
SALES = {
    "Sales orders.csv": "Order No.,Line,Order date,Customer,Customer name,Item No.,Warehouse,Due date,"
    "Ordered qty,Shipped qty,Open qty,Unit price,Status\n"
    "7,10,2026-12-01,C1,Acme,Maíz,Port,2027-01-20,50,20,30,3.5,Partially shipped\n",
    "pedidos.csv": "Nº de pedido;Posición;Cliente;Cód. artículo;Almacén;Fecha de entrega;Cantidad pedida;"
    "Cantidad entregada;Importe;Estado\n7;10;C1;Maíz;Port;20/01/2027;50;20;175,50;Entrega parcial\n",
}
PURCHASES = {
    "purchase_orders.csv": "PO number,Line,Vendor,Part number,Warehouse,Expected date,"
    "Order qty,Received qty,Status\n"
    "45,10,north,Maíz,Port,2027-01-20,50,20,Partially "
    "received\n45,20,north,Maíz,Port,2027-02-20,9,,Released\n",
    "órdenes de compra.csv": "Orden de compra;Línea;Proveedor;Material;Centro;Fecha de entrega;"
    "Cantidad;Recibido;Estado\n"
    "45;10;north;Maíz;Port;20/01/2027;50;20;Parcial\n45;20;north;Maíz;Port;20/02/2027;9;;Abierta\n",
}


@pytest.mark.parametrize("name", SALES)
def test_sales_orders_beside_a_forecast(name, tmp_path):
    rows = read_case(save(tmp_path, {name: SALES[name], "forecast.csv": FORECAST}, demand=None)).tables[
        "demand"
    ]
    assert {(r.kind, r.order, r.customer, r.period.day, r.quantity, r.delivered, r.status) for r in rows} == {
        ("forecast", None, None, 1, 100, None, None),
        (None, "7", "C1", 20, 50, 20, "open"),
    }


def test_each_file_of_demand_has_its_own_problems(tmp_path):
    files = {
        "pedidos.csv": SALES["pedidos.csv"].replace("Port", "Cali"),
        "forecast.csv": FORECAST + "Oats,Port,1",
    }
    assert [p.split(":")[0] for p in problems(save(tmp_path, files, demand=None))] == [
        "forecast.csv, row 3, item",
        "pedidos.csv, row 2, Almacén",
    ]


def test_demand_of_no_kind_beside_orders_is_refused(tmp_path):
    (problem,) = problems(save(tmp_path, {"pedidos.csv": SALES["pedidos.csv"]}))
    assert problem.startswith("demand.csv: pedidos.csv has orders, which could consume these rows")


@pytest.mark.parametrize("name", PURCHASES)
def test_purchase_orders_with_two_lines_for_an_item(name, tmp_path):
    rows = read_case(save(tmp_path, {name: PURCHASES[name]})).tables["arrivals"]
    assert [(r.arrival, r.supplier, r.date.month, r.quantity, r.received, r.status) for r in rows] == [
        ("45", "north", 1, 50, 20, "expected"),
        ("45/20", "north", 2, 9, None, "expected"),
    ]


def test_stock_by_lot_adds_up():
    data = b"Item,Warehouse,Lot,On hand,UOM\na,main,101,5,kg\nb,main,7,1,kg\na,main,102,6,kg\n"
    table = read_table(data, "stock on hand.csv")
    assert [(row["item"], row["quantity"]) for row in table.rows] == [("a", 11), ("b", 1)]
    assert "row 4, On hand: added to row 2" in table.notes[-1]


def test_the_open_quantity_alone_is_the_quantity(tmp_path):
    demand = "order,item,site,date,Cantidad pendiente\n7,Maíz,Port,2027-01-20,30\n"
    assert read_case(save(tmp_path, demand=demand)).tables["demand"][0].quantity == 30
    (problem,) = problems(save(tmp_path, demand=demand.replace("order", "qty")))
    assert "give the open quantity alone" in problem


def test_a_status_that_may_or_may_not_count_is_refused(tmp_path):
    (problem,) = problems(
        save(tmp_path, demand="item,site,date,qty,status\nMaíz,Port,2027-01-20,3,On hold\n")
    )
    assert problem.startswith("demand.csv, row 2, status")


def test_the_rest_of_a_line_that_is_closed_short_never_comes(tmp_path):
    arrivals = "PO,item,site,date,qty,received,status\n1,Maíz,Port,2027-02-01,50,45,Cerrada\n"
    assert read_case(save(tmp_path, arrivals=arrivals)).tables["arrivals"][0].outstanding == 0


@pytest.mark.parametrize(
    ("table", "text", "why"),
    [
        (
            "purchases",
            "vendor,item,site,price,Currency\nn,Maíz,Port,1,EUR",
            "row 2, Currency: this row is in EUR",
        ),
        ("purchases", "vendor,item,site,price,Price unit\nn,Maíz,Port,1,100", "Price unit: unknown column"),
        ("stock", "item,site,Lot,Status,qty\nMaíz,Port,1,Blocked,4\nMaíz,Port,2,Free,4", "row 3"),
        ("demand", "item,site,date,qty,Measured in\nMaíz,Port,2027-01,5,kg", 'did you mean "unit"?'),
        ("demand", "item,site,date,qty,Phase\nMaíz,Port,2027-01,5,Anulado", 'did you mean "status"?'),
        ("items", "item,Lead time (days)\nMaíz,4\nHard wheat,", "it belongs in the table purchases"),
    ],
)
def test_an_extra_column_that_changes_the_figures_is_refused(table, text, why, tmp_path):
    (problem,) = problems(save(tmp_path, **{table: text}))
    assert why in problem


def test_what_is_delivered_is_in_the_unit_of_the_quantity(tmp_path):
    case = read_case(save(tmp_path, demand="item,site,date,Qty (kg),Shipped\nMaíz,Port,2027-01,5000,2000"))
    assert case.converted(case.tables["demand"][0]).delivered == 2
