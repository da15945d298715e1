import pytest

from tests.adapters.sources.bench import Listed, demand_event, demand_row

ERP = {"item": "MATNR", "period": "PDATU", "quantity": "PLNMG"}
HEAD = "item,site,period,quantity"


def test_columns_names_units_constants_and_a_filter(tmp_path):
    source = Listed(
        tmp_path,
        "demand",
        columns=ERP,
        constants={"site": "Mill"},
        names={"item": {"0017": "wheat", "mz": "corn"}},
        units={"quantity": {"column": "MEINS", "factors": {"KG": 0.001, "TO": 1}}},
        where={"WERKS": [1000, "1100"]},
    )
    source.lists("""MATNR,WERKS,PDATU,PLNMG,MEINS,ERNAM
        ;0017,1000,2027-01-10,60100,kg,a ;0017,1100,2027-01-20,50,TO,b
        ;MZ,1000,2027-02-01,100,TO,c ;9999,2000,2027-01-01,5,EA,d""")
    assert source.events() == demand_event(demand_row(110.1))


def test_files_are_read_as_people_save_them(tmp_path):
    source = Listed(tmp_path, "demand", locale="es-CO", where={"Planta": "mill"}, units={"quantity": 0.1})
    text = "Plan de consumo\nMateria prima;Planta;ene-27;feb-27\n WHEAT ;Mill;1.100;1.000\nwheat;Otra;1;1\n"
    (tmp_path / "rows.csv").write_bytes(text.encode("utf-16"))
    assert source.events() == demand_event(demand_row(110))


def test_words_for_a_status_can_be_mapped(tmp_path):
    source = Listed(tmp_path, "arrivals", names={"status": {"ALL FAST": "arrived", "AT SEA": "expected"}})
    source.lists("arrival,status; V-1,All fast; V-2,AT SEA")
    assert source.events() == [
        ("arrival.updated", {"arrival": "V-1", "date": "2027-01-20", "status": "arrived"})
    ]


@pytest.mark.parametrize(
    ("table", "entry", "text", "expected"),
    [
        (
            "demand",
            {},
            f"{HEAD}; whet,Mill,2027-01-01,1",
            'rows.csv, row 2, item: "whet" is not in items; did',
        ),
        ("demand", {}, f"{HEAD}; wheat,Mill,2027-01-01,2e12", "rows.csv, row 2, quantity: 2000000000000"),
        (
            "demand",
            {},
            f"{HEAD}; wheat,Mill,2027-01-01,1; wheat,Mill,2027-02-01",
            "row 3, quantity: a value is",
        ),
        ("demand", {}, HEAD, "rows.csv has no rows"),
        (
            "demand",
            {"where": {"site": "Port"}},
            f"{HEAD}; wheat,Mill,2027-01-01,1",
            "no rows that pass the where filter",
        ),
        ("demand", {"where": {"WERKS": "1"}}, f"{HEAD}; wheat,Mill,2027-01-01,1", 'no column "WERKS"'),
        ("carriers", {}, "carrier,max_trps; own,5", 'did you mean "max_trips"'),
        ("carriers", {"columns": {"max_trips": "TRP"}}, "carrier,TRP2; own,5", 'no column "TRP"'),
        ("carriers", {}, "carrier,max_trips; own,5; own,6", "row 3: a second row for own"),
        ("arrivals", {}, "arrival,item,quantity; V-9,corn,5", "a value is required"),
        ("arrivals", {}, "ship_size,date; 1,2027-01-01", "ship_size"),
        (
            "demand",
            {"units": {"quantity": {"column": "uom", "factors": {"kg": 0.001}}}},
            f"{HEAD},uom; wheat,Mill,2027-01-01,1,lb",
            'row 2, uom: the unit "lb" has no factor',
        ),
    ],
)
def test_a_bad_reply_is_refused_with_its_cause(tmp_path, table, entry, text, expected):
    assert expected in Listed(tmp_path, table, **entry).lists(text).failure()


def test_a_long_list_of_problems_is_cut_short(tmp_path):
    rows = ";".join(f"grain{n},Mill,2027-01-01,1" for n in range(100))
    lines = Listed(tmp_path, "demand").lists(f"{HEAD};{rows}").failure().splitlines()
    assert (len(lines), lines[-1]) == (21, "and 80 more")


def test_a_change_that_the_case_cannot_take_is_refused(tmp_path):
    source = Listed(tmp_path, "carriers")
    source.lists("carrier,truck_capacity; own,30; hired,30").poll()
    assert '"own" is not in carriers' in source.lists("carrier,truck_capacity; hired,30").failure()
