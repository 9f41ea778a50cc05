"""SciPy's sparse matrices: their entries in pairs that should cancel, and an order that makes their band narrow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import limits
from halfline.inputs import foreign
from halfline.linalg import arrays

_BYTES_PER_ROW = 200
_BYTES_PER_ENTRY = 200
_BYTES_PER_DENSE_ENTRY = 32
"""A complex matrix and the copy that is eliminated."""


class Pattern(NamedTuple):
    """Where a sparse matrix has entries. The core reads these attributes."""

    size: int
    places: NDArray[np.uintp]
    """A row `i, j` with `i ≤ j` for each place at which the matrix or its transpose has an entry."""
    order: NDArray[np.uintp]
    """The indices in the order in which to eliminate them."""
    products: float
    """About the number of products in its elimination."""

    def is_wide(self, dense_speed: float) -> bool:
        """Whether the dense matrix is within the limits and quicker, if its products go this many times as fast."""
        most = limits.get_limits()
        fits = self.size <= most.matrix_size and _BYTES_PER_DENSE_ENTRY * self.size**2 <= most.memory
        return fits and self.size**3 / 6 / dense_speed < self.products


def _products(order: NDArray[Any], rows: NDArray[Any], columns: NDArray[Any]) -> float:
    """Each step works on a triangle whose side is the distance to the last column that any row so far has reached."""
    steps = np.arange(len(order))
    places = np.empty_like(steps)
    places[order] = steps
    reach = steps.copy()
    np.maximum.at(reach, np.minimum(places[rows], places[columns]), np.maximum(places[rows], places[columns]))
    return float(np.square(np.maximum.accumulate(reach) - steps, dtype=float).sum() / 2)


def _narrow_order(size: int, rows: NDArray[Any], columns: NDArray[Any]) -> tuple[float, NDArray[Any]]:
    """The reverse Cuthill–McKee order or the given one, whichever takes fewer products, and that number."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    orders = [np.arange(size)]
    if len(rows):
        graph = csr_matrix((np.ones(len(rows), dtype=np.int8), (rows, columns)), shape=(size, size))
        orders.append(reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True))
    return min(((_products(order, rows, columns), order) for order in orders), key=lambda pair: pair[0])


def band(matrix: Any, skew: arrays.Skew) -> tuple[NDArray[Any], Pattern]:
    """The entries `[i, j]` and `[j, i]` for each place of the pattern, and that pattern."""
    arrays.check_square(matrix.shape, matrix.dtype)
    size = int(matrix.shape[0])
    limits.check("memory", _BYTES_PER_ROW * size + _BYTES_PER_ENTRY * matrix.nnz, "the memory of the sparse matrix")
    rows, columns, values = foreign.sparse_entries(matrix)
    if skew == "upper":
        rows, columns, values = (part[rows < columns] for part in (rows, columns, values))
    # One number for each place and its mirror image.
    keys = np.minimum(rows, columns).astype(np.int64) * size + np.maximum(rows, columns)
    distinct_keys, pair_of_entry = np.unique(keys, return_inverse=True)
    pairs = np.zeros((len(distinct_keys), 2), values.dtype)
    for side, is_on_side in enumerate((rows <= columns, rows >= columns)):
        pairs[pair_of_entry[is_on_side], side] = values[is_on_side]
    places = np.divmod(distinct_keys, size)
    products, order = _narrow_order(size, *places)
    return pairs, Pattern(size, np.column_stack(places).astype(np.uintp), order.astype(np.uintp), products)
