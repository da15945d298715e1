"""Limits that more of something would lift: hours, trips, a supplier's maximum, room, intake and credit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from horizon.blocks.diagnosis.messages import Cure, Why
from horizon.blocks.diagnosis.wording import goods, items, line, node, totals, up, update, when
from horizon.blocks.execution.commitments import Pin
from horizon.blocks.inventory.policies import Policy, policy
from horizon.blocks.inventory.stores import Store, stores, volume
from horizon.blocks.logistics.intake import Intake
from horizon.blocks.logistics.lane_limits import terms_of
from horizon.blocks.logistics.lanes import Carrier, Lane
from horizon.blocks.master_data import Contract, Offer, OrderTerms, Route, loads
from horizon.blocks.procurement.purchases import Purchase
from horizon.blocks.production.resources import Resource, resource
from horizon.blocks.production.runs import Production
from horizon.blocks.silos.silos import Silo, sites
from horizon.blocks.treasury.tables import Account
from horizon.hooks.limits import Diagnosis, Limits, Obstacle
from horizon.messages import PHRASES, with_unit
from horizon.rows import Input, Line

Rows = list[dict[str, Any]]


class CapacityLimits(Limits):
    def diagnose(self, obstacles: Sequence[Obstacle]) -> Iterator[Diagnosis]:
        first = obstacles[0]
        anywhere = {"room": self._room, "intake": self._intake, "cash": self._cash, "firm": self._firm}
        of_lines = {
            ("hours", Production.table): self._hours,
            ("trucks", "shipments"): self._trucks,
            ("lane", "shipments"): self._lane,
            ("batch", Production.table): self._batch,
            ("supply", Purchase.table): self._supplier,
        }
        if diagnose := anywhere.get(first.kind) or of_lines.get(
            (first.kind, first.line[0] if first.line else "")
        ):
            yield diagnose(obstacles, first.name or "")

    def _hours(self, obstacles: Sequence[Obstacle], name: str) -> Diagnosis:
        """Where a resource has a price for overtime, the hours that are added are overtime."""
        window, needed = self.window, defaultdict[int, float](float)
        for (t, (route,)), quantity in totals(obstacles, line).items():
            runs = any(run.route == route for run in self.ledger[t].lines(Production))
            started = quantity * window.at(Route, t)[route,].started
            for load in (load for load in loads(window)[route] if load.resource == name):
                needed[t] += started * (load.hours or 0) + (0 if runs else load.setup_hours or 0)
        rows: Rows = []
        for t, hours in needed.items():
            row = window.at(Resource, t).get((name,)) or Resource(resource=name)
            column = "hours" if row.overtime_cost is None else "overtime_hours"
            needed[t] = up(hours / (row.share or 1))
            more = {column: (getattr(row, column) or 0) + needed[t]}
            if not resource(window, name, t).share:
                more = {
                    "availability": 1,
                    "hours": 0,
                    "daily_hours": 0,
                    "overtime_hours": 0,
                    column: needed[t],
                }
            rows.append({"resource": name, "period": t} | more)
        during = when(window, needed)
        cure = Cure.hours(count=sum(needed.values()), name=name, when=during)
        return Diagnosis(Why.hours(name=name, when=during), cure, update(window, Resource, rows))

    def _trucks(self, obstacles: Sequence[Obstacle], name: str) -> Diagnosis:
        window, trips = self.window, defaultdict[int, int](int)
        for (t, _), quantity in totals(obstacles, line).items():
            trips[t] += up(quantity / (window.at(Carrier, t)[name,].truck_capacity or quantity))
        rows: Rows = [
            {"carrier": name, "period": t, "max_trips": (window.at(Carrier, t)[name,].max_trips or 0) + more}
            for t, more in trips.items()
        ]
        during = when(window, trips)
        cure = Cure.trucks(count=sum(trips.values()), name=name, when=during)
        return Diagnosis(Why.trucks(name=name, when=during), cure, update(window, Carrier, rows))

    def _supplier(self, obstacles: Sequence[Obstacle], name: str) -> Diagnosis:
        """Every maximum that the orders count towards is raised: of the offer, cargo and contract."""
        window, orders = self.window, totals(obstacles, line)
        cargoes = totals(obstacles, lambda each: (line(each)[0], (name, node(each)[1])))
        events: tuple[tuple[str, Any], ...] = ()
        for kind, needed in ((Offer, orders), (OrderTerms, cargoes)):
            terms = ((window.at(kind, t).get(key), t, more) for (t, key), more in needed.items())
            rows = [_raised(row, t, more) for row, t, more in terms if row and "max_quantity" in row.given()]
            events += update(window, kind, rows)
        for contract in window.sorted(Contract):
            more = sum(quantity for (_, key), quantity in orders.items() if contract.covers(*key))
            if more and contract.max_quantity is not None:
                raised = {"contract": contract.contract, "max_quantity": contract.max_quantity + up(more)}
                events += update(window, Contract, [raised])
        why = Why.supplier(
            supplier=name, items=items(window, obstacles), when=when(window, (t for t, _ in orders))
        )
        return Diagnosis(why, Cure.supplier(supplier=name, goods=goods(window, obstacles)), events)

    def _batch(self, obstacles: Sequence[Obstacle], name: str) -> Diagnosis:
        window, needed = self.window, totals(obstacles, line)
        rows = [_raised(window.at(Route, t)[key], t, more) for (t, key), more in needed.items()]
        cure = Cure.maximum(
            name=name, goods=goods(window, obstacles), when=when(window, (t for t, _ in needed))
        )
        return Diagnosis(_reason("batch", name), cure, update(window, Route, rows))

    def _lane(self, obstacles: Sequence[Obstacle], name: str) -> Diagnosis:
        window, needed = self.window, defaultdict[tuple[int, Lane], float](float)
        for (t, key), quantity in totals(obstacles, line).items():
            for row in (row for row in terms_of(window, t, key) if row.max_quantity is not None):
                needed[t, row] += quantity
        rows = [_raised(row, t, more) for (t, row), more in needed.items()]
        cure = Cure.maximum(
            name=name, goods=goods(window, obstacles), when=when(window, (t for t, _ in needed))
        )
        return Diagnosis(_reason("lane", name), cure, update(window, Lane, rows))

    def _room(self, obstacles: Sequence[Obstacle], site: str) -> Diagnosis:
        """A site with silos gets one more for each item."""
        window, needed = self.window, totals(obstacles, lambda each: node(each)[::2])
        limits: Rows = []
        most, room = defaultdict[str, float](float), defaultdict[int, float](float)
        for (item, t), quantity in needed.items():
            most[item] = max(most[item], quantity)
            room[t] += quantity * volume(window, item)
            if (limit := policy(window, item, site, t).max_stock) is not None:
                limits.append({"item": item, "site": site, "period": t, "max_stock": limit + up(quantity)})
        silos: Rows = [
            {"silo": f"+{site[:90]} {item[:90]}", "site": site, "capacity": up(quantity)}
            for item, quantity in (most.items() if site in sites(window).values() else ())
        ]
        halls: Rows = [
            {"site": site, "period": t, "capacity": (store.capacity or 0) + up(more)}
            for t, more in room.items()
            if (store := stores(window, t).get(site))
        ]
        peaks = [Obstacle("room", at=(item, site, 0), quantity=quantity) for item, quantity in most.items()]
        return Diagnosis(
            Why.room(name=site, items=items(window, obstacles), when=when(window, room)),
            Cure.room(name=site, goods=goods(window, peaks)),
            update(window, Policy, limits) + update(window, Silo, silos) + update(window, Store, halls),
        )

    def _intake(self, obstacles: Sequence[Obstacle], site: str) -> Diagnosis:
        """A berth that is too slow has no cure here, since its rate also sets the ships' laytime."""
        window, rows = self.window, Rows()
        for t, quantity in totals(obstacles, lambda each: node(each)[2]).items():
            cells = row.given() if (row := window.at(Intake, t).get((site,))) else {}
            more = {"max_quantity": up(quantity), "daily_quantity": up(quantity / window.days(t))}
            if raised := {column: cells[column] + more[column] for column in more if column in cells}:
                rows.append({"site": site, "period": t} | raised)
        if not rows:
            return Diagnosis(_reason("intake", site))
        during = when(window, (row["period"] for row in rows))
        cure = Cure.intake(name=site, goods=goods(window, obstacles), when=during)
        return Diagnosis(_reason("intake", site), cure, update(window, Intake, rows))

    def _cash(self, obstacles: Sequence[Obstacle], _: str) -> Diagnosis:
        """The goods are counted at their highest price, or else at their value."""
        window, prices = self.window, defaultdict[str, float](float)
        for offer in window.case.rows(Offer):
            prices[offer.item] = max(prices[offer.item], offer.price or 0)
        needed = totals(obstacles, lambda each: node(each)[0])
        if not (
            money := sum(n * (prices[item] or window.item(item).value or 0) for item, n in needed.items())
        ):
            return Diagnosis(_reason("cash", ""))
        rows: Rows = [
            {"account": row.account, "credit_limit": (row.credit_limit or 0) + up(money)}
            | ({"period": window.step(row.period)} if row.period else {})
            for row in window.sorted(Account)
            if not row.period or (row.credit_limit is not None and window.step(row.period) >= 0)
        ]
        cure = Cure.cash(amount=with_unit(up(money), window.case.currency))
        return Diagnosis(_reason("cash", ""), cure, update(window, Account, rows))

    def _firm(self, obstacles: Sequence[Obstacle], name: str) -> Diagnosis:
        lines = sorted({each.line for each in obstacles if each.line})
        rows: Rows = [
            dict(zip(Line.kinds[table].key, (t, *key), strict=True)) | {"decision": table, "released": True}
            for table, t, key in lines
        ]
        cure = Cure.firm(name=f"({name})", when=when(self.window, (t for _, t, _ in lines)))
        return Diagnosis(_reason("firm", name), cure, update(self.window, Pin, rows))


def _raised(row: Input, t: int, quantity: float) -> dict[str, Any]:
    """The cells that raise a row's `max_quantity` in a period by at least a quantity, in whole multiples."""
    cells = row.given()
    size = cells.get("multiple") or 1
    most = max(
        cells["max_quantity"] + size * up(quantity / size), size * up(cells.get("min_quantity", 0) / size)
    )
    return dict(zip(row.key, row.identity(), strict=True)) | {"period": t, "max_quantity": most}


def _reason(kind: str, name: str) -> str:
    return PHRASES[f"reason.{kind}"](limit=name)
