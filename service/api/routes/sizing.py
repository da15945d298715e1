"""Plant sizing, for a plant in a served case or one that comes with the request."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from horizon import parse_case
from horizon.blocks.investment.plants import Plant, Product
from horizon.rows import Frozen, Name
from horizon.sizing import Sizing, investment_options, size_plant
from service.api.dependencies import Reader, ThePlan

router = APIRouter(prefix="/v1", tags=["sizing"])

PlantName = Annotated[str | None, Query(description="Which plant, if the case has several.")]
_MOST_PRODUCTS = 100
_ANY_CALENDAR = {"period": "month", "start": "2000-01-01", "horizon": 1}


class SizingRequest(Frozen):
    """The two tables of a plant, as a case holds them."""

    currency: Name | None = None
    plants: Annotated[list[Plant], Field(min_length=1, max_length=1)]
    plant_products: Annotated[list[Product], Field(max_length=_MOST_PRODUCTS)] = []


class Options(Frozen):
    """Rows to send as `table.updated` events, in the order of the tables."""

    tables: dict[str, list[dict[str, Any]]]


@router.post("/sizing")
def size_any_plant(_: Reader, request: SizingRequest) -> Sizing:
    """The best capacity for a plant. Nothing is stored."""
    tables = {
        Plant.table: [row.but(resource=None).given() for row in request.plants],
        Product.table: [row.given() for row in request.plant_products],
    }
    settings = {"name": "sizing", "currency": request.currency, "calendar": _ANY_CALENDAR}
    return size_plant(parse_case(settings, tables))


@router.get("/plans/{name}/sizing")
def size_own_plant(_: Reader, plan: ThePlan, plant: PlantName = None) -> Sizing:
    """The best capacity for a plant in the case, with all events so far."""
    return size_plant(plan.view().case, plant)


@router.get("/plans/{name}/sizing/options")
def sizes_as_options(_: Reader, plan: ThePlan, plant: PlantName = None) -> Options:
    """Sizes around the best, as investment options for the case."""
    return Options(tables=investment_options(plan.view().case, plant))
