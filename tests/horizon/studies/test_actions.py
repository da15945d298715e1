"""Each saving is checked against a replan with the action's own events."""

import datetime as dt

import pytest

from horizon import InputError, solve
from horizon.studies import Scenario, Situation, action_events, list_actions
from tests.support.cases import make_case, roll
from tests.support.random_cases import random_case

OFFER = "supplier,item,site,price,lead_periods,order_cost; farm,A,plant,2,1,7"
POLICY = "holding_cost,shortage_cost; 1,50"


def situation(periods=4, **tables):
    case = make_case(periods, **tables)
    return Situation(case, solve(case))


def after(now, events):
    case = Scenario(name="do", events=events).applied(now.case, now.state.period)
    case = case.with_settings(stability={"tolerance": 0})
    return Situation(
        case, solve(case, Situation(case, None, now.history).state, previous=now.plan), now.history
    )


def saved(now, actions):
    return now.plan.net_cost - after(now, action_events(now, actions)).plan.net_cost


def demand(*quantities):
    rows = (f"A,plant,2027-0{month}-01,{size}" for month, size in enumerate(quantities, 1) if size)
    return ";".join(["item,site,period,quantity", *rows])


def arrival(month, quantity=100):
    return f"arrival,item,site,date,quantity,supplier; PO-1,A,plant,2027-0{month}-10,{quantity},farm"


@pytest.fixture(scope="module")
def factory():
    return situation(
        3,
        items="item,unit,whole,description; A,kg,,Alloy; P,,true,Pump",
        demand="item,site,period,quantity; P,shop,2027-02-01,10; P,shop,2027-03-01,6",
        policies="item,holding_cost; P,9; A,1",
        stock="item,site,quantity; A,plant,20",
        purchases=OFFER,
        routes="route,item,site; cast,P,plant",
        inputs="item,component,quantity; P,A,2",
        loads="route,resource,hours; cast,foundry,2; cast,Smith & Co,1",
        resources="resource,hours,third_party; foundry,99,; Smith & Co,99,true",
        lanes="origin,destination,lead_periods; plant,shop,1",
    )


def test_the_first_period_s_lines_are_listed(factory):
    order, start, ship = list_actions(factory)
    assert (order.action, order.item, order.quantity, order.supplier) == ("order", "A", 12, "farm")
    assert (order.value, order.unit, order.description, order.due.month) == (24, "kg", "Alloy", 2)
    assert (start.action, start.quantity, start.resource, start.supplier) == (
        "start",
        10,
        "foundry",
        "Smith & Co",
    )
    assert (ship.action, ship.site, ship.destination, ship.period.month) == ("ship", "plant", "shop", 1)
    assert [each.quantity for each in list_actions(factory, 2)] == [12, 10, 6, 10, 6]


def test_placed_lines_leave_the_list_and_the_plan_as_it_was(factory):
    events = action_events(factory, list_actions(factory), today=dt.date(2027, 1, 9))
    assert [row["arrival"] for row in events[0].data["rows"]] == [
        f"{name}/2027-01-09" for name in ("farm", "cast", "plant → shop")
    ]
    placed = after(factory, events)
    assert list_actions(placed) == [] and placed.plan.tables == factory.plan.tables


def test_a_firm_line_stays_listed_at_its_new_quantity(factory):
    order = list_actions(factory)[0]
    firm = list_actions(after(factory, action_events(factory, [order], "firm", quantities={order.id: 30})))[0]
    assert (firm.id, firm.quantity, firm.firm, order.firm) == (order.id, 30, True, False)


def test_an_order_that_is_cut_is_not_proposed_again(factory):
    order = list_actions(factory)[0]
    placed = after(factory, action_events(factory, [order], quantities={order.id: 8}))
    assert "order" not in [each.action for each in list_actions(placed)]


def test_a_second_order_on_one_day_adds_to_the_first(factory):
    order = list_actions(factory)[0]
    twice = after(once := after(factory, action_events(factory, [order])), action_events(once, [order]))
    assert [line.quantity for line in twice.plan.tables["purchases"]] == [24]


@pytest.mark.parametrize("quantity", [-1, 2.5, float("nan")])
def test_a_bad_quantity_is_refused(factory, quantity):
    run = list_actions(factory)[1]
    with pytest.raises(InputError) as error:
        action_events(factory, [run], quantities={run.id: quantity})
    assert error.value.problems[0].column == run.id


