"""Warnings of dated rows that look like a change to something, but whose names match nothing that exists.

A dated row may bring in a new name, so a misspelt one cannot be refused as an unknown name would be.
"""

import re
from collections.abc import Iterator

from horizon.block import Block
from horizon.blocks.logistics.lanes import Carrier, Lane
from horizon.blocks.master_data import Load, Offer, OrderTerms
from horizon.blocks.production.resources import Resource
from horizon.case import Case
from horizon.errors import suggestion
from horizon.messages import Catalogue, Message, Phrase
from horizon.rows import Dated, Input, Key

_MOST_COMPARED = 200
"""The most new names of a table that are compared with the old ones. So many are no slip of the hand."""


class _Text(Catalogue, prefix="stray"):
    unused = Phrase(
        'In {table}, the dated rows of "{name}" limit nothing, as no row of {user} has that name{hint}',
        "En {table}, las filas con fecha de «{name}» no limitan nada, pues ninguna fila de {user} tiene ese "
        "nombre{hint}",
    )
    no_offer = Phrase(
        "In {table}, the dated rows of {key} do nothing, as no row of purchases gives these a price{hint}",
        "En {table}, las filas con fecha de {key} no hacen nada, pues ninguna fila de purchases les da un "
        "precio{hint}",
    )
    free_lane = Phrase(
        "In lanes, {key} has only dated rows with no cost, which open a free lane and change no other{hint}",
        "En lanes, {key} solo tiene filas con fecha y sin costo, así que abren un trayecto gratuito y no "
        "cambian ningún otro{hint}",
    )
    new = Phrase(
        'In {table}, "{name}" has only dated rows, so it is taken for a new {column:term}{hint}',
        "En {table}, «{name}» solo tiene filas con fecha, así que se toma como otro valor de "
        "{column:term}{hint}",
    )


Findings = Iterator[tuple[str, str]]
"""A name, and the warning about it."""


def _unused(case: Case, kind: type[Dated], user: type[Input]) -> Findings:
    """A resource or a carrier matters only to the routes or the lanes that name it."""
    column = kind.key[0]
    if dated := {row.identity()[0] for row in case.rows(kind) if row.period}:
        used = {getattr(row, column) for row in case.rows(user)} - {None}
        standing = {row.identity()[0] for row in case.rows(kind) if not row.period}
        for name in sorted(dated - used - standing):
            yield name, _Text.unused(table=kind.table, name=name, user=user.table, hint=_hint(name, used))


def _unpriced(case: Case, kind: type[Offer | OrderTerms]) -> Findings:
    if dated := {row.identity() for row in case.rows(kind) if row.period}:
        offers = [row for row in case.rows(Offer) if row.price is not None]
        known = {tuple(getattr(row, column) for column in kind.key) for row in offers}
        suppliers = {row.supplier for row in offers}
        for key in sorted(dated - known - {row.identity() for row in case.rows(kind) if not row.period}):
            yield key[0], _Text.no_offer(table=kind.table, key=key, hint=_hint(key[0], suppliers))


def _free_lanes(case: Case) -> Findings:
    rows = case.rows(Lane)
    known: set[Key] = {row.identity()[:3] for row in rows if not row.period or row.cost is not None}
    for way in sorted({row.identity()[:3] for row in rows} - known) if known else ():
        key = [name for name in way if name]
        yield way[2], _Text.free_lane(key=key, hint=_hint(way[2], {way[2] for way in known}))


def _near_names(case: Case, kind: type[Dated]) -> Findings:
    """New names that are close to old ones. Names that differ in their numbers alone are a series."""
    rows = case.rows(kind)
    for column in kind.key if any(row.period for row in rows) else ():
        if (table := kind.refers.get(column)) and case.tables.get(table):
            continue
        standing = {getattr(row, column) for row in rows if not row.period} - {None}
        new = {getattr(row, column) for row in rows} - standing - {None}
        series = {_without_numbers(name) for name in standing}
        for name in sorted(new) if len(new) <= _MOST_COMPARED else ():
            hint = "" if _without_numbers(name) in series else suggestion(name, standing, cutoff=0.75)
            if isinstance(hint, Message):
                yield name, _Text.new(table=kind.table, name=name, column=column, hint=hint)


def _without_numbers(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _hint(name: str, known: set[str]) -> str:
    return (name not in known and suggestion(name, known)) or "."


def _warnings(case: Case) -> Iterator[str]:
    found = [
        *_unused(case, Resource, Load),
        *_unused(case, Carrier, Lane),
        *_unpriced(case, Offer),
        *_unpriced(case, OrderTerms),
        *_free_lanes(case),
    ]
    yield from (text for _, text in found)
    told = {name for name, _ in found}
    for kind in Input.kinds.values():
        if issubclass(kind, Dated):
            yield from (text for name, text in _near_names(case, kind) if name not in told)


BLOCK = Block("Stray dated rows", warnings=_warnings, fingerprint=lambda window: _warnings(window.case))
