"""What every limit law offers. A family supplies enclosures; here they are refined to the digits asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from halfline import limits, progress
from halfline._core import Real
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.balls.precision import BITS_PER_LIMIT_DIGIT, GUARD_BITS, Effort, Estimate, certify, refine
from halfline.errors import PrecisionError
from halfline.inputs import arguments, exact
from halfline.kpz import points, quantiles
from halfline.results import plotting
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FLOAT_BITS = 64
_FLOAT_RANGE_BITS = 1100
"""No float is as small as 2^−1100."""

_PLOTTED_TAIL = Fraction(1, 10**4)
_PLOTTED_POINTS = 401


def _bits(effort: Effort) -> int:
    """The accuracy to ask of the core, which adds its own guard. Calls share trajectories by rounding it up."""
    return -(-(effort.working() - GUARD_BITS + 8) // 16) * 16


@lru_cache(maxsize=64)
def _kept_moments(law: "LimitLaw", bits: int) -> list[Real]:
    """One integration serves all four statistics."""
    return law._moments(bits)


class LimitLaw(Stored, ABC):
    """A continuous law on the real line, whose values are certified Balls. `halfline.kpz` has them all.

    The functions take a number, an infinity or a Ball, and give a Ball. They also take an array or a sequence of
    those, and give a NumPy array of Balls, of which `.astype(float)` makes floats. Laws compare, hash and pickle.

    Examples
    --------
    >>> from halfline.kpz import GUE
    >>> print(GUE.cdf(-2), GUE.pdf([-3, 0]).astype(float).round(4))
    0.413224142505123 [0.1842 0.067 ]
    """

    @abstractmethod
    def _values(self, quantity: str, places: Sequence[Real], bits: int) -> list[Real | None]:
        """`cdf`, `sf` or `pdf` to about this many bits; None where it is too small to be held."""

    @abstractmethod
    def _moments(self, bits: int) -> list[Real]:
        """The mean and the central moments of orders 2 to 4, to about this many bits of the deviation's powers."""

    @abstractmethod
    def _bulk(self, bits: int) -> tuple[Fraction, Fraction]:
        """Two points outside which the mass is about `2**-bits` at most."""

    def _exact_moment(self, order: int) -> Fraction | None:
        return None

    def _exact_quantile(self, p: Fraction) -> Fraction | None:
        return None

    def _in_range(self, quantity: str, places: Sequence[Real], bits: int) -> list[Real]:
        values = [value for value in self._values(quantity, places, bits) if value is not None]
        if len(values) < len(places):
            raise PrecisionError(
                f"the {quantity} is below about 1e-130000000 this far into the tail, the floor for the limit laws"
            )
        return values

    def _function(self, quantity: str, x: Any, digits: int) -> Any:
        digits = arguments.digits(digits)

        def at_infinity(infinity: float) -> Real:
            return Real(int(quantity == ("cdf" if infinity > 0 else "sf")))

        def of_members(members: list[Any]) -> list[Ball]:
            places = [points.point(member) for member in members]
            finite = [place for place in places if not isinstance(place, float)]

            def attempt(effort: Effort) -> Estimate:
                bits = _bits(effort)
                return Estimate(self._in_range(quantity, [points.real(place, bits) for place in finite], bits))

            values = iter(refine(attempt, digits, inherent=any(isinstance(place, Ball) for place in finite)))
            return [
                rounded(at_infinity(place), digits)
                if isinstance(place, float)
                else rounded(next(values), digits, not isinstance(place, Ball) or place.certified)
                for place in places
            ]

        return points.elementwise(of_members, x, "x")

    def cdf(self, x: Any, *, digits: int = 15) -> Any:
        """The distribution function `P(X ≤ x)`, to its own digits however small it is.

        Parameters
        ----------
        x : number, infinity, Ball, or an array of them
            A float means the decimal that it prints as. The radius of a Ball goes into the result's.
        digits : int
            The significant digits to certify.

        Returns
        -------
        Ball, or an array of Balls with the shape of `x`

        Raises
        ------
        ValueError
            If `x` is NaN.
        LimitError
            If the work is past the limits. It grows with the digits, and fast to the left of −50.
        PrecisionError
            If the value is below about 1e-130000000.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.cdf(0, digits=25), GOE.cdf(-7))
        0.8319080662029519274622194 5.48286259155971e-09
        """
        return self._function("cdf", x, digits)

    def sf(self, x: Any, *, digits: int = 15) -> Any:
        """The upper tail `P(X > x)`, to its own digits however small it is. Arguments, result and errors: see `cdf`.

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> print(GUE.sf(100, digits=5))
        1.7330e-584
        """
        return self._function("sf", x, digits)

    def pdf(self, x: Any, *, digits: int = 15) -> Any:
        """The density, to its own digits however small it is. Arguments, result and errors: see `cdf`.

        Examples
        --------
        >>> from halfline.kpz import GAUSSIAN
        >>> print(GAUSSIAN.pdf(0))
        0.398942280401433
        """
        return self._function("pdf", x, digits)

    def pdf_floats(self, x: Any) -> Any:
        """The density as floats, for pictures. It is 0.0 where a float underflows, and costs nothing there.

        Parameters
        ----------
        x : number, infinity, or an array of them

        Returns
        -------
        float, or a float array with the shape of `x`

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> GUE.pdf_floats([-1e9, -2, 1e9]).round(4)
        array([0.    , 0.4414, 0.    ])
        """
        left, right = self._bulk(_FLOAT_RANGE_BITS)

        def of_members(members: list[Any]) -> list[float]:
            places = [points.point(member) for member in members]
            inside = {
                k: place for k, place in enumerate(places) if not isinstance(place, float) and left < place < right
            }
            densities = self.pdf(list(inside.values()))
            found = dict(zip(inside, densities, strict=True))
            return [float(points.real(found[k], _FLOAT_BITS)) if k in found else 0.0 for k in range(len(places))]

        return points.elementwise(of_members, x, "x", float)

    def ppf(self, p: Any, *, digits: int = 15) -> Any:
        """The quantile: the `x` with `cdf(x) = p`.

        Parameters
        ----------
        p : number, or an array of them
            From 0 to 1. It is exact, so `1 - Fraction(1, 10**100)` reaches far into the upper tail.
        digits : int
            The significant digits to certify.

        Returns
        -------
        Ball, or an array of Balls with the shape of `p`
            No Ball is infinite, so 0 and 1 give the floats `-inf` and `inf`.

        Raises
        ------
        ValueError
            If `p` is outside 0..1.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.ppf(0.95, digits=8))
        0.97931605
        """
        digits = arguments.digits(digits)
        return points.elementwise(lambda members: self._quantiles(members, digits), p, "p")

    def _quantiles(self, members: list[Any], digits: int) -> list[Ball | float]:
        levels = [exact.fraction(member, "p") for member in members]
        if outside := [level for level in levels if not 0 <= level <= 1]:
            raise ValueError(f"p must be between 0 and 1, but is {exact.brief(outside[0])}")
        most_bits = BITS_PER_LIMIT_DIGIT * limits.get_limits().digits
        solve = partial(quantiles.quantile, self._in_range, self._bulk(1), goal=bits_for(digits), most_bits=most_bits)

        def quantile(level: Fraction) -> Ball | float:
            if level in (0, 1):
                return math.inf if level else -math.inf
            known = self._exact_quantile(level)
            return rounded(solve(level), digits) if known is None else Ball(known, digits=digits)

        with progress.task():
            return [quantile(level) for level in progress.steps(levels)]

    def median(self, *, digits: int = 15) -> Ball:
        """The quantile of 1/2, as a Ball of these digits.

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> print(GUE.median(digits=6))
        -1.80491
        """
        median: Ball = self.ppf(Fraction(1, 2), digits=digits)
        return median

    def _statistic(self, of_moments: Callable[[list[Real]], Real], digits: int) -> Ball:
        digits = arguments.digits(digits)
        return certify(lambda effort: of_moments(_kept_moments(self, _bits(effort))), digits, may_vanish=True)

    def mean(self, *, digits: int = 15) -> Ball:
        """The mean, as a Ball of these digits. Like all moments it raises `LimitError` if they are too many.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.mean(digits=14))
        -1.2065335745820
        """
        if (known := self._exact_moment(1)) is not None:
            return Ball(known, digits=digits)
        return self._statistic(lambda moments: moments[0], digits)

    def var(self, *, digits: int = 15) -> Ball:
        """The variance, as a Ball of these digits.

        Examples
        --------
        >>> from halfline.kpz import GSE
        >>> print(GSE.var(digits=4))
        0.5177
        """
        return self._statistic(lambda moments: moments[1], digits)

    def std(self, *, digits: int = 15) -> Ball:
        """The standard deviation, as a Ball of these digits.

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> print(GUE.std(digits=4))
        0.9018
        """
        return self._statistic(lambda moments: moments[1].sqrt(), digits)

    def skew(self, *, digits: int = 15) -> Ball:
        """The skewness, as a Ball of these digits.

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> print(GUE.skew(digits=4))
        0.2241
        """
        return self._statistic(lambda moments: moments[2] / moments[1].sqrt().power(3), digits)

    def kurtosis(self, *, digits: int = 15) -> Ball:
        """The excess kurtosis, as a Ball of these digits.

        One that still cannot be told from 0 at eight times the precision comes as a tiny ball around 0.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.kurtosis(digits=4))
        0.1652
        """
        return self._statistic(lambda moments: moments[3] / moments[1].power(2) - 3, digits)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the density over all but 1e-4 of each tail.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default a new figure is made.
        **style
            Passed to `Axes.plot`. The label is the law's name.

        Returns
        -------
        matplotlib Axes

        Raises
        ------
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> from matplotlib.figure import Figure
        >>> GOE.plot(Figure().subplots()).get_ylabel()
        'density'
        """
        left, right = self.ppf([_PLOTTED_TAIL, 1 - _PLOTTED_TAIL])
        grid = np.linspace(float(left), float(right), _PLOTTED_POINTS)
        return plotting.curve(grid, self.pdf_floats(grid), ax, {"label": str(self)} | style)
