"""Twelve months of a generated factory with every instrument and every kind of investment.

Each case is solved to a proven 0.1%, and so is the same factory with no treasury and no options. The last
case adds setups, and so a lot-sizing problem that is hard by itself.
"""

import random
import time
from typing import Any

import horizon

Tables = dict[str, list[dict[str, Any]]]

SEEDS = range(5)
PRODUCTS = ("A", "B", "C", "D")
MONTHS = [f"2027-{number:02}-01" for number in range(1, 13)]
SETTINGS = {
    "name": "treasury",
    "calendar": {"period": "month", "start": MONTHS[0], "horizon": len(MONTHS)},
    "solver": {"gap": 0.001, "time_limit": 30},
}
_SEASON = (0.7, 0.7, 0.8, 0.9, 1.0, 1.1, 1.3, 1.4, 1.4, 1.2, 1.0, 0.9)


def factory(dice: random.Random, setup_cost: float) -> Tables:
    """Four products, made of one resin that is kept in silos, for two customers."""
    prices = {product: dice.uniform(95, 125) for product in PRODUCTS}
    return {
        "items": [{"item": item} for item in (*PRODUCTS, "resin")],
        "sites": [{"site": site} for site in ("yard", "plant", "export")],
        "demand": [
            {
                "item": item,
                "site": site,
                "period": day,
                "quantity": round(size * peak * dice.uniform(0.8, 1.2)),
            }
            for item in PRODUCTS
            for site, size in (("plant", 700), ("export", 300))
            for day, peak in zip(MONTHS, _SEASON, strict=True)
        ],
        "policies": [
            *({"item": p, "price": prices[p], "shortage_cost": 5, "holding_cost": 2} for p in PRODUCTS),
            *({"item": "resin", "site": site, "max_stock": 0} for site in ("plant", "export")),
        ],
        "lanes": [
            {"origin": "yard", "destination": "plant", "item": "resin"},
            *({"origin": "plant", "destination": "export", "item": p, "cost": 4} for p in PRODUCTS),
        ],
        "silos": [{"silo": "silo-1", "site": "yard", "capacity": 2000}],
        "purchases": [
            {"supplier": "refinery", "item": "resin", "site": "yard", "period": day, "price": price}
            for day in MONTHS
            for price in [dice.uniform(36, 44)]
        ],
        "inputs": [{"item": p, "component": "resin", "quantity": 1} for p in PRODUCTS],
        "routes": [
            {"route": p, "item": p, "site": "plant", "cost": 14, "setup_cost": setup_cost} for p in PRODUCTS
        ],
        "loads": [{"route": p, "resource": r, "hours": 0.1} for p in PRODUCTS for r in ("press", "packing")],
        "resources": [
            {"resource": name, "hours": hours, "overtime_hours": 20, "overtime_cost": 120, "fixed_cost": 9000}
            for name, hours in (("press", 320), ("packing", 340))
        ],
    }


def options(tables: Tables) -> Tables:
    """A second press, a merged press, a replacement, a night shift and a silo."""
    machine = {"group": "press", "lead_periods": 1, "life": 96}
    merged = [row | {"route": f"{row['route']}-merged", "cost": 11} for row in tables["routes"]]
    return {
        "routes": tables["routes"] + merged,
        "loads": tables["loads"] + [row | {"route": f"{row['route']}-merged"} for row in tables["loads"]],
        "silos": [*tables["silos"], {"silo": "silo-2", "site": "yard", "capacity": 5000}],
        "assets": [{"asset": "old press", "book_value": 60_000, "life": 24}],
        "investments": [
            {"investment": "second", "cost": 300_000, "payroll": 3000} | machine,
            {"investment": "merged", "cost": 650_000, "payroll": 2000} | machine,
            {"investment": "new", "cost": 500_000, "replaces": "old press", "salvage_value": 45_000}
            | machine,
            {"investment": "nights", "cost": 4000, "payroll": 11_000},
            {"investment": "silo", "cost": 120_000, "life": 180, "lead_periods": 2},
        ],
        "investment_effects": [
            {"investment": "second", "resource": "press", "hours": 160},
            {"investment": "merged", "resource": "press", "hours": 180},
            *({"investment": "merged", "route": p, "retires": True} for p in PRODUCTS),
            *({"investment": "merged", "route": f"{p}-merged"} for p in PRODUCTS),
            {"investment": "new", "resource": "press", "hours": 500, "retires": True},
            {"investment": "nights", "resource": "packing", "hours": 170},
            {"investment": "silo", "silo": "silo-2"},
        ],
        "investment_ramps": [{"investment": name, "age": 0, "share": 0.6} for name in ("second", "merged")],
        "investment_payments": [
            {"investment": name, "after": after, "share": share}
            for name in ("second", "merged", "new")
            for after, share in ((0, 0.3), (1, 0.4), (4, 0.3))
        ],
    }


