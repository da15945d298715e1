"""No figure is counted twice, and none is added to another without a word."""

import datetime as dt

import pytest

from adapters.files import read_case_folder
from tests.adapters.files.saved import SETTINGS, problems, save, workbook

WIDE, LONG = "item,site,Jan 2027,Feb 2027\n", "item,site,period,quantity\n"
WEEKLY = SETTINGS.replace("month", "week").replace("2027-01-01", "2027-01-04")


def read(folder, demand, settings=SETTINGS):
    """The total demand, and the notes."""
    found = read_case_folder(save(folder, settings=settings, demand=demand))
    return sum(row.quantity for row in found.case.tables["demand"]), " ".join(found.notes)


@pytest.mark.parametrize(
    ("demand", "start"),
    [
        (
            f"Forecast\n{WIDE}Maíz,Port,1,2\n\nOther\n{WIDE}Maíz,Port,3,4\n",
            "row 7, Jan 2027: this repeats row 3",
        ),
        (f"{WIDE}Maíz,Port,1,2\nPlan B\nMaíz,Port,3,4\n", "row 4, Jan 2027: this repeats row 2"),
        (f"{WIDE}Maíz,Port,1,2\n\nMaíz,Port,3,4\n", "row 4, Jan 2027: this repeats row 2"),
        (
            f"{WIDE}Maíz,Port,1,2\nPresupuesto\nHard wheat,Port,3,4\n",
            'row 3, item: the rows under "Presupuesto"',
        ),
        (
            f"{WIDE}Maíz,Port,1,2\nitem,site,Mar 2027,Apr 2027\nHard wheat,Port,3,4\n",
            "row 3, Jan 2027: a second table",
        ),
        (
            f"{LONG}Maíz,Port,2027-01,1\nSales\n{LONG}Maíz,Port,2027-01,3\n",
            "row 5, quantity: this repeats row 2",
        ),
        (f"{LONG}Maíz,Port,2027-01,1\n{LONG}maíz,Port,Jan 2027,3\n", "row 4, quantity: this repeats row 2"),
        (f"version,{WIDE}v1,Maíz,Port,1,2\nv2,Maíz,Port,3,4\n", 'row 3, version: this row ("v2") and row 2'),
        (f"what,{LONG}Forecast,Maíz,Port,2027-01,1\nBudget,Maíz,Port,2027-01,3\n", "row 3, what: this row"),
        (
            "item,site,Jan 2027,ene-27\nMaíz,Port,1,2\n",
            "row 1, ene-27: column C and column D are for the same",
        ),
        (
            f"{LONG}Maíz,Port,2027-01-01,1\nPlan\n{LONG}Maíz,Port,2027-01-15,3\n",
            "row 5, quantity: this repeats row 2",
        ),
        (f"{WIDE}Maíz,Port,1,2\nTotal,,1,2\nMaíz,Port,3,4\n", "row 4, Jan 2027: this repeats row 2"),
        (f"notes,{WIDE},Maíz,Port,1,2\nbudget,Maíz,Port,3,4\n", "row 3, notes: this row"),
        (
            ",,Sales,,Finance\nitem,site,2027-01-04,2027-02-04,2027-01-15,2027-02-15\nMaíz,Port,1,2,3,4\n",
            "row 2, 2027-01-15: the columns from here on",
        ),
        ("item,site,2027-01-04,2027-01-04\nMaíz,Port,1,2\n", "row 1, 2027-01-04: column C and column D"),
        ("item,site,period,forecast,budget\nMaíz,Port,2027-01,1,2\n", "row 1, budget: unknown column"),
        (
            "item,site,2027-01-04,2027-01-18,Jan 2027\nMaíz,Port,10,20,45\n",
            'row 2, Jan 2027: "Jan 2027" covers',
        ),
        (f"{LONG}Maíz,Port,2027-01-04,5\nMaíz,Port,2027-01,5\n", 'row 3, quantity: "2027-01" has the same'),
    ],
)
def test_what_could_be_two_versions_is_refused(demand, start, tmp_path):
    assert problems(save(tmp_path, demand=demand))[0].startswith(f"demand.csv, {start}")


