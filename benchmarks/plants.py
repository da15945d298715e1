"""Multi-level plants beside the plain model: cost, proven gap, time and peak memory.

Each solve runs alone in a new process. Name cases to run only those.
"""

import sys
import tempfile
from pathlib import Path

from adapters.files import read_case
from benchmarks.generate import find, solving
from benchmarks.plant_generator import write_plant
from benchmarks.solver import header, row, run
from horizon import Case

LIMITS = {
    "plant-50": (10,),
    "plant-100": (2,),
    "plant-200": (2, 30),
    "plant-200-lots": (60,),
    "plant-1000": (15, 60),
    "plant-5000": (300,),
    "bicycles": (30,),
    "tablets-20": (30,),
    "chain-439": (30,),
}
"""The time limits to try. Cases that are not generated are run if the folder of outside cases has them."""
_PLAIN_SECONDS, _PLAIN_ITEMS = 30, 1000


def folder_of(name: str, scratch: str) -> Path | None:
    """Where a case is; `plant-N` is generated with N items, and `plant-N-lots` with lots and room too."""
    size, lots = name.removeprefix("plant-").removesuffix("-lots"), name.endswith("-lots")
    return write_plant(Path(scratch, name), int(size), lots=lots) if size.isdigit() else find(name)


def _plain(case: Case, seconds: float) -> tuple[str, str, str]:
    """The plain model's cost, time and memory."""
    if len(case.tables["items"]) > _PLAIN_ITEMS or case.tables.get("stores"):
        return "not run", "", ""
    plain = run(solving(case, time_limit=seconds), plain=True)
    cost = "no plan" if plain.cost is None else f"{plain.cost:,.0f}"
    return cost, f"{plain.seconds:.0f} s", f"{plain.megabytes:,.0f} MB"


def main() -> None:
    header(
        "case",
        "limit",
        "cost",
        "gap",
        "first plan",
        "time",
        "memory",
        "plain model",
        "its time",
        "its memory",
    )
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or LIMITS:
            if (folder := folder_of(name, scratch)) is None:
                continue
            case, limits = read_case(folder), LIMITS.get(name, (30,))
            plain = _plain(case, min(limits[-1], _PLAIN_SECONDS))
            for seconds in limits:
                ours = run(solving(case, time_limit=seconds))
                assert ours.cost is not None and ours.bound is not None
                row(
                    *(f"`{name}`", f"{seconds} s", f"{ours.cost:,.0f}", f"{1 - ours.bound / ours.cost:.2%}"),
                    *(f"{ours.first:.1f} s", f"{ours.seconds:.1f} s", f"{ours.megabytes:,.0f} MB"),
                    *plain,
                )


if __name__ == "__main__":
    main()
