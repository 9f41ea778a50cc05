"""One matrix of numbers, held exactly in the core, and what the types of its entries ask of a result."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import _core, progress
from halfline._core import Entries, Real
from halfline.balls.ball import DEFAULT_DIGITS, Ball, unwrap
from halfline.balls.complex_ball import ComplexBall
from halfline.inputs import exact, foreign
from halfline.linalg import sources
from halfline.linalg.arrays import Skew
from halfline.linalg.sparse import Band

_BALLS: dict[type, foreign.Layout] = {
    Ball: foreign.Layout(Ball, "ball"),
    ComplexBall: foreign.Layout(ComplexBall, "ball", is_complex=True),
}


class NoNumberError(TypeError):
    """An entry is no number. It may still belong to a ring."""

    def __init__(self, message: str, entry: Any = None) -> None:
        super().__init__(message)
        self.entry = entry


class EntryTypes:
    """Reads entries for the core, and notes what their types say of the result."""

    def __init__(self, values: NDArray[Any]) -> None:
        kinds = set(map(type, values.flat)) if values.dtype.kind == "O" else {values.dtype.type}
        # A missing value is either never read or refused.
        kinds = kinds - {type(None)} if values.size else set()
        self.is_integer = all(map(foreign.is_integer_type, kinds))
        self.is_exact = all(map(foreign.is_rational_type, kinds))
        # The core gets an array of complex doubles as Python's own.
        boxed_kinds = {complex} if values.dtype == complex else kinds
        self._layouts = [layout for kind in boxed_kinds if (layout := _BALLS.get(kind) or foreign.layout(kind))]
        self.is_complex = values.dtype.kind == "c" or any(layout.is_complex for layout in self._layouts)
        self.digits, self.certified = DEFAULT_DIGITS, True

    def reader(self) -> sources.Reader:
        """How the core is to read the entries."""
        return sources.reader(self._layouts, self._convert, self._note)

    def _note(self, digits: int, certified: bool) -> None:
        self.digits, self.certified = max(self.digits, digits), self.certified and certified

    def _part(self, value: Any, name: str) -> tuple[Fraction, Real, float]:
        """A real number's midpoint, a ball with its radius, and the relative spacing of its type."""
        if isinstance(value, Ball):
            self._note(value.digits, value.certified)
            return value.mid, unwrap(value), 0.0
        if (number := foreign.measurement(value, name)) is None:
            shown = f"the text {exact.brief(value)}" if isinstance(value, str) else exact.brief(value)
            advice = "; round it first, as with .evalf(50)" if foreign.is_irrational_constant(value) else ""
            raise NoNumberError(f"{name} must be a number, not {shown}{advice}", value)
        self.digits = max(self.digits, number.digits)
        return number.mid, Real(0).widened(Real(number.rad)), number.epsilon

    def _convert(self, value: Any, i: int, j: int) -> sources.Converted:
        """The entry `[i, j]`, for the core."""
        parts = foreign.parts(value)
        self.is_complex |= parts is not None
        mids, radii, epsilons = zip(
            *(self._part(part, f"entry [{i}, {j}]") for part in parts or (value, 0)), strict=True
        )
        return mids[0], mids[1], list(radii), max(epsilons)

    def exact_result(self, value: Fraction) -> int | Fraction:
        """An integer for a matrix of integers, unless averaging has halved them."""
        return value.numerator if self.is_integer and value.denominator == 1 else value


class Matrix(EntryTypes):
    """One dense skew-symmetric matrix."""

    def __init__(
        self, array: NDArray[Any], skew: Skew, log2_largest_of_stack: Callable[[], float] = sources.no_stack
    ) -> None:
        sources.check_memory(array)
        super().__init__(array)
        self.entries = Entries(sources.source(array, skew, self.reader(), log2_largest_of_stack))


def reader(stack: NDArray[Any], skew: Skew) -> Callable[[NDArray[Any]], Matrix]:
    """Reads the matrices of a stack, each of which may have the rounding errors of the largest."""

    def log2_largest(array: NDArray[Any]) -> float:
        try:
            return Matrix(array, "upper").entries.log2_largest()
        except (TypeError, ValueError):
            # That matrix gets its error in its own turn.
            return sources.no_stack()

    @cache
    def log2_largest_of_stack() -> float:
        return max(log2_largest(stack[index]) for index in np.ndindex(stack.shape[:-2]))

    return lambda array: Matrix(array, skew, log2_largest_of_stack if stack.ndim > 2 else sources.no_stack)


class KnownPfaffian:
    """Stands in for the `Entries` of a matrix whose exact Pfaffian is at hand."""

    is_measured = False

    def __init__(self, real: Fraction, imaginary: Fraction) -> None:
        self._parts = real, imaginary

    def exact_pfaffian(self) -> tuple[Fraction, Fraction]:
        return self._parts

    def is_singular(self) -> bool:
        return not any(self._parts)

    def pfaffian(self, precision: int) -> tuple[Real, Real | None]:
        real, imaginary = self._parts
        return Real(real, precision), Real(imaginary, precision) if imaginary else None


class SparseMatrix(EntryTypes):
    """One sparse skew-symmetric matrix.

    Even its certified Pfaffian comes from the exact one. Ball elimination loses about a bit for each row, and so would
    need as long a precision, in slower arithmetic.
    """

    def __init__(self, band: Band, skew: Skew) -> None:
        super().__init__(band.values)
        with progress.task():
            self.entries = KnownPfaffian(*_core.sparse_exact_pfaffian(sources.source(band, skew, self.reader())))
