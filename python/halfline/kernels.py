"""The kernels of de Gier, Mead, Remenik and Wheeler, arXiv:2512.02286.

Each `∮` includes the factor 1/(2πi), and its contour encloses all finite poles.

A site may be a sequence of sites: one such argument gives a list of Balls, two give a list of rows, and the
whole block comes from one sweep of the recurrences. An index may be a sequence in step with its site.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from halfline import _core, limits
from halfline._core import Kernel, Real
from halfline.balls.ball import Ball, rounded
from halfline.balls.precision import Effort, Estimate, refine
from halfline.inputs import arguments
from halfline.inputs.arguments import Point
from halfline.inputs.exact import Number

__all__ = ["Psi", "Q", "U", "Xi", "p", "phi"]

Integers = int | Iterable[int]

_BYTES_PER_BALL = 400
"""Apart from its midpoint, which takes under a byte for each digit."""

# First guesses at the cancellation. The loop corrects them.
_BITS_LOST_PER_TIME = 2.9
"""Q cancels by about e^(2t·max(α, 1)), and 2/ln 2 < 2.9."""
_BITS_LOST_PER_NEGATIVE_INDEX = 4


class _Axis:
    """The rows `(index, site)` along one side of a block."""

    def __init__(self, index: Any, site: Any, least_index: int | None = None, least_site: int | None = None) -> None:
        has_indices, has_sites = arguments.is_many(index), arguments.is_many(site)
        indices = arguments.items(index, "a kernel's argument", "sites") if has_indices else [index]
        sites = arguments.items(site, "a kernel's argument", "sites") if has_sites else [site] * len(indices)
        if not has_indices:
            indices *= len(sites)
        if len(indices) != len(sites):
            raise ValueError("the indices and their sites must be sequences of one length")
        self.is_many = has_indices or has_sites
        self.rows = [
            (arguments.integer(i, "an index", least_index, "particles"), arguments.site(x, least=least_site))
            for i, x in zip(indices, sites, strict=True)
        ]

    def shaped(self, values: Sequence[Any]) -> Any:
        """One value for each row, as a list only if the user gave a sequence."""
        return list(values) if self.is_many else values[0]


def _block(first: _Axis, second: _Axis, digits: int, compute: Callable[[Effort], list[list[Real]]]) -> Any:
    width, digits = len(second.rows), arguments.digits(digits)
    limits.check("memory", len(first.rows) * width * (_BYTES_PER_BALL + digits), "the memory of this block")
    values = refine(
        lambda effort: Estimate([value for row in compute(effort) for value in row]), digits, may_vanish=True
    )
    balls = [rounded(value, digits) for value in values]
    return first.shaped([second.shaped(balls[k * width : (k + 1) * width]) for k in range(len(first.rows))])


def _single_integrals(rows: list[Point], t: Fraction, alpha: Fraction, digits: int) -> list[Ball]:
    """`p` at each row. With α = 0 that is also U and Ξ."""

    def is_zero(place: int) -> bool:
        # The sum of the residues is exact up to its exponentials, so it knows its zeros at any precision.
        (index, site), powers = rows[place], {Fraction(0): 0, Fraction(1): 0, alpha: 0}
        for point, power in ((Fraction(0), index - site), (Fraction(1), -index), (alpha, -1)):
            powers[point] += power
        return _core.residue_sum(t, list(powers.items()), list(powers), 64).is_zero

    digits, least_index = arguments.digits(digits), min((index for index, _ in rows), default=0)
    loss = _BITS_LOST_PER_NEGATIVE_INDEX * max(0, -least_index)
    limits.check("memory", len(rows) * (_BYTES_PER_BALL + digits), "the memory of this block")
    values = refine(lambda effort: Estimate(Kernel(t, alpha, effort.working(loss)).p(rows)), digits, is_zero=is_zero)
    return [rounded(value, digits) for value in values]


def p(i: Integers, x: Integers, *, t: Number, alpha: Number, digits: int = 15) -> Any:
    """`p_i(x) = ∮ f_(i,x)(w) dw` of Theorem 3.2, where `f_(i,x)(w) = w^(i−x) e^(t(w−1)) / ((w−α)(w−1)^i)`.

    Parameters
    ----------
    i, x : int or sequence of int
        The index and the site, of either sign.
    t, alpha : number
        The time and the entry rate.
    digits : int

    Returns
    -------
    Ball, or a list of them if an argument is a sequence

    Examples
    --------
    >>> print(*p(0, [0, 1], t=1, alpha=0, digits=5))
    0.36788 0.36788
    """
    axis, rate = _Axis(i, x), arguments.rate(alpha, "alpha")
    return axis.shaped(_single_integrals(axis.rows, arguments.time(t, alpha=rate), rate, digits))


def Q(i: Integers, j: Integers, x: Integers, y: Integers, *, t: Number, alpha: Number, digits: int = 15) -> Any:
    """`Q_(i,j)(x, y) = α² ∮∮ (u−w)/(1−u−w) · f_(i,x)(w) f_(j,y)(u) dw du` of Theorem 3.2, with the `f` of `p`.

    Parameters
    ----------
    i, j : int or sequence of int
        The indices, from 0.
    x, y : int or sequence of int
        The sites, from 1.
    t, alpha : number
        The time and the entry rate.
    digits : int

    Returns
    -------
    Ball, list of Balls, or list of rows
        As none, one or both of `x` and `y` are sequences.
        An entry that happens to be 0 may come back as a tiny ball around 0.

    Examples
    --------
    >>> print(Q(1, 1, 2, 1, t=2, alpha=0.5, digits=5))
    0.047422
    """
    first, second, rate = _Axis(i, x, 0, 1), _Axis(j, y, 0, 1), arguments.rate(alpha, "alpha")
    time = arguments.time(t, alpha=rate)

    def block(effort: Effort) -> list[list[Real]]:
        if not time or not rate:
            return _core.Matrix.zeros(len(first.rows), len(second.rows)).rows()
        loss = _BITS_LOST_PER_TIME * float(max(rate, Fraction(1)) * time) + len(first.rows) + len(second.rows)
        precision = effort.working(loss)
        return Kernel(time, rate, precision).q_block(first.rows, second.rows).scaled(Real(rate**2, precision)).rows()

    return _block(first, second, digits, block)


def Psi(x: Integers, y: Integers, *, t: Number, alpha: Number, digits: int = 15) -> Any:
    """`Ψ(x, y) = Q_(1,1)(x, y)`, the weight of a pair in a pattern's top row. `Ψ^N_(k,l)` is `Q_(N−k+1, N−l+1)`.

    Parameters
    ----------
    x, y : int or sequence of int
        The sites, from 1.
    t, alpha : number
        The time and the entry rate.
    digits : int

    Returns
    -------
    Ball, list of Balls, or list of rows
        As none, one or both of `x` and `y` are sequences.

    Examples
    --------
    >>> print(*Psi(1, [1, 2, 3], t=2, alpha=0.5, digits=5))
    0 -0.047422 -0.042691
    """
    return Q(1, 1, x, y, t=t, alpha=alpha, digits=digits)


def U(k: Integers, z: Integers, *, t: Number, entered: int = 0, digits: int = 15) -> Any:
    """`U_k(z) = ∮ (w−1)^(n−k) e^(t(w−1)) / w^(z−k+n+1) dw` of Theorem 3.6, around both 0 and 1.

    Parameters
    ----------
    k, z : int or sequence of int
        The index and the distance, of either sign.
    t : number
        The time.
    entered : int
        `n = N − M`, the number of particles that have entered.
    digits : int

    Returns
    -------
    Ball, or a list of them if an argument is a sequence

    Examples
    --------
    >>> print(U(0, 3, t=2))  # e^−2 · 2³/3!
    0.180447044315484
    """
    axis, shift = _Axis(k, z), arguments.count(entered, "entered")
    rows = [(index - shift, site) for index, site in axis.rows]
    return axis.shaped(_single_integrals(rows, arguments.time(t), Fraction(0), digits))


def Xi(
    degree: int,
    x: Integers,
    *,
    t: Number,
    count: int,
    initial: Iterable[int],
    level: int | None = None,
    digits: int = 15,
) -> Any:
    """`Ξ^(i)_(N−k)(x) = (−1)^k ∮ (w−1)^(i−k) e^(t(w−1)) / w^(x−y_k+i−k+1) dw`. Proposition 4.7 has it for `i = N`.

    Parameters
    ----------
    degree : int
        `N − k`, for a label `k` of the start.
    x : int or sequence of int
        The site.
    t : number
        The time.
    count : int
        The final number of particles, `N`.
    initial : iterable of int
        The start `y`.
    level : int, optional
        The row `i` of the pattern. By default it is the top row, `N`.
    digits : int

    Returns
    -------
    Ball, or a list of them if an argument is a sequence

    Raises
    ------
    ValueError
        If the degree belongs to no label of the start.

    Examples
    --------
    >>> print(Xi(0, 7, t=2, count=1, initial=[4]))
    -0.180447044315484
    """
    count, start = arguments.count(count), arguments.configuration(initial, "initial")
    label = count - arguments.count(degree, "degree")
    if not 1 <= label <= len(start) <= count:
        raise ValueError(f"degree must be count − k for a label k in 1..{len(start)}, with count at least {len(start)}")
    axis = _Axis(label - (count if level is None else arguments.label(level, count)), x)
    rows = [(index, site - start[label - 1]) for index, site in axis.rows]
    values = _single_integrals(rows, arguments.time(t), Fraction(0), digits)
    return axis.shaped([-value if label % 2 else value for value in values])


def phi(i: Integers, j: Integers, x: Integers, y: Integers, *, digits: int = 15) -> Any:
    """`φ_(i,j](x, y)` of Section 5.1, which links rows `i` and `j` of a pattern.

    For `i < j` and `x ≤ y` it is `binom(y−x+j−i−1, j−i−1)`. For `i = j` it is the identity, and otherwise 0.

    Parameters
    ----------
    i, j : int or sequence of int
        The rows, from 0.
    x, y : int or sequence of int
        The sites.
    digits : int

    Returns
    -------
    Ball, list of Balls, or list of rows
        As none, one or both of `x` and `y` are sequences.

    Examples
    --------
    >>> print(*phi(1, 4, 2, range(1, 6)))
    0 1 3 6 10
    """
    first, second = _Axis(i, x, 0), _Axis(j, y, 0)

    def block(effort: Effort) -> list[list[Real]]:
        rows = zip(first.rows, _core.phi(first.rows, second.rows, effort.working()).rows(), strict=True)
        return [[value + int(f == g) for g, value in zip(second.rows, row, strict=True)] for f, row in rows]

    return _block(first, second, digits, block)
