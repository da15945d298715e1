"""What holds for any case under any news: late news ends as timely news does, and nothing is made or lost."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from horizon import Closed, apply_event, audit, close_period, current_state, solve
from horizon.blocks.demand.quantities import waiting
from horizon.blocks.demand.tables import Demand
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.master_data import Component
from tests.horizon.blocks.treasury.test_random import financed_case
from tests.horizon.rolling.test_roll import goods
from tests.support.random_cases import FEATURES, GRAINS, month, random_case

REPORTED = ("shipments", "production", "purchases", "consumption", "discharges", "stock")
CORRECTIONS = ("corrections", "cash_corrections", "doubts")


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


def a_case(seed):
    calendar = {"firm": seed % 2, "lookahead": seed % 3 // 2}
    if seed % 4 == 3:
        case = financed_case(seed, **calendar).with_settings(calendar={"horizon": 2})
    else:
        case = random_case(seed, 2, features=None if seed % 4 else FEATURES, calendar=calendar)
    rolling = {"unconfirmed": "carry" if seed % 5 == 1 else "assume"}
    return case.with_settings(solver={"gap": 0.5}, rolling=rolling)


@pytest.mark.parametrize("seed", range(6))
def test_late_news_leads_to_the_state_that_timely_news_gives(seed):
    """Two planners take the same decisions. One hears each fact at once, the other some closes later."""
    dice, timely, late = random.Random(seed), [], []
    informed = behind = a_case(seed)
    plan, unheard = solve(informed), []
    for _ in range(4):
        ahead, happened = outlook(dice, informed, plan), facts(dice, informed, plan)
        informed = after(informed, [*ahead, *(event for fact in happened for event in fact)], plan)
        plan = solve(informed, current_state(informed, timely), previous=plan)
        unheard += happened
        behind = after(behind, [*ahead, *heard(dice, unheard, 0.3)], plan)
        timely.append(close_period(informed, timely, plan))
        late.append(Closed.model_validate_json(close_period(behind, late, plan).model_dump_json()))
        plan = solve(informed, current_state(informed, timely), previous=plan)
    state = current_state(after(behind, heard(dice, unheard, 1), plan), late)
    assert books(state) == books(timely[-1].closing) != books(late[-1].closing)


def heard(dice, unheard, chance):
    """Take some facts off a list, in any order but that the news of one ship keeps its own."""
    taken, held_up = [], set()
    for fact in list(unheard):
        ship = fact[0][1].get("arrival")
        if ship in held_up or dice.random() >= chance:
            held_up |= {ship} - {None}
        else:
            unheard.remove(fact)
            taken.append(fact)
    turn = {name: dice.random() for name in sorted({str(f[0][1].get("arrival", f)) for f in taken})}
    taken.sort(key=lambda fact: turn[str(fact[0][1].get("arrival", fact))])
    return [event for fact in taken for event in fact]


def totals(rows, column="quantity"):
    found = Counter()
    for row in rows:
        found[row.item] += getattr(row, column)
    return found


def gains(closed):
    """What a closed period added to each item, from its own tables and the ships that it knew of."""
    case, tables = closed.basis.case, closed.tables
    found = totals(case.rows(Arrival), "outstanding")
    found.update(totals(row for n in ("purchases", "production", "adjustments") for row in tables.get(n, ())))
    found.subtract(totals(tables.get("consumption", ())))
    milled = sum(line.quantity for line in tables["production"] if line.route != "bought")
    for part in case.rows(Component):
        found[part.component] -= part.quantity * milled
    return found


@pytest.mark.parametrize("seed", range(2))
def test_goods_demand_and_cash_are_conserved_over_a_long_roll(seed):
    """The planner hears most facts late, and replans on what it knows."""
    dice, history, unheard = random.Random(seed), [], []
    case = financed_case(seed, firm=seed % 2).with_settings(calendar={"horizon": 2}, solver={"gap": 0.5})
    plan, stock, served, wanted = None, goods(current_state(case)), Counter(), Counter()
    for _ in range(9):
        plan = solve(case, state := current_state(case, history), previous=plan)
        audit(case, plan, state)
        unheard += [f for f in facts(dice, case, plan) if f[0][1].get("table") != "consumption"]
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
            assert met == pytest.approx(new[item] + waiting(state).get((item, "plant"), 0), abs=1e-2)
            assert served[item] + totals(short, "backlog")[item] <= wanted[item] + 1e-2
    flows = [flow for closed in history for flow in closed.tables["cash_flow"]]
    for before, flow in pairwise(flows):
        moves = flow.model_dump(exclude={"period", "opening", "closing", "available", "shortfall"})
        assert before.closing + sum(moves.values()) == pytest.approx(flow.closing, abs=1e-2)
    assert any(closed.tables.get("corrections") for closed in history)
