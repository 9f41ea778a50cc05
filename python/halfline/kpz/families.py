"""The limit laws themselves: what each is called, and which of the core's laws it is."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from halfline._core import KpzLaw
from halfline.inputs import exact
from halfline.kpz import points
from halfline.kpz.limit_law import LimitLaw, core_law

_LEAST_PARAMETER = -(10**100)


def parameter(value: Any, name: str) -> Fraction | None:
    """A crossover parameter, with None for +∞."""
    number = points.extended(value, name)
    if number < _LEAST_PARAMETER:
        raise ValueError(f"{name} must be at least -1e100; towards -inf the law is kpz.GAUSSIAN on another scale")
    return None if isinstance(number, float) else number


def _typed(*parameters: Fraction | None) -> str:
    """Parameters as one would type them."""
    return ", ".join("math.inf" if w is None else exact.literal(w) for w in parameters)


def _shown(*parameters: Fraction | None) -> str:
    """Parameters for a legend."""
    return ", ".join("∞" if w is None else f"{float(w):.4g}" if w < 10**300 else "≈∞" for w in parameters)


@dataclass(frozen=True, repr=False)
class Crossover(LimitLaw):
    """A law of the empty, the flat or the Bernoulli start. None stands for a parameter that is +∞ or absent."""

    start: str
    w: Fraction | None
    w2: Fraction | None = None

    def _new_core_law(self) -> KpzLaw:
        return KpzLaw.baik_rains(self.w, None) if self.start == "flat" else KpzLaw.bernoulli(self.w, self.w2)

    @property
    def _parameters(self) -> list[Fraction | None]:
        return [self.w, self.w2] if self.start == "bernoulli" else [self.w]

    def __repr__(self) -> str:
        return f"kpz.{self.start}({_typed(*self._parameters)})"

    def __str__(self) -> str:
        names = {("empty", None): "√2 · GSE", ("empty", 0): "GOE", ("flat", None): "GUE", ("flat", 0): "GOE²"}
        call = f"{self.start}({_shown(*self._parameters)})"
        return f"{call}: {name}" if (name := names.get((self.start, self.w))) else call  # type: ignore[arg-type]


@dataclass(frozen=True, repr=False)
class HalfSpace(LimitLaw):
    """The law at the scaled distance `u > 0` from the boundary. None stands for +∞."""

    u: Fraction
    w: Fraction | None
    w2: Fraction | None

    _PICTURE_BITS = 12

    def _new_core_law(self) -> KpzLaw:
        return KpzLaw.half_space(self.u, self.w, self.w2)

    @property
    def _parameters(self) -> list[Fraction | None]:
        return [self.u, self.w] if self.w2 is None else [self.u, self.w, self.w2]

    def __repr__(self) -> str:
        return f"kpz.half_space({_typed(*self._parameters)})"

    def __str__(self) -> str:
        return f"half_space({_shown(*self._parameters)})"


@dataclass(frozen=True, repr=False)
class BaikRains(LimitLaw):
    """The law far from the boundary, between two densities. None stands for +∞."""

    w1: Fraction | None
    w2: Fraction | None

    def _new_core_law(self) -> KpzLaw:
        return KpzLaw.baik_rains(self.w1, self.w2)

    def __repr__(self) -> str:
        return "kpz.BAIK_RAINS" if self.w1 == self.w2 == 0 else f"kpz.baik_rains({_typed(self.w1, self.w2)})"

    def __str__(self) -> str:
        return "Baik–Rains" if self.w1 == self.w2 == 0 else f"baik_rains({_shown(self.w1, self.w2)})"


@dataclass(frozen=True, repr=False)
class Maximum(LimitLaw):
    """The law of the larger of X and `shift + scale·Y`, which are independent and have these two laws."""

    first: LimitLaw
    second: LimitLaw
    shift: Fraction
    scale: Fraction

    def _new_core_law(self) -> KpzLaw:
        return KpzLaw.maximum(core_law(self.first), core_law(self.second), self.shift, self.scale)

    def __repr__(self) -> str:
        return f"kpz.maximum({self.first!r}, {self.second!r}, shift={_typed(self.shift)}, scale={_typed(self.scale)})"

    def __str__(self) -> str:
        return f"max({self.first}, {_shown(self.shift)} + {_shown(self.scale)} · {self.second})"


@dataclass(frozen=True, repr=False)
class TracyWidom(LimitLaw):
    """The law of the largest eigenvalue for `beta` 1, 2 or 4, on its classical scale."""

    beta: int

    def _new_core_law(self) -> KpzLaw:
        return KpzLaw.named(self._name)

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

    def _new_core_law(self) -> KpzLaw:
        return KpzLaw.named("GAUSSIAN")

    def __repr__(self) -> str:
        return "kpz.GAUSSIAN"

    def __str__(self) -> str:
        return "Gaussian"
