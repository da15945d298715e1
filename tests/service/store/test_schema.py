import shutil
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import exc, text
from sqlmodel import SQLModel

import horizon
from service.runtime.clock import wall_time
from service.store import Database, documents, leases
from service.store.migrations import migrate
from service.store.tables import PeriodRow
from tests.support.daemons import demand

SAMPLES = sorted(Path(__file__).parent.glob("samples/*.db"))


@pytest.fixture
def database(db):
    with closing(Database(db)) as database:
        migrate(database)
        yield database


def test_the_migrations_make_the_schema_that_the_code_declares(database):
    with database.read() as session:
        assert compare_metadata(MigrationContext.configure(session.connection()), SQLModel.metadata) == []


def test_foreign_keys_hold_after_a_migration(database):
    orphan = PeriodRow(plan="none", period=wall_time().date(), closed_at=wall_time(), record="")
    with pytest.raises(exc.IntegrityError), database.write() as session:
        session.add(orphan)


def test_a_database_from_a_newer_release_is_left_alone(database):
    with database.write() as session:
        session.connection().execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(horizon.InputError, match="made by a newer Replan"):
        migrate(database)


def test_a_document_holds_any_json(database):
    with database.write() as session:
        for key, value in (("a", 1), ("a", {"text": "\0ñ"}), ("b", [])):
            documents.put(session, "shop", "note", key, value)
        documents.delete(session, "shop", "note", "b")
    with database.read() as session:
        assert documents.all_of(session, "shop", "note") == {"a": {"text": "\0ñ"}}


def test_a_lease_passes_on_only_when_it_is_released_or_runs_out(database, monkeypatch):
    one, other = (leases.Leases(database, ["duty"], f"{machine} 1") for machine in ("one", "other"))
    with database.write() as session:
        one.register(session)

    def holders_after(*steps):
        for step in steps:
            step()
        return one.holds("duty"), other.holds("duty")

    assert holders_after(one.renew, other.renew) == (True, False)
    assert holders_after(one.release, other.renew, one.renew) == (False, True)
    with monkeypatch.context() as patch:
        patch.setattr(leases, "TERM", 0)
        assert holders_after(other.renew) == (False, False)
    assert holders_after(one.renew, other.renew) == (True, False)


def test_the_database_of_every_release_opens_and_goes_on(embed, shop, tmp_path):
    """A release that changes the schema, or anything stored in it, adds a sample; see `make_sample.py`."""
    assert SAMPLES
    for sample in SAMPLES:
        served = embed(shop, db=str(shutil.copy(sample, tmp_path)))
        assert served.json("events/pending-at-the-end")["type"] == "demand.updated"
        assert served.replan()["version"] == 5
        assert served.json("history")["periods"][0]["closed_on"] == "actuals"
        assert served.json("diff", **{"from": 1, "to": 2})["causes"][0]["id"] == "late"
        assert served.daemon.plans["shop"].inputs(4).state.period.month == 2
        assert [(s["status"], s["backlog"]) for s in served.json("/v1/subscriptions")] == [("paused", 5)]
        assert [token["name"] for token in served.json("/v1/tokens")] == ["erp"]
        assert served.move_clock("2027-03-02")["first_period"] == "2027-03-01"
        assert served.send(*demand(50, "2027-05-01"))["version"] == 7
