"""The files that the pages on money show do what the pages say."""

import pytest

from horizon import solve
from horizon.sizing import size_plant
from tests.docs.manual import files
from tests.support.cases import make_case, table


def tables(page):
    return {name.removesuffix(".csv"): text for name, text in files(f"docs/{page}").items()}


def test_the_first_treasury_case_closes_with_the_cash_that_its_page_says():
    plan = solve(make_case(6, **tables("reference/treasury.md")))
    assert plan.tables["cash_flow"][-1].closing == pytest.approx(92.49695, abs=5e-6)


def test_the_five_kinds_of_option_are_weighed_together():
    case = make_case(
        2,
        demand="item,site,period,quantity; part,shop,2027-02-01,190",
        routes="route,item,site,cost; old,part,shop,4; merged,part,shop,3",
        loads="route,resource,hours; old,press,1; merged,press,1",
        resources="resource,hours; press,100",
        policies="site,max_stock; shop,0",
        silos="silo,site,capacity; S-new,yard,100",
        assets="asset,book_value; old press,500",
        **tables("reference/investment.md"),
    )
    assert table(solve(case), "investments", "period", "investment") == [(1, "merge"), (2, "night shift")]


def test_the_published_furnace_comes_from_the_row_on_its_page():
    assert size_plant(make_case(**tables("guides/examples/furnace.md"))).capacity == pytest.approx(
        27.94, abs=5e-3
    )
