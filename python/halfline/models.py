"""The models on the half-line."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from halfline import arguments
from halfline.exact import Number, literal
from halfline.law import Law
from halfline.storage import Stored


@dataclass(frozen=True, init=False, repr=False)
class ASEP(Stored):
    """Particles on the sites 1, 2, … jump right at rate 1 and left at rate `q`, onto empty sites only.

    They enter site 1 at rate `alpha` and leave it at rate `gamma`.
    """

    alpha: Fraction
    q: Fraction
    gamma: Fraction

    def __init__(self, alpha: Number, q: Number, gamma: Number = 0) -> None:
        for name, rate in (("alpha", alpha), ("q", q), ("gamma", gamma)):
            object.__setattr__(self, name, arguments.rate(rate, name))

    def at(self, t: Number, initial: Iterable[int] = ()) -> Law:
        """The law at time `t` of the process started from the sites `initial`."""
        return Law(self, t, initial)

    def __repr__(self) -> str:
        return f"ASEP(alpha={literal(self.alpha)}, q={literal(self.q)}, gamma={literal(self.gamma)})"


class TASEP(ASEP):
    """The totally asymmetric case: no jumps to the left, and no exits."""

    def __init__(self, alpha: Number) -> None:
        super().__init__(alpha, 0)

    def __repr__(self) -> str:
        return f"TASEP(alpha={literal(self.alpha)})"
