"""The polynomials Φ and Υ of Theorems 5.3 and 5.7. Both are found in the basis θ_d(x) = x(x+1)…(x+d−1)/d!."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Protocol

from halfline._core import Real
from halfline.balls.ball import Ball, rounded
from halfline.balls.precision import Effort, Estimate, certify, refine
from halfline.inputs import arguments, exact
from halfline.laws.starts import Parameters, process_of
from halfline.routes.pfaffian.schutz import Formula, count_rows
from halfline.routes.process import Process
from halfline.storage import Stored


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


@dataclass(frozen=True, repr=False)
class Polynomial(Stored):
    """One of the polynomials Φ and Υ of a `PointProcess`.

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
    """

    process: Conditioned
    name: str
    degree: int
    digits: int

    def _in_theta(self, effort: Effort) -> list[Real]:
        return _family(process_of(self.process.law), self.process.count, effort, self.name == "Phi")[self.degree]

    def __call__(self, x: exact.Number, *, digits: int | None = None) -> Ball:
        """The value at a point, with all its digits however the terms cancel.

        Parameters
        ----------
        x : number
            An exact number.
        digits : int, optional
            By default those of the polynomial.

        Returns
        -------
        Ball

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.skew_polynomials()[1]("1/2", digits=6))
        0.627198
        """
        point = exact.fraction(x, "x")

        def horner(effort: Effort) -> Real:
            value = Real(0)
            for degree, coefficient in reversed(list(enumerate(self._in_theta(effort)))):
                value = value * ((point + degree) / (degree + 1)) + coefficient
            return value

        return certify(horner, self.digits if digits is None else arguments.digits(digits), may_vanish=True)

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

        def expanded(effort: Effort) -> Estimate:
            powers: list[Real] = []
            for degree, coefficient in reversed(list(enumerate(self._in_theta(effort)))):
                scaled = [power * Fraction(1, degree + 1) for power in powers]
                powers = [
                    low + high * degree for low, high in zip([coefficient, *scaled], [*scaled, Real(0)], strict=True)
                ]
            return Estimate(powers)

        return tuple(rounded(value, self.digits) for value in refine(expanded, self.digits, may_vanish=True))

    def __repr__(self) -> str:
        return f"<{self.name}_{self.degree} of {self.process!r}>"
