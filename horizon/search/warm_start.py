"""What a large model's search keeps in the plan for the next replan, packed as text.

Columns are known by their variable's name and index, so the text serves any later model of the case. Nothing
in it is trusted: a replan checks the values against today's rows, and replay audits the result.
"""

import base64
import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from horizon.plan import Plan
from horizon.search.backend.compiler import Compiled
from horizon.search.backend.goal import relative_gap
from horizon.search.backend.matrix import Floats, Ints
from horizon.search.decisions import Decisions
from horizon.search.lot_sizing.lagrangian import Certificate, Digests
from horizon.search.lot_sizing.local import WarmStart, item_digests
from horizon.search.lot_sizing.search import Found
from horizon.search.lot_sizing.structure import Structure

_FORMAT = 1


def packed(compiled: Compiled, structure: Structure, found: Found, forgone: float) -> str:
    """The text for a solution of a model."""
    matrix, solution, certificate = compiled.matrix, found.solution, found.certificate
    x = np.zeros((len(compiled.series), len(compiled.model.window.periods) + 1))
    x[matrix.series, matrix.period] = solution.x
    arrays: dict[str, Any] = {
        "format": _FORMAT,
        "series": _hashes(compiled.series),
        "x": x,
        "items": _hashes([None, *compiled.items]),
        "digests": item_digests(structure),
        "duals": np.zeros(0)
        if solution.duals is None
        else solution.duals[: len(matrix.limit)][structure.shared],
        "forgone": forgone,
        "gap": relative_gap(solution.cost, solution.bound),
    }
    if certificate:
        arrays |= {"prices": certificate.prices, "values": certificate.values, "proven": certificate.digests}
    np.savez(buffer := io.BytesIO(), **arrays)
    return base64.b64encode(zlib.compress(buffer.getvalue(), 1)).decode()


def unpacked(compiled: Compiled, previous: Plan, decisions: Decisions) -> tuple[Floats, WarmStart | None]:
    """The previous plan in a model's columns; and its warm start, if it has one for the same periods."""
    matrix, window, arrays = compiled.matrix, compiled.model.window, _arrays(previous)
    x, warm = np.zeros(len(matrix.cost)), None
    if arrays:
        old, shift = arrays["x"], -window.step(previous.first_period)
        series = _positions(arrays["series"], _hashes(compiled.series))[matrix.series]
        period = np.where(matrix.period < 0, -1, matrix.period + shift)
        known = (series >= 0) & (period < old.shape[1] - 1) & ((period >= 0) | (matrix.period < 0))
        x[known] = old[series[known], period[known]]
    # The lines are what the planner saw, even if the file was edited or was made by an older release.
    differs = np.abs(x[decisions.columns] - decisions.was) > 1e-4
    x[decisions.columns[differs]] = decisions.was[differs]
    x = np.where(matrix.switched(x) > 1e-7, np.maximum(x, 1), x)
    if arrays and not shift and old.shape[1] == len(window.periods) + 1:
        items = _positions(arrays["items"], _hashes([None, *compiled.items]))

        def by_item(name: str) -> Any:
            return np.concatenate([arrays[name], np.zeros_like(arrays[name][:1])])[items]

        certificate = None
        if "prices" in arrays:
            certificate = Certificate(arrays["prices"], by_item("values"), by_item("proven"))
        warm = WarmStart(
            x,
            by_item("digests"),
            arrays["duals"],
            certificate,
            float(arrays["forgone"]),
            float(arrays["gap"]),
            ~known,
        )
    return x, warm


def _arrays(plan: Plan) -> dict[str, Any]:
    try:
        text = zlib.decompress(base64.b64decode(plan.restart.search)) if plan.restart else b""
        arrays = dict(np.load(io.BytesIO(text), allow_pickle=False))
    except (ValueError, EOFError, zlib.error, zipfile.BadZipFile):
        return {}
    return arrays if arrays.get("format") == _FORMAT else {}


def _hashes(keys: Iterable[object]) -> Digests:
    digests = b"".join(hashlib.blake2b(repr(key).encode(), digest_size=8).digest() for key in keys)
    return np.frombuffer(digests, "<u8")


def _positions(known: Digests, wanted: Digests) -> Ints:
    """Where each wanted hash is among the known ones, or −1."""
    position = {digest: n for n, digest in enumerate(known.tolist())}
    return np.array([position.get(digest, -1) for digest in wanted.tolist()], np.intp)
