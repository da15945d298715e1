"""What a case says about investments, and what can be wrong with it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from horizon.blocks.inventory.stock import OpeningStock
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import Amount, Count, Day, Input, Name, Periods, Share, Signed, figure


class Investment(Input):
    """An option, taken in one period or never. `taken` settles it: it was or will be taken on that date."""

    table = "investments"
    key = ("investment",)
    refers = {"replaces": "assets"}

    investment: Name
    group: Name | None = None
    earliest: Day | None = None
    latest: Day | None = None
    taken: Day | None = None
    lead_periods: Periods | None = None
    cost: Amount | None = None
    life: Count | None = None
    residual_value: Amount | None = None
    payroll: Signed | None = None
    fixed_cost: Signed | None = None
    replaces: Name | None = None
    salvage_value: Amount | None = None

    @property
    def contests(self) -> set[tuple[str, str]]:
        """What only one option can win: its group, and the asset that it replaces."""
        return {(column, name) for column in ("group", "replaces") if (name := getattr(self, column))}


class Effect(Input):
    """What an option does, once ready, to one resource, route or silo: it adds it, or `retires` it."""

    table = "investment_effects"
    key = ("investment", "resource", "route", "silo")
    refers = {"investment": "investments", "resource": "resources", "route": "routes", "silo": "silos"}

    investment: Name
    resource: Name | None = None
    route: Name | None = None
    silo: Name | None = None
    hours: Amount | None = None
    overtime_hours: Amount | None = None
    retires: bool | None = None

    @property
    def target(self) -> tuple[str, str]:
        """The table and the name of what it acts on."""
        column = "resource" if self.resource else "route" if self.route else "silo"
        return self.refers[column], getattr(self, column)


class Instalment(Input):
    """The share of an option's cost that is billed some periods `after` it is taken."""

    table = "investment_payments"
    key = ("investment", "after")
    refers = {"investment": "investments"}

    investment: Name
    after: Periods
    share: Share


class Ramp(Input):
    """The share of its hours that an option gives up to an age. It is of age 0 in the period it is ready."""

    table = "investment_ramps"
    key = ("investment", "age")
    refers = {"investment": "investments"}

    investment: Name
    age: Periods
    share: Share


class Asset(Input):
    """Something already owned, with its book value and the life that it has left when the calendar starts."""

    table = "assets"
    key = ("asset",)

    asset: Name
    book_value: Amount
    life: Count | None = None
    residual_value: Amount | None = None


def check(case: Case) -> Iterator[Problem]:
    yield from _check_options(case)
    yield from _check_effects(case)
    yield from _check_instalments(case)
    for number, row in enumerate(case.rows(Asset)):
        if (row.residual_value or 0) > row.book_value:
            yield Problem("residual_value is above book_value", row.table, number, "residual_value")


def _check_options(case: Case) -> Iterator[Problem]:
    winners: dict[tuple[str, str], str] = {}
    for number, row in enumerate(case.rows(Investment)):
        if row.earliest and row.latest and row.latest < row.earliest:
            yield Problem("latest is before earliest", row.table, number, "latest")
        if (row.residual_value or 0) > (row.cost or 0):
            yield Problem("residual_value is above cost", row.table, number, "residual_value")
        if row.salvage_value and not row.replaces:
            yield Problem("name the asset that is sold for salvage_value", row.table, number, "replaces")
        for contest in sorted(row.contests) if row.taken else ():
            if (rival := winners.setdefault(contest, row.investment)) != row.investment:
                message = f"{rival} is taken too, and only one option for {contest[1]} can be"
                yield Problem(message, row.table, number, "taken")


def _check_effects(case: Case) -> Iterator[Problem]:
    in_use = {row.silo for row in case.rows(OpeningStock) if row.silo and row.quantity}
    for number, row in enumerate(case.rows(Effect)):
        adds_hours = row.hours is not None or row.overtime_hours is not None
        if [row.resource, row.route, row.silo].count(None) != 2:
            yield Problem("name exactly one of resource, route and silo", row.table, number, "resource")
        elif row.resource and not (adds_hours or row.retires):
            yield Problem("give the hours that it adds, or set retires", row.table, number, "hours")
        elif adds_hours and not row.resource:
            yield Problem("only a resource takes hours", row.table, number, "hours")
        elif row.silo and row.retires:
            yield Problem("an option can build a silo, but not retire one", row.table, number, "retires")
        elif row.silo in in_use:
            yield Problem(
                f"{row.silo} holds opening stock, so it is built already", row.table, number, "silo"
            )


def _check_instalments(case: Case) -> Iterator[Problem]:
    shares: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for number, row in enumerate(case.rows(Instalment)):
        shares[row.investment][number] = row.share
    for name, parts in shares.items():
        if abs((whole := math.fsum(parts.values())) - 1) > 1e-3:
            message = f"the shares of {name} add up to {figure(whole)}, not 1"
            yield Problem(message, Instalment.table, max(parts), "share")
