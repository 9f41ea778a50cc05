"""What a law can ask of a route. `Question[A]` has an answer of type `A`, to the digits asked for.

The crate has the same questions, and answers those that are sure or impossible before any route is asked.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

from halfline._core import Window
from halfline.balls.ball import Ball
from halfline.inputs.arguments import Sites
from halfline.results.sources import Depths

Answer = TypeVar("Answer", covariant=True)


@dataclass(frozen=True)
class Height:
    """From a finite start, the number of particles at `site` or beyond; at site 1 that is the count.

    From an infinite start, the net number that have entered, less the particles to the left of `site`.
    """

    site: int
    count: int | None = None
    """The count that is given, if one is."""


@dataclass(frozen=True)
class Position:
    """The site of a particle, which is 0 while it is absent; given that there are `count` particles, or not."""

    label: int
    count: int | None


Variable = Height | Position

COUNT = Height(1)


class Question(Generic[Answer]):
    """The base of all questions."""


@dataclass(frozen=True)
class Transition(Question[Ball]):
    """The probability that the occupied sites are exactly these."""

    sites: Sites


@dataclass(frozen=True)
class Survival(Question[Ball]):
    """The probability that `X(k) ≥ floors[k − 1]` for each label k. The floors decrease weakly.

    With a `count` it is the probability of that many particles too, or given that many if `is_given`.
    """

    floors: Sites
    count: int | None
    is_given: bool


@dataclass(frozen=True)
class Between(Question[Ball]):
    """The probability that `low ≤ variable ≤ high`. None stands for no end."""

    variable: Variable
    low: int | None
    high: int | None


@dataclass(frozen=True)
class Tabulation(Question[Window]):
    """The probability of each value of a variable, as far into its tails as the depths say."""

    variable: Variable
    depths: Depths


@dataclass(frozen=True)
class Density(Question[list[Ball]]):
    """The probability that each of these increasing sites is occupied, given a count or not."""

    sites: tuple[int, ...]
    count: int | None = None


@dataclass(frozen=True)
class Occupation(Question[Ball]):
    """The probability that each site is in its state: pairs `(site, is_occupied)`, by increasing site."""

    states: tuple[tuple[int, bool], ...]


@dataclass(frozen=True)
class HeightCovariance(Question[Ball]):
    """The covariance of the heights at two sites, `left < right`. It may be 0, and then is a tiny ball around 0."""

    left: int
    right: int


@dataclass(frozen=True)
class HeightVariance(Question[Ball]):
    """The variance of the height at a site, for a route that has it without the whole law."""

    site: int
