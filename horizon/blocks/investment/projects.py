"""Projects: an option taken in a given period, and its costs, bills and book value over time."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise

from horizon.blocks.investment.messages import Text
from horizon.blocks.investment.tables import Asset, Instalment, Investment, Ramp, terms_of
from horizon.books import Books
from horizon.model import Expr, Model
from horizon.rows import Memory
from horizon.state import State
from horizon.window import Window, remembered

OUTLAY, SALVAGE = "investment", "salvage"
"""The categories of a project's invoices. They move cash, but profit is charged with depreciation instead."""


class Project(Memory):
    """An option as it was taken. Later changes to the option's price or dates do not affect it."""

    table = "projects"
    key = ("investment",)

    investment: str
    taken: dt.date
    """The period in which it was taken."""
    ready: dt.date
    """The period in which it is ready."""
    cost: float
    """Its price."""
    life: int
    """The periods over which it is depreciated."""
    residual_value: float
    """The value that it keeps."""
    payments: tuple[tuple[dt.date, float], ...]
    """Each instalment's period and amount."""
    replaces: str | None
    """The asset that is sold when it is ready."""
    salvage_value: float
    """What that asset fetches."""


@remembered
def options(window: Window) -> dict[str, Investment]:
    """The options, by name. Their `cost` is the standing one, and `price` gives that of a period."""
    return terms_of(window.sorted(Investment))


def price(window: Window, name: str, t: int) -> float | None:
    """An option's price in a period; None if only other periods have one."""
    row = window.at(Investment, t).get((name,))
    if row and row.cost is not None:
        return row.cost
    return None if _priced_periods(window, name) else 0


@remembered
def _priced_periods(window: Window, name: str) -> list[int]:
    rows = (row for row in window.sorted(Investment) if row.investment == name and row.cost is not None)
    return sorted(window.step(row.period) for row in rows if row.period)


def resale_value(window: Window, row: Project, t: int) -> float:
    """What a project would fetch if it were sold in a period."""
    terms = window.at(Investment, t).get((row.investment,))
    return terms.resale_value if terms and terms.resale_value is not None else row.residual_value


@remembered
def project(window: Window, name: str, t: int) -> Project:
    """The project that taking an option in a period would start."""
    row = options(window)[name]
    shares = {part.after: part.share for part in window.sorted(Instalment) if part.investment == name}
    cost, whole = price(window, name, t) or 0, math.fsum(shares.values()) or 1
    return Project(
        investment=name,
        taken=window.day(t),
        ready=window.day(t + (row.lead_periods or 0)),
        cost=cost,
        life=row.life or 1,
        residual_value=row.residual_value or 0,
        payments=tuple((window.day(t + n), cost * share / whole) for n, share in (shares or {0: 1}).items()),
        replaces=row.replaces,
        salvage_value=row.salvage_value or 0,
    )


def settled(window: Window, state: State) -> dict[str, Project]:
    """The projects that are not the plan's to choose: those begun, and those that the case says are taken."""
    projects = {row.investment: row for row in state.rows(Project)}
    for name, row in options(window).items():
        if row.taken and name not in projects and not _set_aside(window, row):
            new = project(window, name, window.step(row.taken))
            sold = any(other.replaces == new.replaces for other in projects.values())
            projects[name] = new.but(replaces=None, salvage_value=0) if sold else new
    return projects


def _set_aside(window: Window, row: Investment) -> bool:
    return row.investment in window.trial.without and window.step(row.taken or window.day(0)) >= 0


def obstacle(window: Window, name: str, t: int, others: dict[str, Project]) -> str | None:
    """Why an option cannot be taken in a period, given the projects that are settled; or None if it can."""
    if name in others:
        return Text.taken()
    if (row := options(window).get(name)) is None:
        return Text.unknown()
    if (row.earliest and t < window.step(row.earliest)) or (row.latest and t > window.step(row.latest)):
        return Text.not_on_offer()
    if name in window.trial.without or price(window, name, t) is None:
        return Text.not_on_offer()
    for other in others.values():
        rival = options(window).get(other.investment)
        if row.contests & {("replaces", other.replaces), ("group", rival and rival.group)}:
            return Text.ruled_out(rival=other.investment)
    return None


@remembered
def on_offer(window: Window, name: str) -> list[int]:
    """The periods in which the plan may take an option. It has to be ready within the window."""
    others, lead = settled(window, window.state), options(window)[name].lead_periods or 0
    return [t for t in window.steps if t + lead in window.steps and not obstacle(window, name, t, others)]


def last_offer(window: Window, name: str, t: int, others: dict[str, Project]) -> int | None:
    """The last period up to `t` in which an option can be taken, else the first after it; or None."""
    row, priced = options(window)[name], _priced_periods(window, name)
    limits = [window.step(day) for day in (row.earliest, row.latest) if day]
    steps = sorted(u for u in {t, *limits, *priced} if u >= 0 and not obstacle(window, name, u, others))
    return max((u for u in steps if u <= t), default=min(steps, default=None))


