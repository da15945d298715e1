"""Orders that come back from an ERP, and proposals that nobody places. Nothing comes twice."""

import pytest

from horizon import InputError
from tests.horizon.blocks.execution.erp import Run

BOLTS = {"item": "bolt", "site": "shop"}
ORDER = BOLTS | {"arrival": "PO", "date": "2027-03-05", "quantity": 100, "ordered": "2027-01-20"}
WAYS = {
    "purchases": (
        {"purchases": "supplier,item,site,price,lead_periods; north,bolt,shop,2,2"},
        {"supplier": "north"},
    ),
    "production": (
        {
            "routes": "route,item,site,cost,lead_periods; forge,bolt,shop,2,2",
            "inputs": "item,component,quantity; bolt,steel,2",
            "stock": "item,site,quantity; steel,shop,500",
        },
        {"route": "forge"},
    ),
    "shipments": (
        {
            "lanes": "origin,destination,carrier,cost,lead_periods; depot,shop,van,2,2",
            "stock": "item,site,quantity; bolt,depot,500",
        },
        {"origin": "depot"},
    ),
}
PO = ORDER | {"supplier": "north"}


def shop(way="purchases", firm=0, unconfirmed="assume", **tables):
    """January must begin the 100 that March needs."""
    usual = {
        "items": "item,unit; bolt,kg; steel,kg",
        "demand": "item,site,period,quantity; bolt,shop,2027-03-01,100",
        "policies": "item,site,holding_cost,backlog_cost,shortage_cost; bolt,shop,1,5,90",
    }
    return Run(5, {"end": "2027-05-31", "firm": firm}, unconfirmed, **usual | WAYS[way][0] | tables)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("firm", "closed"), [(0, False), (1, False), (0, True)])
def test_a_line_that_comes_back_in_two_parts_is_begun_paid_and_received_once(way, firm, closed):
    run = shop(way, firm)
    stock = run.series("stock")
    order = ORDER | WAYS[way][1]
    run = run.close() if closed else run
    run.update(
        "arrivals", order | {"quantity": 60}, order | {"arrival": "PO 2", "quantity": 0.04, "unit": "t"}
    )
    run = run if closed else run.close()
    assert (run.past(way), sum(run.history[0].costs.values())) == ([100], 200)
    assert (run.series(way), run.series("stock"), run.alerts()) == ([0] * 4, stock[1:], [])
    assert run.close().close().past("consumption") == [0, 0, 100]


def test_the_rest_of_a_smaller_order_is_still_proposed_and_a_larger_one_stands():
    run = shop().update("arrivals", PO | {"quantity": 60})
    assert (run.series("purchases")[0], run.series("consumption")[2]) == (100, 100)
    assert (run.close().past("purchases"), run.series("purchases")[0]) == ([60], 40)
    assert run.update("arrivals", PO | {"quantity": 130}).series("stock") == [0, 30, 30, 30]


def test_an_order_comes_on_its_own_date_and_can_be_cancelled():
    run = shop().close().update("arrivals", PO | {"date": "2027-02-20"})
    assert run.series("stock") == [100, 0, 0, 0]
    run.send("arrival.updated", {"arrival": "PO", "status": "cancelled"})
    assert (run.series("purchases")[0], run.series("corrections", "incoming")[0]) == (100, -100)


@pytest.mark.parametrize("unconfirmed", ["assume", "drop"])
def test_what_is_received_of_an_order_is_in_stock(unconfirmed):
    order = PO | {"received": 30}
    assert shop(unconfirmed=unconfirmed, arrivals=[order]).series("stock") == [30, 30, 0, 0, 0]
    run = shop(unconfirmed=unconfirmed).close().update("arrivals", order)
    assert run.series("stock") == [30, 0, 0, 0]
    run.update("arrivals", order | {"received": 50, "status": "cancelled"})
    assert (run.series("stock")[0], run.series("purchases")[0]) == (50, 50)


@pytest.mark.parametrize(
    "terms", [{"min_quantity": 150}, {"max_quantity": 80}, {"multiple": 30}, {"lead_periods": 9}]
)
def test_an_order_is_taken_as_placed_whatever_the_terms_and_pays_one_order_cost(terms):
    offer = BOLTS | {"supplier": "north", "price": 2, "order_cost": 7, "lead_periods": 2} | terms
    run = shop(purchases=[offer], arrivals=[PO | {"quantity": 50}, PO | {"arrival": "PO 2", "quantity": 50}])
    assert (run.plan.costs, run.alerts()) == ({"ordering": 7, "purchases": 200}, [])


