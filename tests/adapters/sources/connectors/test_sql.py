import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import make_url

from tests.adapters.sources.bench import Bench, demand_event, demand_row
from tests.adapters.sources.outside import execute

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
