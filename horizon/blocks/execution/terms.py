"""The terms that a late report needs, when it names something that was added after its period closed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from horizon.blocks.execution.actuals import (
    Actual,
    ActualMix,
    ActualProduction,
    ActualPurchase,
    ActualShipment,
)
from horizon.blocks.execution.released import line_of
from horizon.blocks.logistics.arrivals import Arrival
from horizon.blocks.logistics.lanes import Lane
from horizon.blocks.master_data import Component, Offer, OrderTerms, Route
from horizon.blocks.procurement.prices import PriceBreak
from horizon.case import Case
from horizon.inputs.parse import names
from horizon.rows import Dated, Input

_Name = tuple[str, str]
"""A table, and one of the names in it."""


def with_terms(then: Case, news: Sequence[Input], now: Callable[[], Case]) -> Case:
    """The case that a period closed on, with the rows that it lacks for some news, and no others."""
    known, now = cache(lambda table: names(then, table)), cache(now)
    added = list(_ways(then, news, now))
    wanted = [name for row in (*news, *added) for name in _names(row) if name[1] not in known(name[0])]
    about, seen = _rows_about(now()) if wanted else {}, set[_Name]()
    while wanted:
        if (name := wanted.pop()) not in seen:
            seen.add(name)
            added += (rows := about.get(name, []))
            wanted += [name for row in rows for name in _names(row) if name[1] not in known(name[0])]
    tables: defaultdict[str, list[Input]] = defaultdict(list)
    for row in {id(row): row for row in added}.values():
        tables[row.table].append(row)
    return then.replacing({table: (*then.tables.get(table, ()), *rows) for table, rows in tables.items()})


def _names(row: Input) -> Iterator[_Name]:
    return ((table, name) for column, table in row.refers.items() if (name := getattr(row, column)))


def _rows_about(case: Case) -> dict[_Name, list[Input]]:
    """The rows that define each name or give its terms. A new component of an old item is not among them."""
    about: defaultdict[_Name, list[Input]] = defaultdict(list)
    for kind in (Input.kinds[table] for table in case.tables):
        if kind.additive or kind.opening or ("period" in kind.model_fields and not issubclass(kind, Dated)):
            continue
        columns = kind.refers if issubclass(kind, Dated) else kind.key[:1]
        tables = [(column, kind.refers[column]) for column in columns if column in kind.refers]
        tables += [(column, kind.table) for column in kind.key[:1]]
        for row in case.rows(kind):
            for column, table in tables:
                about[table, getattr(row, column)].append(row)
    return about


def _ways(then: Case, news: Sequence[Input], now: Callable[[], Case]) -> Iterator[Input]:
    """New offers, lanes and bills of materials. They may join items, sites and suppliers that are old."""
    lines = [(row.line, row.identity()) for row in news if isinstance(row, Actual)]
    orders = (row for row in news if isinstance(row, Arrival) and row.is_released)
    lines += [line_of(now() if row.origin else then, row) for row in orders]
    bought, sent, made = (
        {key for table, key in lines if table == kind.line}
        for kind in (ActualPurchase, ActualShipment, ActualProduction)
    )
    made |= {(row.route,) for row in news if isinstance(row, ActualMix)}
    if bought and (bought := bought - (offers := {row.identity() for row in then.rows(Offer)})):
        yield from (row for row in now().rows(Offer) if row.identity() in bought)
        yield from (row for row in now().rows(PriceBreak) if row.identity()[:-1] in bought)
        cargoes = {key[::2] for key in bought} - {key[::2] for key in offers}
        cargoes -= {row.identity() for row in then.rows(OrderTerms)}
        yield from (row for row in now().rows(OrderTerms) if row.identity() in cargoes)
    lanes = {row.identity() for row in then.rows(Lane)} if sent else set()
    choices = ({(*way, item), (*way, "")} for item, *way in sent)
    if missing := {key for keys in choices if keys.isdisjoint(lanes) for key in keys}:
        yield from (row for row in now().rows(Lane) if row.identity() in missing)
    if made and (made := made - {row.identity() for row in then.rows(Route)}):
        items = {row.item for row in now().rows(Route) if row.identity() in made}
        items -= {row.item for row in then.rows(Component) if not row.route}
        bills = now().rows(Component)
        yield from (row for row in bills if ((row.route,) in made if row.route else row.item in items))
