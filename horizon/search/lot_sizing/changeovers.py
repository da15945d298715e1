"""Setups that are paid through a changeover, which a setup carried in from the period before can waive."""

import numpy as np
from scipy import sparse

from horizon.model import Kind
from horizon.search.backend.matrix import Matrix
from horizon.search.lot_sizing.structure import Structure


def with_changeovers(structure: Structure) -> Matrix:
    """The matrix with the cost and the hours of each changeover on its setup too, as if none were waived.

    It serves to size lots. A changeover is the one continuous column of a row `setup` ≤ `changeover` + ….
    """
    matrix, row, column = structure.matrix, structure.row, structure.column
    count, value = len(matrix.limit), matrix.a.data
    own = (np.isinf(matrix.floor) & ~structure.shared & ~structure.linking & (matrix.place < 0))[row]
    setup, change = (
        own & structure.setups[column] & (value == 1),
        own & (matrix.kind[column] == Kind.CONTINUOUS),
    )
    rows = (np.bincount(row[setup], minlength=count) == 1) & (np.bincount(row[change], minlength=count) == 1)
    setups, changes = column[setup & rows[row]], column[change & rows[row]]
    paid = value[change & rows[row]] == -1
    if not paid.any():
        return matrix
    moved = sparse.csr_array((paid * 1.0, (changes, setups)), (len(matrix.cost),) * 2)
    hours = sparse.diags_array((structure.is_limit & (np.diff(matrix.a.indptr) > 3)) * 1.0) @ matrix.a @ moved
    return matrix.but(a=sparse.csr_array(matrix.a + hours), cost=matrix.cost + matrix.cost @ moved)
