"""Blends, with answers by hand: spring wheat has 14 of protein and costs 320, soft wheat 10 and 260."""

import pytest

from horizon import AuditError, InputError, apply_event, audit, close_period, current_state, diff, solve
from tests.support.cases import make_case, table

MILL = {
    "routes": "route,item,site,yield; grind,flour,mill,0.8",
    "blends": "route,component; grind,spring; grind,soft",
    "qualities": "item,quality,value; spring,protein,14; soft,protein,10",
    "specs": "item,quality,min; flour,protein,13",
    "purchases": "supplier,item,site,price; farm,spring,mill,320; farm,soft,mill,260",
    "demand": "item,site,period,quantity; flour,mill,2027-01-01,80",
}
STOCKED = {"purchases": [], "stock": "item,site,quantity; spring,mill,200; soft,mill,200"}
STOCKED["policies"] = "item,closing_value; spring,320; soft,260"
SHIPS = "arrival,item,site,date,quantity; Ada,spring,mill,2027-02-03,5; Bea,spring,mill,2027-04-03,5"
MONTHLY = "item,site,period,quantity;" + ";".join(f"flour,mill,2027-0{n}-01,80" for n in range(1, 5))


def mill(periods=1, calendar=None, **tables):
    return make_case(periods, calendar, **MILL | tables)


def mix(plan, month=1):
    rows = table(plan, "mixes", "period", "component", "quantity")
    return {component: pytest.approx(quantity, abs=1e-3) for t, component, quantity in rows if t == month}


def codes(plan):
    return [alert.code for alert in plan.alerts]


def report(case, name, *rows, first_open=None):
    return apply_event(case, "actuals.reported", {"table": name, "rows": list(rows)}, first_open)


def assay(case, protein, **more):
    return apply_event(case, "assay.reported", {"arrival": "Ada", "qualities": {"protein": protein}} | more)


def test_the_cheapest_mix_meets_the_specification():
    plan = solve(mill())
    assert (plan.net_cost, mix(plan)) == (30_500, {"spring": 75, "soft": 25})
    assert table(plan, "blend_qualities", "quality", "value", "min") == [("protein", 13, 13)]


def test_shares_hold_and_the_bill_is_drawn_as_well():
    plan = solve(
        mill(
            blends="route,component,max_share; grind,spring,; grind,soft,0.1",
            inputs="item,component,quantity; flour,soft,0.5",
        )
    )
    assert (mix(plan), plan.net_cost) == ({"spring": 90, "soft": 10}, 90 * 320 + 60 * 260)


def test_whole_goods_need_no_whole_blend():
    case = mill(items="item,whole; flour,1; spring,1; soft,1", routes=MILL["routes"].replace("0.8", "0.763"))
    assert table(solve(case), "production", "quantity") == [(80,)]


def test_the_audit_refuses_a_mix_outside_its_specification():
    plan = solve(mill())
    with pytest.raises(AuditError, match=r"protein of 13, below the 13.5"):
        audit(mill(specs="item,quality,min; flour,protein,13.5"), plan)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"blends": "route,component,min_share; grind,spring,0.6; grind,soft,0.5"}, "add up to 110%"),
        ({"blends": "route,component,max_share; grind,spring,0.6; grind,soft,0.3"}, "add up to only 90%"),
        ({"blends": "route,component; grind,flour", "specs": []}, "cycle: flour needs flour"),
        ({"specs": "item,quality,period,min,max; flour,protein,,13,; flour,protein,2027-01-01,,12"}, "above"),
        ({"specs": "item,quality,min; flour,protien,13"}, 'no protien for soft and spring.*"protein"'),
        ({"items": "item,unit; flour,t; spring,t; soft,kg"}, "in t and kg"),
    ],
)
def test_a_mistake_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        mill(**tables)


def test_a_specification_that_nothing_meets_is_named():
    plan = solve(mill(specs="item,quality,min; flour,protein,15"))
    assert "protein of at least 15, and the nearest is 14" in plan.alerts[0].message
    assert [(reason.reason, reason.limit) for reason in plan.reasons] == [("spec", "flour, protein")]


def test_two_specifications_in_conflict_are_both_named():
    qualities = MILL["qualities"] + "; spring,ash,2; soft,ash,1"
    plan = solve(mill(qualities=qualities, specs="item,quality,min,max; flour,protein,13,; flour,ash,,1.5"))
    assert "ash of at most 1.5 and protein of at least 13" in plan.alerts[0].message


def test_a_shortage_names_the_specification_and_its_cure_brings_the_component():
    case = mill(
        purchases="supplier,item,site,price,max_quantity; farm,spring,mill,320,30; farm,soft,mill,260,"
    )
    plan = solve(case)
    assert (mix(plan), plan.reasons[0].reason) == ({"spring": 30, "soft": 10}, "spec")
    (cause,) = plan.root_causes
    for event in cause.events:
        case = apply_event(case, event["type"], event["data"])
    assert (cause.kind, solve(case).reasons) == ("spec", ())


def test_a_component_with_no_value_in_a_period_is_not_used():
    plan = solve(mill(qualities="item,quality,period,value; spring,protein,,14; soft,protein,2027-02-01,10"))
    assert (mix(plan), codes(plan)) == ({"spring": 100}, ["blending.barred"])


