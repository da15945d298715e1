import datetime as dt

import pytest

from tests.adapters.sources.bench import Bench, small_case
from tests.adapters.sources.outside import Answer, dcsa_event, dcsa_publisher, digitraffic, port_call

IMO = "9000001"
FEB_2, FEB_9, FEB_20 = (f"2027-02-{day:02}T15:00:00Z" for day in (2, 9, 20))


def dcsa(server, events, case=None):
    server.routes["/events"] = dcsa_publisher(events)
    return Bench(case=case, kind="dcsa", url=f"{server.url}/events", ports={"COBUN": "Port"}, retries=0)


def finnish(server, calls, case=None):
    server.routes["/port-calls"] = digitraffic(calls)
    return Bench(case=case, kind="digitraffic", url=f"{server.url}/port-calls", ports={"fihel": "Port"})


def news(arrival="V-1", **data):
    return [("arrival.updated", {"arrival": arrival, **data})]


def test_dcsa_moves_the_eta_then_berths_the_ship_and_leaves_its_cargo(server):
    events = [
        dcsa_event(IMO, FEB_9, updated=3),
        dcsa_event("9999999", FEB_20, call="x"),
        dcsa_event(IMO, FEB_2),
    ]
    source = dcsa(server, events)
    assert source.events() == news(date="2027-02-09")
    assert source.events() == []
    source.today = dt.date(2027, 2, 10)
    events += [dcsa_event(IMO, "2027-02-11T03:00:00Z", "ACT", updated=4), dcsa_event(IMO, FEB_20, updated=5)]
    assert source.events() == news(date="2027-02-10", status="arrived")
    assert source.table("arrivals", "item", "quantity") == [("corn", 50), ("wheat", 100), ("wheat", 200)]
    assert server.requests[1].query == {"UNLocationCode": "COBUN", "vesselIMONumber": IMO, "cursor": "2"}
    assert server.requests[1].headers["API-Version"] == "2.0.0"


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"classifier": "PLN"}, news(date="2027-02-09")),
        ({"vessel": {"vesselIMONumber": None}}, news(date="2027-02-09")),
        ({"classifier": "REQ"}, []),
        ({"timestamp": {"serviceDateTime": ""}}, []),
        ({"call": "elsewhere", "port": "NLAMS"}, []),
        ({"portCallService": {"portCallServiceEventTypeCode": "DEPA"}}, []),
        ({"portCallService": {"portCallServiceTypeCode": "PILOT_BOARDING_PLACE"}, "classifier": "ACT"}, []),
        ({"portCallService": {"isCanceled": True}}, []),
        ({"terminalCall": {"terminalCallID": "first"}}, news(date="2027-02-09")),
        ({"portCall": {"isOmitted": True}, "classifier": "REQ"}, news(status="cancelled")),
    ],
)
def test_which_dcsa_events_count(server, later, expected):
    events = [dcsa_event(IMO, FEB_2)]
    source = dcsa(server, events)
    source.poll()
    events.insert(0, dcsa_event(IMO, FEB_9, updated=2, **later))
    assert source.events() == expected


def test_an_omitted_call_gives_way_to_the_one_that_replaces_it(server):
    events = [dcsa_event(IMO, FEB_2, portCall={"isOmitted": True})]
    source = dcsa(server, events)
    source.poll()
    events.append(dcsa_event(IMO, FEB_20, call="call-2"))
    assert source.events() == news(date="2027-02-20", status="expected")


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ({"events": []}, "the reply is empty"),
        ({"message": "ok"}, "the reply is empty"),
        ({"events": "none"}, "does not follow the specification at events"),
        ({"events": [dcsa_event(IMO, "soon")]}, "events.0.timestamp.serviceDateTime"),
        ({"events": [], "feedbackElements": [{"severity": "ERROR", "message": "Index down"}]}, "Index down"),
        (Answer({"events": []}, headers={"Next-Page-Cursor": "same"}), "paging does not end"),
    ],
)
def test_a_dcsa_publisher_that_goes_wrong_is_a_failure(server, route, expected):
    source = dcsa(server, [dcsa_event(IMO, FEB_2)])
    source.poll()
    server.routes["/events"] = route
    assert expected in source.failure()


