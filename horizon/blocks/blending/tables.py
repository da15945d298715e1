"""The tables of qualities, specifications and mixes. `blends` itself is with the bills of materials."""

from horizon.rows import Dated, Day, Flow, Input, Line, Name, Signed

_QUALITY = "calidad, característica, atributo, parámetro"


class Quality(Dated):
    """A figure of an item that mixes linearly, such as its protein."""

    table = "qualities"
    key = ("item", "quality")
    refers = {"item": "items"}
    spanish = {"qualities": "calidades, características", "quality": _QUALITY}

    item: Name
    quality: Name
    """The name of the quality."""
    value: Signed
    """The figure, on the same scale as in `specs`."""


class Spec(Dated):
    """A specification: limits on a quality of every blend that makes an item, as its components' mean."""

    table = "specs"
    key = ("item", "quality")
    refers = {"item": "items"}
    spanish = {
        "specs": "especificaciones, specifications",
        "quality": _QUALITY,
        "min": "mínimo, mín, minimum",
        "max": "máximo, máx, maximum",
    }

    item: Name
    """The item that is made."""
    quality: Name
    """The name of the quality."""
    min: Signed | None = None
    """The lowest mean that a period's blend may have."""
    max: Signed | None = None
    """The highest mean that a period's blend may have."""


class Assay(Input):
    """A quality as measured in one cargo. It stands for the item's from the period in which that lands."""

    table = "assays"
    key = ("arrival", "item", "quality")
    refers = {"item": "items"}
    spanish = {
        "assays": "análisis, ensayos",
        "quality": _QUALITY,
        "until": "hasta",
    }

    arrival: Name
    """The ship's name in `arrivals`."""
    item: Name
    quality: Name
    """The name of the quality."""
    value: Signed
    """The measured figure."""
    until: Day | None = None
    """A date in the last period in which it holds. Default: until the item's next arrival."""


class Mix(Flow):
    """How much of a component goes into a route's blend, in the period in which the run starts."""

    table = "mixes"
    key = ("period", "route", "component")
    decided = "quantity"
    follows = True
    spanish = {"mixes": "composición de mezclas"}

    route: str
    component: str
    """The item that is drawn."""


class BlendQuality(Line):
    """A quality of a period's blend, beside its specification."""

    table = "blend_qualities"
    key = ("period", "route", "quality")
    spanish = {
        "blend_qualities": "calidad de las mezclas",
        "quality": "calidad",
        "min": "mínimo",
        "max": "máximo",
    }

    route: str
    quality: str
    """The name of the quality."""
    item: str
    """The item that is made."""
    value: float
    """The mean of the components' values, weighted by their quantities."""
    min: float | None = None
    """The specification's minimum."""
    max: float | None = None
    """The specification's maximum."""
