"""Pfaffians modulo a number: of integers and fractions, and of python-flint's residues."""

from typing import Any

from halfline import _core, progress
from halfline.inputs import exact, foreign
from halfline.linalg import arrays, sources
from halfline.linalg.arrays import Skew
from halfline.linalg.reader import Part, Reader
from halfline.linalg.sources import Source


def _check_divides(modulus: int, own: int, name: str) -> None:
    if own % modulus:
        raise ValueError(f"{name} is known modulo {exact.brief(own)}, which is no multiple of {exact.brief(modulus)}")


class _Residues(Reader):
    def __init__(self, modulus: int) -> None:
        super().__init__(kinds=())
        self._modulus = modulus

    def convert(self, value: Any, i: int, j: int) -> list[Part]:
        name = f"entry [{i}, {j}]"
        if (own := foreign.modulus(value)) is not None:
            _check_divides(self._modulus, own, name)
            value = int(value)
        if not foreign.is_rational_type(type(value)):
            raise TypeError(f"with a modulus, {name} must be an integer or a fraction, not {exact.brief(value)}")
        return super().convert(value, i, j)


def pfaffian(matrix: Source, modulus: int) -> int:
    """The Pfaffian of one matrix, as a number from 0 up to the modulus."""
    return _core.modular_pfaffian(sources.for_exact_reading(matrix), _Residues(modulus), modulus).numerator


def of_flint(matrix: Any, modulus: int | None, skew: Skew) -> Any:
    """The Pfaffian of an `nmod_mat` or an `fmpz_mod_mat`: like its entries, or an `int` if a modulus is given."""
    own_modulus = int(matrix.modulus())
    residues = arrays.square(foreign.residues(matrix, own_modulus))
    _check_divides(modulus or own_modulus, own_modulus, "the matrix")
    with progress.task():
        value = pfaffian(Source(residues, skew), modulus or own_modulus)
    return matrix[0, 0] * 0 + value if modulus is None and residues.size else value
