"""Plant sizing: the capacity that is worth most over a plant's life, as its demand grows."""

from horizon.sizing.economics import Size
from horizon.sizing.optimum import Optimum
from horizon.sizing.options import investment_options
from horizon.sizing.study import Sensitivity, Sizing, plants, size_plant

__all__ = ["Optimum", "Sensitivity", "Size", "Sizing", "investment_options", "plants", "size_plant"]