@remembered
def _runs(window: Window, name: str) -> list[tuple[int, int, int | None]]:
    """The first and last of each run of starts with one price, and the start before it, if any."""
    runs: list[tuple[int, int, int | None]] = []
    numbered = enumerate(on_offer(window, name))
    for _, run in groupby(numbered, lambda start: (start[1] - start[0], price(window, name, start[1]))):
        steps = [t for _, t in run]
        runs.append((steps[0], steps[-1], runs[-1][1] if runs else None))
    return runs


@remembered
def _stages(window: Window, name: str) -> list[int]:
    """The numbers of periods since an option was taken at which anything about it changes."""
    row = options(window)[name]
    ages = {0, 1, row.life or 1, *(step.age + 1 for step in window.sorted(Ramp) if step.investment == name)}
    bills = {0, *(part.after for part in window.sorted(Instalment) if part.investment == name)}
    return sorted({(row.lead_periods or 0) + age for age in ages} | bills | {after + 1 for after in bills})


@remembered
def candidates(m: Model, t: int) -> list[tuple[Project, Expr]]:
    """The projects that may be under way in a period, each with an expression that is 1 if it is.

    One project stands for all the starts that would leave an option at the same stage and price. That keeps
    the model's size linear in the window's length.
    """
    window = m.window
    found: list[tuple[Project, Expr]] = [(row, 1) for row in settled(window, window.state).values()]
    for name in options(window):
        taken_by = m.vars["taken_by"]
        for young, old in pairwise([*_stages(window, name), t + 1]):
            for opens, closes, before in _runs(window, name):
                if (first := max(t - old + 1, opens)) <= (last := min(t - young, closes)):
                    earlier = taken_by.get((name, first - 1 if first > opens else before), 0)
                    found.append((project(window, name, last), taken_by[name, last] - earlier))
    return found


def under_way(books: Books) -> list[Project]:
    """The projects taken by the end of a period, once its options are replayed."""
    return [row for row in books.kept if isinstance(row, Project)]


def costs(window: Window, row: Project, t: int) -> Iterator[tuple[str, float]]:
    """What a project adds to a period's costs, by category."""
    if (age := t - window.step(row.ready)) < 0:
        return
    if age < row.life:
        yield "depreciation", (row.cost - row.residual_value) / row.life
    if option := options(window).get(row.investment):
        yield "wages", option.payroll or 0
        yield "fixed", option.fixed_cost or 0
    if row.replaces:
        yield "depreciation", -depreciation(window, row.replaces, t)
        if age == 0:
            yield "disposal", book_value(window, row.replaces, t) - row.salvage_value


def bills(window: Window, row: Project, t: int) -> Iterator[tuple[str, float]]:
    """What a project is billed in a period, with income negative."""
    yield from ((OUTLAY, amount) for day, amount in row.payments if day == window.day(t) and amount)
    if row.salvage_value and row.ready == window.day(t):
        yield SALVAGE, -row.salvage_value


@remembered
def assets(window: Window) -> dict[str, Asset]:
    """What was owned when the calendar started, by name."""
    return {row.asset: row for row in window.sorted(Asset)}


def book_value(window: Window, asset: str, t: int) -> float:
    """What an old asset stands at in the books as a period opens, if it has not been sold."""
    if (row := assets(window).get(asset)) is None:
        return 0
    gone = min(window.case.calendar.number(window.day(t)) / row.life, 1) if row.life else 0
    return row.book_value - (row.book_value - (row.residual_value or 0)) * gone


def depreciation(window: Window, asset: str, t: int) -> float:
    """An old asset's depreciation in a period."""
    return book_value(window, asset, t) - book_value(window, asset, t + 1)


def used(window: Window, row: Project, t: int) -> float:
    """The share of a project's life that has gone by a period's end."""
    return min(max(t + 1 - window.step(row.ready), 0) / row.life, 1)


def carrying_value(window: Window, row: Project, t: int) -> float:
    """What a project has been billed by a period's end, less its depreciation."""
    billed = sum(amount for day, amount in row.payments if window.step(day) <= t)
    return billed - (row.cost - row.residual_value) * used(window, row, t)


def write_down(window: Window, row: Project, t: int) -> float:
    """At `end`, a project's book value less what it can be sold for. In other periods it is 0."""
    if not window.is_final(t) or window.step(row.taken) > t:
        return 0
    return row.cost - (row.cost - row.residual_value) * used(window, row, t) - resale_value(window, row, t)


def fixed_assets(window: Window, rows: Iterable[Project], t: int) -> float:
    """The book value of all that is owned at a period's end, less the instalments not yet billed."""
    begun = [row for row in rows if window.step(row.taken) <= t]
    sold = {row.replaces for row in begun if window.step(row.ready) <= t}
    new = sum(carrying_value(window, row, t) - write_down(window, row, t) for row in begun)
    return new + sum(book_value(window, name, t + 1) for name in assets(window) if name not in sold)
