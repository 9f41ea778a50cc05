"""The law of an integer: its probabilities up to a cut, and moments that allow for what lies beyond."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import arguments, exact, plotting, tables
from halfline._core import Real
from halfline.ball import Ball, bits_for
from halfline.formatting import BITS_PER_DIGIT
from halfline.precision import Effort, Estimate, certify, refine, total
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DistributionArrays(NamedTuple):
    """Ready for `scipy.stats.rv_discrete(values=arrays)` and `pandas.DataFrame(arrays._asdict())`."""

    support: NDArray[np.int64]
    pmf: NDArray[np.float64]


@dataclass(frozen=True, repr=False)
class Distribution(Stored):
    """A law on the integers. `pmf[k]` is the probability of `support[k]`, to the digits asked for."""

    name: str
    support: range
    """From the least possible value to where the rest is negligible."""
    pmf: tuple[Ball, ...]
    tail: Ball
    """Holds the probability of all larger values, and lies below `10**-digits`."""
    digits: int
    _moments: tuple[Ball, ...]
    """The first three, of the distance from the least value."""
    _source: tuple[Any, str, dict[str, Any]] | None
    """The law, the method and the arguments that give this distribution to more digits."""

    def _sharper(self, effort: Effort) -> "Distribution":
        if self._source is None or effort.digits <= self.digits:
            return self
        law, method, keywords = self._source
        sharper: Distribution = getattr(law, method)(**keywords, digits=effort.digits)
        return sharper

    def _statistic(
        self, formula: Callable[["Distribution"], Real], digits: int | None, may_vanish: bool = False
    ) -> Ball:
        wanted = self.digits if digits is None else arguments.digits(digits)
        return certify(lambda effort: formula(self._sharper(effort)), wanted, may_vanish=may_vanish)

    def cdf(self, k: exact.Number, *, digits: int | None = None) -> Ball:
        """The probability of a value of at most `k`."""
        terms = max(0, math.floor(exact.fraction(k, "k")) - self.support.start + 1)
        wanted = self.digits if digits is None else arguments.digits(digits)
        source = self._sharper(Effort(bits_for(wanted), 0))
        if terms >= len(source.pmf) and not source.tail:
            return Ball(1, digits=wanted)
        value = total([p._value for p in source.pmf[:terms]])
        return Ball._rounded(value.plus_up_to(source.tail._value) if terms > len(source.pmf) else value, wanted)

    def _mean(self) -> Real:
        return self._moments[0]._value + self.support.start

    def _variance(self) -> Real:
        first, second, _ = (moment._value for moment in self._moments)
        return second - first * first

    def _skewness(self) -> Real:
        (first, second, third), variance = (moment._value for moment in self._moments), self._variance()
        return (third - first * (second + variance * 2)) / variance.sqrt().power(3)

    def mean(self, *, digits: int | None = None) -> Ball:
        """The mean of the whole law, tail included."""
        return self._statistic(Distribution._mean, digits, self.support.start < 0)

    def var(self, *, digits: int | None = None) -> Ball:
        return self._statistic(Distribution._variance, digits)

    def std(self, *, digits: int | None = None) -> Ball:
        if self._source is None:
            return self.var(digits=digits)
        return self._statistic(lambda law: law._variance().sqrt(), digits)

    def _summary(self) -> dict[str, Ball]:
        """The mean and the variance, or bounds of one that is so small that its digits would cost far more."""
        mean = self._statistic(Distribution._mean, None, may_vanish=True)
        return {"mean": mean, "variance": self._statistic(Distribution._variance, None, may_vanish=True)}

    def skew(self, *, digits: int | None = None) -> Ball:
        """The third central moment over the variance to the power 3/2."""
        if self._source is None:
            raise ValueError("a law that takes one value has no skewness")
        return self._statistic(Distribution._skewness, digits)

    def to_numpy(self) -> DistributionArrays:
        """The support and the probabilities as arrays. One below the range of a float becomes 0.

        With fewer than 12 digits they are scaled to sum to 1, as NumPy's and SciPy's samplers insist.
        """
        pmf = np.array([float(p._value) for p in self.pmf])
        return DistributionArrays(np.array(self.support, dtype=np.int64), pmf / pmf.sum() if self.digits < 12 else pmf)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the probabilities as bars; `style` goes to `Axes.bar`."""
        return plotting.bars(*self.to_numpy(), self.name, ax, style)

    def __repr__(self) -> str:
        return f"<Distribution of the {self.name} on {self.support[0]}..{self.support[-1]}, tail {self.tail}>"

    def __str__(self) -> str:
        return tables.plain((self.name, "probability"), zip(self.support, self.pmf, strict=True))

    def _repr_html_(self) -> str:
        rows = list(zip(self.support, self.pmf, strict=True))
        return tables.html((self.name, "probability"), rows, f"{self.digits} digits; tail {self.tail}")


