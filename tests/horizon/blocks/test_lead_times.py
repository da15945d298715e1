"""Lead times in days and on routes, hours by the day, and the warning of lead times past the window."""

import datetime as dt

import pytest

from horizon import AuditError, InputError, apply_event, audit, close_period, current_state, solve
from horizon.inputs.alerts import warnings
from tests.support.cases import make_case, roll, table

WEEKS = {"period": "week", "start": "2027-03-01"}
NORTH = {"supplier": "north", "item": "a", "site": "x"}
DAIRY = {
    "routes": "route,item,site,cost,lead_periods; ripen,cheese,x,3,2",
    "inputs": "item,component,quantity; cheese,milk,2",
    "purchases": "supplier,item,site,price; farm,milk,x,5",
    "policies": "holding_cost,shortage_cost; 1,100",
    "demand": "item,site,period,quantity; cheese,x,2027-03-01,40",
}


def ordered(case):
    return table(solve(case), "purchases", "period", "quantity")


def buying(offers, **tables):
    demand = "item,site,period,quantity; a,x,2027-03-01,10"
    return make_case(3, purchases=offers, demand=demand, policies="holding_cost; 1", **tables)


def test_days_are_counted_from_the_first_day_of_the_period():
    # 31 days from 1 February end in March, and so do 59 from 1 January.
    assert ordered(buying([NORTH | {"price": 1, "lead_days": 31}])) == [(2, 10)]
    assert ordered(buying([NORTH | {"price": 1, "lead_days": 59}])) == [(1, 10)]
    lane = "origin,destination,lead_days; y,x,59"
    assert ordered(buying([NORTH | {"site": "y", "price": 1}], lanes=lane)) == [(1, 10)]


def test_a_row_gives_one_kind_of_lead_time_and_overrides_the_other():
    with pytest.raises(InputError, match="row 1, lead_days: give only one of lead_periods and lead_days"):
        buying([NORTH | {"price": 1, "lead_days": 0, "lead_periods": 1}])
    case = buying([NORTH | {"price": 1, "lead_days": 59}])
    for period in (None, "2027-03-01"):
        change = {"table": "purchases", "rows": [NORTH | {"lead_periods": 0, "period": period}]}
        assert ordered(apply_event(case, "table.updated", change)) == [(3, 10)]


def test_work_in_progress_is_state_and_takes_no_intake():
    case = make_case(3, intake="site,period,max_quantity; x,2027-03-01,0", **DAIRY)
    history, plan = roll(case, 1)
    assert history[0].costs == {"production": 120, "purchases": 400}
    [work] = history[0].closing.tables["work_in_progress"]
    assert (work.started.month, work.due.month, work.quantity) == (1, 3, 40)
    assert (plan.status, plan.net_cost, table(plan, "consumption", "period", "quantity")) == (
        "optimal",
        0,
        [(3, 40)],
    )


def test_a_late_report_corrects_work_in_progress():
    history, plan = roll(case := make_case(3, **DAIRY), 1)
    report = {"table": "production", "rows": [{"route": "ripen", "period": "2027-01-01", "quantity": 30}]}
    case = apply_event(case, "actuals.reported", report, plan.first_period)
    plan = solve(case, current_state(case, history))
    assert ("cheese", 0, -10) in table(plan, "corrections", "item", "quantity", "incoming")
    assert table(plan, "shortages", "period", "lost") == [(3, 10)]


def test_a_run_that_lacks_components_is_trimmed_as_it_starts():
    plan = solve(case := make_case(3, **DAIRY))
    report = {
        "table": "purchases",
        "rows": [{"supplier": "farm", "item": "milk", "site": "x", "quantity": 20}],
    }
    closed = close_period(apply_event(case, "actuals.reported", report), [], plan)
    assert [work.quantity for work in closed.closing.tables["work_in_progress"]] == [10]


def test_a_shortage_is_blamed_on_the_period_in_which_the_run_would_start():
    hours = {
        "loads": "route,resource,hours; ripen,vat,1",
        "resources": "resource,period,hours; vat,,99; vat,2027-01-01,25",
    }
    [reason] = solve(make_case(3, **DAIRY | hours)).reasons
    assert (reason.period.month, reason.reason, reason.limit) == (3, "hours", "vat")


def test_the_audit_refuses_a_run_that_would_end_after_the_window():
    plan = solve(case := make_case(3, **DAIRY))
    [run] = plan.tables["production"]
    with pytest.raises(AuditError, match="the run of ripen would end after the window"):
        audit(case, plan.replacing({"production": [run.but(period=dt.date(2027, 2, 1))]}))


def test_daily_hours_add_to_hours_for_each_working_day():
    case = make_case(
        1,
        WEEKS | {"workdays": ["mon", "tue", "wed"]},
        holidays="date; 2027-03-02",
        routes="route,item,site; make,a,x",
        loads="route,resource,hours; make,line,1",
        resources="resource,hours,daily_hours,availability; line,4,8,0.5",
        demand="item,site,period,quantity; a,x,2027-03-01,99",
    )
    assert table(plan := solve(case), "production", "quantity") == [(10,)]
    case = apply_event(case, "table.updated", {"table": "holidays", "rows": [{"date": "2027-03-03"}]})
    assert table(solve(case, previous=plan), "production", "quantity") == [(6,)]
    stop = {"table": "resources", "rows": [{"resource": "line", "period": "2027-03-01", "hours": 0}]}
    assert "daily_hours still add 8" in warnings(apply_event(case, "availability.updated", stop))[0]


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"purchases": "supplier,item,site,price,lead_days; n,a,x,1,90"}, "a"),
        ({"purchases": "supplier,item,site,price,lead_days; n,a,x,1,90; s,a,x,9,89"}, None),
        ({"purchases": "supplier,item,site,price,lead_days; n,a,x,1,90; s,a,x,,0"}, "a"),
        ({"routes": "route,item,site,lead_periods; r,a,x,3; s,b,x,4"}, "a and b"),
        ({"stock": "item,site,quantity; a,y,9", "lanes": "origin,destination,lead_periods; y,x,3"}, "a"),
        (
            {
                "purchases": "supplier,item,site,price,lead_periods; n,b,y,1,1",
                "lanes": "origin,destination,lead_periods; y,x,1",
                "routes": "route,item,site,lead_periods; r,a,x,1",
                "inputs": "item,component,quantity; a,b,1",
            },
            "a",
        ),
        (
            {
                "purchases": "supplier,item,site,price,lead_periods; n,b,x,1,3",
                "routes": "route,item,site; r,a,x",
                "inputs": "item,component,quantity; a,b,1",
            },
            "b",
        ),
    ],
)
def test_a_warning_names_the_items_that_no_window_can_get(tables, named):
    case = make_case(2, {"lookahead": 1}, demand="item,site,period,quantity; a,x,2027-01-01,1", **tables)
    assert [text.partition(" reaches")[0] for text in warnings(case)] == [
        f"Every lead time of {named}"
    ] * bool(named)
