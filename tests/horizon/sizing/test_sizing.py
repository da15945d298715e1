"""Plant sizing."""

import math

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from horizon import InputError, apply_event, solve
from horizon.sizing import investment_options, size_plant
from tests.support.cases import known_case, make_case, table

PLANT = {"plant": "kiln", "hours": 1000, "cost_factor": 3000, "cost_exponent": 0.8, "years": 10}
PRODUCT = {
    "plant": "kiln",
    "item": "lime",
    "demand": 1000,
    "growth": 0.1,
    "output": 0.5,
    "share": 1,
    "price": 2,
}


def kiln(product=None, **cells):
    """Demand takes a capacity of 2 at first, and a unit of capacity earns 1,000 a year."""
    return make_case(
        plants=[PLANT | {"discount_rate": 0.05} | cells], plant_products=[PRODUCT | (product or {})]
    )


@pytest.fixture(scope="module")
def furnace():
    return size_plant(known_case("furnace"))


def test_the_furnace_has_its_known_answer(furnace):
    assert furnace.capacity == pytest.approx(13.539, abs=5e-4)
    assert furnace.profit_value == pytest.approx(32.31e6, abs=5e3)
    assert furnace.investment == pytest.approx(3_776_300 * furnace.capacity**0.9)
    assert (furnace.unit, furnace.boundary) == ("MW", None)


def test_cash_generation_adds_back_depreciation_and_npv_pays_the_outlay_up_front(furnace):
    depreciation = furnace.investment / 10 * (1 - math.exp(-0.6)) / 0.06
    assert furnace.cash_value == pytest.approx(furnace.profit_value + depreciation)
    assert furnace.net_present_value == pytest.approx(furnace.cash_value - furnace.investment)
    assert furnace.best_npv.capacity < furnace.capacity


def test_the_curve_peaks_at_each_optimum(furnace):
    assert max(furnace.curve, key=lambda size: size.profit_value).capacity == furnace.capacity
    assert max(furnace.curve, key=lambda size: size.net_present_value).capacity == furnace.best_npv.capacity
    assert furnace.curve[-1].full_after is None


def test_a_sensitivity_is_the_answer_to_the_changed_case(furnace):
    news = {"table": "plants", "rows": [{"plant": "furnace", "discount_rate": 0.066}]}
    dearer = size_plant(apply_event(known_case("furnace"), "table.updated", news))
    (row,) = (row for row in furnace.sensitivity if (row.assumption, row.change) == ("discount_rate", 0.1))
    assert (row.capacity, row.profit_value) == pytest.approx((dearer.capacity, dearer.profit_value))


def test_the_published_coefficients_give_the_published_figures_through_the_first_order_condition():
    a, alpha, r, life, written_off_in, margin = 3_776_300, 0.9, 0.06, 20, 10, 679_821

    def load(t):
        return 7.56 + 0.378 * t + 0.0942 * t**2

    def condition(tau):
        earned = written_off_in * margin * (math.exp(-r * tau) - math.exp(-r * life))
        return load(tau) ** (1 - alpha) - alpha * a * (1 - math.exp(-r * written_off_in)) / earned

    tau = brentq(condition, 1, 19)
    assert (load(tau), tau, a * load(tau) ** alpha / 1e6) == pytest.approx((27.94, 12.84, 75.62), abs=5e-3)
    curve = {"load": 7.56, "load_linear": 0.378, "load_quadratic": 0.0942, "margin": margin}
    news = {"table": "plants", "rows": [{"plant": "furnace"} | curve]}
    case = apply_event(known_case("furnace"), "table.updated", news)
    for sizing in (size_plant(case), size_plant(case.replacing({"plant_products": ()}))):
        assert (sizing.capacity, sizing.full_after) == pytest.approx((load(tau), tau))


