"""Pfaffians modulo a number: of integers and fractions, and of python-flint's residues."""

from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from halfline import _core, progress
from halfline._core import Real
from halfline.inputs import exact, foreign
from halfline.linalg import arrays, sources
from halfline.linalg.arrays import Skew
from halfline.linalg.sparse import Band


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
        return _core.modular_pfaffian(sources.source(matrix, skew, sources.reader([], convert)), modulus)


def of_flint(matrix: Any, own_modulus: int, modulus: int | None, skew: Skew) -> Any:
    """The Pfaffian of an `nmod_mat` or an `fmpz_mod_mat`: like its entries, or an `int` if a modulus is given."""
    residues = foreign.residues(matrix, own_modulus)
    arrays.check_square(residues.shape, residues.dtype)
    _check_divides(modulus or own_modulus, own_modulus, "the matrix")
    value = pfaffian(residues, modulus or own_modulus, skew)
    return matrix[0, 0] * 0 + value if modulus is None and residues.size else value
