"""The limit laws of the current, certified: Tracy–Widom, the crossovers between them, and the Gaussian.

Each is a `LimitLaw`, with `cdf`, `sf`, `pdf`, `ppf`, `mean`, `var`, `std`, `skew`, `kurtosis` and `plot`.
`GOE`, `GUE` and `GSE` are the Tracy–Widom laws on their classical scales, and `GAUSSIAN` has mean 0 and variance 1.
`Law.limit` chooses the one that goes with a process.

>>> import halfline as hl
>>> print(hl.kpz.GUE.mean(digits=25), hl.kpz.GOE.sf(20))
-1.771086807411601625988714 1.87590609947703e-28
"""

from halfline.inputs.exact import Number
from halfline.kpz.families import Crossover, Gaussian, TracyWidom, parameter
from halfline.kpz.limit_law import LimitLaw

GOE: LimitLaw = TracyWidom(1)
GUE: LimitLaw = TracyWidom(2)
GSE: LimitLaw = TracyWidom(4)
GAUSSIAN: LimitLaw = Gaussian()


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


__all__ = ["GAUSSIAN", "GOE", "GSE", "GUE", "LimitLaw", "bernoulli", "empty", "flat"]
