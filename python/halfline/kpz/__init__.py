"""The limit laws, certified: Tracy–Widom, Baik–Rains, the crossovers between them, and the Gaussian.

Each is a `LimitLaw`, with `cdf`, `sf`, `pdf`, `ppf`, `mean`, `var`, `std`, `skew`, `kurtosis`, `plot` and `to_scipy`.
`GOE`, `GUE` and `GSE` are the Tracy–Widom laws on their classical scales, `BAIK_RAINS` is the classical law of that
name, and `GAUSSIAN` has mean 0 and variance 1. `Law.limit` chooses the one that goes with a process.

>>> import halfline as hl
>>> print(hl.kpz.GUE.mean(digits=25), hl.kpz.GOE.sf(20))
-1.771086807411601625988714 1.87590609947703e-28
"""

import math
from fractions import Fraction

from halfline.inputs import exact
from halfline.inputs.exact import Number
from halfline.kpz.families import BaikRains, Crossover, Gaussian, HalfSpace, Maximum, TracyWidom, parameter
from halfline.kpz.limit_law import LimitLaw, clear_cache, core_law

GOE: LimitLaw = TracyWidom(1)
GUE: LimitLaw = TracyWidom(2)
GSE: LimitLaw = TracyWidom(4)
GAUSSIAN: LimitLaw = Gaussian()
BAIK_RAINS: LimitLaw = BaikRains(Fraction(0), Fraction(0))


def empty(w: Number) -> LimitLaw:
    """The limit law from the empty line: that of `(t/4 − entered)/σ`, where `σ = (t/16)^(1/3)`.

    Parameters
    ----------
    w : number or math.inf
        `4σ(α − 1/2)`. At 0 the law is GOE, and at +∞ that of √2 times GSE. Far below 0 it is nearly Gaussian,
        with mean `w²` and variance `2|w|`.

    Returns
    -------
    LimitLaw

    Raises
    ------
    ValueError
        If `w` is NaN, or below −1e100.

    Examples
    --------
    >>> print(empty(0.5).cdf(-1))
    0.734337516238311
    """
    return Crossover("empty", parameter(w, "w"))


def flat(w: Number) -> LimitLaw:
    """The limit law from every second site occupied: that of `(t/4 − entered)/σ`, where `σ = (t/16)^(1/3)`.

    Parameters
    ----------
    w : number or math.inf
        `4σ(α − 1/2)`. At 0 the distribution function is the square of GOE's, and at +∞ it is GUE's.

    Returns
    -------
    LimitLaw

    Raises
    ------
    ValueError
        If `w` is NaN, or below −1e100.

    Examples
    --------
    >>> print(flat(0.5).cdf(-1))
    0.462727742860889
    """
    return Crossover("flat", parameter(w, "w"))


def bernoulli(w: Number, w2: Number) -> LimitLaw:
    """The limit law from a Bernoulli start: that of `(t/4 − entered)/σ`, where `σ = (t/16)^(1/3)`.

    Parameters
    ----------
    w : number or math.inf
        `4σ(α − 1/2)`.
    w2 : number or math.inf
        `4σ(1/2 − density)`. The start is stationary at `w2 = −w`, and at +∞ the law is `empty(w)`.
        The law is symmetric in its two parameters.

    Returns
    -------
    LimitLaw

    Raises
    ------
    ValueError
        If a parameter is NaN, or below −1e100.

    Examples
    --------
    >>> print(bernoulli(0, 0).cdf(0), bernoulli(0.5, -0.5).mean())
    0.517812499709759 0.25
    """
    return Crossover("bernoulli", parameter(w, "w"), parameter(w2, "w2"))


