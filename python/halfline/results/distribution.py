"""The law of an integer: its probabilities up to a cut, and statistics that allow for what lies beyond."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline._core import Real, Window
from halfline.balls.ball import Ball, rounded, unwrap
from halfline.errors import LimitError, PrecisionError
from halfline.inputs import arguments, exact
from halfline.results import documents, lookup, plotting, statistics, tables
from halfline.results.probabilities import Probabilities
from halfline.results.sources import RandomVariable, Source, variable_of
from halfline.results.windows import Windows, common, support_of
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Distribution", "DistributionArrays", "RandomVariable", "Source", "of_window", "point_mass"]

_SAMPLER_DIGITS = 12
"""With fewer digits, floats do not sum to 1 as closely as NumPy's and SciPy's samplers insist."""


class DistributionArrays(NamedTuple):
    """Ready for `scipy.stats.rv_discrete(values=arrays)` and `pandas.DataFrame(arrays._asdict())`."""

    support: NDArray[np.int64]
    pmf: NDArray[np.float64]


@dataclass(frozen=True, repr=False)
class Distribution(Stored):
    """A law on the integers, as `Law.count_distribution` and its like return it.

    Every statistic is that of the whole law, the tail included. Each takes `digits`, which are by default those
    of the distribution. Where the table cannot give that many, the law is computed again, and so any of them may
    raise `LimitError` or `PrecisionError`.

    Attributes
    ----------
    name : str
        What the integer is, such as "count".
    support : range
        From the least possible value, if there is one, to where the rest is negligible.
    pmf : sequence of Ball
        `pmf[k]` is the probability of `support[k]`. It goes by position; `probability(k)` goes by value.
    tail : Ball
        Holds the probability of all values outside the support, and lies below `10**-digits`.
    digits : int

    Examples
    --------
    >>> import halfline as hl
    >>> count = hl.TASEP(1).at(2, initial=[5, 3]).count_distribution(digits=5)
    >>> print(count.support[0], count.probability(2), count.pmf[0])
    2 0.13534 0.13534
    """

    name: str
    support: range
    pmf: Probabilities
    tail: Ball
    digits: int
    _source: Source | None
    """What gives this distribution to more digits; None if it takes one value."""

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Stored:
        """Release 0.1.0 stored a tuple of Balls, and the first three moments about the least value."""
        moments = [unwrap(moment) for moment in state.pop("_moments", ())]
        if isinstance(state["pmf"], tuple):
            window = Window(state["support"].start, [unwrap(p) for p in state["pmf"]], Real(0), unwrap(state["tail"]))
            state["pmf"] = Probabilities(Windows(window, state["support"], state["digits"], state["_source"]))
        if moments:
            first, second, third = moments
            cumulants = [first + state["support"].start, second - first * first]
            state["pmf"].windows.cumulants = [*cumulants, third - first * (cumulants[1] * 3 + first * first)]
        return super()._from_state(state)

    def probability(self, k: Any, *, digits: int | None = None) -> Any:
        """The probability of the value `k`, inside the support or not.

        Parameters
        ----------
        k : number or array of numbers
            A number that is no integer has probability 0.
        digits : int, optional

        Returns
        -------
        Ball, or an array of Balls of the shape of `k`

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(10).count_distribution().probability(15, digits=3))
        7.88e-34
        """
        return self._probabilities(lookup.equal_to, k, digits)

    def cdf(self, k: Any, *, digits: int | None = None) -> Any:
        """The probability of a value of at most `k`, to its own digits however small it is.

        Parameters
        ----------
        k : number or array of numbers
            Infinities are allowed.
        digits : int, optional

        Returns
        -------
        Ball, or an array of Balls of the shape of `k`

        Examples
        --------
        >>> import halfline as hl
        >>> print(*hl.TASEP(1).at(2).count_distribution(digits=5).cdf([-1, 0, float("inf")]))
        0 0.13534 1
        """
        return self._probabilities(lookup.at_most, k, digits)

    def sf(self, k: Any, *, digits: int | None = None) -> Any:
        """The probability of a value above `k`, to its own digits however small it is.

        Parameters
        ----------
        k : number or array of numbers
            Infinities are allowed.
        digits : int, optional

        Returns
        -------
        Ball, or an array of Balls of the shape of `k`

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(10).count_distribution().sf(14, digits=3))
        7.88e-34
        """
        return self._probabilities(lookup.more_than, k, digits)

    def ppf(self, p: Any) -> Any:
        """The quantile: the least value `k` with `cdf(k) ≥ p`, decided for certain.

        Parameters
        ----------
        p : number or array of numbers
            From 0 to 1.

        Returns
        -------
        int, or an array of the shape of `p`
            The levels 0 and 1 give the least and the largest possible value, or an infinity if there is none.

        Raises
        ------
        ValueError
            If a level is outside 0..1.
        PrecisionError
            If `cdf` seems to equal `p` exactly, which no ball can prove.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(1000).count_distribution().ppf([0.01, 0.99]).tolist()
        [252, 271]
        """
        quantiles = lookup.for_each(p, "p", partial(lookup.quantiles, self.pmf.windows))
        if not isinstance(quantiles, np.ndarray):
            return quantiles
        return quantiles.astype(float if any(isinstance(k, float) for k in quantiles.flat) else np.int64)

    def median(self) -> int:
        """The quantile `ppf(1/2)`.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(1000).count_distribution().median()
        262
        """
        return int(self.ppf(Fraction(1, 2)))

    def mean(self, *, digits: int | None = None) -> Ball:
        """The mean, as a Ball.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP("1/2").at(1000).count_distribution().mean())
        254.313712139473
        """
        return self.cumulant(1, digits=digits)

    def var(self, *, digits: int | None = None) -> Ball:
        """The variance, as a Ball.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(3, initial=[1]).position_distribution(1).var(digits=5))  # a Poisson law
        3.0000
        """
        return self.cumulant(2, digits=digits)

    def std(self, *, digits: int | None = None) -> Ball:
        """The standard deviation, as a Ball.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(3, initial=[1]).position_distribution(1).std(digits=5))
        1.7321
        """
        return self._statistic(2, lambda cumulants: cumulants[1].sqrt(), digits)

    def skew(self, *, digits: int | None = None) -> Ball:
        """The skewness, as a Ball: the third cumulant over the variance to the power 3/2.

        Raises
        ------
        ValueError
            If the law takes only one value.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(3, initial=[1]).position_distribution(1).skew(digits=5))
        0.57735
        """
        return self._standardized(3, "skewness", digits)

    def kurtosis(self, *, digits: int | None = None) -> Ball:
        """The excess kurtosis, as a Ball: the fourth cumulant over the square of the variance.

        Raises
        ------
        ValueError
            If the law takes only one value.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(3, initial=[1]).position_distribution(1).kurtosis(digits=5))
        0.33333
        """
        return self._standardized(4, "kurtosis", digits)

    def cumulant(self, order: int, *, digits: int | None = None) -> Ball:
        """A cumulant: the derivative of `cgf` of this order, at 0.

        Parameters
        ----------
        order : int
            1 gives the mean, and 2 the variance.
        digits : int, optional

        Returns
        -------
        Ball
            An odd cumulant of a symmetric law is 0, and comes as a tiny ball around 0.

        Raises
        ------
        ValueError
            If the order is not a positive integer.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(3, initial=[1]).position_distribution(1).cumulant(6, digits=5))
        3.0000
        """
        return self._statistic(arguments.integer(order, "the order", 1), lambda cumulants: cumulants[-1], digits)

    def cgf(self, s: Any, *, digits: int | None = None) -> Any:
        """The cumulant generating function `log E exp(sX)`.

        For `s > 0` the values far outside the support matter, and the law is computed again as deep into its
        tail as the bound needs.

        Parameters
        ----------
        s : number or array of numbers
        digits : int, optional

        Returns
        -------
        Ball, or an array of Balls of the shape of `s`

        Raises
        ------
        LimitError
            If that is too deep.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(100).count_distribution().cgf(10, digits=14))
        417.18330643047
        """
        cgf = partial(statistics.cgf, self.pmf.windows, digits=self._wanted(digits))
        return lookup.for_each(s, "s", lambda rates: [cgf(exact.fraction(rate, "s")) for rate in rates])

    def summary(self) -> dict[str, Ball]:
        """The mean and the variance by name. One that is so small that its digits would cost far more is a bound.

        Examples
        --------
        >>> import halfline as hl
        >>> list(hl.TASEP(1).at(2).count_distribution().summary())
        ['mean', 'variance']
        """
        cumulant = partial(self._statistic, formula=lambda cumulants: cumulants[-1], digits=None, may_vanish=True)
        return {"mean": cumulant(1), "variance": cumulant(2)}

    def to_numpy(self) -> DistributionArrays:
        """The support and the probabilities, as the named pair `(support, pmf)` of arrays.

        A probability becomes 0 if it is below the range of a float, or in a far left tail that is too dear to
        compute. With fewer than 12 digits they are scaled to sum to 1, as NumPy's and SciPy's samplers insist.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(2).count_distribution().to_numpy().pmf[:2].round(3)
        array([0.135, 0.541])
        """
        pmf, _ = self.pmf.arrays()
        support = np.arange(self.support.start, self.support.stop, dtype=np.int64)
        return DistributionArrays(support, pmf / pmf.sum() if self.digits < _SAMPLER_DIGITS else pmf)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` of floats, with the columns `value`, `probability` and `log10_probability`.

        The first two are as in `to_numpy`. The logarithm holds what is too small for a float.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(1000).count_distribution().to_pandas().log10_probability[0].round(2))
        -434.29
        """
        (support, pmf), (_, logarithms) = self.to_numpy(), self.pmf.arrays()
        return tables.frame({"value": support, "probability": pmf, "log10_probability": logarithms})

    def to_scipy(self) -> Any:
        """A frozen SciPy distribution, on floats: `rvs`, `logsf`, `isf`, `interval` and the rest.

        It holds the law as far out as floats reach where that is cheap, and at least down to `10**-digits`. Past
        that its probabilities are 0, and `cdf` and `sf` here give the true ones.

        Raises
        ------
        ImportError
            If SciPy is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> count = hl.TASEP(1).at(1000).count_distribution().to_scipy()
        >>> print(*count.interval(0.98), count.logsf(300).round(3))
        252.0 271.0 -78.904
        """
        from halfline.results.scipy_law import frozen

        window = self.pmf.windows.for_floats()
        return frozen(self.name, window.values.start, *window.arrays(window.values))

    def to_json(self, all_rows: bool = False) -> str:
        """The law with its radii, mean, variance and parameters, as JSON text that `halfline.from_json` reads.

        Parameters
        ----------
        all_rows : bool, optional
            The text is whole, unless tiny probabilities would have to be computed again. Then it holds the rows
            above `10**-digits` and a note that says so, or with this all rows.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.from_json(hl.TASEP(1).at(2).count_distribution().to_json())["quantity"]
        'count'
        """
        law, method, keywords = self._source or (None, self.name.removeprefix("number ").split()[0], {})
        values = self.pmf.written(all_rows)
        members = {"support": values, "pmf": documents.Column(self.pmf.decimals(values), self.digits)}
        note = {"note": text} if (text := self.pmf.note(values)) else {}
        question = {"digits": self.digits} | {name: value for name, value in keywords.items() if value is not None}
        result = members | self.summary() | {"tail": self.tail} | note
        return documents.to_json(law, method.removesuffix("_distribution"), question, result)

    def to_csv(self, all_rows: bool = False, header: str | None = None) -> str:
        """CSV text with a row for each value: the value, its probability's midpoint, and the radius.

        Parameters
        ----------
        all_rows : bool, optional
            As for `to_json`.
        header : str, optional
            The name of the first column. By default it is `name`.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(2).count_distribution().to_csv().split()[0]
        'count,probability,radius'
        """
        values = self.pmf.written(all_rows)
        # Numbers need no quotes, and the search for them would be slow for millions of rows.
        rows = [f"{k},{mid},{rad}\n" for k, (mid, rad) in zip(values, self.pmf.decimals(values), strict=True)]
        return "".join([tables.as_csv([(header or self.name, "probability", "radius")]), *rows])

    def to_string(self, all_rows: bool = False, header: str | None = None) -> str:
        """The table that `print` shows.

        Parameters
        ----------
        all_rows : bool, optional
            Without this, a table of over 2,000 rows leaves out its negligible ends, and its last line says so.
            So does one whose tiny probabilities would have to be computed again.
        header : str, optional
            The name of the first column. By default it is `name`.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at("1/10").count_distribution(digits=3).to_string())
        count  probability
            0  0.905
            1  0.0950
        """
        values = self.pmf.printed(all_rows)
        table = tables.text([header or self.name, *values], ["probability", *self.pmf.texts(values)])
        return f"{table}\n{note}" if (note := self.pmf.note(values)) else table

    def plot(self, ax: "Axes | None" = None, *, limit: bool = False, **style: Any) -> "Axes":
        """Draw the probabilities as bars, or as their outline if they are many.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        limit : bool, optional
            Also draw the limit law of `Law.limit`, as a curve. For a height it is that of its site.
        **style
            Goes to `Axes.bar`. The view is the bulk of the law, but with `log=True` the whole support.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            With `limit`, if no limit law is known.
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(100).count_distribution().plot(log=True).get_yscale()
        'log'
        """
        if arguments.flag(limit, "limit") and self._source is None:
            raise ValueError("a law that takes one value has no limit law to draw")
        curve = variable_of(self._source).limit() if limit and self._source else None
        # A linear axis shows nothing of the tails, so there the first window is enough.
        windows = self.pmf.windows
        window = windows.for_listing(self.support) if plotting.is_logarithmic(ax, style) else windows.first
        return plotting.bars(self.name, window, common(self.support, window.values), ax, style, curve)

    def __repr__(self) -> str:
        return f"<Distribution of the {self.name} on {self.support[0]}..{self.support[-1]}, tail {self.tail}>"

    def __str__(self) -> str:
        return self.to_string()

    def _repr_html_(self) -> str | None:
        try:
            values, summary = self.pmf.windows.bulk, self.summary()
            rows = list(zip(values, self.pmf.texts(values), strict=True))
        except (LimitError, PrecisionError):
            # The notebook then shows `repr`.
            return None
        caption = f"mean {summary['mean']}; variance {summary['variance']}; tail {self.tail}"
        note = self.pmf.note(values, "to_string(all_rows=True)")
        return tables.html((self.name, "probability"), rows, f"{caption}. {note}" if note else caption)

    def _wanted(self, digits: int | None) -> int:
        return self.digits if digits is None else arguments.digits(digits)

    def _probabilities(self, event: Callable[[lookup.Point], lookup.Event], k: Any, digits: int | None) -> Any:
        wanted = self._wanted(digits)
        return lookup.for_each(k, "k", lambda points: lookup.probabilities(self.pmf, [*map(event, points)], wanted))

    def _statistic(self, order: int, formula: statistics.Formula, digits: int | None, may_vanish: bool = False) -> Ball:
        return statistics.of_cumulants(self.pmf.windows, order, formula, self._wanted(digits), may_vanish)

    def _standardized(self, order: int, name: str, digits: int | None) -> Ball:
        if self._source is None:
            raise ValueError(f"a law that takes one value has no {name}")
        return self._statistic(order, lambda cumulants: cumulants[-1] / cumulants[1].sqrt().power(order), digits)


def of_window(name: str, window: Window, least: int | None, digits: int, source: Source | None) -> Distribution:
    """The Distribution whose first window is this one. Without a source it takes one value."""
    support, tail = support_of(window, least, digits)
    pmf = Probabilities(Windows(window, support, digits, source))
    return Distribution(name, support, pmf, rounded(tail, 2) if source else Ball(0, digits=digits), digits, source)


def point_mass(name: str, value: int, digits: int) -> Distribution:
    """The law that takes one value."""
    return of_window(name, Window(value, [unwrap(Ball(1, digits=digits))], Real(0), Real(0)), value, digits, None)
