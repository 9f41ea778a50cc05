"""The polynomials Φ and Υ of Theorems 5.3 and 5.7. Both are found in the basis θ_d(x) = x(x+1)…(x+d−1)/d!."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, Protocol

import numpy as np

from halfline import limits, progress
from halfline._core import Real
from halfline.balls.ball import Ball, rounded, unwrap
from halfline.balls.complex_ball import ComplexBall, from_parts
from halfline.balls.precision import Effort, Estimate, refine
from halfline.errors import PrecisionError
from halfline.inputs import arguments, exact, foreign
from halfline.laws.point_process import roots
from halfline.laws.starts import Parameters, process_of
from halfline.routes.paper.schutz import Formula, count_rows
from halfline.routes.process import Process
from halfline.storage import Stored

_MOST_BOOST = 8
"""Roots that are not apart at this multiple of the precision are taken to be equal."""

Parts = tuple[Ball | Fraction, ...]
"""A real point has one, and a complex point two."""


class Conditioned(Protocol):
    """What a polynomial needs of its `PointProcess`."""

    @property
    def law(self) -> Parameters: ...

    @property
    def count(self) -> int: ...


@lru_cache(maxsize=4)
def _family(process: Process, count: int, effort: Effort, skew: bool) -> dict[int, list[Real]]:
    """The coefficients in the basis θ of each Φ or of each Υ, by degree."""
    formula, particles = Formula(process, effort, count, 2 * count), len(process.initial)
    if skew:
        # Proposition B.4, for the matrix of q = Q/α²: that changes every second row of R⁻¹ by α².
        size = (count - particles + 1) // 2 * 2
        rows = formula.kernel.q(count_rows(size)[::-1]).inverse_borel().rows()[::-1]
        scales = (Real(1, formula.precision), formula.alpha.power(-2))
        return {k: [c * scales[k % 2] for c in row[::-1][: k + 1]] for k, row in enumerate(rows)}
    # The relations of Theorem 5.7 say that Υ_(N−k) is (−1)^(k+1) times the column of H⁻¹ that belongs to u_k.
    inverse = formula.matrix(count_rows(count), count).inverse()
    rows = inverse.block(range(count + particles - 1, count - 1, -1), range(count)).rows()
    return {count - k: [c * (-1) ** k for c in row[: count - k + 1]] for k, row in enumerate(rows, 1)}


def _in_powers(in_theta: list[Real]) -> list[Real]:
    """The coefficients of 1, x, x², …, by Horner's rule for θ_(d+1) = θ_d·(x + d)/(d + 1)."""
    powers: list[Real] = []
    for degree, coefficient in reversed(list(enumerate(in_theta))):
        scaled = [power / (degree + 1) for power in powers]
        powers = [low + high * degree for low, high in zip([coefficient, *scaled], [*scaled, Real(0)], strict=True)]
    return powers


def _horner(in_theta: list[Real], point: Parts) -> list[Real]:
    """The value at a point by the same rule, in as many parts as the point has."""
    precision = max(coefficient.precision for coefficient in in_theta)
    x, y = (
        unwrap(part).with_precision(precision) if isinstance(part, Ball) else Real(part, precision)
        for part in (*point, Fraction(0))[:2]
    )
    real = imag = Real(0)
    for degree, coefficient in reversed(list(enumerate(in_theta))):
        a, b = (x + degree) / (degree + 1), y / (degree + 1)
        real, imag = real * a - imag * b + coefficient, real * b + imag * a
    return [real, imag][: len(point)]


def _parts(number: Any) -> Parts:
    given = exact.parts(number) or (number,)
    return tuple(part if isinstance(part, Ball) else exact.fraction(part, "x") for part in given)


def _has_radius(point: Parts) -> bool:
    return any(isinstance(part, Ball) and part.rad for part in point)


