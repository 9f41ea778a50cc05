"""Pfaffian point processes on finite sets: Fredholm Pfaffians, and L-ensembles, plain and conditional."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from halfline import progress
from halfline._core import Entries, Real
from halfline.balls.ball import Ball, unwrap
from halfline.balls.complex_ball import ComplexBall, from_parts
from halfline.errors import PrecisionError
from halfline.inputs import arguments
from halfline.linalg import arrays, certified, floats
from halfline.linalg.arrays import Skew
from halfline.linalg.matrices import Matrix
from halfline.linalg.pfaffians import by_type
from halfline.linalg.sources import Source
from halfline.storage import Stored


def fredholm_pfaffian(
    kernel: Callable[[Any, Any], Any], points: Iterable[Any], *, digits: int | None = None, skew: Skew = "check"
) -> Any:
    """`Pf(J − K)` on a finite set: the chance that a Pfaffian point process with the kernel K has no point there.

    Parameters
    ----------
    kernel : callable
        `kernel(p, q)` is a 2×2 block of numbers or Balls, and minus the transpose of `kernel(q, p)`.
    points : iterable
        The distinct points of the set.
    digits : int, optional
        Asks for a ball with this many certified digits.
    skew : {"check", "average", "upper"}
        As for `pfaffian`, on the matrix of all the blocks.

    Returns
    -------
    number
        A float, an exact number or a ball, as `pfaffian` gives for such entries.

    Raises
    ------
    ValueError
        If a block is not 2×2, the blocks form no skew-symmetric matrix, or a point is repeated.

    Examples
    --------
    >>> from fractions import Fraction
    >>> def kernel(p, q):
    ...     return [[0, Fraction(p == q, 4)], [-Fraction(p == q, 4), 0]]
    >>> fredholm_pfaffian(kernel, ["a", "b"])
    Fraction(9, 16)
    """
    wanted, members = arrays.check_options(digits, skew), arrays.distinct(points, "points")
    source = Source(arrays.from_kernel(kernel, members), skew)
    try:
        # K is held against its own size, before J could hide a mismatch.
        matrix = Matrix(source)
    except ValueError as error:
        raise ValueError(f"the kernel, as a matrix with two rows for each point: {error}") from None
    if wanted is None and (machine_floats := floats.read(source)) is not None:
        difference, starts = -machine_floats.values, np.arange(0, source.size, 2)
        difference[starts, starts + 1] += 1
        difference[starts + 1, starts] -= 1
        return floats.compute(Source(difference, "upper" if skew == "upper" else "average"), "pfaffian")
    # Pf(J − K) is Pf(K − J), with a change of sign for each point.
    with progress.task():
        value = by_type(matrix, matrix.entries.plus_j([-1] * len(members)), wanted)
    return -value if len(members) % 2 else value


class LEnsemble(Stored):
    """The measure `Pf L_(Y ∪ given) / Pf(J + L)` on the subsets Y of `points`, with J on `points` only.

    These are Definitions 4.2 and 4.3 of de Gier, Mead, Remenik and Wheeler, arXiv:2512.02286. The results are Balls, or
    ComplexBalls for a complex L. They have 15 digits, or what the entries allow, unless a method is given `digits`.

    Parameters
    ----------
    matrix : callable or array_like
        L, as a function of two points that gives a 2×2 block, or as the whole skew-symmetric matrix, with two rows for
        each of `points` and then of `given`.
    points : iterable of hashable
        The ground set.
    given : iterable of hashable
        Further points, which every set is conditioned to have.
    skew : {"check", "average", "upper"}
        As for `pfaffian`.

    Raises
    ------
    ValueError
        If L has the wrong shape or is not skew-symmetric, or a point is repeated. The methods raise it if
        `Pf(J + L)` is 0, or for a point outside the ground set.

    Examples
    --------
    >>> ensemble = LEnsemble(lambda p, q: [[0, 3], [-3, 0]] if p == q else [[0, 0], [0, 0]], ["a", "b"])
    >>> print(ensemble.probability(["a"]), ensemble.correlation(["a"]))
    0.1875 0.75
    """

    def __init__(
        self,
        matrix: Callable[[Any, Any], Any] | Any,
        points: Iterable[Hashable],
        given: Iterable[Hashable] = (),
        *,
        skew: Skew = "check",
    ) -> None:
        arrays.check_options(None, skew)
        self.points, self.given = tuple(arrays.distinct(points, "points")), tuple(arrays.distinct(given, "given"))
        everything = arrays.distinct(self.points + self.given, "points and given")
        array = arrays.from_kernel(matrix, everything) if callable(matrix) else arrays.square(matrix)
        if array.shape != (2 * len(everything),) * 2:
            raise ValueError(f"L must have two rows for each of the {len(everything)} points, not shape {array.shape}")
        self._matrix, self._array, self._skew = Matrix(Source(array, skew)), array.copy(), skew
        self._totals: dict[int, Ball | ComplexBall] = {}

    @cached_property
    def _matrix(self) -> Matrix:
        """An unpickled ensemble reads its matrix on first use, so that it opens under any limits."""
        return Matrix(Source(self._array, self._skew))

    @cached_property
    def _with_j(self) -> Entries:
        return self._matrix.entries.plus_j([1] * len(self.points))

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return {point: place for place, point in enumerate(self.points)}

    def _state(self) -> dict[str, Any]:
        return {"matrix": self._array, "points": self.points, "given": self.given, "skew": self._skew}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Stored:
        kept = {"points": state["points"], "given": state["given"], "_array": state["matrix"]}
        return super()._from_state(kept | {"_skew": state.get("skew", "check"), "_totals": {}})

    def _rows(self, points: Iterable[Hashable]) -> set[int]:
        members = arrays.distinct(points, "points")
        if any(point not in self._places for point in members):
            raise ValueError("a point is not one of the ensemble's points")
        return {2 * self._places[point] + half for point in members for half in (0, 1)}

    def _pfaffian(self, entries: Entries, digits: int) -> Ball | ComplexBall:
        return from_parts(certified.pfaffian_parts(entries, digits), digits, self._matrix.is_complex)

    def _normalized_minor(self, entries: Entries, left_out: set[int], digits: int | None) -> Ball | ComplexBall:
        """The Pfaffian without these rows, over `Pf(J + L)`."""
        wanted = None if digits is None else arguments.digits(digits)
        # The quotient has the errors of both Pfaffians, which one more digit covers.
        inner = (wanted or self._matrix.digits) + 1
        if (total := self._totals.get(inner)) is None:
            total = self._pfaffian(self._with_j, inner)
            self._totals = {inner: total}
        if not total:
            raise ValueError("Pf(J + L) is 0, so this L defines no measure")
        minor = self._pfaffian(entries.without(left_out), inner)
        try:
            quotient = minor / total
        except ZeroDivisionError:
            raise PrecisionError("within the entries' radii Pf(J + L) may be 0") from None
        parts = (quotient.real, quotient.imag) if self._matrix.is_complex else (quotient.real,)
        return certified.result(self._matrix, [unwrap(part) for part in parts], wanted)

    def probability(self, points: Iterable[Hashable], *, digits: int | None = None) -> Ball | ComplexBall:
        """The measure of exactly this set.

        Parameters
        ----------
        points : iterable
            Distinct points of the ground set.
        digits : int, optional
            The certified digits of the result.

        Returns
        -------
        Ball or ComplexBall

        Examples
        --------
        >>> print(LEnsemble([[0, 2], [-2, 0]], ["a"]).probability(["a"], digits=5))
        0.66667
        """
        return self._normalized_minor(self._matrix.entries, self._rows(self.points) - self._rows(points), digits)

    def correlation(self, points: Iterable[Hashable], *, digits: int | None = None) -> Ball | ComplexBall:
        """The measure of the sets that have all these points: the Pfaffian of the kernel on them.

        Parameters
        ----------
        points : iterable
            Distinct points of the ground set.
        digits : int, optional
            The certified digits of the result.

        Returns
        -------
        Ball or ComplexBall

        Examples
        --------
        >>> print(LEnsemble([[0, 3], [-3, 0]], ["a"]).correlation(["a"]))
        0.75
        """
        rows = self._rows(points)
        j_elsewhere = self._matrix.entries.plus_j([int(2 * place not in rows) for place in range(len(self.points))])
        return self._normalized_minor(j_elsewhere, set(), digits)

    def gap_probability(self, points: Iterable[Hashable], *, digits: int | None = None) -> Ball | ComplexBall:
        """The measure of the sets that have none of these points.

        Parameters
        ----------
        points : iterable
            Distinct points of the ground set.
        digits : int, optional
            The certified digits of the result.

        Returns
        -------
        Ball or ComplexBall

        Examples
        --------
        >>> print(LEnsemble([[0, 3], [-3, 0]], ["a"]).gap_probability(["a"]))
        0.25
        """
        return self._normalized_minor(self._with_j, self._rows(points), digits)

    def kernel(self, first: Hashable, second: Hashable, *, digits: int | None = None) -> list[list[Ball | ComplexBall]]:
        """A block of the correlation kernel `K = J + (J + L)⁻¹` (Proposition 4.4).

        Parameters
        ----------
        first, second : hashable
            Points of the ground set.
        digits : int, optional
            The certified digits of each entry.

        Returns
        -------
        list of two lists of two balls

        Examples
        --------
        >>> print(LEnsemble([[0, 3], [-3, 0]], ["a"]).kernel("a", "a")[0][1])
        0.75
        """
        wanted = None if digits is None else arguments.digits(digits)

        def entry(i: int, j: int) -> Ball | ComplexBall:
            if i == j:
                return from_parts([Real(0)], wanted or self._matrix.digits, is_complex=False)
            if i > j:
                return -entry(j, i)
            if i ^ 1 == j:
                return self.correlation([first], digits=wanted)
            # Cramer's rule for Pfaffians.
            minor = self._normalized_minor(self._with_j, {i, j}, wanted)
            return -minor if (i + j) % 2 else minor

        return [[entry(i, j) for j in sorted(self._rows([second]))] for i in sorted(self._rows([first]))]
