"""TASEP with a given number of particles as a Pfaffian point process (Sections 4 and 5)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from halfline import limits, patterns
from halfline._core import Real
from halfline.balls.ball import Ball, rounded
from halfline.balls.precision import Effort, Estimate, certify, refine
from halfline.inputs import arguments
from halfline.inputs.arguments import Point
from halfline.laws.point_process import l_matrix
from halfline.laws.point_process.polynomials import Polynomial
from halfline.laws.starts import Parameters, process_of
from halfline.linalg.ensembles import LEnsemble
from halfline.routes import fredholm
from halfline.routes.paper.schutz import Formula
from halfline.routes.process import Process
from halfline.storage import Stored


class HalfLineLaw(Parameters, Protocol):
    """What a point process needs of its `Law`."""

    def survival(self, above: Mapping[int, int], *, given_count: int, digits: int, method: str) -> Ball: ...

    def count_probability(self, count: int, *, digits: int = 15, method: str = "auto") -> Ball: ...


@dataclass(frozen=True, repr=False)
class PointProcess(Stored):
    """TASEP with a given number of particles as a Pfaffian point process, as `law.point_process(count)` gives it.

    A point `(label, site)` is an entry in the row `label` of a Gelfand–Tsetlin pattern. The first point of a row is
    that particle's site. From a start that is not empty the measure is signed. A value that is 0 by coincidence comes
    back as a tiny ball around 0.

    Attributes
    ----------
    law : Law
        The law that is conditioned.
    count : int
        The number N of particles. The start has M.

    Examples
    --------
    >>> import halfline as hl
    >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
    >>> print(process.correlation([(1, 3)], digits=6))
    0.329178
    """

    law: HalfLineLaw
    count: int

    def __post_init__(self) -> None:
        if self.count > len(self._process.initial) and not self.law.t:
            raise ValueError(f"cannot condition on the impossible count {self.count}: no particle enters by t = 0")

    def __repr__(self) -> str:
        return f"{self.law!r}.point_process(count={self.count})"

    @property
    def _process(self) -> Process:
        return process_of(self.law)

    def _formula(self, effort: Effort) -> Formula:
        return Formula(self._process, effort, self.count, 4 * self.count)

    def _points(self, points: Iterable[Point]) -> list[Point]:
        return [arguments.point(point, self.count) for point in arguments.items(points, "points", "matrix_size")]

    @property
    def _is_separated(self) -> bool:
        """The paper's condition on the start."""
        return not self._process.initial or self._process.initial[-1] > self.count - len(self._process.initial) + 1

    def _second_vanishes(self, first: Point, second: Point) -> bool:
        """K₂₂ has only the polynomials Φ, differenced `count − label` times; on row 1 they are constants."""
        particles = len(self._process.initial)
        untouched = self.count == particles or (self._is_separated and min(first[0], second[0]) <= particles)
        return untouched or first[0] == second[0] == 1

    def _kernel_rows(self, rows: Sequence[Point], columns: Sequence[Point], digits: int) -> list[list[Ball]]:
        points = sorted({*rows, *columns})
        limits.check("matrix_size", 2 * len(points), "the size of this kernel")
        places = {point: 2 * place for place, point in enumerate(points)}
        halves = [[(point, half) for point in side for half in (0, 1)] for side in (rows, columns)]

        def entries(effort: Effort) -> Estimate:
            formula = self._formula(effort)
            indices = ([places[point] + half for point, half in side] for side in halves)
            block = fredholm.kernel(formula, self.count, points).block(*indices).rows()
            gauge = (formula.alpha.power(2), Real(1), formula.alpha.power(-2))
            return Estimate(
                [
                    Real(0) if r + c == 2 and self._second_vanishes(p, q) else value * gauge[r + c]
                    for (p, r), line in zip(halves[0], block, strict=True)
                    for (q, c), value in zip(halves[1], line, strict=True)
                ]
            )

        balls = [rounded(value, digits) for value in refine(entries, digits, may_vanish=True)]
        return [balls[k * len(halves[1]) : (k + 1) * len(halves[1])] for k in range(len(halves[0]))]

    def kernel(self, first: Point, second: Point, *, digits: int = 15) -> list[list[Ball]]:
        """The correlation kernel between two points, in the paper's normalization.

        Parameters
        ----------
        first, second : (int, int)
            Each is a label and a site.
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        list of list of Ball
            The 2×2 matrix `K(first; second)`.

        Raises
        ------
        ValueError
            If a label is not between 1 and the count.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.kernel((1, 3), (1, 3), digits=6)[0][1])
        0.329178
        """
        return self._kernel_rows(self._points([first]), self._points([second]), arguments.digits(digits))

    def kernel_matrix(self, points: Iterable[Point], *, digits: int = 15) -> list[list[Ball]]:
        """The correlation kernel between all of some points, from one elimination.

        Parameters
        ----------
        points : iterable of (int, int)
            Pairs of a label and a site.
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        list of list of Ball
            A skew matrix with two rows for each point.

        Raises
        ------
        ValueError
            If a label is not between 1 and the count.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> len(process.kernel_matrix([(1, 3), (2, 1)]))
        4
        """
        checked = self._points(points)
        return self._kernel_rows(checked, checked, arguments.digits(digits))

    def correlation(self, points: Iterable[Point], *, digits: int = 15) -> Ball:
        """The measure of the patterns that have all these points, given the count.

        Parameters
        ----------
        points : iterable of (int, int)
            Pairs of a label and a site.
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        Ball
            The Pfaffian of `kernel_matrix(points)`.

        Raises
        ------
        ValueError
            If a label is not between 1 and the count.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.correlation([(1, 3), (2, 1)], digits=6))
        0.243938
        """
        checked, digits = self._points(points), arguments.digits(digits)
        crowded = any(size > label for label, size in Counter(label for label, _ in checked).items())
        # As a Pfaffian with two equal rows, a repeated point gives 0.
        if crowded or len(set(checked)) < len(checked) or any(site <= self.count - label for label, site in checked):
            return Ball(0, digits=digits)
        return certify(
            lambda e: fredholm.kernel(self._formula(e), self.count, checked).pfaffian(), digits, may_vanish=True
        )

    def gap_probability(self, above: Mapping[int, int], *, digits: int = 15) -> Ball:
        """The probability that some particles are all past given sites, given the count, as a Fredholm Pfaffian.

        Parameters
        ----------
        above : mapping of int to int
            `{k: a}` asks for `X(k) > a`, which says that the points `(k, 1), …, (k, a)` are absent.
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        Ball
            `Pf(J − K)` on those points.

        Raises
        ------
        ValueError
            If a label is not between 1 and the count.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.gap_probability({1: 3}, digits=6))
        0.283432
        """
        return self.law.survival(above, given_count=self.count, digits=digits, method="fredholm")

    def weight(self, pattern: Iterable[Iterable[int]], *, digits: int = 15) -> Ball:
        """The weight of a pattern. The weights of all patterns with the left edge `x` sum to `law.probability(x)`.

        Parameters
        ----------
        pattern : iterable of iterable of int
            Its rows, of 1, 2, …, N increasing sites.
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        Ball
            It is 0 if the rows do not interlace.

        Raises
        ------
        ValueError
            If the rows do not have those lengths.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.weight([[3], [1, 4]], digits=6))
        0.0140292
        """
        rows, digits = patterns.triangle(pattern, self.count), arguments.digits(digits)
        if not patterns.interlaces(rows):
            return Ball(0, digits=digits)
        top = [(1, site) for site in (rows[-1] if rows else ())]
        return certify(lambda effort: self._formula(effort).value(top), digits, may_vanish=True)

    def patterns(self, bound: int, left: Iterable[int] | None = None) -> Iterator[patterns.Pattern]:
        """All patterns on some sites.

        Parameters
        ----------
        bound : int
            The largest site.
        left : iterable of int, optional
            Give only the patterns with this left edge, which is a configuration.

        Returns
        -------
        iterator of tuple of tuple of int

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> list(process.patterns(4, left=[3, 1]))
        [((3,), (1, 3)), ((3,), (1, 4))]
        """
        return patterns.generate(self.count, bound, left)

    def skew_polynomials(self, *, digits: int = 15) -> list[Polynomial]:
        """The skew-orthogonal polynomials Φ of the paper's Theorem 5.3, normalized as in its Proposition B.4.

        Parameters
        ----------
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        list of Polynomial
            Those of the degrees 0 to N − M − 1.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.skew_polynomials(digits=6)[1](3))
        3.76319
        """
        return [
            Polynomial(self, "Phi", k, arguments.digits(digits)) for k in range(self.count - len(self._process.initial))
        ]

    def biorthogonal_polynomials(self, *, digits: int = 15) -> list[Polynomial]:
        """The polynomials Υ of the paper's Theorem 5.7.

        Parameters
        ----------
        digits : int
            The significant digits, all of them certified.

        Returns
        -------
        list of Polynomial
            Those of the degrees N − M to N − 1, so none from the empty line.

        Raises
        ------
        ValueError
            If N + M is odd, or an initial site is not past N − M + 1. The paper defines it only otherwise.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2, initial=[5]).point_process(count=3)
        >>> [upsilon.degree for upsilon in process.biorthogonal_polynomials()]
        [2]
        """
        if self._process.initial:
            self._require_paper_conditions("Υ")
        degrees = range(self.count - len(self._process.initial), self.count)
        return [Polynomial(self, "Upsilon", k, arguments.digits(digits)) for k in degrees]

    def l_ensemble(self, bound: int, *, digits: int = 30) -> LEnsemble:
        """The conditional L-ensemble of the paper's Theorems 4.10 and 4.12, cut at a site.

        Parameters
        ----------
        bound : int
            The largest site. The ensemble tends to the point process as it grows.
        digits : int
            Those of the entries of L.

        Returns
        -------
        LEnsemble

        Raises
        ------
        ValueError
            If N + M is odd, or an initial site is not past N − M + 1. The paper defines it only otherwise.

        Examples
        --------
        >>> import halfline as hl
        >>> process = hl.TASEP(0.7).at(2).point_process(count=2)
        >>> print(process.l_ensemble(25).correlation([(1, 3), (2, 1)], digits=6))
        0.243938
        """
        self._require_paper_conditions("L")
        return l_matrix.truncated(self._process, self.count, arguments.site(bound, "bound"), arguments.digits(digits))

    def _require_paper_conditions(self, what: str) -> None:
        particles = len(self._process.initial)
        if (self.count + particles) % 2:
            raise ValueError(
                f"the paper defines {what} only for even N + M, and here N = {self.count}, M = {particles}"
            )
        if not self._is_separated:
            raise ValueError(
                f"the paper defines {what} only if every initial site is past N − M + 1 = {self.count - particles + 1}"
            )
