"""What a process tends to at long times. docs/guide/limit-laws.md explains each choice."""

from dataclasses import dataclass
from fractions import Fraction

from halfline import kpz
from halfline.balls.ball import SPARE_BITS, Ball, bits_for, rounded
from halfline.laws.asymptotics import entered, regimes
from halfline.routes.process import Process
from halfline.storage import Stored


@dataclass(frozen=True)
class Limit(Stored):
    """A limit law with its centre and scale: `(centre - height) / scale` is near `law` at long times.

    At site 1 the number entered stands for the height.

    Attributes
    ----------
    law : kpz.LimitLaw
    centre, scale : Ball
        From site 2 on, the probability of a height of `k` or more is near `law.cdf((centre - k) / scale)`.
    regime : str or None
        From site 2 on: "crossover", "GUE", "left edge", "right edge", "Baik-Rains", "boundary", "start", "GOE" or
        "shock". It is None at site 1.

    Examples
    --------
    >>> import halfline as hl
    >>> limit = hl.TASEP("1/2").at(16000).limit()
    >>> print(limit.law, float(limit.centre), float(limit.scale), sep=", ")
    empty(0): GOE, 4000.0, 10.0
    """

    law: kpz.LimitLaw
    centre: Ball
    scale: Ball
    regime: str | None = None


def limit_of(process: Process, site: int = 1, digits: int = 15) -> Limit:
    """The limit law of the height at a site, or at site 1 of the number entered, with a centre and a scale."""
    if not process.t:
        raise ValueError("at t = 0 nothing has moved, so there is no limit law; take a long time")
    # A difference such as that of the boundary's density and 1/2 cancels by less than the inputs' own bits, twice.
    inputs = (process.alpha, process.q, process.gamma, process.t, process.bernoulli or Fraction(0))
    lengths = sum(value.numerator.bit_length() + value.denominator.bit_length() for value in inputs)
    precision = bits_for(digits) + SPARE_BITS + 4 * lengths
    regime, found = (None, entered.limit(process, precision)) if site == 1 else regimes.limit(process, site, precision)
    return Limit(found.law, rounded(found.centre, digits), rounded(found.scale, digits), regime)
