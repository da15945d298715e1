"""What holds for any case under any news: late news ends as timely news does, and nothing is made or lost."""

import datetime as dt
import random
from collections import Counter
from itertools import pairwise

import pytest

from horizon import Closed, apply_event, audit, close_period, current_state, solve
from horizon.blocks.demand.quantities import waiting
from horizon.blocks.demand.tables import Demand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Component
from horizon.inputs import span
from tests.horizon.blocks.treasury.books import reconcile
from tests.horizon.blocks.treasury.test_random import financed_case
from tests.horizon.rolling.test_roll import goods
from tests.support.random_cases import FEATURES, GRAINS, month, random_case
from tests.support.random_lot_sizes import LOT_SIZES
from tests.support.random_lots import LOTS
from tests.support.random_recipes import RECIPES

REPORTED = ("shipments", "production", "purchases", "consumption", "discharges", "stock")
LINKS = {"purchases": ("supplier",), "production": ("route",), "shipments": ("origin", "carrier")}
GOODS = (*LOTS, *LOT_SIZES, *RECIPES)
CORRECTIONS = ("corrections", "cash_corrections", "doubts")


@pytest.fixture(autouse=True)
def short_span(monkeypatch):
    """These properties hold for any plan, and one that looks no further than its window is found sooner."""
    monkeypatch.setattr(span, "MOST_ADDED", 0)


def updated(table, **cells):
    return "table.updated", {"table": table, "rows": [cells]}


def reported(table, **cells):
    return "actuals.reported", {"table": table, "rows": [cells]}


def ship_facts(dice, case, plan):
    """A ship that had not come yet berths, is put off, is cancelled or is short; or an unknown one comes."""
    now = plan.first_period.month
    came = {"status": "arrived", "date": month(now, dice.randint(1, 28))}
    cargo = {"cargo": [{"item": dice.choice(GRAINS), "quantity": dice.randint(5, 90)}]}
    new = {"arrival": f"spot {dice.randrange(10**6)}", "site": dice.choice(("port", "plant"))}
    yield [("arrival.updated", new | came | cargo)]
    coming = {row.arrival for row in case.rows(Arrival) if row.date >= plan.first_period and not row.status}
    coming -= {row.arrival for row in case.rows(Arrival) if row.ordered}
    for ship in sorted(coming):
        change = dice.choice((came, came, came | cargo, {"status": "cancelled"}, {"date": month(now + 1, 9)}))
        yield [("arrival.updated", {"arrival": ship} | change)]


def line_facts(dice, plan):
    for table in (*REPORTED, "silos"):
        lines = [line for line in plan.tables.get(table, ()) if line.period == plan.first_period]
        if lines := [line for line in lines if "new " not in str(line)]:  # Not everyone has heard of those.
            line = dice.choice(lines).model_dump(mode="json")
            line["quantity"] = round(line["quantity"] * dice.uniform(0, 1.5))
            yield [reported(table if table in REPORTED else "stock", **line)]


def facts_about_new_things(dice, case, plan):
    """A supplier, a route, a lane or a silo is added, and reported as used."""
    name, done = f"new {dice.randrange(10**6)}", {"period": str(plan.first_period), "quantity": 9}
    wheat, lead = {"item": "wheat", "site": "plant"}, {"lead_periods": dice.randrange(3)}
    yield [
        updated("purchases", supplier=name, price=99, **wheat, **lead),
        reported("purchases", supplier=name, **wheat, **done),
    ]
    yield [
        updated("routes", route=name, item="flour", site="plant", cost=99, **lead),
        reported("production", route=name, **done),
    ]
    way = {"origin": "plant", "destination": name}
    yield [
        updated("sites", site=name),
        updated("lanes", cost=99, **way, **lead),
        reported("shipments", item="wheat", **way, **done),
    ]
    if case.tables.get("silos"):
        yield [
            updated("silos", silo=name, site="plant", capacity=20),
            reported("stock", silo=name, **wheat, **done),
        ]


