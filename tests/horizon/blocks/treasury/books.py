"""Small cases with a treasury, and the checks that every one of their plans must pass."""

from itertools import pairwise

import pytest

from horizon import audit, solve
from tests.support.cases import make_case, roll


def month(number, day=1):
    """A date in 2027."""
    return f"2027-{number:02}-{day:02}"


def flows(*amounts):
    """A fixed flow for each month from January."""
    return [{"flow": "net", "period": month(n), "amount": x} for n, x in enumerate(amounts, start=1)]


def sales(*amounts):
    """The tables that sell goods in hand, which cost nothing, for some money each month."""
    demand = [
        {"item": "cloth", "site": "shop", "period": month(n), "quantity": x / 10}
        for n, x in enumerate(amounts, start=1)
    ]
    stock = "item,site,quantity; cloth,shop,1000"
    return {"demand": demand, "stock": stock, "policies": "item,price; cloth,10"}


def purchases(*amounts):
    """The tables that force some money's worth to be bought each month."""
    demand = [
        {"item": "yarn", "site": "shop", "period": month(n), "quantity": x / 10}
        for n, x in enumerate(amounts, start=1)
    ]
    offer = "supplier,item,site,price; spinner,yarn,shop,10"
    return {"demand": demand, "purchases": offer, "policies": "item,holding_cost; yarn,100"}


def funded(periods, account=None, calendar=None, settings=None, **tables):
    """A case whose account has some cells."""
    return make_case(periods, calendar, settings, accounts=[{"account": "bank"} | (account or {})], **tables)


def column(plans, table, name):
    """One column of a plan, or of closed periods, to compare with figures worked out by hand."""
    plans = plans if isinstance(plans, list) else [plans]
    return pytest.approx(
        [getattr(row, name) for plan in plans for row in plan.tables.get(table, ())], abs=1e-3
    )


def planned(case):
    """A case's plan, once it has passed its audit and its statements reconcile."""
    plan = solve(case)
    audit(case, plan)
    reconcile([plan])
    return plan


def rolled(case, periods):
    """Some closed periods and the plan after them, once their statements reconcile."""
    history, plan = roll(case, periods)
    reconcile([*history, plan])
    return history, plan


def reconcile(plans):
    """Cash flows add up, and net assets, which are counted from the state, move by profit and capital."""
    cash, profit, balance = (
        [row for plan in plans for row in plan.tables.get(table, ())]
        for table in ("cash_flow", "profit", "balance")
    )
    noise = 1e-3 + 1e-9 * max(abs(x) for row in (*cash, *balance) for x in _figures(row).values())
    for flow, owned in zip(cash, balance, strict=True):
        moves = sum(
            x for name, x in _figures(flow).items() if name not in ("closing", "available", "shortfall")
        )
        assert moves == pytest.approx(flow.closing, abs=noise)
        assert owned.cash == flow.closing
        assert owned.equity == pytest.approx(owned.net_assets, abs=noise)
    for (before, after), flow, earned in zip(pairwise(balance), cash[1:], profit[1:], strict=True):
        assert flow.opening == before.cash
        gain = earned.profit + flow.capital + flow.correction + after.restated
        assert after.net_assets - before.net_assets == pytest.approx(gain, abs=noise)


def _figures(row):
    return row.model_dump(exclude={"period"})
