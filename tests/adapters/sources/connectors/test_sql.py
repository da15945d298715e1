import sqlite3
from contextlib import closing
from urllib.parse import quote

import pytest
from sqlalchemy import make_url

from tests.adapters.sources.bench import Bench, demand_event, demand_row
from tests.adapters.sources.outside import execute
from tests.support.mariadb import MariaDb

SCHEMA = """
    CREATE TABLE forecast (matnr text, pdatu date, plnmg numeric);
    INSERT INTO forecast VALUES ('wheat', '2026-12-10', 1), ('wheat', '2027-01-10', 110.125);
"""
QUERY = """SELECT matnr AS item, 'Mill' AS site, pdatu AS period, plnmg AS quantity
    FROM forecast WHERE pdatu >= :first_open AND matnr LIKE 'w%'"""


def sql(url, query=QUERY, **entry):
    return Bench(kind="sql", table="demand", url=url, query=query, **entry)


@pytest.fixture(scope="module")
def erp(postgres_server):
    execute(url := postgres_server.new_database(), SCHEMA)
    return url


def test_a_query_on_postgresql(erp):
    assert sql(erp).events() == demand_event(demand_row(110.125))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("WITH gone AS (DELETE FROM forecast RETURNING *) SELECT * FROM gone", "read-only transaction"),
        ("SELECT * INTO copy FROM forecast", "read-only transaction"),
        ("SELECT pg_sleep(60)", "statement timeout"),
        ("SELECT * FROM forcast", '"forcast" does not exist'),
        ("SELECT matnr, matnr FROM forecast", "the same name"),
        ("SELECT * FROM forecast WHERE false", "has no rows"),
    ],
)
def test_a_bad_query_fails_and_writes_nothing(erp, query, expected):
    assert expected in sql(erp, query, timeout=0.2 if "sleep" in query else 60).failure()
    assert execute(erp, "SELECT count(*) FROM forecast") == [(2,)]


def test_a_refused_login_does_not_show_the_password(erp, monkeypatch):
    url = make_url(erp).set(username="nobody", password="hunter22")
    monkeypatch.setenv("ERP_URL", url.render_as_string(hide_password=False))
    message = sql("${ERP_URL}").failure()
    assert "nobody" in message and "hunter22" not in message


def test_a_sqlite_file_is_read_but_neither_written_nor_created(tmp_path):
    source = sql("sqlite:///erp.db", folder=tmp_path)
    assert source.failure() == "there is no database file erp.db"
    with closing(sqlite3.connect(tmp_path / "erp.db")) as database:
        database.executescript(SCHEMA)
    assert source.events() == demand_event(demand_row(110.125))
    assert (
        "readonly"
        in sql("sqlite:///erp.db", "WITH a AS (SELECT 1) DELETE FROM forecast", folder=tmp_path).failure()
    )
    endless = "WITH RECURSIVE a(n) AS (SELECT 1 UNION ALL SELECT n FROM a) SELECT max(n) FROM a"
    assert "interrupted" in sql("sqlite:///erp.db", endless, folder=tmp_path, timeout=0.05).failure()


def test_a_missing_driver_is_named():
    assert "the driver for nosuch is not installed" in sql("nosuch://").failure()


def test_a_parameter_can_be_cast(erp):
    query = f"{QUERY.replace(':first_open', ':first_open::date')} AND :today::text <> 'a:b::c'"
    assert sql(erp, query).events() == demand_event(demand_row(110.125))


PASSWORD = "Front@Middle/ñ:#?%Back"


@pytest.fixture(scope="module")
def mariadb():
    with closing(MariaDb()) as server:
        server.execute(
            "CREATE DATABASE erp",
            "USE erp",
            *SCHEMA.replace("numeric", "decimal(13, 3)").strip().splitlines(),
            "CREATE FUNCTION wipe() RETURNS int BEGIN DELETE FROM forecast; RETURN 1; END",
            f"GRANT ALL ON erp.* TO erp@localhost IDENTIFIED BY '{PASSWORD}'",
        )
        yield server


@pytest.fixture
def maria(mariadb, monkeypatch):
    monkeypatch.setenv("PW", PASSWORD)
    return f"mariadb://erp:${{PW}}@127.0.0.1:{mariadb.port}/erp"


@pytest.mark.parametrize("scheme", ["mariadb", "mysql", "mysql+pymysql"])
def test_a_query_on_mariadb(maria, scheme):
    assert sql(maria.replace("mariadb", scheme)).events() == demand_event(demand_row(110.125))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT wipe()", "Cannot execute statement in a READ ONLY transaction"),
        ("SELECT sleep(60) FROM forecast", "Query execution was interrupted"),
        ("SELECT * FROM forcast", "Table 'erp.forcast' doesn't exist"),
    ],
)
def test_a_bad_query_on_mariadb_fails_and_writes_nothing(mariadb, maria, query, expected):
    source = sql(maria.replace("mariadb", "mysql"), query, timeout=0.2 if "sleep" in query else 60)
    assert source.failure().startswith(f"the query failed: {expected}")
    assert mariadb.execute("SELECT count(*) FROM erp.forecast") == [(2,)]


@pytest.mark.parametrize(
    ("url", "variable"),
    [
        ("{scheme}://erp:${{V}}@{place}", PASSWORD),
        ("{scheme}://erp:${{V}}@{place}", quote(PASSWORD, safe="")),
        ("{scheme}://${{V}}@{place}", f"erp:{PASSWORD}"),
        ("${{V}}", f"{{scheme}}://erp:{PASSWORD}@{{place}}"),
        (f"{{scheme}}://erp:{PASSWORD}@{{place}}", ""),
    ],
    ids=["variable", "encoded", "login", "address", "written"],
)
def test_a_password_may_hold_any_character_and_no_part_of_it_shows(mariadb, erp, monkeypatch, url, variable):
    def source(scheme, place):
        monkeypatch.setenv("V", variable.format(scheme=scheme, place=place))
        return sql(url.format(scheme=scheme, place=place))

    assert source("mariadb", f"127.0.0.1:{mariadb.port}/erp").events() == demand_event(demand_row(110.125))
    message = source("postgresql", erp.partition("@")[2]).failure()
    assert 'role "erp" does not exist' in message
    assert [part for part in ("Front", "Middle", "Back") if part in message] == []


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin"])
def test_the_start_of_a_month_is_a_date_in_any_zone(erp, zone):
    query = QUERY.replace("pdatu AS", "date_trunc('month', pdatu) AS")
    assert sql(f"{erp}?options=-c%20TimeZone%3D{zone}", query).events() == demand_event(demand_row(110.125))