def released_orders(dice, case, plan):
    """A line comes back from an ERP as one order or two, which are then received, put off or cancelled."""
    now = plan.first_period.month
    for table, columns in LINKS.items():
        lines = [line.model_dump() for line in plan.tables.get(table, ()) if line.period.month == now]
        for line in some(dice, [line for line in lines if "new " not in str(line)], 1):
            order = {column: line[column] for column in ("item", *columns) if line[column]}
            order |= {
                "site": line.get("destination") or line["site"],
                "ordered": month(now, dice.randint(1, 9)),
            }
            for _ in range(dice.randint(1, 2)):
                order |= {"arrival": f"order {dice.randrange(10**6)}"}
                order |= {"quantity": round(line["quantity"] * dice.uniform(0.3, 1.1))}
                order |= {"date": month(now + dice.randrange(3), dice.randint(10, 28))}
                yield [
                    updated("arrivals", **order, status="arrived" if order["date"] < month(now + 1) else None)
                ]
    for row in case.rows(Arrival):
        if row.ordered and not row.status:
            came = {"status": "arrived", "date": month(now, dice.randint(10, 28))}
            change = dice.choice((came, {"status": "cancelled"}, {"date": month(now + 1, 9)}))
            yield [("arrival.updated", {"arrival": row.arrival} | change)] if row.date.month >= now else []


def counts(dice, case, plan):
    """The stock of an item is counted on some day of the open period, at a whole site or in a silo."""
    last = case.calendar.shift(plan.first_period, 1) - dt.timedelta(1)
    for item in (*GRAINS, "flour"):
        count = {
            "item": item,
            "site": dice.choice(("plant", "plant", "port")),
            "quantity": dice.randint(0, 60),
        }
        yield [updated("on_hand", as_of=str(last - dt.timedelta(dice.choice((0, 3, 15, 25)))), **count)]
    for level in some(dice, [row for row in plan.tables.get("silos", ()) if "new " not in row.silo], 1):
        count = {"item": level.item, "silo": level.silo, "quantity": round(level.quantity * dice.random())}
        yield [updated("on_hand", as_of=month(last.month, 20), **count)]


def erp_facts(dice, case, plan):
    orders = [fact for fact in released_orders(dice, case, plan) if fact]
    return some(dice, orders, 4) + some(dice, list(counts(dice, case, plan)), 2)


def facts(dice, case, plan):
    """Some news of what happened in the open period. Each is a list of events that are sent together."""
    kinds = ship_facts(dice, case, plan), line_facts(dice, plan), facts_about_new_things(dice, case, plan)
    return [
        fact
        for kind, most in zip(map(list, kinds), (2, 3, 1), strict=True)
        for fact in some(dice, kind, most)
    ]


def some(dice, choices, most):
    return dice.sample(choices, min(most, len(choices)))


def outlook(dice, case, plan):
    """Some news about the open periods."""
    period = month(plan.first_period.month + dice.randrange(2))
    place = {"item": dice.choice(GRAINS), "site": "plant", "period": period}
    events = [
        ("demand.updated", {"rows": [place | {"quantity": dice.randint(0, 60)}]}),
        updated("pins", decision="consumption", quantity=dice.randint(0, 9), **place),
        updated("policies", holding_cost=dice.randint(1, 3), **place),
    ]
    if any(row.project for row in case.rows(Demand)):
        events.append(("project.postponed", {"project": "job", "periods": 1}))
    if case.tables.get("resources"):
        rows = [{"resource": "mill", "period": period, "availability": 0.5}]
        events.append(("availability.updated", {"table": "resources", "rows": rows}))
    return some(dice, events, 2)


def after(case, events, plan):
    for event in events:
        case = apply_event(case, *event, plan.first_period)
    return case


def books(state):
    return {name: rows for name, rows in state.tables.items() if rows and name not in CORRECTIONS}