def trade() -> Tables:
    """Credit to and from others, payroll, and both taxes, with a fiscal year that ends in June."""
    return {
        "terms": [
            {"category": "sales", "delay": 2},
            {"category": "sales", "party": "export", "delay": 3, "vat": 0},
            {"category": "purchases", "delay": 2},
        ],
        "early_payments": [{"category": "sales", "periods": n, "rate": 0.011 * n} for n in (1, 2, 3)]
        + [{"category": "purchases", "periods": n, "rate": 0.009 * n} for n in (1, 2)],
        "invoices": [
            {"category": category, "due": day, "amount": amount}
            for category, amount in (("sales", 380_000), ("purchases", 150_000))
            for day in MONTHS[:2]
        ],
        "cash_flows": [
            {"flow": "salaries", "amount": -70_000, "kind": "payroll"},
            {"flow": "rent", "amount": -15_000},
            {"flow": "dividend", "period": MONTHS[3], "amount": -150_000, "kind": "capital"},
            *({"flow": "bonus", "period": day, "amount": -60_000, "kind": "payroll"} for day in MONTHS[5::6]),
            *(
                {"flow": "advance", "period": d, "amount": -25_000, "kind": "tax_advance"}
                for d in MONTHS[3::6]
            ),
        ],
        "taxes": [
            {"tax": "vat", "rate": 0.19, "months": 3},
            {"tax": "corporate", "rate": 0.3, "first_month": 7, "delay": 4, "opening_base": 250_000},
        ],
    }


def instruments(dice: random.Random) -> Tables:
    """A credit account, two loans, and two of each home for a surplus."""
    limits, rates = (
        {"min_amount": 25_000, "max_amount": 200_000},
        {"surplus_rate": 0.001, "undrawn_rate": 0.001},
    )
    bills = {"bill-6": 6, "bill-11": 11}
    return {
        "accounts": [
            {
                "account": "bank",
                "balance": dice.uniform(5e4, 4e5),
                "credit_limit": 1e5,
                "overdraft_rate": 0.012,
            }
            | rates
        ],
        "loans": [
            {"loan": "plant", "latest": MONTHS[5], "rate": 0.007, "term": 48, "grace": 3, "max_drawings": 1}
            | {"min_amount": 100_000, "max_amount": 500_000, "fee": 0.005},
            {"loan": "bridge", "rate": 0.009, "term": 3, "repayment": "bullet", "revolving": True} | limits,
        ],
        "deposits": [{"deposit": f"term-{n}", "term": n, "rate": 0.004 + n / 4000} | limits for n in (2, 4)],
        "funds": [
            {"fund": f"fund-{n}", "lock_periods": n, "rate": 0.003 + n / 2000} | limits for n in (1, 3)
        ],
        "securities": [{"security": name, "matures": MONTHS[due]} | limits for name, due in bills.items()]
        + [
            {"security": name, "period": MONTHS[t], "price": price, "sale_price": price - 0.001}
            for name, due in bills.items()
            for t in range(due)
            for price in [(1 + dice.uniform(0.0042, 0.0048)) ** (t - due)]
        ],
    }


def cases(seed: int, setup_cost: float = 0) -> tuple[horizon.Case, horizon.Case]:
    """The factory alone, and with all its options and instruments."""
    dice = random.Random(seed)
    plain = factory(dice, setup_cost)
    financed = plain | options(plain) | trade() | instruments(dice)
    return horizon.parse_case(SETTINGS, plain), horizon.parse_case(SETTINGS, financed)


def _timed(case: horizon.Case) -> tuple[horizon.Plan, float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    return horizon.solve(case), time.perf_counter() - wall, time.process_time() - cpu


def main() -> None:
    print("| case | seconds | CPU seconds | gap | CPU against the factory alone | options taken |")
    print("|---|---|---|---|---|---|")
    for seed, setup_cost in (*((seed, 0) for seed in SEEDS), (0, 2500)):
        (_, _, alone), (plan, seconds, cpu) = map(_timed, cases(seed, setup_cost))
        name = f"seed {seed}" + ", with setups" * bool(setup_cost)
        taken = ", ".join(row.given()["investment"] for row in plan.tables.get("investments", ()))
        print(
            f"| {name} | {seconds:.1f} | {cpu:.1f} | {plan.gap:.3%} | {cpu / alone:.1f}× | {taken} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
