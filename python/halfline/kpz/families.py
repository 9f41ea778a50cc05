"""The limit laws themselves: what each is called, and which of the core's laws it is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from halfline import _core
from halfline._core import KpzLaw, Real
from halfline.inputs import exact
from halfline.kpz import points
from halfline.kpz.limit_law import LimitLaw

_LEAST_PARAMETER = -(10**100)


def parameter(value: Any, name: str) -> Fraction | None:
    """A crossover parameter, with None for +∞."""
    number = points.extended(value, name)
    if number < _LEAST_PARAMETER:
        raise ValueError(f"{name} must be at least -1e100; towards -inf the law is kpz.GAUSSIAN on another scale")
    return None if isinstance(number, float) else number


@dataclass(frozen=True, repr=False)
class Crossover(LimitLaw):
    """A law of the empty, the flat or the Bernoulli start. None stands for a parameter that is +∞ or absent."""

    start: str
    w: Fraction | None
    w2: Fraction | None = None

    @property
    def _core_law(self) -> KpzLaw:
        return KpzLaw(self.start == "flat", [w for w in (self.w, self.w2) if w is not None])

    def _values(self, quantity: str, places: Sequence[Real], bits: int) -> list[Real | None]:
        return self._core_law.evaluate(quantity, places, bits)

    def _moments(self, bits: int) -> list[Real]:
        return self._core_law.moments(bits)

    def _bulk(self, bits: int) -> tuple[Fraction, Fraction]:
        return self._core_law.bulk(bits)

    def _exact_moment(self, order: int) -> Fraction | None:
        # With w + w2 = 0 the distribution function is the derivative of one that tends to 0 and to x − w².
        if order == 1 and self.w is not None and self.w2 == -self.w:
            return self.w**2
        return None

    @property
    def _parameters(self) -> list[Fraction | None]:
        return [self.w, self.w2] if self.start == "bernoulli" else [self.w]

    def __repr__(self) -> str:
        typed = ("math.inf" if w is None else exact.literal(w) for w in self._parameters)
        return f"kpz.{self.start}({', '.join(typed)})"

    def __str__(self) -> str:
        names = {("empty", None): "√2 · GSE", ("empty", 0): "GOE", ("flat", None): "GUE", ("flat", 0): "GOE²"}
        shown = ("∞" if w is None else f"{float(w):.4g}" if w < 10**300 else "≈∞" for w in self._parameters)
        call = f"{self.start}({', '.join(shown)})"
        return f"{call}: {name}" if (name := names.get((self.start, self.w))) else call  # type: ignore[arg-type]


@dataclass(frozen=True, repr=False)
class TracyWidom(LimitLaw):
    """The law of the largest eigenvalue for `beta` 1, 2 or 4, on its classical scale."""

    beta: int

    @property
    def _core_law(self) -> KpzLaw:
        return KpzLaw(self.beta == 2, [0] if self.beta == 1 else [])

    def _stretch(self, bits: int) -> Real:
        """The core's variable over the classical one."""
        return Real(2, 2 * bits + points.CONDITION_BITS).sqrt() if self.beta == 4 else Real(1)

    def _values(self, quantity: str, places: Sequence[Real], bits: int) -> list[Real | None]:
        stretch = self._stretch(bits)
        values = self._core_law.evaluate(quantity, [x * stretch for x in places], bits)
        return [value if value is None or quantity != "pdf" else value * stretch for value in values]

    def _moments(self, bits: int) -> list[Real]:
        stretch = self._stretch(bits)
        return [moment / stretch.power(order) for order, moment in enumerate(self._core_law.moments(bits), 1)]

    def _bulk(self, bits: int) -> tuple[Fraction, Fraction]:
        left, right = self._core_law.bulk(bits)
        above_inverse_stretch = Fraction(71, 100) if self.beta == 4 else 1
        return left * above_inverse_stretch, right * above_inverse_stretch

    @property
    def _name(self) -> str:
        return {1: "GOE", 2: "GUE", 4: "GSE"}[self.beta]

    def __repr__(self) -> str:
        return f"kpz.{self._name}"

    def __str__(self) -> str:
        return f"Tracy–Widom {self._name}"


@dataclass(frozen=True, repr=False)
class Gaussian(LimitLaw):
    """The normal law with mean 0 and variance 1."""

    def _values(self, quantity: str, places: Sequence[Real], bits: int) -> list[Real | None]:
        return _core.gaussian_values(quantity, places, bits)

    def _moments(self, bits: int) -> list[Real]:
        return [Real(moment, bits) for moment in (0, 1, 0, 3)]

    def _bulk(self, bits: int) -> tuple[Fraction, Fraction]:
        # Each tail is at most exp(−x²/2).
        edge = Fraction(math.ceil(math.sqrt(2 * math.log(2) * bits)))
        return -edge, edge

    def _exact_quantile(self, p: Fraction) -> Fraction | None:
        return Fraction(0) if 2 * p == 1 else None

    def __repr__(self) -> str:
        return "kpz.GAUSSIAN"

    def __str__(self) -> str:
        return "Gaussian"
