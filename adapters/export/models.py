"""Writing a case's mixed-integer model as an LP or MPS file, for another solver."""

import re
import tempfile
import unicodedata
from pathlib import Path
from typing import Any, Literal

import pyomo.environ  # noqa: F401  It registers the writers.

from horizon import Case
from horizon.planner import window_of
from horizon.search.backend.compiler import as_pyomo
from horizon.search.silos.assignment import exact_model

_LONGEST_NAME = 200


def export_model(case: Case, format: Literal["lp", "mps"]) -> bytes:
    """The exact model of a case's first window, as a file.

    Soft constraints are hard in it, so it is infeasible for a case whose plan is `relaxed`.
    """
    model = exact_model(window_of(case))
    for _, slack in model.breaks:
        slack.ub = 0
    pyomo_model = as_pyomo(model)
    pyomo_model.name = _plain(case.name)
    options: dict[str, Any] = {"labeler": _Labeler()} | (
        {"skip_objective_sense": True} if format == "mps" else {}
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{format}")
        pyomo_model.write(str(path), io_options=options)
        return path.read_bytes()


class _Labeler:
    """Gives distinct names such as `shipped(HRW,Port,Cali,own,3)`, in characters that any solver takes."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, part: Any) -> str:
        name = part.parent_component().local_name
        if (index := part.index()) is not None:
            cells = index if isinstance(index, tuple) else (index,)
            name += f"({','.join(map(_plain, cells))[:_LONGEST_NAME]})"
        self._uses[name] = uses = self._uses.get(name, 0) + 1
        return name if uses == 1 else f"{name}_{uses}"


def _plain(cell: object) -> str:
    bare = "".join(
        c
        for c in unicodedata.normalize("NFKD", "" if cell is None else str(cell))
        if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9_.]", "_", bare)