@pytest.mark.parametrize("settings", [SETTINGS, WEEKLY], ids=["months", "weeks"])
@pytest.mark.parametrize(
    "demand",
    [
        "item,site,2027-01-04,2027-01-18,Jan 2027,2027-02-01,2027-02-15,Feb "
        "2027\nMaíz,Port,10,20,30,30,40,70\n",
        "item,site,ene-27,2027-W01,2027-W02\nMaíz,Port,100,40,60\n",
        "item,site,Jan 2027,Feb 2027,Mar 2027,Q1 2027\nMaíz,Port,20,30,50,100\n",
        "item,site,2027-W12,2027-W13,Mar 2027,2027-W14,Apr 2027\nMaíz,Port,20,30,50,50,50\n",
        "item,site,2027-01-04,2027-01-18,2027-01-01\nMaíz,Port,40,60,100\n",
        "item,site,2027-01-04,2027-01-18,Jan 2027\nMaíz,Port,33,33,67\nHard wheat,Port,,,34\n",
        f"{LONG}Maíz,Port,2027-01-04,40\nMaíz,Port,2027-01-18,60\nMaíz,Port,Jan 2027,100\n",
    ],
)
def test_a_subtotal_counts_once(demand, settings, tmp_path):
    total, notes = read(tmp_path, demand, settings)
    assert total == 100
    assert "is the sum of the periods within it" in notes


@pytest.mark.parametrize(
    ("demand", "note"),
    [
        (f"{LONG}Maíz,Port,2027-01-04,40\nMaíz,Port,2027-01-04,60\n", "row 3, quantity: added to row 2"),
        (f"channel,{WIDE}web,Maíz,Port,10,20\n\nshops,Maíz,Port,30,40\n", "row 4, Jan 2027: added to row 2"),
        (f"{LONG}Maíz,Port,2027-01-04,40\nMaíz,Port,2027-01,60\n", '"2027-01" comes on top'),
        (
            f"{WIDE}Maíz,Port,10,20\nWheats\n{WIDE}Hard wheat,Port,30,40\n",
            "row 3: not read, because it is a title",
        ),
        (f"{LONG}Maíz,Port,2027-01-04,40\nPage 2\n{LONG}Maíz,Port,2027-01-05,60\n", "it is a title"),
        (",,Q1,Q2\nitem,site,Mar 2027,Apr 2027,Total H1\nMaíz,Port,40,60,100\n", "a column of totals"),
        (f"Forecast in kg\n{WIDE}Maíz,Port,40,60\n", "its unit or scale is not applied"),
    ],
)
def test_what_adds_up_or_is_left_out_is_told(demand, note, tmp_path):
    total, notes = read(tmp_path, demand)
    assert total == 100
    assert note in notes


def test_weeks_and_then_later_months_are_all_demand(tmp_path):
    assert read(tmp_path, "item,site,2027-W12,2027-W13,Apr 2027,Q3 2027\nMaíz,Port,1,2,3,4\n", WEEKLY) == (
        10,
        "",
    )


def test_first_days_of_months_on_a_weekly_calendar(tmp_path):
    demand = "item,site,2027-02-01,2027-03-01\nMaíz,Port,28,31\n"
    assert "to spread it over the month, write 2027-02" in read(tmp_path / "days", demand, WEEKLY)[1]

    def as_months(book):
        book["demand"]["C1"].number_format = "mmm-yy"

    data = workbook({"demand": [["item", "site", dt.date(2027, 2, 1)], ["Maíz", "Port", 28]]}, as_months)
    folder = read_case_folder(save(tmp_path / "months", {"demand.xlsx": data}, WEEKLY, demand=None))
    assert [(row.period.day, row.until.day) for row in folder.case.tables["demand"]] == [(1, 28)]
