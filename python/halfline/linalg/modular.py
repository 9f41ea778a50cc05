"""Pfaffians modulo a number: of integers and fractions, and of python-flint's residues."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import _core, limits, progress
from halfline._core import Real
from halfline.inputs import exact, foreign
from halfline.linalg import arrays, sources
from halfline.linalg.arrays import Skew
from halfline.linalg.sparse import Band

_LARGEST_WORD = np.iinfo(np.int64).max


def _check_divides(modulus: int, own: int, name: str) -> None:
    if own % modulus:
        raise ValueError(f"{name} is known modulo {exact.brief(own)}, which is no multiple of {exact.brief(modulus)}")


def pfaffian(matrix: NDArray[Any] | Band, modulus: int, skew: Skew) -> int:
    """The Pfaffian of one matrix, as a number from 0 up to the modulus."""

    def convert(value: Any, i: int, j: int) -> sources.Converted:
        name = f"entry [{i}, {j}]"
        if (own := foreign.modulus(value)) is not None:
            _check_divides(modulus, own, name)
            value = int(value)
        if not foreign.is_rational_type(type(value)):
            raise TypeError(f"with a modulus, {name} must be an integer or a fraction, not {exact.brief(value)}")
        return exact.fraction(value, name), Fraction(0), [Real(0), Real(0)], 0.0

    with progress.task():
        return _core.modular_pfaffian(sources.source(matrix, skew, convert), modulus)


def of_flint(matrix: Any, own_modulus: int, modulus: int | None, skew: Skew) -> Any:
    """The Pfaffian of an `nmod_mat` or an `fmpz_mod_mat`: like its entries, or an `int` if a modulus is given."""
    shape = (matrix.nrows(), matrix.ncols())
    arrays.check_square(shape, np.dtype(object))
    limits.check("matrix_size", shape[0], "the size of the matrix")
    limits.check("memory", shape[0] ** 2 * arrays.BYTES_PER_EXACT_ENTRY, "the memory of a copy of the matrix")
    _check_divides(modulus or own_modulus, own_modulus, "the matrix")
    residues = np.fromiter(map(int, matrix.entries()), np.int64 if own_modulus <= _LARGEST_WORD else object)
    value = pfaffian(residues.reshape(shape), modulus or own_modulus, skew)
    return matrix[0, 0] * 0 + value if modulus is None and residues.size else value
