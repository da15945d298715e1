"""Sizes around the best one, as investment options that a plan can choose among."""

from typing import Any

from horizon.blocks.investment.tables import Effect, Investment
from horizon.case import Case
from horizon.errors import InputError, suggestion
from horizon.inputs.parse import names
from horizon.sizing.optimum import optimum
from horizon.sizing.study import economics_of

_SIZES = (0.5, 0.75, 1, 1.25, 1.5)
_PERIODS_A_YEAR = {"day": 365, "week": 365 / 7, "ten-day": 36, "month": 12, "quarter": 4}


def investment_options(
    case: Case, plant: str | None = None, *, target: Case | None = None
) -> dict[str, list[dict[str, Any]]]:
    """Rows of `investments` and `investment_effects` for `target`, by default the case itself.

    They form one group. Each adds the plant's capacity × hours to its resource, in every period.
    """
    economics, target = economics_of(case, plant), target or case
    row, periods = economics.plant, _PERIODS_A_YEAR[target.calendar.period]
    if (resource := row.resource or row.plant) not in (known := names(target, "resources")):
        hint = suggestion(resource, known) or f"; add it, or set the resource of {row.plant} in plants"
        raise InputError(f'{target.name} has no resource "{resource}" to give the hours to{hint}')
    if not (best := optimum(economics, "profit_value").capacity):
        raise InputError(f"no size of {row.plant} pays, so there are no options to write")
    sizes = {min(max(best * share, row.min_capacity or 0), row.max_capacity or 2 * best) for share in _SIZES}
    named = {f"{row.plant} {size:.4g} {row.unit or ''}".strip(): size for size in sorted(sizes)}
    terms = {
        "group": row.plant,
        "life": max(round((row.depreciation_years or row.years) * periods), 1),
        "fixed_cost": round((row.fixed_cost or 0) / periods, 2),
    }
    return {
        Investment.table: [
            {"investment": name, "cost": round(economics.investment(size), 2)} | terms
            for name, size in named.items()
        ],
        Effect.table: [
            {"investment": name, "resource": resource, "hours": round(size * economics.hours / periods, 4)}
            for name, size in named.items()
        ],
    }
