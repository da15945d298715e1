"""The limits that bind in a plan, and what one more unit of each is worth.

A dual only caps what one more unit saves: where the plan needs just what it has, the dual is the price of one
unit less. So the duals pick the candidates, and each is then put to the linear program with that unit added.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from horizon.blocks.inventory import stock
from horizon.blocks.logistics import transport
from horizon.blocks.production import production, resources
from horizon.blocks.silos import silo_rules
from horizon.books import Books
from horizon.explain.limits import Limits
from horizon.model import Kind
from horizon.plan import Bottleneck
from horizon.rows import Key
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.highs import Program, UnboundedError
from horizon.search.backend.matrix import Floats, Matrix
from horizon.search.propose import Proposal

_MOST = 50
_LARGEST = 20_000
"""With more columns than this, the duals of the search stand unchecked."""

_KINDS = {
    transport.carrier_stays_within_its_trips.__name__: "trucks",
    resources.work_fits_in_the_hours.__name__: "hours",
    silo_rules.stock_lies_in_silos.__name__: "room",
    stock.stock_stays_within_its_limit.__name__: "room",
}


class _Limit(NamedTuple):
    value: float
    rule: str
    key: Key


def bottlenecks_of(ledger: Sequence[Books], proposal: Proposal) -> tuple[Bottleneck, ...]:
    """The dearest first. Room is listed once for a site and period, with the item that gains most from it."""
    if proposal.solved is None:
        return ()
    small = len(proposal.solved[1].cost) <= _LARGEST
    limits = _checked(ledger, *proposal.solved) if small else _candidates(ledger, proposal.prices)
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
    reached, published = Limits(ledger), ledger[0].window.published
    limits = (
        _Limit(value, rule, key)
        for rule, kind in _KINDS.items()
        for key, dual in prices.get(rule, {}).items()
        if (value := round(-dual, 4)) > 0 and key[-1] < published and (kind != "room" or reached.room(*key))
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
    runs, made = compiled.columns("runs"), compiled.columns("made")
    matrix.upper[[*compiled.columns("trips").values(), *made.values()]] = np.inf
    for key, row in compiled.rows.get(production.making_takes_a_setup.__name__, {}).items():
        limit[row] = np.inf if x[runs[key]] > 0.5 else limit[row]
    return matrix.but(limit=limit)