def a_case(seed, more=()):
    calendar = {"firm": seed % 2, "lookahead": seed % 3 // 2}
    if seed % 4 == 3:
        case = financed_case(seed, **calendar).with_settings(calendar={"horizon": 2})
    else:
        case = random_case(seed, 2, features=None if seed % 4 else FEATURES, calendar=calendar, more=more)
    rolling = {"unconfirmed": "carry" if seed % 5 == 1 else "assume"}
    return case.with_settings(solver={"gap": 0.5}, rolling=rolling)


@pytest.mark.parametrize(
    ("seed", "erp", "more"),
    [
        *((seed, False, ()) for seed in range(6)),
        (6, True, ()),
        (8, True, ()),
        (46, True, GOODS),
        (50, True, GOODS),
    ],
)
def test_late_news_leads_to_the_state_that_timely_news_gives(seed, erp, more):
    """Two planners take the same decisions. One hears each fact at once, the other some closes later."""
    dice, timely, late = random.Random(seed), [], []
    informed = behind = a_case(seed, more)
    if erp and seed % 3 == 0:
        informed = behind = informed.with_settings(rolling={"unconfirmed": "drop"})
    plan, unheard = solve(informed), []
    for _ in range(4):
        ahead, happened = outlook(dice, informed, plan), facts(dice, informed, plan)
        happened += erp_facts(dice, informed, plan) if erp else []
        informed = after(informed, [*ahead, *(event for fact in happened for event in fact)], plan)
        plan = solve(informed, current_state(informed, timely), previous=plan)
        unheard += happened
        behind = after(behind, [*ahead, *heard(dice, unheard, 0.3)], plan)
        timely.append(close_period(informed, timely, plan))
        late.append(Closed.model_validate_json(close_period(behind, late, plan).model_dump_json()))
        plan = solve(informed, current_state(informed, timely), previous=plan)
    if "balance" in plan.tables:
        reconcile(timely)
        reconcile(late)
    state = current_state(after(behind, heard(dice, unheard, 1), plan), late)
    assert books(state) == books(timely[-1].closing) != books(late[-1].closing)


def ship_in(fact):
    return fact[0][1].get("rows", [fact[0][1]])[0].get("arrival")


def heard(dice, unheard, chance):
    """Take some facts off a list, in any order but that the news of one ship keeps its own."""
    taken, held_up = [], set()
    for fact in list(unheard):
        ship = ship_in(fact)
        if ship in held_up or dice.random() >= chance:
            held_up |= {ship} - {None}
        else:
            unheard.remove(fact)
            taken.append(fact)
    turn = {name: dice.random() for name in sorted({str(ship_in(f) or f) for f in taken})}
    taken.sort(key=lambda fact: turn[str(ship_in(fact) or fact)])
    return [event for fact in taken for event in fact]


def totals(rows, column="quantity"):
    found = Counter()
    for row in rows:
        found[row.item] += getattr(row, column)
    return found


def gains(closed):
    """What a closed period added to each item, from its own tables and the ships that it knew of."""
    case, tables = closed.basis.case, closed.tables
    found = totals((row for row in case.rows(Arrival) if not row.ordered), "outstanding")
    found.update(totals(row for n in ("purchases", "production", "adjustments") for row in tables.get(n, ())))
    found.subtract(totals(tables.get("consumption", ())))
    milled = sum(line.quantity for line in tables["production"] if line.route != "bought")
    for part in case.rows(Component):
        found[part.component] -= part.quantity * milled
    return found


@pytest.mark.parametrize(("seed", "erp"), [(0, False), (1, False), (7, True)])
def test_goods_demand_and_cash_are_conserved_over_a_long_roll(seed, erp):
    """The planner hears most facts late, and replans on what it knows."""
    dice, history, unheard = random.Random(seed), [], []
    case = financed_case(seed, firm=seed % 2).with_settings(calendar={"horizon": 2}, solver={"gap": 0.5})
    plan, stock, served, wanted = None, goods(current_state(case)), Counter(), Counter()
    for _ in range(9):
        plan = solve(case, state := current_state(case, history), previous=plan)
        audit(case, plan, state)
        unheard += [f for f in facts(dice, case, plan) if f[0][1].get("table") != "consumption"]
        unheard += erp_facts(dice, case, plan) if erp else []
        case = after(case, [*outlook(dice, case, plan), *heard(dice, unheard, 0.4)], plan)
        state = current_state(case, history)
        history.append(closed := close_period(case, history, plan))
        corrected, short = (closed.tables.get(name, ()) for name in ("corrections", "shortages"))
        new, used = totals(closed.basis.case.rows(Demand)), totals(closed.tables.get("consumption", ()))
        for change in (gains(closed), totals(corrected), totals(corrected, "incoming")):
            stock.update(change)
        served.update(used)
        served.update(totals(corrected, "served"))
        wanted.update(new)
        for item in (*GRAINS, "flour"):
            assert goods(closed.closing)[item] == pytest.approx(stock[item], abs=1e-2)
            met = used[item] + totals(short, "lost")[item] + totals(short, "backlog")[item]
            if item not in totals(closed.tables.get("on_hand", ())):  # A count shortens the period.
                assert met == pytest.approx(new[item] + waiting(state).get((item, "plant"), 0), abs=1e-2)
            assert served[item] + totals(short, "backlog")[item] <= wanted[item] + 1e-2
    flows = [flow for closed in history for flow in closed.tables["cash_flow"]]
    for before, flow in pairwise(flows):
        moves = flow.model_dump(exclude={"period", "opening", "closing", "available", "shortfall"})
        assert before.closing + sum(moves.values()) == pytest.approx(flow.closing, abs=1e-2)
    reconcile(history)
    assert any(closed.tables.get("corrections") for closed in history)
