"""The limits that bind in a plan, and what one more unit of each is worth.

A dual only caps what one more unit saves: where the plan needs just what it has, the dual is the price of one
unit less. So the duals pick the candidates, and each is then put to the linear program with that unit added.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from horizon.blocks import BLOCKS
from horizon.books import Books
from horizon.explain.root_causes import supply_network
from horizon.model import Kind
from horizon.plan import Bottleneck
from horizon.rows import Key
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import Program, UnboundedError
from horizon.search.backend.matrix import Floats, Matrix
from horizon.search.propose import Proposal

_MOST = 50
_LARGEST = 12_000
"""With more columns than this, the duals of the search stand unchecked."""

_CAPACITIES = [each for block in BLOCKS for each in block.capacities]
_KINDS = {each.rule.__name__: each.kind for each in _CAPACITIES}


class _Limit(NamedTuple):
    value: float
    rule: str
    key: Key


def bottlenecks_of(ledger: Sequence[Books], proposal: Proposal) -> tuple[Bottleneck, ...]:
    """The dearest first. Room is listed once for a site and period, with the item that gains most from it."""
    best, x = proposal.best, proposal.x
    if best is None or x is None:
        return ()
    small = len(x) <= _LARGEST
    limits = (
        _checked(ledger, best.compiled, best.matrix, x) if small else _candidates(ledger, proposal.prices)
    )
    found: dict[Key, Bottleneck] = {}
    for value, rule, (*item, name, t) in sorted(limits, key=_dearest):
        cells = {
            "kind": _KINDS[rule],
            "name": name,
            "period": ledger[t].period,
            "item": next(iter(item), None),
        }
        found.setdefault((_KINDS[rule], name, t), Bottleneck.model_validate(cells | {"value": value}))
    return tuple(found.values())


def _dearest(limit: _Limit) -> Key:
    return -limit.value, limit.key[-1], limit.rule, limit.key


def _candidates(ledger: Sequence[Books], prices: Mapping[str, Mapping[Key, float]]) -> list[_Limit]:
    """A silo that the plan left empty is room enough, whatever its model says."""
    network, published = cache(lambda: supply_network(ledger)), ledger[0].window.published
    limits = (
        _Limit(value, rule, key)
        for rule, kind in _KINDS.items()
        for key, dual in prices.get(rule, {}).items()
        if (value := round(-dual, 4)) > 0
        and key[-1] < published
        and (kind != "room" or network().holding(*key))
    )
    return sorted(limits, key=_dearest)[:_MOST]


def _checked(ledger: Sequence[Books], compiled: Compiled, matrix: Matrix, x: Floats) -> Iterator[_Limit]:
    if not any(compiled.rows.get(rule) for rule in _KINDS):
        return
    matrix = _at_the_margin(compiled, matrix, x)
    program = Program(matrix)
    try:
        cost = program.run()
    except UnboundedError:
        return
    if cost is None:
        return
    duals = program.duals()
    prices = {rule: {key: duals[row] for key, row in compiled.rows.get(rule, {}).items()} for rule in _KINDS}
    for _, rule, key in _candidates(ledger, prices):
        row = compiled.rows[rule][key]
        program.highs.changeRowBounds(row, matrix.floor[row], matrix.limit[row] + 1)
        wider = program.run()
        program.highs.changeRowBounds(row, matrix.floor[row], matrix.limit[row])
        if wider is not None and (value := round(cost - wider, 4)) > 1e-12 * abs(cost):
            yield _Limit(value, rule, key)


def _at_the_margin(compiled: Compiled, matrix: Matrix, x: Floats) -> Matrix:
    """The plan's choices held, and no bound left that only repeats a limit on trips or hours."""
    choices = matrix.kind == Kind.CHOICE
    matrix, limit = matrix.fixing(choices, x[choices].round()), matrix.limit.copy()
    for capacity in _CAPACITIES:
        for name in capacity.implied_bounds:
            matrix.upper[list(compiled.columns(name).values())] = np.inf
        for rule, name in capacity.implied_rules.items():
            binaries = compiled.columns(name)
            for key, row in compiled.rows.get(rule.__name__, {}).items():
                limit[row] = np.inf if x[binaries[key]] > 0.5 else limit[row]
    return matrix.but(limit=limit)
