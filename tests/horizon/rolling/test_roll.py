"""Closing periods as planned, and what holds for any case as it rolls."""

import itertools
import random
from collections import Counter

import pytest

from horizon import Closed, InputError, apply_event, audit, close_period, current_state, diff, solve
from horizon.blocks.demand.tables import Demand
from horizon.blocks.inventory.stock import incoming, on_hand
from horizon.blocks.logistics.arrivals import Arrival, lands
from horizon.blocks.master_data import Component
from horizon.rolling.closing import history_of
from tests.horizon.alerts import told, violations
from tests.support.cases import make_case, roll, table, unordered
from tests.support.random_cases import SALES, random_case, random_event


def bakery(periods, months=4, **calendar):
    return make_case(
        periods,
        calendar,
        demand=[
            {"item": "flour", "site": "shop", "period": f"2027-0{n + 1}-01", "quantity": 10}
            for n in range(months)
        ],
        purchases="supplier,item,site,price,order_cost; mill,flour,shop,1,25",
        policies="holding_cost; 1",
    )


def test_a_period_closes_as_planned_and_the_window_moves_on():
    case = bakery(2)
    first = solve(case)
    (closed,), plan = roll(case, 1)
    assert (
        closed.costs == first.period_costs[closed.period] == {"holding": 10, "ordering": 25, "purchases": 20}
    )
    assert [day.month for day in plan.periods] == [2, 3]
    assert history_of([closed])["periods"][0]["closed_on"] == "plan"


def test_one_plan_closes_every_period_that_it_covers_and_no_other():
    case, history = bakery(2), []
    plan = solve(case)
    for _ in range(2):
        history.append(close_period(case, history, plan))
    assert sum(sum(closed.costs.values()) for closed in history) == plan.net_cost
    with pytest.raises(InputError, match="does not cover the period of 2027-03-01"):
        close_period(case, history, plan)


def test_the_window_shrinks_towards_the_end_until_all_is_frozen():
    case = bakery(3, end="2027-04-30")
    assert [len(roll(case, closed)[1].periods) for closed in (1, 2, 3)] == [3, 2, 1]
    _, plan = roll(case, 4)
    assert (plan.periods, plan.net_cost, list(plan.lines())) == ((), 0, [])
    assert told(plan, "ended") == ["the calendar ended on 2027-04-30, and every period is closed"]


@pytest.mark.parametrize("end", [None, "2027-12-31"])
def test_data_that_runs_out_before_the_window_does_is_announced(end):
    assert told(roll(bakery(3, end=end), 1)[1], "data_runs_out") == []
    assert told(roll(bakery(3, end=end), 2)[1], "data_runs_out") == [
        "the demand data runs out: from 2027-05-01 on, the plan assumes no demand"
    ]


def test_lookahead_is_weighed_but_not_published():
    myopic, plan = solve(bakery(1)), solve(bakery(1, lookahead=1))
    assert (table(myopic, "stock", "quantity"), table(plan, "stock", "period", "quantity")) == ([], [(1, 10)])
    assert (plan.net_cost, plan.status, len(plan.periods)) == (55, "optimal", 1)
    assert plan.bound <= myopic.net_cost
    assert (len(myopic.warnings), plan.warnings) == (1, ())


@pytest.mark.parametrize("seed", range(8))
def test_with_the_whole_season_in_view_rolling_costs_what_one_solve_does(seed):
    exact, slow = {"stability": {"tolerance": 0}}, ("carriers", "ports") if seed % 2 else ("silos",)
    case = random_case(seed, without=slow, calendar={"end": "2027-03-31"}, settings=exact)
    once = solve(case)
    history, _ = roll(case, 3)
    broken = sum(
        quantity for closed in history for kind, _, quantity in violations(closed) if kind == "demand"
    )
    assert broken == pytest.approx(
        sum(quantity for kind, _, quantity in violations(once) if kind == "demand"), abs=0.01
    )
    assert [closed.variances for closed in history] == [()] * 3
    if once.status == "optimal":
        assert sum(sum(closed.costs.values()) for closed in history) == pytest.approx(once.net_cost, abs=0.05)


def story(seed):
    """Three periods of a random case with random news: each plan, with its case and the history before it."""
    dice, history = random.Random(seed), []
    calendar = {"firm": seed % 2, "lookahead": seed % 3 // 2}
    sales = SALES if seed % 4 == 3 else ()
    case = random_case(seed, 2, calendar=calendar, settings={"solver": {"gap": 0.05}}, sales=sales)
    plan = solve(case)
    for _ in range(3):
        yield case, tuple(history), plan
        for _ in range(3):
            case = apply_event(case, *random_event(dice, case, plan), plan.first_period)
        history.append(Closed.model_validate_json(close_period(case, history, plan).model_dump_json()))
        plan = solve(case, current_state(case, history), previous=plan)
    yield case, tuple(history), plan


def goods(state):
    totals = Counter()
    for (item, _), quantity in (*on_hand(state).items(), *incoming(state).items()):
        totals[item] += quantity
    return totals


def gains(case, closed):
    """What a closed period added to each item, summed from its own tables."""
    totals = Counter()
    for ship in case.rows(Arrival):
        if case.calendar.period_of(lands(case.calendar, ship)) == closed.period:
            totals[ship.item] += ship.outstanding
    for row in closed.basis.case.rows(Demand):
        if row.quantity < 0 and row.period.month == closed.period.month:
            totals[row.item] -= row.quantity
    for name, sign in (("purchases", 1), ("production", 1), ("adjustments", 1), ("consumption", -1)):
        for line in closed.tables.get(name, ()):
            totals[line.item] += sign * line.quantity
    milled = sum(line.quantity for line in closed.tables["production"] if line.route == "milled")
    for part in case.rows(Component):
        totals[part.component] -= part.quantity * milled
    return totals


def patched(tables, change):
    rows = {
        name: [row for row in lines if row["period"] >= change["first_period"]]
        for name, lines in tables.items()
    }
    for step in change["changes"]:
        if step["before"]:
            rows[step["table"]].remove(step["before"])
        if step["after"]:
            rows.setdefault(step["table"], []).append(step["after"])
    return rows


@pytest.mark.parametrize("seed", range(14))
def test_under_any_news_goods_are_conserved_and_diffs_are_exact(seed):
    steps = list(story(seed))
    for (_, _, old), (case, history, new) in itertools.pairwise(steps):
        closed, state = history[-1], current_state(case, history)
        audit(case, new, state)
        opening, closing, gained = goods(closed.basis.opening), goods(closed.closing), gains(case, closed)
        corrected = Counter()
        for line in new.tables.get("corrections", ()):
            corrected[line.item] += line.quantity + line.incoming
        for item in ("wheat", "corn", "flour"):
            assert closing[item] == pytest.approx(opening[item] + gained[item], abs=1e-3)
            assert goods(state)[item] == pytest.approx(closing[item] + corrected[item], abs=1e-3)
        assert all(quantity > 0 for quantity in on_hand(state).values())
        before, after, change = (part.model_dump(mode="json") for part in (old, new, diff(old, new)))
        assert unordered(patched(before["tables"], change)) == unordered(after["tables"])
