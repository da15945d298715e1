import threading

from tests.support.daemons import demand, wait_for, write_case

DAILY = '[[schedule]]\nname = "daily"\ncron = "0 6 * * *"\n'


def test_one_of_two_daemons_replans_and_the_other_takes_over(serve, tmp_path, postgres, receiver):
    folder = write_case(tmp_path / "shop", DAILY)
    both = [serve(folder, db=postgres, wait=False) for _ in range(2)]
    wait_for(lambda: all(daemon.ready() for daemon in both))
    follower, leader = sorted(both, key=lambda daemon: daemon.json("status")["leading"])
    follower.subscribe(receiver)
    assert [daemon.send(*demand(90 + n))["version"] for n, daemon in enumerate(both * 2)] == [2, 3, 4, 5]
    follower.move_clock("2027-01-06T07:00")
    assert leader.plan() == follower.plan()
    assert "replanned" not in follower.output
    wait_for(lambda: not leader.json("/v1/subscriptions")[0]["backlog"])

    leader.kill()
    assert follower.send(*demand(80))["version"] == 6
    follower.move_clock("2027-01-07T07:00")
    fired = [event["id"][:16] for event in follower.json("events") if event["type"] == "replan.scheduled"]
    assert fired == ["daily@2027-01-05", "daily@2027-01-07"]
    wait_for(lambda: len(receiver.requests) >= 5)
    assert [request.json["data"]["version"] for request in receiver.requests] == [2, 3, 4, 5, 6]


def test_two_daemons_that_both_believe_they_lead_publish_once(embed, shop, db):
    both, together = [embed(shop, db=db) for _ in range(2)], threading.Barrier(2)
    for served in both:  # In one process they have one name, so each takes the lease for its own.
        served.solver.before = lambda job: (together.wait(60), job)[1]
    assert both[0].send(*demand(90))["version"] == 2
    for served in both:
        served.solver.before = lambda job: job
    assert both[1].send(*demand(80))["version"] == 3
    assert [len(version["causes"]) for version in both[0].json("versions")] == [1, 1, 1]