def point_mass(name: str, value: int, digits: int) -> Distribution:
    zero = Ball(0, digits=digits)
    return Distribution(name, range(value, value + 1), (Ball(1, digits=digits),), zero, digits, (zero,) * 3, None)


@dataclass(frozen=True)
class Extent:
    """The values run from `first` to any `last`. In law they are at most `offset` plus a Poisson variable."""

    first: int
    last: int | None
    offset: int
    poisson_mean: Fraction
    rarity: float = 0
    """At least `-log2` of the probability of the condition, if the law has one."""

    def steps(self, bits: float) -> int:
        """A `j ≥ 12` from which on the Poisson variable is `m` or more with probability at most `2**-m`."""
        return math.ceil(max(math.ceil(Fraction(11, 2) * self.poisson_mean), bits + self.rarity + 2, 12))

    def reach(self, bits: float) -> int:
        return max(0, self.offset - self.first) + self.steps(bits)


def _moments(weights: Sequence[Real], extent: Extent, bits: int) -> list[Real]:
    """Up to L = `reach`, the mass τ that the weights lack adds at most `L^r·τ` to the r-th moment.

    Past L it adds at most `Σ_(m>j) (L−j+m)^r 2^(−m) ≤ 2(L+1)^r 2^(−j)`, over the condition's probability.
    """
    lack = (1 - total(weights)).bound() + Real(1).shifted(1 + math.ceil(extent.rarity) - extent.steps(bits))
    sums = (total([weight * k**power for k, weight in enumerate(weights)]) for power in (1, 2, 3))
    return [value.plus_up_to(lack * (extent.reach(bits) + 1) ** power) for power, value in enumerate(sums, 1)]


def tabulate(
    name: str,
    weights: Callable[[Effort], Estimate],
    extent: Extent,
    digits: int,
    source: tuple[Any, str, dict[str, Any]],
    depth: float = 0,
) -> Distribution:
    """The distribution whose probabilities from `extent.first` on are estimated by `weights`.

    Where they neglect something, `depth` guesses `-log2` of the smallest, below which the truncation must lie.
    """
    tail, moments = Real(0), list[Real]()
    length = None if extent.last is None else extent.last - extent.first + 1

    def up_to_cut(effort: Effort) -> Estimate:
        nonlocal tail, moments
        estimate = weights(effort)
        values = estimate.values[:length]
        for cut, mass in enumerate(accumulate(estimate.enclosures()[:length]), 1):
            rest = Real(0) if cut == length else 1 - mass
            tail = rest if rest.sign > 0 else Real(0).plus_up_to(rest)
            if tail.size < -digits * BITS_PER_DIGIT - 0.01:
                moments = _moments([*takewhile(lambda value: value.is_finite, values)], extent, effort.truncation)
                return Estimate(values[:cut], estimate.neglected)
        # No cut: what the total lacks tells the loop whether rounding or truncation is at fault.
        mass = total(values)
        missing = (1 - mass).bound() if (1 - mass).sign > 0 else Real(0)
        return Estimate([mass], missing + estimate.neglected * (4 * len(values)))

    goal = bits_for(digits)
    truncation = goal + max(depth, 3 * math.log2(extent.reach(2 * goal) + 1)) + 4
    pmf = tuple(Ball._rounded(value, digits) for value in refine(up_to_cut, digits, truncation=truncation))
    support = range(extent.first, extent.first + len(pmf))
    kept = tuple(Ball._rounded(moment, digits + 12) for moment in moments)
    return Distribution(name, support, pmf, Ball._rounded(tail, 2), digits, kept, source)