def test_digitraffic_gives_the_first_eta_and_then_the_berthing(server):
    calls = [port_call(9000002, (None, None))]
    source = finnish(server, calls)
    assert source.events() == []  # A ship that is still far off is not listed, and that is no failure.
    calls.append(port_call(9000001, (FEB_9, None), ("2027-02-02T10:00:00.000+02:00", None), call=2))
    assert source.events() == news(date="2027-02-02")
    source.today = dt.date(2027, 2, 3)
    calls[1] = port_call(9000001, (FEB_2, "2027-02-03T23:30:00"), (FEB_9, None), call=2)
    assert source.events() == news(date="2027-02-03", status="arrived")
    assert server.requests[0].query == {"imo": IMO, "locode": "FIHEL", "etaFrom": "2026-12-15T00:00:00.000Z"}
    assert server.requests[0].headers["Digitraffic-User"] == "replan"


def shuttle(first_status=""):
    """One ship, on two voyages."""
    voyages = f"A,wheat,Port,2027-02-03,1,IMO {IMO},{first_status}; B,wheat,Port,2027-03-05,1,{IMO},"
    return small_case(arrivals=f"arrival,item,site,date,quantity,imo,status; {voyages}")


def test_a_call_stays_with_its_voyage_however_late_it_runs(server):
    calls = [port_call(9000001, (FEB_20, None))]
    source = finnish(server, calls, shuttle())
    assert source.events() == news("A", date="2027-02-20")
    calls[0] = port_call(9000001, ("2027-03-05T15:00:00Z", None))
    assert source.events() == news("A", date="2027-03-05")
    calls.append(port_call(9000001, ("2027-04-04T15:00:00Z", None), call=2))
    assert source.events() == news("B", date="2027-04-04")


def test_a_feed_that_forgets_a_berthing_does_not_undo_it(server):
    calls = [port_call(9000001, (FEB_2, FEB_9))]
    source = finnish(server, calls, shuttle())
    source.today = dt.date(2027, 2, 9)
    assert source.events() == news("A", date="2027-02-09", status="arrived")
    calls[0] = port_call(9000001, (FEB_2, None))
    assert source.events() == []


def test_a_past_call_is_not_taken_for_the_next_voyage(server):
    calls = [port_call(9000001, (None, "2026-12-28T15:00:00Z")), port_call(9000001, (FEB_20, None), call=2)]
    source = finnish(server, calls, shuttle("arrived"))
    assert source.events() == news("B", date="2027-02-20")
    assert source.notes == [f"the call of IMO {IMO} on 2026-12-28 matches no arrival"]


def test_any_feed_can_name_ships_by_number(server):
    server.routes["/ais"] = [{"IMO": 9000001, "ETA": "2027-02-02 08:00"}, {"IMO": 9000002, "ETA": ""}]
    source = Bench(kind="http", table="arrivals", url=f"{server.url}/ais", columns={"date": "ETA"})
    assert source.events() == news(date="2027-02-02")


def test_a_port_must_be_a_site(server):
    source = Bench(kind="dcsa", url=server.url, ports={"COBUN": "Prt"})
    assert source.failure() == 'ports: "Prt" is not in sites; did you mean "Port"?'


def berth(time, service=None, terminal=None, **flags):
    """The arguments of a DCSA event about one berth."""
    parts = {"portCallService": {"portCallServiceID": service} | flags}
    return {"time": time, **parts, "terminalCall": {"terminalCallID": terminal}}


UNTYPED = {"portCallServiceTypeCode": None, "portCallServiceEventTypeCode": None}
FEB_25 = "2027-02-25T15:00:00Z"


