"""The log alone, with no replans: whatever order events come in, the case ends the same."""

import datetime as dt
import random

import pytest

import horizon
from service.daemon import Daemon
from service.plans import Event
from service.plans.events import ordering
from service.plans.events.effects import effect_of, redo, undo
from service.runtime import limits
from service.runtime.settings import Settings
from tests.support.daemons import MONTHS, SHOP, demand, write_case

START = dt.datetime(2020, 1, 1, tzinfo=dt.UTC)


@pytest.fixture
def open_plan(tmp_path, db):
    """Gives a plan by its name. Each call is another daemon on the same database."""
    daemons = []

    def open_plan(name="shop", now="2027-01-05"):
        rows = SHOP["demand"].replace("quantity;", "quantity,project;").replace(",100", ",100,P")
        folder = write_case(tmp_path / name, name=name, demand=rows)
        daemons.append(Daemon(Settings((folder,), db=db, now=now)))
        return daemons[-1].plans[name]

    yield open_plan
    for daemon in daemons:
        daemon.db.close()


def at(minute, kind, data):
    return Event(f"at-{minute}", kind, data, time=START + dt.timedelta(minutes=minute))


def ship(case, name):
    return next(row for row in case.tables["arrivals"] if row.arrival == name)


@pytest.mark.parametrize(
    ("time", "period"),
    [
        ("2027-01-31T23:50-05:00", "2027-01-01"),
        ("2027-02-01T00:01-05:00", "2027-02-01"),
        (None, "2027-02-01"),
        ("2020-01-01T00:00-05:00", "2027-02-01"),
    ],
)
def test_a_report_with_no_period_belongs_to_that_of_its_time(open_plan, time, period):
    plan = open_plan(now="2027-02-01T00:05")
    count = {"table": "stock", "rows": [{"item": "wheat", "site": "plant", "quantity": 7}]}
    plan.submit(
        [Event("count", "actuals.reported", count, time=time and dt.datetime.fromisoformat(time))], "me"
    )
    assert [str(row.period) for row in plan.view().case.tables["actual_stock"]] == [period]


def random_news(rng):
    month, name = rng.choice(MONTHS[:3]), rng.choice(["V-1", "V-2"])
    trips = {"carrier": "own", rng.choice(["max_trips", "truck_capacity"]): rng.randint(1, 9)}
    return rng.choice(
        [
            demand(rng.randint(1, 200), month),
            ("project.postponed", {"project": "P", "periods": 1}),
            ("arrival.updated", {"arrival": name, "date": month}),
            ("arrival.updated", {"arrival": name, "status": rng.choice(["arrived", "cancelled"])}),
            (
                "arrival.updated",
                {"arrival": name, "cargo": [{"item": "wheat", "quantity": rng.randint(1, 9)}]},
            ),
            ("availability.updated", {"table": "carriers", "rows": [trips]}),
            (
                "table.updated",
                {"table": "demand", "remove": [{"item": "wheat", "site": "plant", "period": month}]},
            ),
        ]
    )


def test_events_in_any_order_and_twice_give_the_case_of_their_true_order(open_plan):
    for seed in range(5):
        rng, plans = random.Random(seed), [open_plan(f"shop{seed}") for _ in range(2)]
        events = [at(minute, *random_news(rng)) for minute in range(12)]
        expected = first = plans[0].view().case
        for event in events:
            expected = horizon.apply_event(expected, event.type, event.data)
        for event in rng.sample(events * 2, 24):
            rng.choice(plans).submit([event], "test")
        assert [effect_of(expected, plan.view().case) for plan in plans] == [{}, {}]
        effects = [event.effect for event in plans[0].events()]
        assert effect_of(expected, redo(first, effects)) == effect_of(first, undo(expected, effects)) == {}


def test_an_older_eta_does_not_overwrite_a_newer_one_but_its_other_news_counts(open_plan, monkeypatch):
    plan, cargo = open_plan(), [{"item": "wheat", "quantity": 7}]
    plan.submit([at(9, "arrival.updated", {"arrival": "V-3", "date": "2027-03-03"})], "test")
    plan.submit([at(5, "arrival.updated", {"arrival": "V-3", "date": "2027-06-01", "cargo": cargo})], "test")
    assert (ship(plan.view().case, "V-3").date.month, ship(plan.view().case, "V-3").quantity) == (3, 7)

    new = {"arrival": "V-99", "site": "port", "date": "2027-05-05", "cargo": cargo}
    plan.submit([Event("with no time", "arrival.updated", new)], "test")
    plan.submit([at(6, "arrival.updated", {"arrival": "V-99", "date": "2027-01-09", "imo": "1"})], "test")
    assert (ship(plan.view().case, "V-99").date.month, ship(plan.view().case, "V-99").imo) == (5, "1")

    monkeypatch.setattr(limits, "REORDERED_EVENTS", 2)
    with pytest.raises(horizon.InputError, match="time: it is older than over 2 events"):
        plan.submit([at(1, "arrival.updated", {"arrival": "V-3", "date": "2027-07-01"})], "test")


def test_a_sender_that_always_lags_another_is_never_refused(open_plan, monkeypatch):
    monkeypatch.setattr(ordering, "_MOST_UNDONE", 6)
    monkeypatch.setattr(limits, "REORDERED_EVENTS", 6)
    plan = open_plan()
    for minute in range(10, 40, 2):
        plan.submit([at(minute, *demand(minute)), at(minute - 5, *demand(1))], "test")
        assert {row.quantity for row in plan.view().case.tables["demand"]} == {100, minute}


def test_a_transaction_that_is_rolled_back_leaves_no_trace(open_plan):
    plan = open_plan()
    before = plan.view().case
    with pytest.raises(ZeroDivisionError), plan.db.write() as session:
        plan.submit([Event("lost", *demand(1))], "test", session)
        raise ZeroDivisionError
    plan.submit([Event("kept", *demand(100))], "test")
    assert effect_of(before, plan.view().case) == {}
    assert [event.id for event in plan.events()] == ["kept"]


def test_a_time_on_a_clock_simulated_in_the_past_is_newer_than_an_earlier_receipt(open_plan):
    plan = open_plan(now=START.isoformat())
    plan.submit([Event("plain", "arrival.updated", {"arrival": "V-1", "date": MONTHS[1]})], "test")
    for minute, month in ((1, MONTHS[2]), (-1, MONTHS[3])):
        plan.submit([at(minute, "arrival.updated", {"arrival": "V-1", "date": month})], "test")
        assert ship(plan.view().case, "V-1").date.isoformat() == MONTHS[2]
