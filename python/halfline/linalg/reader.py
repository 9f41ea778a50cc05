"""How the core reads entries that are objects, other than an `int`, a `Fraction` or a `float`."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from halfline import limits
from halfline._core import Real
from halfline.balls.ball import DEFAULT_DIGITS, Ball, unwrap
from halfline.balls.complex_ball import ComplexBall
from halfline.inputs import exact, foreign

Part = tuple[Fraction, Real, float]
"""A real number's midpoint, a ball with its radius, and the relative spacing of its type."""

_BALLS: dict[type, foreign.Layout] = {
    Ball: foreign.Layout(Ball, "ball"),
    ComplexBall: foreign.Layout(ComplexBall, "ball", is_complex=True),
}


class NoNumberError(TypeError):
    """An entry is no number. It may still belong to a ring."""

    def __init__(self, message: str, entry: Any = None) -> None:
        super().__init__(message)
        self.entry = entry


class Reader:
    """For one matrix with entries of these types. It notes what they ask of a result. The core reads its attributes."""

    def __init__(self, kinds: Iterable[type]) -> None:
        self.layouts = [layout for kind in kinds if (layout := _BALLS.get(kind) or foreign.layout(kind))]
        """The types that the core reads by itself."""
        self.most_bits = 3 * limits.get_limits().digits
        """A number that may be longer as a fraction is left to `convert`. A digit has over 3 bits."""
        self.is_complex = any(layout.is_complex for layout in self.layouts)
        self.digits, self.certified = DEFAULT_DIGITS, True

    def note(self, digits: int, certified: bool) -> None:
        """Hear of entries that carry these digits."""
        self.digits, self.certified = max(self.digits, digits), self.certified and certified

    def convert(self, value: Any, i: int, j: int) -> list[Part]:
        """The real and the imaginary part of an entry `[i, j]` that the core could not read."""
        parts = foreign.parts(value)
        self.is_complex |= parts is not None
        return [self._part(part, f"entry [{i}, {j}]") for part in parts or (value, 0)]

    def _part(self, value: Any, name: str) -> Part:
        if isinstance(value, Ball):
            self.note(value.digits, value.certified)
            return value.mid, unwrap(value), 0.0
        if (number := foreign.measurement(value, name)) is None:
            shown = f"the text {exact.brief(value)}" if isinstance(value, str) else exact.brief(value)
            advice = "; round it first, as with .evalf(50)" if foreign.is_irrational_constant(value) else ""
            raise NoNumberError(f"{name} must be a number, not {shown}{advice}", value)
        self.note(number.digits, True)
        return number.mid, Real(0).widened(Real(number.rad)), number.epsilon
