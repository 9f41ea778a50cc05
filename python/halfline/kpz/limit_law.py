"""What every limit law offers. The core finds the numbers; here arguments are read and results presented."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from halfline import _core, progress
from halfline._core import KpzFloats, KpzLaw, Real
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.inputs import arguments, exact
from halfline.kpz import points
from halfline.results import plotting
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLOTTED_TAIL = 1e-4
_PLOTTED_POINTS = 401
_PREPARED_TAIL = 1e-8
"""A SciPy distribution is made ready down to tails of this size, and further when it is asked."""


@lru_cache(maxsize=64)
def core_law(law: "LimitLaw") -> KpzLaw:
    """Equal laws share one, and with it the work that it keeps."""
    return law._new_core_law()


@lru_cache(maxsize=64)
def _floats(law: "LimitLaw", bits: int | None) -> KpzFloats:
    return core_law(law).on_floats(bits)


def clear_cache() -> None:
    """Free the memory in which the limit laws keep their work for the next call. It is at most about 70 MB.

    Examples
    --------
    >>> clear_cache()
    """
    core_law.cache_clear()
    _floats.cache_clear()
    _core.clear_limit_laws()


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

    _PICTURE_BITS: ClassVar[int | None] = None
    """The accuracy of `pdf_floats`, for a law whose values are too dear to give it all that floats allow."""

    @abstractmethod
    def _new_core_law(self) -> KpzLaw: ...

    def _is_certified(self, argument: Fraction | Ball) -> bool:
        """Whether a result for this argument is."""
        if not isinstance(argument, Ball):
            return True
        return argument.certified and not (argument.rad and core_law(self).is_conditional)

    def _function(self, quantity: str, x: Any, digits: int) -> Any:
        digits = arguments.digits(digits)

        def at_infinity(infinity: float) -> Real:
            return Real(int(quantity == ("cdf" if infinity > 0 else "sf")))

        def of_members(members: list[Any]) -> list[Ball]:
            places = [points.point(member) for member in members]
            finite = [points.for_core(place) for place in places if not isinstance(place, float)]
            with progress.task():
                values = iter(core_law(self).values(quantity, finite, bits_for(digits)))
            return [
                rounded(at_infinity(place), digits)
                if isinstance(place, float)
                else rounded(next(values), digits, self._is_certified(place))
                for place in places
            ]

        return points.elementwise(of_members, x, "x")

    def _on_floats(self, function: str, x: Any, bits: int | None = None) -> NDArray[np.float64]:
        """The function that SciPy calls by this name."""
        array = np.asarray(x, dtype=np.float64)
        with progress.task():
            return _floats(self, bits).evaluate(function, array.flatten()).reshape(array.shape)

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

        It has 13 digits, but for `half_space` only 3. `to_scipy` has 13 for every law.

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

        def of_members(members: list[Any]) -> list[float]:
            floats = [points.nearest_float(points.point(member)) for member in members]
            return list(map(float, self._on_floats("pdf", floats, self._PICTURE_BITS)))

        return points.elementwise(of_members, x, "x", float)

    def to_scipy(self) -> Any:
        """The law as a frozen SciPy distribution, for statistics on floats.

        Its `pdf`, `cdf` and `sf` and their logarithms are good to a relative 1e-13 in both tails, and `ppf` and `isf`
        to 1e-13. They interpolate certified values, and take a fraction of a second for a million points. The table
        grows when a call first reaches further into a tail. It pickles, and its `dist` has `fit`, `loc` and `scale`.

        Returns
        -------
        scipy.stats.rv_continuous, frozen

        Raises
        ------
        ImportError
            If SciPy is not installed.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> from scipy.stats import kstest
        >>> goe = GOE.to_scipy()
        >>> print(f"{goe.sf(20):.10e} {goe.isf(0.05):.10f}")
        1.8759060995e-28 0.9793160535
        >>> bool(kstest(goe.rvs(1000, random_state=1), goe.cdf).pvalue > 0.01)
        True
        """
        try:
            from halfline.kpz.scipy_law import LimitDistribution
        except ImportError as error:
            raise ImportError("to_scipy needs SciPy: pip install scipy") from error
        self._on_floats("ppf", [_PREPARED_TAIL, 1 - _PREPARED_TAIL])
        return LimitDistribution(self, name=repr(self))()

    def ppf(self, p: Any, *, digits: int = 15) -> Any:
        """The quantile: the `x` with `cdf(x) = p`.

        Parameters
        ----------
        p : number, Ball, or an array of them
            From 0 to 1. It is exact, so `1 - Fraction(1, 10**100)` reaches far into the upper tail.
            The radius of a Ball goes into the result's.
        digits : int
            The significant digits to certify.

        Returns
        -------
        Ball, or an array of Balls with the shape of `p`
            No Ball is infinite, so 0 and 1 give the floats `-inf` and `inf`.

        Raises
        ------
        ValueError
            If `p` is outside 0..1, or is a Ball whose radius reaches 0 or 1.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.ppf(0.95, digits=8))
        0.97931605
        """
        digits = arguments.digits(digits)
        return points.elementwise(lambda members: self._quantiles(members, digits), p, "p")

    def _quantiles(self, members: list[Any], digits: int) -> list[Ball | float]:
        levels = [member if isinstance(member, Ball) else exact.fraction(member, "p") for member in members]
        if outside := [level for level in levels if not isinstance(level, Ball) and not 0 <= level <= 1]:
            raise ValueError(f"p must be between 0 and 1, but is {exact.brief(outside[0])}")

        def quantile(level: Fraction | Ball) -> Ball | float:
            known = level if not isinstance(level, Ball) else None if level.rad else level.mid
            if known in (0, 1):
                return math.inf if known else -math.inf
            found = core_law(self).quantile(points.for_core(level), bits_for(digits))
            return rounded(found, digits, self._is_certified(level))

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

    def _statistic(self, name: str, digits: int) -> Ball:
        digits, law = arguments.digits(digits), core_law(self)
        with progress.task():
            return rounded(law.statistic(name, bits_for(digits)), digits, not law.is_conditional)

    def mean(self, *, digits: int = 15) -> Ball:
        """The mean, as a Ball of these digits. Like all moments it raises `LimitError` if they are too many.

        The moments of `half_space` have `certified == False`. Their tails are bounded on the condition that its
        series is the limit of the finite laws, which is checked and not proved.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.mean(digits=14))
        -1.2065335745820
        """
        return self._statistic("mean", digits)

    def var(self, *, digits: int = 15) -> Ball:
        """The variance, as a Ball of these digits. See `mean` for when it is certified.

        Examples
        --------
        >>> from halfline.kpz import GSE
        >>> print(GSE.var(digits=4))
        0.5177
        """
        return self._statistic("var", digits)

    def std(self, *, digits: int = 15) -> Ball:
        """The standard deviation, as a Ball of these digits. See `mean` for when it is certified.

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> print(GUE.std(digits=4))
        0.9018
        """
        return self._statistic("std", digits)

    def skew(self, *, digits: int = 15) -> Ball:
        """The skewness, as a Ball of these digits. See `mean` for when it is certified.

        Examples
        --------
        >>> from halfline.kpz import GUE
        >>> print(GUE.skew(digits=4))
        0.2241
        """
        return self._statistic("skew", digits)

    def kurtosis(self, *, digits: int = 15) -> Ball:
        """The excess kurtosis, as a Ball of these digits. See `mean` for when it is certified.

        One that still cannot be told from 0 at eight times the precision comes as a tiny ball around 0.

        Examples
        --------
        >>> from halfline.kpz import GOE
        >>> print(GOE.kurtosis(digits=4))
        0.1652
        """
        return self._statistic("kurtosis", digits)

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
        left, right = self._on_floats("ppf", [_PLOTTED_TAIL, 1 - _PLOTTED_TAIL], self._PICTURE_BITS)
        grid = np.linspace(left, right, _PLOTTED_POINTS)
        return plotting.curve(grid, self.pdf_floats(grid), ax, {"label": str(self)} | style)
