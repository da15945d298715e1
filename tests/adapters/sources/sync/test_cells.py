"""Dates and numbers as programs write them, for a case in Bogotá."""

import pytest

from tests.adapters.sources.bench import Bench, Listed, demand_event, demand_row, http, small_case

HEAD = "item,site,period,quantity\n"


@pytest.mark.parametrize(
    "midnight",
    [
        "2027-03-01T00:00:00Z",
        "2027-03-01T00:00:00.000+01:00",
        "/Date(1803859200000)/",
        "/Date(1803859200000+0000)/",
    ],
)
def test_a_column_of_midnights_holds_dates(server, midnight):
    assert http(server, [demand_row(110) | {"period": midnight}]).events() == demand_event(demand_row(110, 3))


def test_a_midnight_among_other_times_is_a_time(server):
    times = {"wheat": "2027-03-01T00:00:00Z", "corn": "/Date(1803866400000)/"}
    source = http(server, [demand_row(110, item=item) | {"period": time} for item, time in times.items()])
    assert source.events() == demand_event(demand_row(110, 2, "corn"), demand_row(110, 2))


def test_events_and_sources_agree_on_a_midnight(server):
    ship, row = {"arrival": "V-2", "date": "2027-04-01T00:00:00Z"}, demand_row(110, 3)
    source, sent = http(server, [ship], table="arrivals"), Bench(kind="http", table="demand", url=server.url)
    source.poll()
    sent.send("arrival.updated", ship)
    sent.send("demand.updated", {"rows": [row | {"period": "2027-03-01T00:00:00Z"}]})
    assert source.table("arrivals", "date")[-1] == sent.table("arrivals", "date")[-1] == ("2027-04-01",)
    assert ("2027-03-01", 110) in sent.table("demand", "period", "quantity")


@pytest.mark.parametrize(
    "blank",
    ["0001-01-01", "0001-01-01T00:00:00Z", "0000-00-00", "00000000", "/Date(-62135596800000)/", False],
)
def test_a_blank_date_is_an_empty_cell(server, blank):
    ships = [{"arrival": "V-1", "date": blank}, {"arrival": "V-2", "date": "2027-04-01T00:00:00Z"}]
    assert http(server, ships, table="arrivals").events() == [
        ("arrival.updated", {"arrival": "V-2", "date": "2027-04-01"})
    ]
    assert "period: a value is required" in http(server, [demand_row(1) | {"period": blank}]).failure()


@pytest.mark.parametrize(
    ("cells", "entry", "expected"),
    [
        (["120.000", "87"], {"case_locale": "es-CO"}, [120, 87]),
        (["120.000", "87"], {}, [120, 87]),
        (["120.000", "87"], {"locale": "es-CO"}, [120_000, 87]),
        (["120.000", "1.234,5"], {"case_locale": "es-CO"}, [120_000, 1234.5]),
        (["1,500", "87"], {"case_locale": "es-CO"}, [1.5, 87]),
    ],
)
def test_numbers_in_json_follow_only_the_sources_own_locale(server, cells, entry, expected):
    rows = [demand_row(cell, month) for month, cell in enumerate(cells, 1)]
    [(_, data)] = http(server, rows, hold_above=False, **entry).events()
    assert [row["quantity"] for row in data["rows"]] == expected


def test_a_csv_reply_that_a_program_or_a_person_may_have_written_needs_a_locale(server):
    text = f"{HEAD}wheat,Mill,2027-01-01,120.000\n"
    assert "a locale of its own" in http(server, text, case_locale="es-CO").failure()
    assert http(server, text, case_locale="es-CO", locale="en-US").events() == demand_event(demand_row(120))
    source = http(server, text.replace(",", ";"), case_locale="es-CO", hold_above=False)
    assert source.events() == demand_event(demand_row(120_000))


def test_a_file_on_disk_follows_the_case(tmp_path):
    source = Listed(tmp_path, "demand", small_case(), case_locale="es-CO", hold_above=False)
    assert source.lists(f"{HEAD.strip()}; wheat,Mill,2027-01-01,1.200").events() == demand_event(
        demand_row(1200)
    )