def half_space(u: Number, w: Number, w2: Number = math.inf) -> LimitLaw:
    """The half-space Airy crossover: the limit law of the height at a site of order `t^(2/3)`.

    It is that of `((t − s + 1)²/(4t) − height)/σ` at the site s, where `σ = (t/16)^(1/3)`.

    Its `cdf`, `sf`, `pdf` and `ppf` enclose those of a Fredholm Pfaffian series. That the series is the limit of the
    finite laws is checked and not proved. The bounds of the moments rest on that, and so does the result for a Ball
    with a radius, so those have `certified == False`.

    Parameters
    ----------
    u : number
        The distance `(s − 1)/(8σ²)`. At 0 the law is `empty(w)` or `bernoulli(w, w2)`. As it grows, the law tends to
        `baik_rains(w + u, w2 − u)`, which from the empty line is `flat(w + u)`, and at a fixed `w` is GUE.
    w : number or math.inf
        `4σ(α − 1/2)`.
    w2 : number or math.inf
        `4σ(1/2 − density)` for a Bernoulli start, which is stationary at `w2 = −w`. The empty line has +∞.

    Returns
    -------
    LimitLaw
        Its values are slow for a large `u` with `w2 ≤ −2`, and where `w + w2` is far below 0. A call that would take
        long gives a `CostWarning` or a `LimitError` first.

    Raises
    ------
    ValueError
        If `u` is negative, or a parameter is NaN, or finite and above 1e100 in modulus.

    Examples
    --------
    >>> print(half_space(1, math.inf).cdf(-1), half_space(0.5, -0.5, 0.5).cdf(0))
    0.889053843866770 0.519732543704849
    """
    distance, first, second = exact.fraction(u, "u"), parameter(w, "w"), parameter(w2, "w2")
    if distance == 0:
        return Crossover("empty" if second is None else "bernoulli", first, second)
    return _checked(HalfSpace(distance, first, second))


def baik_rains(w1: Number, w2: Number) -> LimitLaw:
    """The Baik–Rains law: that of a height far from the boundary, where a fan between two densities closes.

    Parameters
    ----------
    w1, w2 : number or math.inf
        The law is symmetric in them. It is stationary at `w2 = −w1`, with the mean `w1²`, and `BAIK_RAINS` if both
        are 0. At `w2 = +∞` it is `flat(w1)`.

    Returns
    -------
    LimitLaw

    Raises
    ------
    ValueError
        If a parameter is NaN, or below −1e100.

    Examples
    --------
    >>> print(baik_rains(0.5, 0.25).cdf(-1), BAIK_RAINS.var(digits=19))
    0.271643571702958 1.150394478259470973
    """
    return BaikRains(parameter(w1, "w1"), parameter(w2, "w2"))


def maximum(first: LimitLaw, second: LimitLaw, *, shift: Number = 0, scale: Number = 1) -> LimitLaw:
    """The law at a shock: that of the larger of X and `shift + scale·Y`, for independent X and Y.

    Its distribution function is `first.cdf(x) * second.cdf((x - shift) / scale)`.

    Parameters
    ----------
    first, second : LimitLaw
        The laws of X and of Y. If one is `GSE` or `half_space`, the result has no moments: they raise `ValueError`.
    shift, scale : number
        The scale is positive.

    Returns
    -------
    LimitLaw

    Raises
    ------
    ValueError
        If the scale is not between 1e-100 and 1e100, or the shift is larger than that.

    Examples
    --------
    >>> print(maximum(GAUSSIAN, GAUSSIAN).mean())
    0.564189583547756
    """
    for name, law in (("first", first), ("second", second)):
        if not isinstance(law, LimitLaw):
            raise TypeError(f"{name} must be a law of halfline.kpz, not {type(law).__name__}")
    return _checked(Maximum(first, second, exact.fraction(shift, "shift"), exact.fraction(scale, "scale")))


def _checked(law: LimitLaw) -> LimitLaw:
    """The law, if the core accepts its parameters."""
    core_law(law)
    return law


__all__ = [
    "BAIK_RAINS",
    "GAUSSIAN",
    "GOE",
    "GSE",
    "GUE",
    "LimitLaw",
    "baik_rains",
    "bernoulli",
    "clear_cache",
    "empty",
    "flat",
    "half_space",
    "maximum",
]