def test_a_late_order_counts_towards_its_contract_and_is_invoiced():
    tables = {
        "contracts": "contract,supplier,start,end,max_quantity; year,north,2027-01-01,2027-05-01,100",
        "accounts": "account,balance; bank,1000",
        "terms": "category,delay; purchases,2",
    }
    run = shop(unconfirmed="drop", **tables).close().update("arrivals", PO | {"quantity": 70})
    assert (run.series("purchases"), run.series("contracts", "total")[0]) == ([30, 0, 0, 0], 100)
    assert run.series("cash_flow", "closing")[::3] == [1000, 800]


@pytest.mark.parametrize("way", WAYS)
def test_a_dropped_line_is_proposed_again_even_in_a_firm_period_until_it_is_confirmed(way):
    run = shop(way, 1, "drop").close()
    assert (run.past(way), run.history[0].costs, run.series(way)[0]) == ([0], {}, 100)
    assert [v.basis for v in run.history[0].variances] == ["dropped"] and run.says("never begun")
    run.update("arrivals", ORDER | WAYS[way][1])
    assert (run.series(way), run.series("consumption")) == ([0] * 4, [0, 100, 0, 0])
    assert run.close().close().past("consumption") == [0, 0, 0] and run.says("PO was due")


def test_a_reported_line_is_not_dropped():
    run = shop(unconfirmed="drop")
    run.send(
        "actuals.reported", {"table": "purchases", "rows": [BOLTS | {"supplier": "north", "quantity": 100}]}
    )
    assert run.close().close().close().past("consumption") == [0, 0, 100]


@pytest.mark.parametrize("way", WAYS)
def test_an_arrival_that_looks_like_a_planned_line_raises_an_alert(way):
    unlinked = ORDER | {"ordered": None}
    for run in (shop(way).close(), shop(way, firm=1)):
        assert run.update("arrivals", unlinked | {"quantity": 30}).alerts() == []
        assert run.update("arrivals", unlinked | {"quantity": 95}).alerts() == ["duplicate"]
        assert run.update("arrivals", ORDER | WAYS[way][1]).alerts() == []


def test_an_order_in_the_next_period_may_take_the_place_of_a_line_that_nothing_confirms():
    run = shop().close().update("arrivals", PO | {"ordered": "2027-02-02"})
    assert run.alerts() == ["duplicate"] and run.says("may take the place")
    assert "duplicate" not in run.update("arrivals", PO | {"arrival": "PO-0"}).alerts()


def test_an_order_from_another_supplier_may_take_the_place_of_a_firm_line():
    offers = "supplier,item,site,price,lead_periods; north,bolt,shop,2,2; south,bolt,shop,3,2"
    assert shop(firm=1, purchases=offers).update("arrivals", PO | {"supplier": "south"}).says("for north")


def test_an_order_that_has_arrived_with_less_received_may_be_closed_short():
    run = shop().update("arrivals", PO).close().close()
    assert run.update("arrivals", PO | {"status": "arrived", "received": 90}).says("only 90 of its 100")
    assert run.update("arrivals", PO | {"status": "cancelled"}).series("consumption")[0] == 90


def test_an_order_that_is_due_before_it_is_ordered_says_so():
    assert shop().update("arrivals", PO | {"ordered": "2027-04-02"}).says("before it is ordered")


def test_an_order_from_a_supplier_with_no_price_says_so():
    run = shop().update("arrivals", PO | {"supplier": "south"})
    assert run.says("south, who has no price") and run.series("purchases") == [0] * 5


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"route": "forge", "item": "steel"}, "forge makes bolt at shop"),
        ({"route": "forge", "origin": "shop"}, "not both"),
        ({"route": "froge"}, "forge"),
        ({"origin": "shop"}, "to itself"),
    ],
)
def test_an_order_that_fits_no_line_is_refused(cells, words):
    with pytest.raises(InputError, match=words):
        shop("production").update("arrivals", ORDER | cells)


def test_a_released_transfer_that_lacks_its_goods_makes_none_for_a_released_run():
    run = shop(
        "production",
        stock=[],
        inputs="item,component,quantity; bolt,steel,0.1",
        lanes="origin,destination; depot,shop",
        arrivals=[ORDER | {"route": "forge"}, ORDER | {"item": "steel", "quantity": 10, "origin": "depot"}],
    )
    assert (run.series("production")[0], run.series("shipments")[0], run.alerts()) == (0, 0, ["actuals"] * 2)
