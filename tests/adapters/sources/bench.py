"""A source polled again and again against a case, with no daemon."""

import copy
import datetime as dt
from pathlib import Path

import pytest

import horizon
from adapters.sources import Poll, SourceError
from adapters.sources.feeds import SourceFeed
from adapters.sources.settings import parse_sources
from tests.support.cases import make_case

SHIPS = """
    arrival,item,site,date,quantity,imo
    V-1,wheat,Port,2027-01-20,100,9000001
    V-1,corn,Port,2027-01-20,50,9000001
    V-2,wheat,Port,2027-03-10,200,9000002
"""
DEMAND = """
    item,site,period,quantity
    wheat,Mill,2027-01-01,100
    wheat,Mill,2027-02-01,100
    wheat,Mill,2027-03-01,100
    corn,Mill,2027-02-01,100
"""


def small_case(settings=None, **tables):
    carriers = "carrier,truck_capacity,max_trips; own,30,10; hired,30,50"
    lanes = "origin,destination,carrier; Port,Mill,own"
    tables = {"arrivals": SHIPS, "demand": DEMAND, "carriers": carriers, "lanes": lanes} | tables
    return make_case(4, settings={"timezone": "America/Bogota"} | (settings or {}), **tables)


class Bench:
    def __init__(self, folder=Path(), case=None, case_locale=None, **entry):
        self.feed = SourceFeed(*parse_sources([entry], case_locale))
        self.folder, self.case = folder, case or small_case()
        self.first_open, self.today = dt.date(2027, 1, 1), dt.date(2027, 1, 5)
        self.said, self.memo, self.notes = None, {}, []

    def poll(self):
        """Poll once, and apply what follows unless it is in doubt."""
        poll = Poll(self.case, self.folder, self.first_open, self.today, copy.deepcopy(self.memo))
        says = self.feed.snapshot(self.said, self.feed.read(poll), poll)
        proposal = self.feed.propose(self.said, says, poll)
        self.notes = poll.notes
        if not proposal.hold_reasons:
            self.said, self.memo = says, poll.memo
            for event in proposal.events:
                self.send(*event)
        return proposal

    def events(self):
        proposal = self.poll()
        assert not proposal.hold_reasons
        return [tuple(event) for event in proposal.events]

    def failure(self):
        with pytest.raises(SourceError) as caught:
            self.poll()
        return str(caught.value)

    def send(self, event_type, data):
        self.case = horizon.apply_event(self.case, event_type, data, self.first_open)

    def table(self, name, *columns):
        """Some columns of the case's table, sorted, with dates as text."""
        rows = self.case.model_dump(mode="json")["tables"].get(name, [])
        return sorted(tuple(row[column] for column in columns) for row in rows)


class Listed(Bench):
    """A source whose rows are given at each poll, through a real file."""

    def __init__(self, folder, table, case=None, **entry):
        super().__init__(folder, case, kind="file", path="rows.csv", settle=0.001, table=table, **entry)

    def lists(self, text):
        self.memo.pop("files", None)
        (self.folder / "rows.csv").write_text("".join(f"{line.strip()}\n" for line in text.split(";")))
        return self


def http(server, route, **entry):
    """A source of demand that reads one route of a server."""
    server.routes["/rows"] = route
    return Bench(**{"kind": "http", "table": "demand", "url": f"{server.url}/rows", "retries": 0} | entry)


def demand_row(quantity, month=1, item="wheat"):
    return {"item": item, "site": "Mill", "period": f"2027-{month:02}-01", "quantity": quantity}


def demand_event(*rows):
    return [("demand.updated", {"rows": list(rows)})]
