"""The usual units of mass and volume, and the words for a single piece, in English and Spanish.

The sizes are SciPy's. A library of units such as Pint would add half a second to every start.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

from horizon.units.messages import Text


class Usual(NamedTuple):
    """A unit that needs no row in `units`: its `mass` in kg, its `volume` in m³, or its `count` of pieces."""

    dimension: str
    size: float


_SEVERAL_SIZES = (
    "ton, tn, quintal, qq, q, cwt, hundredweight, arroba, bushel, bu, fanega, barrel, barril, bbl, pint, "
    "pinta, quart, fl oz, fluid ounce, onza liquida"
)
_ASSUMED = {"libra": Text.pound, "gal": Text.gallon, "gallon": Text.gallon, "galon": Text.gallon}
"""Words that nearly always mean one size. A warning says which was taken."""


@cache
def _sizes() -> dict[str, Usual]:
    from scipy import constants as si

    mass = {
        "mg, milligram, milligramme, miligramo": si.milli * si.gram,
        "g, gr, gram, gramme, gramo": si.gram,
        "kg, kgm, kgr, kilo, kilogram, kilogramme, kilogramo": 1.0,
        "t, tm, mt, tne, tonne, metric ton, metric tonne, tonelada, tonelada metrica": si.metric_ton,
        "kt, kilotonne, kilotonelada": si.kilo * si.metric_ton,
        "quintal metrico, metric quintal": 100.0,
        "oz, ounce, onza": si.ounce,
        "lb, lbr, pound, libra": si.pound,
        "short ton, us ton, tonelada corta": si.short_ton,
        "long ton, imperial ton, tonelada larga": si.long_ton,
    }
    volume = {
        "ml, cc, cm3, millilitre, milliliter, mililitro, centimetro cubico": si.milli * si.litre,
        "cl, centilitre, centiliter, centilitro": si.centi * si.litre,
        "dl, decilitre, deciliter, decilitro": si.deci * si.litre,
        "l, lt, ltr, dm3, litre, liter, litro": si.litre,
        "hl, hectolitre, hectoliter, hectolitro": si.hecto * si.litre,
        "m3, cbm, mtq, kl, kilolitre, kiloliter, kilolitro, cubic metre, cubic meter, metro cubico": 1.0,
        "ft3, cu ft, cubic foot, cubic feet, pie cubico": si.foot**3,
        "gal, gallon, galon, us gal, us gallon": si.gallon_US,
        "imp gal, imperial gallon, uk gal, uk gallon, galon imperial": si.gallon_imp,
    }
    count = {"each, ea, unit, piece, pc, pce, u, un, ud, und, unid, unidad, pieza, pz, pza": 1.0}
    return {
        folded(word): Usual(dimension, size)
        for dimension, sizes in (("mass", mass), ("volume", volume), ("count", count))
        for words, size in sizes.items()
        for word in words.split(", ")
    }


@lru_cache(maxsize=4096)
def folded(unit: str) -> str:
    """A unit without its case, accents, full stops and plural, so that `Cajas` is `caja` and `m³` is `m3`."""
    if unit == "Mg":  # The one symbol in use whose capital matters.
        return "t"
    plain = "".join(c for c in unicodedata.normalize("NFKD", unit.casefold()) if not unicodedata.combining(c))
    words = re.sub(r"(?<!\d)\.|\.(?!\d)|\^", "", plain).split()
    return " ".join(re.sub(r"(?<=[a-z]{3})es?$|(?<=[a-z]{2})s$", "", word) or word for word in words)


def usual(unit: str) -> Usual | None:
    """The dimension and the size of a usual unit; None for any other word."""
    return _sizes().get(folded(unit))


def has_several_sizes(unit: str) -> bool:
    """Whether a word, such as `ton` or `quintal`, means different sizes in different places."""
    return folded(unit) in map(folded, _SEVERAL_SIZES.split(", "))


def assumed_size(unit: str) -> str | None:
    """The size that is taken for a word that has another in a few places, such as `libra`."""
    return next((phrase() for word, phrase in _ASSUMED.items() if folded(word) == folded(unit)), None)


def is_unit(text: str) -> bool:
    """Whether a word is a usual unit, even one with several sizes."""
    return usual(text) is not None or has_several_sizes(text)


def ratio(unit: str, other: str) -> float | None:
    """How many of another unit one unit is, if they are the same or both usual; else None."""
    if folded(unit) == folded(other):
        return 1.0
    one, two = usual(unit), usual(other)
    return one.size / two.size if one and two and one.dimension == two.dimension else None


def of_two_sizes(units: Iterable[str | None]) -> tuple[str, str] | None:
    """Two of some units that are different sizes of one measure, such as kg and t, if there are any."""
    pairs = combinations(sorted({unit for unit in units if unit}), 2)
    return next((pair for pair in pairs if ratio(*pair) not in (None, 1)), None)