@pytest.mark.parametrize(
    ("curve", "growth"),
    [
        ("linear", lambda t: 1 + 0.1 * t),
        ("quadratic", lambda t: 1 + 0.1 * t + 0.005 * t**2),
        ("exponential", lambda t: math.exp(0.1 * t)),
    ],
)
def test_each_kind_of_growth_agrees_with_an_integral_worked_out_apart(curve, growth):
    def value(q):
        def profit(t):
            return 0.7 * (1000 * min(2 * growth(t), q) - 100 - 300 * q**0.8) * math.exp(-0.05 * t)

        return quad(profit, 0, 10, points=[brentq(lambda t: 2 * growth(t) - q, 0, 10)])[0]

    sizing = size_plant(kiln({"curve": curve}, tax_rate=0.3, fixed_cost=100))
    assert sizing.profit_value == pytest.approx(value(sizing.capacity))
    assert sizing.profit_value > max(value(sizing.capacity * 0.999), value(sizing.capacity * 1.001))
    assert 2 * growth(sizing.full_after) == pytest.approx(sizing.capacity)


@pytest.mark.parametrize(
    ("product", "cells", "capacity", "boundary"),
    [
        ({}, {"max_capacity": 3}, 3, "max_capacity"),
        ({}, {"max_capacity": 1}, 1, "max_capacity"),
        ({}, {"min_capacity": 9}, 9, "min_capacity"),
        ({}, {"cost_factor": 1e6}, 0, "no_plant"),
        ({}, {"fixed_cost": 1e4}, 0, "no_plant"),
        ({"variable_cost": 3}, {"min_capacity": 1}, 1, "min_capacity"),
        ({"growth": 0}, {}, 2, "first_load"),
        ({}, {"cost_factor": 1e-5}, 2 * math.e, "last_load"),
        ({}, {"cost_exponent": 2, "cost_factor": 5000, "discount_rate": 0}, 1, None),
    ],
)
def test_an_optimum_at_a_boundary_is_found_and_named(product, cells, capacity, boundary):
    sizing = size_plant(kiln(product, **cells))
    assert (sizing.capacity, sizing.boundary) == (pytest.approx(capacity), boundary)


def test_a_plant_can_pay_in_profit_and_not_in_net_present_value():
    sizing = size_plant(kiln(cost_factor=10_500, discount_rate=0.15))
    assert sizing.profit_value > 0
    assert sizing.best_npv.boundary == "no_plant"


def test_a_plan_chooses_among_the_sizes_written_as_options(furnace):
    case = known_case("furnace")
    options = investment_options(case)
    assert options["investments"][2]["cost"] == pytest.approx(furnace.investment)
    assert options["investment_effects"][2]["hours"] == pytest.approx(furnace.capacity * 8760 / 4)
    for name, rows in options.items():
        case = apply_event(case, "table.updated", {"table": name, "rows": rows})
    year = case.model_copy(update={"calendar": case.calendar.model_copy(update={"horizon": 4})})
    assert table(solve(year), "investments", "period", "investment") == [(1, "furnace 10.15 MW")]


@pytest.mark.parametrize(
    ("make", "problem"),
    [
        (lambda: kiln({"share": 0.9}), "add up to 0.9"),
        (lambda: kiln({"demand": 0}), "no demand"),
        (lambda: kiln({"growth": 5}), "growth: should be less"),
        (lambda: kiln(depreciation_years=11), "above years"),
        (lambda: kiln(min_capacity=3, max_capacity=2), "above max_capacity"),
        (lambda: make_case(plants=[PLANT | {"discount_rate": 0, "load": 1}]), "both load and margin"),
        (lambda: size_plant(make_case(accounts="account; bank")), "nothing to size"),
        (lambda: size_plant(kiln(), "klin"), 'did you mean "kiln"'),
        (lambda: investment_options(kiln()), 'no resource "kiln"'),
    ],
)
def test_a_mistake_is_named(make, problem):
    with pytest.raises(InputError, match=problem):
        make()
