"""The tables of investment options and assets, and their checks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from horizon.blocks.inventory.stock import OpeningStock
from horizon.blocks.investment.messages import Text
from horizon.case import Case
from horizon.errors import Problem
from horizon.rows import Amount, Count, Dated, Day, Input, Name, Periods, Share, Signed


class Investment(Dated):
    """An investment option, such as a machine, a shift or a silo.

    The plan takes it in one period, or never. A dated row gives only `cost` and `resale_value`.
    """

    table = "investments"
    key = ("investment",)
    refers = {"replaces": "assets"}
    spanish = {"resale_value": "valor de reventa, valor de venta, valor de mercado"}

    investment: Name
    """The option's name."""
    group: Name | None = None
    """A name for options that exclude each other. At most one option of a group is ever taken."""
    earliest: Day | None = None
    """The first date on which it can be taken."""
    latest: Day | None = None
    """The last date on which it can be taken."""
    taken: Day | None = None
    """The date on which it was or will be taken, if that is already decided. It is then taken whatever it
    costs."""
    lead_periods: Periods | None = None
    """The periods from being taken to being ready. Default: 0."""
    cost: Amount | None = None
    """The purchase price, if it is taken in the row's period. If only dated rows have one, the option is on
    offer only in their periods."""
    life: Count | None = None
    """The number of periods over which it is depreciated. Without it, the whole charge falls in the period in
    which it is ready."""
    residual_value: Amount | None = None
    """The value that it keeps at the end of its `life`."""
    resale_value: Amount | None = None
    """What it would fetch if it were sold in the row's period. The plan uses the one for `end`. Default:
    `residual_value`."""
    payroll: Signed | None = None
    """The change in payroll, up or down, in each period once it is ready. It is booked as `wages`."""
    fixed_cost: Signed | None = None
    """The change in fixed costs, up or down, in each period once it is ready. It is booked as `fixed`."""
    replaces: Name | None = None
    """The asset that is sold when the option is ready. Only one option can replace an asset."""
    salvage_value: Amount | None = None
    """What the replaced asset sells for."""

    @property
    def contests(self) -> set[tuple[str, str]]:
        """Its group and the asset that it replaces. Of options that share one, only one can be taken."""
        return {(column, name) for column in ("group", "replaces") if (name := getattr(self, column))}


class Effect(Input):
    """What an investment option changes once it is ready.

    Each row names one resource, one route or one silo.
    """

    table = "investment_effects"
    key = ("investment", "resource", "route", "silo")
    refers = {"investment": "investments", "resource": "resources", "route": "routes", "silo": "silos"}

    investment: Name
    resource: Name | None = None
    """A resource that gains the row's hours."""
    route: Name | None = None
    """A route that exists only once an option that names it is ready, or that the option retires."""
    silo: Name | None = None
    """A silo that exists only once an option that names it is ready."""
    hours: Amount | None = None
    """The regular hours added to the resource in each period."""
    overtime_hours: Amount | None = None
    """The overtime hours added to the resource in each period."""
    retires: bool | None = None
    """Whether the option ends the route, or ends the resource's own hours, overtime and fixed cost. Default:
    `false`."""

    @property
    def target(self) -> tuple[str, str]:
        """The table and the name of what it acts on."""
        column = "resource" if self.resource else "route" if self.route else "silo"
        return self.refers[column], getattr(self, column)


class Instalment(Input):
    """One instalment of an investment option's `cost`.

    An option with no rows is billed in full when taken.
    """

    table = "investment_payments"
    key = ("investment", "after")
    refers = {"investment": "investments"}

    investment: Name
    after: Periods
    """The periods from taking the option to this instalment's bill."""
    share: Share
    """The instalment, as a share of `cost`. An option's shares add up to 1."""


class Ramp(Input):
    """One step of an investment option's ramp-up. Past its last step, an option gives all its hours."""

    table = "investment_ramps"
    key = ("investment", "age")
    refers = {"investment": "investments"}

    investment: Name
    age: Periods
    """The last age, in periods, to which this step applies. The age is 0 in the period in which the option is
    ready."""
    share: Share
    """The share of its hours that the option gives up to this age."""


