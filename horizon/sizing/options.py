"""Sizes around the best one, as investment options that a plan can choose among."""

from typing import Any

from horizon.blocks.investment.tables import Effect, Investment
from horizon.case import Case
from horizon.errors import InputError, suggestion
from horizon.inputs.parse import names
from horizon.sizing.economics import PERIODS_A_YEAR
from horizon.sizing.messages import Text
from horizon.sizing.optimum import optimum
from horizon.sizing.study import economics_of

_SIZES = (0.5, 0.75, 1, 1.25, 1.5)


def investment_options(
    case: Case, plant: str | None = None, *, target: Case | None = None
) -> dict[str, list[dict[str, Any]]]:
    """Write five sizes around a plant's best one as investment options, of which a plan takes at most one.

    Each option adds its capacity times the plant's hours to the plant's resource.

    Args:
        case: A case with a `plants` table.
        plant: The plant's name. It may be left out if there is only one.
        target: The case that the options are for, which gives the length of a period. By default, `case`.

    Returns:
        The rows of `investments` and `investment_effects`, by table, as `parse_case` takes them.

    Raises:
        InputError: The plant is not found, `target` lacks its resource, or no size pays.
    """
    economics, target = economics_of(case, plant), target or case
    row, periods = economics.plant, PERIODS_A_YEAR[target.calendar.period]
    if (resource := row.resource or row.plant) not in (known := names(target, "resources")):
        hint = suggestion(resource, known) or Text.add_resource(plant=row.plant)
        raise InputError(Text.no_resource(case=target.name, resource=resource, hint=hint))
    if not (best := optimum(economics, "profit_value").capacity):
        raise InputError(Text.nothing_pays(plant=row.plant))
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
