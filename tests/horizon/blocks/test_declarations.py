"""What blocks declare of themselves agrees with what they do."""

import re
from dataclasses import replace

import pytest

from horizon import AuditError, solve
from horizon.block import BLOCKS, categories
from horizon.blocks.inventory import stock
from horizon.inputs.fingerprint import fingerprint
from horizon.inputs.size import estimate
from horizon.messages import label
from horizon.planner import window_of
from horizon.rows import Input
from horizon.search.backend.compiler import build
from tests.support.cases import ROOT, known_case, make_case
from tests.support.random_cases import FEATURES, random_case

DEMAND = "item,site,period,quantity; wheat,mill,2027-01-01,30"


def test_every_category_that_a_block_posts_is_declared_and_has_a_label():
    sources = "".join(path.read_text() for path in (ROOT / "horizon" / "blocks").rglob("*.py"))
    posted = set(re.findall(r'\.pay\(\s*"(\w+)"', sources))
    assert "freight" in posted and posted <= categories().keys()
    assert [name for name in categories() if not label("category", name, "es")] == []


def test_a_category_that_no_block_declares_fails_the_audit(request):
    position = BLOCKS.index(stock.BLOCK)
    BLOCKS[position] = replace(stock.BLOCK, costs={})
    request.addfinalizer(lambda: BLOCKS.__setitem__(position, stock.BLOCK))
    with pytest.raises(AuditError, match="no block declares the cost category holding"):
        solve(make_case(stock="item,site,quantity; wheat,mill,5", policies="holding_cost; 1"))


def test_a_column_that_a_fingerprint_does_not_stand_in_for_changes_it(request):
    plain, labelled = make_case(demand=DEMAND), make_case(demand=DEMAND.replace("y;", "y,project;") + ",dam")
    assert fingerprint(window_of(plain)) == fingerprint(window_of(labelled))
    (block,) = [block for block in BLOCKS if Input.kinds["demand"] in block.summarised]
    position = BLOCKS.index(block)
    BLOCKS[position] = replace(
        block, summarised={Input.kinds["demand"]: ("item", "site", "period", "quantity")}
    )
    request.addfinalizer(lambda: BLOCKS.__setitem__(position, block))
    assert fingerprint(window_of(plain)) != fingerprint(window_of(labelled))


def factory(items):
    """Raw materials that a lane could carry to the depots, though only products have a use there."""
    numbers, depots = range(items), ("north", "south")
    return make_case(
        6,
        purchases=[
            {"supplier": "s", "item": f"R{n}", "site": "plant", "price": 1, "order_cost": 9} for n in numbers
        ],
        routes=[{"route": f"r{n}", "item": f"F{n}", "site": "plant", "setup_cost": 9} for n in numbers],
        inputs=[{"item": f"F{n}", "component": f"R{n}", "quantity": 1} for n in numbers],
        lanes=[{"origin": "plant", "destination": site, "cost": 1} for site in depots],
        demand=[
            {"item": f"F{n}", "site": site, "period": f"2027-0{month}-01", "quantity": 5}
            for n in numbers
            for site in depots
            for month in range(1, 7)
        ],
    )


def sizes(case):
    window = window_of(case)
    return len(build(window).columns), estimate(window).total(), estimate(window, rough=True).total()


def test_the_size_of_a_plant_leaves_out_the_shipments_that_are_not_built():
    built, estimated, rough = sizes(factory(10))
    assert built == estimated < rough


@pytest.mark.parametrize("name", ["footwear", "turbines"])
def test_the_size_of_an_example_is_near_what_is_built(name):
    built, estimated, rough = sizes(known_case(name))
    assert 0.75 * built <= estimated <= min(1.25 * built, rough)


@pytest.mark.parametrize("seed", range(5))
def test_the_size_of_a_random_case_is_near_what_is_built(seed):
    built, estimated, rough = sizes(random_case(seed, 4, features=FEATURES, without=("silos",)))
    assert 0.6 * built <= estimated <= min(1.6 * built, rough)


def test_a_spanish_case_gets_its_alerts_and_warnings_in_spanish():
    demand = "item,site,period,quantity; wheat,mill,2027-01-01,1200.5; wheat,mill,2027-06-01,1"
    plan = solve(make_case(settings={"language": "es"}, demand=demand))
    ((alert,), (warning,)) = plan.alerts, plan.warnings
    assert alert.message.startswith("1 ene 2027: no se pueden atender 1.200,5 de la demanda de wheat en mill")
    assert (alert.code, alert.text[:29]) == ("demand.unmet", "1,200.5 of wheat demand at mi")
    assert warning.startswith("el plan no ve nada") and plan.warning_texts()[0].startswith("the plan sees")
