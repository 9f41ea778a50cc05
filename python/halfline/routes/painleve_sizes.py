"""Guesses at the steps and the bits that the Painlevé recurrence needs. No bound rests on them.

Up to `n = t/4` Schur's parameters are exponentially small, and a saddle point gives their size. Past it they tend
to 1, with `1 − g_n² ≈ (t/4n)²`.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

from halfline.inputs import exact

LN2 = math.log(2)
MOST_STEPS = 2**40
"""More steps than any limit admits."""
NO_DESCENT = (0, 0)


def _ln(value: Fraction) -> float:
    return exact.log2(value) * LN2


def _bits_below_one(value: Fraction) -> float:
    return max(0.0, -exact.log2(value))


@dataclass(frozen=True)
class Sizes:
    """For one time, and the rates of Szegő's recurrences: `α`, and from a Bernoulli start 1 less the density."""

    t: Fraction
    rates: tuple[Fraction, ...]
    is_flat: bool

    def _ln_ratio(self, n: float) -> float:
        """`log(4n/t)`."""
        return math.log(4 * n) - _ln(self.t)

    def schur_bits(self, n: int) -> float:
        """`-log2(g_n)`."""
        t = float(self.t)
        if 4 * n >= t:
            return 0.0
        root = math.sqrt(1 - 4 * n / t)
        return (t / 2 * root + (n * math.log(4 * n / t / (1 + root) ** 2) if n else 0)) / LN2

    def turn(self, rate: Fraction) -> int:
        """The step from which on one solution of Szegő's recurrence decays: `t·z/(1 + z)²`."""
        return math.floor(self.t * (rate * (1 - rate) if rate <= 1 else rate * (rate - 1) / (2 * rate - 1) ** 2))

    def damping_bits(self, rate: Fraction) -> float:
        """`-log2 |z|`, where `z` is the one of `c = (1 − rate)/rate` and `1/c` that lies in the unit disc."""
        return abs(exact.log2(abs(1 - rate) / rate))

    def upward_loss(self, rate: Fraction, n: int) -> float:
        """The bits that the decaying solution has lost by step `n`, if it is only run upwards."""
        if rate == 1 or n <= self.turn(rate):
            return 0.0
        # S(|z|) = exp(−t·spread/2).
        spread = abs(2 * rate - 1) if rate < 1 else 1 / (2 * rate - 1)
        return max(0.0, n * self.damping_bits(rate) - float(self.t * spread) / 2 / LN2 + self.schur_bits(n))

    def tail_bits(self, n: int) -> float:
        """`-log2 P(N ≥ n)`, from the large deviations."""
        slow = sum(self.upward_loss(rate, n) for rate in self.rates if 2 * rate < 1)
        if 4 * n <= self.t:
            return slow
        t = float(self.t)
        jammed = (n * n * (self._ln_ratio(n) - 1.5) + n * t / 2 - t * t / 32) / LN2
        return slow + max(0.0, jammed if self.is_flat else jammed / 2)

    def last_value(self, bits: float) -> int:
        """About the value that is exceeded with probability `2**-bits`."""
        ceiling = next(1 << power for power in range(63) if self.tail_bits(1 << power) >= bits)
        return bisect_left(range(ceiling), True, 1, key=lambda n: self.tail_bits(n) >= bits)

    def width(self) -> int:
        """The scale of the fluctuations around `t/4`, by which the large deviations may be off."""
        return math.ceil(math.pow(self.t, 1 / 3)) + 1

    def margin(self) -> int:
        """The steps that a table may take past `last_value`."""
        slowest = min(self.rates)
        return 2 + (self.width() if 2 * slowest >= 1 else min(self.width(), math.isqrt(self.turn(slowest)) + 1))

    def painleve_loss(self, n: int) -> float:
        """The bits that the balls of Schur's parameters, and what is built from them, have lost by step `n`."""
        loss = 2 * math.log2(n + 2)
        if 4 * n <= self.t:
            return loss
        # A step past t/4 magnifies errors by about exp(2·acosh(4n/t)). This is the integral of that.
        inverse = math.exp(-self._ln_ratio(n))
        root = math.sqrt(max(0.0, 1 - inverse * inverse))
        return loss + 2 * n * (self._ln_ratio(n) + math.log1p(root) - root) / LN2

    def first_entry_bits(self) -> float:
        """At least about `-log2 P(N ≥ 1)`. A flat start may first have to clear site 1."""
        alpha, vacancy = (*self.rates, Fraction(1))[:2]
        return _bits_below_one(self.t * alpha) + _bits_below_one(self.t if self.is_flat else vacancy)

    def cancelled_bits(self) -> float:
        """What is lost once: in `1 − exp(−rate·t)`, and in the Bernoulli formula's quotients next to 0/0."""
        if len(self.rates) == 1:
            return self.first_entry_bits()
        alpha, vacancy = self.rates
        gaps = (abs(alpha - vacancy), abs(alpha + vacancy - 1))
        return self.first_entry_bits() + max((_bits_below_one(gap) for gap in gaps if gap), default=0)

    def descent(self, rate: Fraction, last: int, precision: float) -> tuple[int, int]:
        """The steps that give the Schur functions up to `last`. The core stops sooner if more would not help."""
        if rate == 1 or 2 * rate == 1 or last <= self.turn(rate):
            return NO_DESCENT
        # The start |f| ≤ 1 must be damped to below the last g_n. Far past t/4 the g_n have no digits anyway.
        damped = last + (self.schur_bits(last) + precision) / max(self.damping_bits(rate), 1e-9)
        blurred = max(last, float(self.t) / 4) + self.width() * precision ** (2 / 3) + precision
        return self.turn(rate), math.ceil(min(damped, blurred)) + 2
