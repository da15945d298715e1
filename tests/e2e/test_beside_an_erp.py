"""The guide's case, served for a quarter beside a simulated ERP that does not always do as it is told."""

import datetime as dt
import random
import sqlite3
from collections import Counter

import pytest

from tests.docs.manual import files
from tests.support.daemons import wait_for

START = dt.date(2027, 3, 1)
LINES = {
    "purchases": ("PO", ("steel", "works"), 14, {"vendor": "north"}, {}),
    "production": ("WO", ("bolt", "works"), 7, {"routing": "forge"}, {("steel", "works"): 2}),
    "shipments": ("TO", ("bolt", "shop"), 7, {"from_warehouse": "works"}, {("bolt", "works"): 1}),
}
"""For each table: its orders' prefix, destination, lead days, own cells, and what a unit draws."""


class Erp:
    def __init__(self, path, script):
        self.db, self.dice, self.did = (
            sqlite3.connect(path, isolation_level=None),
            random.Random(4),
            Counter(),
        )
        self.db.executescript(f"PRAGMA synchronous = OFF; {script}")

    def totals(self, query):
        return {(item, site): total for item, site, total in self.db.execute(query) if total}

    def stock(self):
        return self.totals("SELECT * FROM stock")

    def on_order(self):
        return self.totals(
            "SELECT item, warehouse, sum(qty - received) FROM orders WHERE status = 'O' GROUP BY 1, 2"
        )

    def placed(self, table, week):
        query = """SELECT total(CASE status WHEN 'X' THEN received ELSE qty END) FROM orders
            WHERE number LIKE ? AND ordered_on >= ? AND ordered_on < date(?, '+7 days')"""
        return self.db.execute(query, (f"{LINES[table][0]}%", week, week)).fetchone()[0]

    def move(self, place, quantity):
        self.db.execute("UPDATE stock SET qty = qty + ? WHERE item = ? AND warehouse = ?", (quantity, *place))

    def take(self, table, quantity, today):
        """Place a proposal as it is, in two parts, for another quantity, or not at all."""
        prefix, place, lead, cells, draws = LINES[table]
        how = self.dice.choices(("taken", "split", "changed", "ignored"), (5, 2, 2, 2))[0]
        self.did[how] += 1
        shares = {"taken": [1], "split": [0.5, 0.5], "changed": [self.dice.uniform(0.6, 1.3)], "ignored": []}
        for share in shares[how]:
            most = (self.stock().get(source, 0) // each for source, each in draws.items())
            if amount := min([round(quantity * share), *most]):
                number = self.db.execute("SELECT count(*) + 1 FROM orders").fetchone()[0]
                row = (f"{prefix}-{number}", *place, str(today), str(today + dt.timedelta(lead)), amount)
                columns = (
                    f"number, item, warehouse, ordered_on, due_on, qty, received, status, {', '.join(cells)}"
                )
                query = f"INSERT INTO orders ({columns}) VALUES (?, ?, ?, ?, ?, ?, 0, 'O', ?)"
                self.db.execute(query, (*row, *cells.values()))
                for source, each in draws.items():
                    self.move(source, -each * amount)

    def work(self, today):
        """A day's receipts, which may be late or in part, and its sales. A purchase may be cancelled."""
        query = (
            "SELECT number, item, warehouse, qty - received FROM orders WHERE status = 'O' AND due_on <= ?"
        )
        for number, *place, left in self.db.execute(query, (str(today),)).fetchall():
            how = self.dice.choices(("whole", "late", "part", "cancelled"), (3, 5, 2, 2 * ("PO" in number)))[
                0
            ]
            self.did[how] += 1
            came, status = {"whole": (left, "C"), "part": (left // 2, "O"), "late": (0, "O")}.get(
                how, (0, "X")
            )
            self.db.execute(
                "UPDATE orders SET received = received + ?, status = ? WHERE number = ?",
                (came, status, number),
            )
            self.move(place, came)
        self.move(("bolt", "shop"), -min(self.dice.randint(4, 16), self.stock().get(("bolt", "shop"), 0)))


class Proposals:
    """The ERP's copy of the plan's decisions, which it keeps from the webhooks alone."""

    def __init__(self, served, receiver):
        self.served, self.receiver, plan = served, receiver, served.plan()
        self.version = plan["version"]
        self.lines = {
            (name, row["period"]): row["quantity"] for name in LINES for row in plan["tables"][name]
        }

    def catch_up(self, version):
        while self.version < version:
            data = self.receiver.wait("plan.published")["data"]
            diff = data if "changes" in data else self.served.get(data["diff_url"]).json()
            for change in diff["changes"] if data["version"] > self.version else ():
                if change["table"] in LINES:
                    period = (change["after"] or change["before"])["period"]
                    self.lines[change["table"], period] = (change["after"] or {}).get("quantity", 0)
            self.version = max(self.version, data["version"])


def expected_by(plan, erp):
    """What the plan takes to be on order: all that it ends with or uses, less its count and its proposals."""
    tables, goods = plan["tables"], Counter()
    for row in (
        *tables["consumption"],
        *(row for row in tables["stock"] if row["period"] == plan["periods"][-1]),
    ):
        goods[row["item"], row["site"]] += row["quantity"]
    for row in tables["on_hand"]:
        goods[row["item"], row["site"]] -= row["quantity"]
    for name, (_, place, _, _, draws) in LINES.items():
        proposed = sum(row["quantity"] for row in tables[name]) - erp.placed(name, plan["first_period"])
        goods[place] -= proposed
        goods.update({source: each * proposed for source, each in draws.items()})
    return {place: quantity for place, quantity in goods.items() if abs(quantity) > 1e-3}


def test_stock_and_goods_on_order_equal_the_erps_after_every_poll(serve, tmp_path, receiver):
    (folder := tmp_path / "bolts").mkdir()
    for name, text in files("docs/guides/beside-an-erp.md").items():
        (folder / name).write_text(text)
    erp = Erp(tmp_path / "erp.db", (folder / "erp.sql").read_text())
    served = serve(folder, now="2027-03-03", env={"ERP_URL": f"sqlite:///{tmp_path}/erp.db"})
    served.subscribe(receiver, types=["plan.published"])
    proposals = Proposals(served, receiver)

    def polled(today):
        for source in ("orders", "stock")[:: erp.dice.choice((1, -1))]:
            assert served.post(f"/v1/plans/bolts/sources/{source}/poll").json()["state"] == "ok"
        wait_for(lambda: not served.json("status")["pending"])
        plan = served.plan()
        counts = plan["tables"]["on_hand"]
        assert {
            (row["item"], row["site"]): row["quantity"] for row in counts if row["quantity"]
        } == erp.stock()
        assert {row["as_of"] for row in counts} == {str(today)}
        assert expected_by(plan, erp) == pytest.approx(erp.on_order(), abs=1e-3), today
        assert not {alert["kind"] for alert in plan["alerts"]} & {"actuals", "duplicate", "stale"}, today
        proposals.catch_up(plan["version"])
        return plan

    first = polled(START + dt.timedelta(2))["tables"]
    assert first["consumption"][0]["quantity"] == 40 and first["purchases"][0]["quantity"] >= 280
    for today in (START + dt.timedelta(days) for days in range(3, 92)):
        erp.work(today)
        if today.weekday() == 1:
            served.move_clock(f"{today}T08:00:00")
            week = polled(today)["first_period"]
            for table in LINES:
                if (wanted := proposals.lines.get((table, week), 0) - erp.placed(table, week)) >= 1:
                    erp.take(table, wanted, today)
        elif today.weekday() == (6 if today.day % 2 else 3):
            served.move_clock(f"{today}T20:00:00")
            polled(today)
    assert len(erp.did) == 8 and len(served.json("history")["periods"]) == 12
    assert not [event for event in served.json("events", limit=1000) if event["status"] != "applied"]
