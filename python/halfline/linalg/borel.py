"""The skew-Borel factorization of a user's matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import progress
from halfline.linalg import arrays, certified, floats
from halfline.linalg.arrays import Skew
from halfline.linalg.matrices import Matrix
from halfline.linalg.sources import Source


def skew_borel(a: Any, *, digits: int | None = None, skew: Skew = "check") -> NDArray[Any]:
    """The upper triangular `R` with `a = R J Rᵀ`, where J has the blocks `[[0, 1], [-1, 0]]` on its diagonal.

    The diagonal blocks of `R` are `[[·, 0], [0, 1]]`, which makes it unique: see Proposition B.1 of de Gier, Mead,
    Remenik and Wheeler, arXiv:2512.02286.

    Parameters
    ----------
    a : array_like of shape (n, n)
        A skew-symmetric matrix of numbers or Balls.
    digits : int, optional
        Asks for balls, each with this many certified digits.
    skew : {"check", "average", "upper"}
        As for `pfaffian`.

    Returns
    -------
    numpy.ndarray of shape (n, n)
        Floats for floats, Fractions for integers and fractions, and otherwise balls.

    Raises
    ------
    ValueError
        If there is no such factor: the size is odd, or a trailing block of even size is singular, or may be so within
        the radii of the entries.

    Examples
    --------
    >>> skew_borel([[0.0, 3.0], [-3.0, 0.0]])
    array([[3., 0.],
           [0., 1.]])
    """
    wanted = arrays.check_options(digits, skew)
    array = arrays.square(a)
    if array.ndim != 2:
        raise ValueError(f"skew_borel takes one matrix, not a stack of shape {array.shape}")
    matrix = Matrix(Source(array, skew))
    if wanted is None and matrix.is_exact:
        with progress.task():
            return np.array(matrix.entries.exactly("skew_borel"), dtype=object).reshape(array.shape)
    numbers = certified.many_parts(matrix.entries, "skew_borel", wanted or max(matrix.digits, certified.FLOAT_DIGITS))
    if not all(part.is_finite for parts in numbers for part in parts):
        raise ValueError(
            "the matrix may have no skew-Borel factorization: within the radii a trailing block is singular"
        )
    balls = [certified.result(matrix, parts, wanted) for parts in numbers]
    machine_floats = floats.read(Source(array, skew)) if wanted is None else None
    return np.array(balls, dtype=object if machine_floats is None else machine_floats.values.dtype).reshape(array.shape)