@dataclass(frozen=True, repr=False)
class Polynomial(Stored):
    """One of the polynomials Φ and Υ of a `PointProcess`. Call it for its values, and print it for its terms.

    Attributes
    ----------
    name : str
        "Phi" or "Upsilon".
    degree : int
        Its degree.
    digits : int
        Those of its values and its coefficients.

    Examples
    --------
    >>> import halfline as hl
    >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
    >>> process.skew_polynomials()[1]
    <Phi_1 of TASEP(alpha='7/10').at(t=2, initial=()).point_process(count=2)>
    >>> print(process.skew_polynomials(digits=6)[1])
    1.25440*x
    """

    process: Conditioned
    name: str
    degree: int
    digits: int

    def _in_theta(self, effort: Effort) -> list[Real]:
        return _family(process_of(self.process.law), self.process.count, effort, self.name == "Phi")[self.degree]

    def _wanted(self, digits: int | None) -> int:
        return self.digits if digits is None else arguments.digits(digits)

    def _values(self, points: list[Parts], digits: int, *, have_radii: bool) -> Iterator[Ball | ComplexBall]:
        """The values at points that share each elimination."""

        def estimate(effort: Effort) -> Estimate:
            in_theta = self._in_theta(effort)
            return Estimate([part for point in progress.steps(points) for part in _horner(in_theta, point)])

        parts = iter(refine(estimate, digits, may_vanish=True, inherent=have_radii) if points else ())
        for point in points:
            is_certified = all(part.certified for part in point if isinstance(part, Ball))
            yield from_parts([next(parts) for _ in point], digits, len(point) == 2, is_certified)

    def __call__(self, x: Any, *, digits: int | None = None) -> Any:
        """The value at a point, with all its digits however the terms cancel.

        Parameters
        ----------
        x : number or array of numbers
            Real or complex. At a ball the result holds the value at each of its points, and may have fewer digits.
        digits : int, optional
            By default those of the polynomial.

        Returns
        -------
        Ball or ComplexBall, or an array of them of the shape of `x`

        Examples
        --------
        >>> import halfline as hl
        >>> phi = hl.TASEP(0.7).at(2).point_process(count=2).skew_polynomials(digits=6)[1]
        >>> print(phi("1/2"), phi(1 + 2j), *phi([1, 2]))
        0.627198 (1.25440+2.50879j) 1.25440 2.50879
        """
        wanted, given = self._wanted(digits), np.empty((), dtype=object)
        if arguments.is_many(x):
            given = foreign.array(x if hasattr(x, "shape") else arguments.items(x, "x", "sites"), "x")
            limits.check("sites", given.size, "the length of x")
        else:
            given[()] = x
        points, values = [_parts(number) for number in given.flat], np.empty(given.size, dtype=object)
        for have_radii in (False, True):
            places = [place for place, point in enumerate(points) if _has_radius(point) == have_radii]
            found = self._values([points[place] for place in places], wanted, have_radii=have_radii)
            for place, value in zip(places, found, strict=True):
                values[place] = value
        return values.reshape(given.shape)[()]

    @cached_property
    def coefficients(self) -> tuple[Ball, ...]:
        """The coefficients of 1, x, x², …, as Balls.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(*process.skew_polynomials(digits=6)[1].coefficients)
        0 1.25440
        """
        found = refine(lambda effort: Estimate(_in_powers(self._in_theta(effort))), self.digits, may_vanish=True)
        return tuple(rounded(coefficient, self.digits) for coefficient in found)

    def roots(self, *, digits: int | None = None) -> list[ComplexBall]:
        """All roots, each certified to lie in its own ball. This needs python-flint.

        Parameters
        ----------
        digits : int, optional
            By default those of the polynomial.

        Returns
        -------
        list of ComplexBall
            As many as the degree, by increasing real part. `root.imag == 0` proves that a root is real.

        Raises
        ------
        PrecisionError
            If two roots other than 0 seem to be equal, which no ball can prove.
        ImportError
            If python-flint is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> phi = hl.TASEP(1).at(100).point_process(count=30).skew_polynomials(digits=6)[28]
        >>> sum(root.imag == 0 for root in phi.roots())
        28
        """
        wanted = self._wanted(digits)

        def estimate(effort: Effort) -> Estimate:
            found = roots.enclosures(_in_powers(self._in_theta(effort)), effort.bits * effort.boost)
            if found is not None:
                return Estimate([part for root in found for part in root])
            if effort.boost > _MOST_BOOST:
                raise PrecisionError(
                    f"the roots of {self.name}_{self.degree} cannot be told apart; one may be multiple"
                )
            return Estimate([Real(0).widened(Real(1))])

        parts = [rounded(part, wanted) for part in refine(estimate, wanted, may_vanish=True)]
        return sorted(map(ComplexBall, parts[::2], parts[1::2]), key=lambda root: (root.real.mid, root.imag.mid))

    def __str__(self) -> str:
        terms = [
            f"{coefficient}{'' if power == 0 else '*x' if power == 1 else f'*x**{power}'}"
            for power, coefficient in enumerate(self.coefficients)
            if coefficient != 0
        ]
        return " + ".join(reversed(terms)).replace(" + -", " - ") or "0"

    def __repr__(self) -> str:
        return f"<{self.name}_{self.degree} of {self.process!r}>"