def test_an_assay_holds_until_the_next_ship_and_the_diff_tells_of_the_blend():
    case = mill(4, demand=MONTHLY, arrivals=SHIPS, policies="holding_cost; 100")
    old, measured = solve(case), assay(case, 13.2)
    new = solve(measured, previous=old)
    assert [mix(new, month)["spring"] for month in (1, 2, 3, 4)] == [75, 93.75, 93.75, 75]
    summary = diff(old, new, cases=(case, measured)).summary
    assert summary.startswith(
        "The assay of Ada puts the protein of spring at 13.2 from February, in place of 14"
    )
    assert "grind changes in February: spring from 75% to 93.8% and soft from 25% to 6.2%" in summary
    late = apply_event(measured, "arrival.updated", {"arrival": "Ada", "date": "2027-03-01"})
    assert mix(solve(late), 2)["spring"] == 75


def test_a_period_closes_on_the_assay_of_an_earlier_ship():
    case, history = assay(mill(1, demand=MONTHLY, arrivals=SHIPS), 13.2), []
    for _ in range(3):
        history.append(close_period(case, history, solve(case, current_state(case, history))))
    assert (table(history[2], "blend_qualities", "value"), codes(history[2])) == ([(13,)], [])


def test_an_assay_that_is_taken_for_older_stock_says_so():
    case = assay(mill(arrivals=SHIPS.replace("02-03,5", "01-03,200"), **STOCKED), 13)
    assert "report their mean, 13.5" in solve(case).alerts[0].message


@pytest.mark.parametrize("data", [{"arrival": "Eve"}, {"item": "soft"}, {"qualities": {"ash": 1}}])
def test_an_assay_of_something_unknown_is_refused(data):
    with pytest.raises(InputError) as caught:
        assay(mill(arrivals=SHIPS), 13, **data)
    assert caught.value.problems[0].column.startswith(f"data.{next(iter(data))}")


def test_a_firm_run_stays_and_its_mix_gives_way():
    case = mill(
        calendar={"firm": 1}, policies="shortage_cost; 1000", stock="item,site,quantity; spring,mill,99"
    )
    rows = [{"item": "soft", "quality": "protein", "value": 4}]
    old = solve(case.replacing({"policies": mill(**STOCKED).tables["policies"]}))
    plan = solve(apply_event(case, "table.updated", {"table": "qualities", "rows": rows}), previous=old)
    assert (table(plan, "production", "quantity"), mix(plan)) == ([(80,)], {"spring": 90, "soft": 10})


def test_a_mix_can_be_pinned():
    pins = "decision,period,route,component,quantity; mixes,2027-01-01,grind,soft,5"
    assert mix(solve(mill(pins=pins))) == {"spring": 95, "soft": 5}


@pytest.mark.parametrize(
    ("run", "drawn", "made", "mixed", "alerts"),
    [
        (40, {}, 40, {"spring": 37.5, "soft": 12.5}, []),
        (None, {"soft": 10}, 80, {"spring": 90, "soft": 10}, []),
        (None, {"soft": 20, "spring": 100}, 96, {"spring": 100, "soft": 20}, []),
        (None, {"soft": 50}, 80, {"spring": 50, "soft": 50}, ["spec"]),
        (80, {"soft": 20, "spring": 90}, 80, {"spring": 90, "soft": 20}, ["actuals"]),
    ],
)
def test_a_run_and_its_mix_follow_each_other_at_a_close(run, drawn, made, mixed, alerts):
    case = mill(**STOCKED)
    plan = solve(case)
    case = report(case, "production", {"route": "grind", "quantity": run}) if run else case
    for component, quantity in drawn.items():
        case = report(case, "mixes", {"route": "grind", "component": component, "quantity": quantity})
    closed = close_period(case, [], plan)
    assert (table(closed, "production", "quantity"), mix(closed)) == ([(made,)], mixed)
    assert [alert.kind for alert in closed.alerts if alert.kind != "demand"] == alerts


def test_a_missing_component_cuts_back_the_whole_run_unless_that_is_reported():
    ship = {"arrivals": "arrival,item,site,date,quantity; Ada,soft,mill,2027-01-03,25"}
    case = mill(**STOCKED | ship | {"stock": "item,site,quantity; spring,mill,200"})
    plan = solve(case)
    case = apply_event(
        case, "arrival.updated", {"arrival": "Ada", "cargo": [{"item": "soft", "quantity": 5}]}
    )
    assert mix(close_period(case, [], plan)) == {"spring": 15, "soft": 5}
    closed = close_period(report(case, "production", {"route": "grind", "quantity": 80}), [], plan)
    assert mix(closed)["spring"].expected + mix(closed).get("soft", pytest.approx(0)).expected == 100
    assert ([alert.kind for alert in closed.alerts], table(closed, "adjustments", "item")) == (
        ["actuals"],
        [],
    )


def test_a_mix_that_is_reported_late_corrects_the_stock():
    case = mill(2, **STOCKED)
    history = [close_period(case, [], solve(case))]
    row = {"period": "2027-01-01", "route": "grind", "component": "soft", "quantity": 10}
    state = current_state(report(case, "mixes", row, first_open=history[0].closing.period), history)
    assert {row.item: row.quantity for row in state.tables["stock"]} == {"spring": 110, "soft": 190}


def test_a_reported_mix_outside_its_limits_stays_in_the_plan():
    case = mill(purchases=[], stock="item,site,quantity; soft,mill,100")
    plan = solve(report(case, "mixes", {"route": "grind", "component": "soft", "quantity": 50}))
    assert mix(plan) == {"soft": 50} and "blending.spec_min" in codes(plan)


def test_what_was_blended_before_a_count_is_not_blended_again():
    counts = "item,site,quantity,as_of; spring,mill,0,2027-01-20; soft,mill,0,2027-01-20"
    done = "route,period,quantity; grind,2027-01-15,80"
    plan = solve(mill(on_hand=counts, actual_production=done, policies="closing_value; 1"))
    assert (table(plan, "stock", "item"), table(plan, "purchases", "item")) == ([], [])