class Asset(Input):
    """A fixed asset that is already owned when the calendar starts."""

    table = "assets"
    key = ("asset",)

    asset: Name
    book_value: Amount
    """Its book value at the calendar's start."""
    life: Count | None = None
    """The periods of depreciation that it has left. Without it, the asset is not depreciated."""
    residual_value: Amount | None = None
    """The value that it keeps at the end of its `life`."""


PRICES = ("period", "cost", "resale_value")
"""The columns of an option that may change with the date."""


def terms_of(rows: Iterable[Investment]) -> dict[str, Investment]:
    """Each option's standing row, with the cells that only its dated rows give, apart from their prices."""
    terms: dict[str, Investment] = {}
    for row in sorted(rows, key=lambda row: (row.investment, row.period is not None)):
        undated = row.but(**dict.fromkeys(PRICES)) if row.period else row
        terms[row.investment] = undated.but(**terms.get(row.investment, undated).given())
    return terms


def check(case: Case) -> Iterator[Problem]:
    yield from _check_options(case)
    yield from _check_effects(case)
    yield from _check_instalments(case)
    for number, row in enumerate(case.rows(Asset)):
        if (row.residual_value or 0) > row.book_value:
            yield Problem(
                Text.above(column="residual_value", other="book_value"), row.table, number, "residual_value"
            )


def _check_options(case: Case) -> Iterator[Problem]:
    winners: dict[tuple[str, str], str] = {}
    terms = terms_of(case.rows(Investment))
    priced = {case.slot(row) for row in case.rows(Investment) if row.period and row.cost is not None}
    for number, written in enumerate(case.rows(Investment)):
        row = terms[written.investment].but(**{c: cell for c, cell in written.given().items() if c in PRICES})
        for column in (c for c, cell in written.given().items() if cell != getattr(row, c)):
            yield Problem(Text.not_dated(column=column), row.table, number, column)
        by_date = row.cost is None and any(name == row.investment for name, _ in priced)
        if by_date and row.taken and (row.investment, case.calendar.number(row.taken)) not in priced:
            yield Problem(Text.no_price(name=row.investment, day=row.taken), row.table, number, "taken")
        if row.earliest and row.latest and row.latest < row.earliest:
            yield Problem(Text.latest(), row.table, number, "latest")
        if not by_date and (row.residual_value or 0) > (row.cost or 0):
            yield Problem(
                Text.above(column="residual_value", other="cost"), row.table, number, "residual_value"
            )
        if row.salvage_value and not row.replaces:
            yield Problem(Text.no_asset(), row.table, number, "replaces")
        for contest in sorted(row.contests) if row.taken else ():
            if (rival := winners.setdefault(contest, row.investment)) != row.investment:
                message = Text.rival(rival=rival, contest=contest[1])
                yield Problem(message, row.table, number, "taken")


def _check_effects(case: Case) -> Iterator[Problem]:
    in_use = {row.silo for row in case.rows(OpeningStock) if row.silo and row.quantity > 0}
    for number, row in enumerate(case.rows(Effect)):
        adds_hours = row.hours is not None or row.overtime_hours is not None
        if [row.resource, row.route, row.silo].count(None) != 2:
            yield Problem(Text.one_target(), row.table, number, "resource")
        elif row.resource and not (adds_hours or row.retires):
            yield Problem(Text.no_effect(), row.table, number, "hours")
        elif adds_hours and not row.resource:
            yield Problem(Text.hours(), row.table, number, "hours")
        elif row.silo and row.retires:
            yield Problem(Text.retires_silo(), row.table, number, "retires")
        elif row.silo in in_use:
            yield Problem(Text.built(silo=row.silo), row.table, number, "silo")


def _check_instalments(case: Case) -> Iterator[Problem]:
    shares: defaultdict[str, dict[int, float]] = defaultdict(dict)
    for number, row in enumerate(case.rows(Instalment)):
        shares[row.investment][number] = row.share
    for name, parts in shares.items():
        if abs((whole := math.fsum(parts.values())) - 1) > 1e-3:
            message = Text.shares(name=name, total=whole)
            yield Problem(message, Instalment.table, max(parts), "share")
