"""Mixed-integer rounding cuts for items that come in multiples.

An item's echelon demand over the whole window takes a whole number of lots. So the last lot is bought in
full, unless the demand that it would serve is lost or met in some other way.
"""

import numpy as np
from scipy import sparse

from horizon.search.backend.matrix import Floats

_LEAST_FRACTION = 0.01
"""A cut for a smaller part of a lot has coefficients too large to be safe."""


def rounding_cuts(
    supply: sparse.csr_array, demand: Floats, multiple: Floats
) -> tuple[sparse.csr_array, Floats]:
    """Rows and their floors, from equations `supply` x = `demand` in columns that are not negative.

    `multiple` is the size of each column's lots, or 0. An equation is rounded to the smallest of its lots.
    """
    terms = supply.tocoo()
    gives = terms.data > 1e-10
    row, column, value = terms.row[gives], terms.col[gives], terms.data[gives]
    lot, size = value * multiple[column], np.full(len(demand), np.inf)
    np.minimum.at(size, row[lot > 0], lot[lot > 0])
    fraction, lots = demand / size % 1, lot / size[row]
    is_whole = (lots > 0.5) & (np.abs(lots - lots.round()) < 1e-9)
    weight = np.where(is_whole, 1, 1 / np.maximum(fraction[row], _LEAST_FRACTION))
    kept = np.flatnonzero((demand > 0) & (fraction > _LEAST_FRACTION) & (fraction < 1 - _LEAST_FRACTION))
    rows = sparse.csr_array((value * weight, (row, column)), supply.shape)
    return rows[kept], size[kept] * np.ceil(demand[kept] / size[kept])