@pytest.mark.parametrize(
    ("tables", "action", "month", "saving"),
    [
        ({"demand": demand(0, 0, 100), "arrivals": arrival(1)}, "defer", 3, 200),
        ({"demand": demand(0, 0, 0, 0, 100), "arrivals": arrival(2)}, "defer", 5, 300),
        (
            {"arrivals": arrival(2), "demand": demand(5), "stock": "item,site,quantity; A,plant,5"},
            "cancel",
            2,
            300,
        ),
        ({"demand": demand(60, 0, 40), "arrivals": arrival(3)}, "expedite", 1, 60 * 50 - 80 + 120),
        (
            {"demand": demand(100), "arrivals": arrival(3), "policies": "holding_cost,backlog_cost; 1,4"},
            "expedite",
            1,
            800,
        ),
        ({"demand": demand(0, 100), "arrivals": arrival(4), "purchases": OFFER}, "expedite", 2, 207 + 100),
        (
            {
                "demand": demand(0, 0, 0, 100),
                "arrivals": arrival(1),
                "policies": "period,holding_cost,safety_stock; ,1,; 2027-03-01,,10",
            },
            "defer",
            3,
            200,
        ),
    ],
)
def test_a_saving_is_what_a_replan_finds(tables, action, month, saving):
    now = situation(**{"policies": POLICY} | tables)
    (move,) = [each for each in list_actions(now) if each.arrival]
    assert (move.action, move.arrival, move.period.month, move.quantity) == (action, "PO-1", month, 100)
    assert (move.saving, move.basis) == (saving, "at_least") and saved(now, [move]) == pytest.approx(saving)


def test_an_order_that_is_needed_when_it_comes_is_left_alone():
    assert list_actions(situation(demand=demand(0, 60, 40), arrivals=arrival(2), policies=POLICY)) == []


def test_a_component_s_order_saves_up_to_what_its_products_lose():
    now = situation(
        demand="item,site,period,quantity; P,plant,2027-01-01,50",
        policies="item,backlog_cost; P,4",
        routes="route,item,site; cast,P,plant",
        inputs="item,component,quantity; P,A,2",
        arrivals=arrival(3),
    )
    (move,), (checked,) = list_actions(now), list_actions(now, exact=1)
    assert (move.action, move.item, move.saving, move.basis, move.cause) == ("expedite", "A", 400, "up_to", 0)
    assert (checked.saving, checked.basis) == (400, "replan")


def test_a_ship_moves_whole_and_only_as_far_as_all_its_cargo_allows():
    now = situation(
        demand=demand(0, 0, 0, 100) + "; B,plant,2027-03-01,30",
        arrivals="arrival,item,site,date,quantity,imo; V,A,plant,2027-01-05,100,9; V,B,plant,2027-01-05,30,9",
        policies=POLICY,
    )
    (move,) = list_actions(now)
    assert (move.period.month, move.saving, move.whole_ship) == (3, 260, True) and saved(now, [move]) == 260


def test_a_ship_is_not_brought_forward_if_holding_its_cargo_costs_more_than_the_shortage():
    ship = "arrival,item,site,date,quantity,imo; V,A,plant,2027-04-05,9,9; V,B,plant,2027-04-05,900,9"
    now = situation(demand=demand(0, 0, 5) + "; B,plant,2027-04-01,900", arrivals=ship, policies=POLICY)
    assert now.plan.root_causes[0].limit == "V" and list_actions(now) == []


def test_an_order_that_a_closed_period_placed_can_be_put_off():
    case = make_case(4, demand=demand(0, 100), purchases=OFFER, policies=POLICY)
    history, plan = roll(case, 1)
    rows = [
        {"item": "A", "site": "plant", "period": f"2027-0{m}-01", "quantity": q}
        for m, q in ((2, 0), (4, 100))
    ]
    now = after(Situation(case, plan, history), [{"type": "demand.updated", "data": {"rows": rows}}])
    (move,) = list_actions(now)
    assert (move.action, move.arrival, move.period.month) == ("defer", "farm/2027-01-01", 4)
    assert move.saving == saved(now, [move]) == 200


@pytest.mark.parametrize("seed", range(4))
def test_the_savings_of_a_random_case_hold_together(seed):
    case = random_case(seed, 4, features=("lanes", "buying", "making"))
    now = Situation(case, solve(case))
    moves = [each for each in list_actions(now) if each.basis == "at_least"]
    assert saved(now, moves) >= sum(each.saving for each in moves) - 0.05
