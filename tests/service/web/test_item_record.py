"""The figures of an item's record, against hand calculation and against replay."""

import random

import pytest

import horizon
from horizon.rolling.replay import replay
from service.web.presentation.translator import Translator
from service.web.presentation.view_model import PlanViewModel
from service.web.views.items.record import CORRECTIONS, ISSUES, RECEIPTS, records
from tests.support.cases import make_case, roll
from tests.support.random_cases import SALES, random_case, random_event
from tests.support.random_lot_sizes import LOT_SIZES
from tests.support.random_lots import LOTS
from tests.support.random_recipes import RECIPES


def model_of(case, plan, history=()):
    return PlanViewModel(plan, case, Translator("en", case), history)


def figures(case, item, site, plan=None, history=()):
    record = records(model_of(case, plan or horizon.solve(case), history), item)[site]
    return {row: [round(x, 3) for x in values] for row, values in record.rows.items() if any(values)}


def check_adds_up(model):
    """Each column balances with nothing unexplained, and what comes and goes is what replay posts."""
    ledger = replay(model.window, list(model.plan.lines()), len(model.plan.periods))
    for item in model.names.of("item"):
        found = records(model, item)
        for site in model.names.of("site"):
            rows = found[site].rows if site in found else None
            for n in range(len(model.columns)):
                came, went, fixed = (
                    sum(rows[row][n] for row in group) if rows else 0
                    for group in (RECEIPTS, ISSUES, CORRECTIONS)
                )
                if rows:
                    assert not rows["other"][n], (item, site, n)
                    closing = rows["opening"][n] + came - went + fixed
                    assert closing == pytest.approx(rows["closing"][n], rel=1e-6, abs=1e-3)
                if (t := n - len(model.frozen)) >= 0:
                    posted = [each.get((item, site), 0) for each in (ledger[t].came, ledger[t].went)]
                    assert [came, went] == pytest.approx(posted, rel=1e-6, abs=1e-3), (item, site, t)


BAKERY = {
    "demand": "item,site,period,quantity,kind,order;"
    "bread,shop,2027-01-01,10,forecast,; bread,shop,2027-01-09,4,,A; bread,shop,2027-02-01,10,forecast,;"
    "bread,shop,2027-02-09,15,,B; bread,shop,2027-03-01,10,forecast,",
    "stock": "item,site,quantity; bread,shop,12; flour,shop,6",
    "policies": "item,holding_cost,safety_stock; bread,1,2; flour,0.1,",
    "routes": "route,item,site; bake,bread,shop",
    "inputs": "item,component,quantity; bread,flour,2",
    "purchases": "supplier,item,site,price,lead_periods; mill,flour,shop,1,1",
    "arrivals": "arrival,supplier,item,site,date,quantity; PO-1,mill,flour,shop,2027-02-03,20",
}


def test_a_product_shows_its_forecast_orders_runs_and_stock():
    assert figures(make_case(3, **BAKERY), "bread", "shop") == {
        "forecast": [10, 10, 10],
        "orders": [4, 15, 0],
        "demand": [10, 15, 10],
        "opening": [12, 2, 2],
        "to_start": [0, 15, 10],
        "made": [0, 15, 10],
        "served": [10, 15, 10],
        "closing": [2, 2, 2],
        "safety": [2, 2, 2],
    }


def test_a_component_shows_its_use_and_its_open_and_planned_receipts():
    assert figures(make_case(3, **BAKERY), "flour", "shop") == {
        "opening": [6, 6, 0],
        "open": [0, 20, 0],
        "to_order": [4, 20, 0],
        "bought": [0, 4, 20],
        "used": [0, 30, 20],
        "closing": [6, 0, 0],
    }


def test_an_order_placed_in_a_closed_period_becomes_an_open_receipt():
    case = make_case(3, **BAKERY)
    history, plan = roll(case, 1)
    rows = figures(case, "flour", "shop", plan, history)
    assert (rows["open"], rows["bought"]) == ([0, 24, 0, 0], [0, 0, 20, 0])


def test_a_released_order_is_open_and_no_longer_planned():
    placed = "arrival,supplier,item,site,date,quantity,ordered; PO-1,mill,flour,shop,2027-02-03,20,2027-01-02"
    case = make_case(3, **BAKERY | {"arrivals": placed})
    rows = figures(case, "flour", "shop")
    assert (rows["open"], rows["to_order"], rows["bought"]) == ([0, 20, 0], [4, 20, 0], [0, 4, 20])


def test_a_count_after_a_close_is_an_adjustment():
    case = make_case(3, **BAKERY)
    history, _ = roll(case, 1)
    count = {"item": "flour", "site": "shop", "quantity": 16, "as_of": "2027-02-01"}
    state = horizon.current_state(case, history)
    case = horizon.apply_event(case, "table.updated", {"table": "on_hand", "rows": [count]}, state.period)
    plan = horizon.solve(case, horizon.current_state(case, history))
    rows = figures(case, "flour", "shop", plan, history)
    assert (rows["counted"], rows["adjusted"]) == ([0, 16, 0, 0], [0, 10, 0, 0])
    check_adds_up(model_of(case, plan, history))
    history.append(horizon.close_period(case, history, plan))
    plan = horizon.solve(case, horizon.current_state(case, history))
    assert figures(case, "flour", "shop", plan, history)["adjusted"] == [0, 10, 0, 0, 0]
    check_adds_up(model_of(case, plan, history))


def rolled_at_random(seed):
    """The models of a case with features of every kind, as it takes news and closes two periods."""
    dice = random.Random(seed)
    more = [add for add in (*RECIPES, *LOT_SIZES, *LOTS) if dice.random() < 0.4]
    settings = {"rolling": {"unconfirmed": dice.choice(["assume", "carry", "drop"])}, "solver": {"gap": 0.05}}
    case = random_case(seed, settings=settings, sales=dice.sample(list(SALES), 2), more=more)
    history, plan = [], horizon.solve(case)
    yield model_of(case, plan)
    for _ in range(2):
        history.append(horizon.close_period(case, history, plan))
        event = random_event(dice, case, plan)
        case = horizon.apply_event(case, *event, case.calendar.shift(history[-1].period, 1))
        plan = horizon.solve(case, horizon.current_state(case, history))
        yield model_of(case, plan, tuple(history))


@pytest.mark.parametrize("seed", [2, 3, 4, 5])
def test_the_record_adds_up_at_every_site_and_period(seed):
    for model in rolled_at_random(seed):
        check_adds_up(model)
