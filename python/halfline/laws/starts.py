"""The starts: finitely many particles, a periodic pattern, or independent coins."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from halfline.inputs import arguments, exact
from halfline.inputs.arguments import Sites
from halfline.routes.process import Lattice, Process
from halfline.storage import Stored


@dataclass(frozen=True, init=False, repr=False)
class Periodic(Stored):
    """The infinite start with a particle on every `period`-th site.

    Parameters
    ----------
    period : int
        The distance between neighbouring particles. Period 2 is the flat start.
    first : int, optional
        The site of the leftmost particle. By default it is `period`.

    Raises
    ------
    ValueError
        If either is not a positive integer.

    Examples
    --------
    >>> Periodic(2), Periodic(2, first=1)  # 2, 4, 6, … and 1, 3, 5, …
    (Periodic(2), Periodic(2, first=1))
    """

    period: int
    first: int

    def __init__(self, period: int, first: int | None = None) -> None:
        object.__setattr__(self, "period", arguments.site(period, "the period"))
        object.__setattr__(self, "first", self.period if first is None else arguments.site(first, "first"))

    def __repr__(self) -> str:
        return f"Periodic({self.period}{'' if self.first == self.period else f', first={self.first}'})"


@dataclass(frozen=True, init=False, repr=False)
class Bernoulli(Stored):
    """The random infinite start in which each site is occupied independently of the others.

    Parameters
    ----------
    density : number
        The probability that a site is occupied. For TASEP the start is stationary if this equals `alpha`.

    Raises
    ------
    ValueError
        If the density is outside 0..1.

    Examples
    --------
    >>> Bernoulli(0.3)
    Bernoulli('3/10')
    """

    density: Fraction

    def __init__(self, density: exact.Number) -> None:
        object.__setattr__(self, "density", arguments.rate(density, "the density"))
        if self.density > 1:
            raise ValueError(f"the density must be at most 1, but is {exact.brief(self.density)}")

    def __repr__(self) -> str:
        return f"Bernoulli({exact.literal(self.density)})"


Initial = Iterable[int] | Periodic | Bernoulli
"""A start as users give it."""

Start = Sites | Periodic | Bernoulli
"""A start once it is checked."""


def checked_start(initial: Initial) -> Start:
    return initial if isinstance(initial, Periodic | Bernoulli) else arguments.configuration(initial, "initial")


class Rates(Protocol):
    """A model on the half-line."""

    @property
    def alpha(self) -> Fraction: ...

    @property
    def q(self) -> Fraction: ...

    @property
    def gamma(self) -> Fraction: ...


class Parameters(Protocol):
    """A law on the half-line."""

    @property
    def model(self) -> Rates: ...

    @property
    def t(self) -> Fraction: ...

    @property
    def initial(self) -> Start: ...


def process_of(law: Parameters) -> Process:
    """A law's parameters as the routes take them. Densities 0 and 1 are the empty and the full line."""
    model, given = law.model, law.initial
    start: Sites | Lattice | Fraction
    if isinstance(given, Periodic):
        start = Lattice(given.first, given.period)
    elif isinstance(given, Bernoulli):
        start = Lattice(1, 1) if given.density == 1 else given.density or ()
    else:
        start = given
    return Process(model.alpha, model.q, model.gamma, law.t, start)