@pytest.mark.parametrize(
    ("story", "day"),
    [
        ([berth(FEB_2), berth(FEB_9, terminal="T"), berth(FEB_20, terminal="T")], 20),
        ([berth(FEB_2, "a", "T"), berth(FEB_9)], 9),
        ([berth(FEB_9, "a", "T"), berth(FEB_20, "b", "T")], 9),
        ([berth(FEB_9, terminal="T"), berth(FEB_20, terminal="U")], 9),
        ([berth(FEB_2, "a", "T"), berth(FEB_20, "b", "T"), berth(FEB_9)], 9),
        ([berth(FEB_2, "a"), berth(FEB_20, "b"), berth(FEB_25, "a", **UNTYPED)], 20),
        ([berth(FEB_9, "a", "T"), berth(FEB_20, "b", "T"), berth(None, "b", "T", isCanceled=True)], 9),
        ([berth(FEB_9, "a"), berth(FEB_20, "b"), berth(None, "a", isDeclined=True, **UNTYPED)], 20),
        ([berth(FEB_9), berth(None, "unseen", isCanceled=True)], 9),
        (
            [
                berth(FEB_9, "a", "T"),
                berth(FEB_20, "b", "U"),
                {"time": None, "terminalCall": {"terminalCallID": "T", "isOmitted": True}},
            ],
            20,
        ),
        ([berth(FEB_2, "a"), berth(FEB_9, "a") | {"call": None, "port": None}], 9),
    ],
)
def test_dcsa_follows_each_berth_and_takes_the_first(server, story, day):
    events = [dcsa_event(IMO, updated=number, **parts) for number, parts in enumerate(story, 1)]
    assert dcsa(server, events[::-1]).events() == news(date=f"2027-02-{day:02}")


@pytest.mark.parametrize("reply", [{}, {"events": None}, {"events": [{"portCall": None}, {}]}])
def test_a_dcsa_reply_may_have_no_events(server, reply):
    source = dcsa(server, [])
    server.routes["/events"] = reply
    assert source.events() == []


def test_a_mistyped_eta_does_not_hide_its_correction_or_the_berthing(server):
    calls = [port_call(9000002, ("2027-04-04T12:00:00Z", None))]
    source = finnish(server, calls)
    source.today = dt.date(2027, 3, 1)
    assert source.events() == news("V-2", date="2027-04-04")
    calls[0] = port_call(9000002, (eta := "2027-03-04T12:00:00Z", None))
    assert source.events() == news("V-2", date="2027-03-04")
    calls[0] = port_call(9000002, ("2027-04-04T12:00:00Z", None))
    source.poll()
    source.today, calls[0] = dt.date(2027, 4, 2), port_call(9000002, (eta, "2027-03-05T12:00:00Z"))
    assert source.events() == news("V-2", date="2027-03-05", status="arrived")


@pytest.mark.parametrize("cargo", [{"arrivalWithCargo": False}, {"discharge": 3}, {"discharge": 4}])
def test_a_call_that_unloads_nothing_does_not_bring_the_cargo(server, cargo):
    calls = [port_call(9000001, ("2027-01-04T15:00:00Z",) * 2, **cargo)]
    source = finnish(server, calls)
    assert source.events() == []
    assert source.notes == [f"the call of IMO {IMO} on 2027-01-04 unloads no cargo, and is left out"]
    calls.append(port_call(9000001, (FEB_2, None), call=2, arrivalWithCargo=True, discharge=2))
    assert source.events() == news(date="2027-02-02")


@pytest.mark.parametrize("feed", ["digitraffic", "dcsa", "http"])
def test_a_ship_has_not_arrived_on_a_day_that_is_still_to_come(server, feed):
    server.routes["/ais"] = [{"imo": IMO, "date": FEB_2, "status": "arrived"}]
    source = {
        "digitraffic": finnish(server, [port_call(9000001, (FEB_2, FEB_9))]),
        "dcsa": dcsa(server, [dcsa_event(IMO, FEB_2), dcsa_event(IMO, FEB_9, "ACT", updated=2)]),
        "http": Bench(kind="http", table="arrivals", url=f"{server.url}/ais"),
    }[feed]
    assert source.events() == news(date="2027-02-02")
    assert "which is in the future" in source.notes[0]
