"""A unit in a header is meant: it is converted, or the file is refused."""

import pytest

from adapters.files import read_case, read_case_folder
from horizon.rows import Input
from tests.adapters.files.saved import problems, save

BUY, WANT = "supplier,item,site,{}\nnorth,Maíz,Port,{}\n", "item,site,period,{}\nMaíz,Port,2027-01,{}\n"
TEMPLATES = {
    "purchases": BUY,
    "demand": WANT,
    "policies": "item,{}\nMaíz,{}\n",
    "resources": "resource,{}\nsaw,{}\n",
    "ports": "site,discharge_rate,{}\nPort,5,{}\n",
}


def saved(folder, table, header, cell):
    return save(folder, **{table: TEMPLATES[table].format(header, cell)})


@pytest.mark.parametrize(
    ("table", "header", "cell", "column", "value"),
    [
        ("demand", "Quantity (kg)", 1500, "quantity", 1.5),
        ("demand", "Cantidad [en kilos]", 1500, "quantity", 1.5),
        ("demand", "Cantidad en kg", 1500, "quantity", 1.5),
        ("demand", "qty_kg", 1500, "quantity", 1.5),
        ("demand", "Kilos", 1500, "quantity", 1.5),
        ("demand", "Quantity (kg/month)", 1500, "quantity", 1.5),
        ("demand", "Quantity (t)", 1500, "quantity", 1500),
        ("purchases", "Price (USD/kg)", 0.8, "price", 800),
        ("purchases", "Precio por kg", 0.8, "price", 800),
        ("purchases", "Price ($)", 0.8, "price", 0.8),
        ("purchases", "Lead time (days)", 10, "lead_days", 10),
        ("purchases", "Lead time in weeks", 2, "lead_days", 14),
        ("purchases", "Plazo de entrega (semanas)", 2, "lead_days", 14),
        ("purchases", "Lead time (months)", 2, "lead_periods", 2),
        ("purchases", "Lead time (periods)", 2, "lead_periods", 2),
        ("policies", "Holding cost ($/kg/month)", 0.5, "holding_cost", 500),
        ("policies", "Safety stock (weeks)", 2, "safety_days", 14),
        ("policies", "Cobertura (días)", 10, "safety_days", 10),
        ("resources", "Hours (min)", 90, "hours", 1.5),
        ("resources", "Horas por día", 8, "daily_hours", 8),
        ("ports", "Laytime (hours)", 36, "laytime", 1.5),
    ],
)
def test_a_unit_is_converted(table, header, cell, column, value, tmp_path):
    (row,) = read_case(saved(tmp_path, table, header, cell)).rows(Input.kinds[table])
    assert getattr(row, column) == value


@pytest.mark.parametrize(
    ("table", "header", "why"),
    [
        ("demand", "Quantity (pallets)", '"pallets" cannot be converted'),
        ("demand", "Quantity (t/week)", "the figure for one month"),
        ("purchases", "Price (EUR/t)", "the column is in EUR"),
        ("purchases", "Lead time", "days or periods"),
        ("purchases", "Lead time (working days)", "cannot be converted exactly"),
        ("policies", "Holding cost (per year)", "the figure for one month"),
        ("resources", "Hours (days)", "cannot be converted exactly"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(table, header, why, tmp_path):
    (problem,) = problems(saved(tmp_path, table, header, 3))
    assert f", {header}: " in problem
    assert why in problem


@pytest.mark.parametrize(
    "demand",
    [
        "item,site,period,quantity\n,,,kg\nMaíz,Port,2027-01,1500\n",
        "item,site,Jan 2027 (kg),Feb 2027 (t)\nMaíz,Port,500,1\n",
        "item,site,Jan 2027,Feb 2027\n,,(kg),(kg)\nMaíz,Port,500,1000\n",
        "item,site,unit,Jan 2027,Feb 2027\nMaíz,Port,kg,500,1000\n",
    ],
)
def test_units_in_a_row_of_their_own_and_in_a_wide_layout(demand, tmp_path):
    assert (
        sum(row.quantity for row in read_case(save(tmp_path, demand=demand)).rows(Input.kinds["demand"]))
        == 1.5
    )


def test_a_unit_that_is_not_applied_is_told(tmp_path):
    (note,) = read_case_folder(saved(tmp_path, "purchases", "Order cost (per truck)", 3)).notes
    assert 'no conversion for "per truck"' in note
