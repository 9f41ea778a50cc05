"""The Schütz-type Pfaffians of TASEP: Theorems 3.2 and 3.6 and Proposition 3.12, for every start.

                                          ⎡ q   p   u ⎤
    (−1)^(N(N−1)/2) α^(N−M) e^(−αt) · Pf  ⎢     0  −r ⎥      with the middle column only for odd N + M
                                          ⎣         C ⎦

A row `(i, x)` belongs to the i-th particle from the left. Raising `i` by 1 sums over its sites from `x` on.

The *mirrored* matrix has `1 − α` for `α`, and one less for `N` in its columns. With no factor `e^(−αt)` it gives events
on the first particles, whatever the count (the leading-particles theorem of docs/theory/tasep-proofs.md). With one more
row, `(0, 0)`, it gives the formula above (the barred entry lemma there).
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from halfline._core import Kernel, Real, Skew, admit_pfaffian
from halfline.balls.ball import bits_for
from halfline.balls.precision import Effort
from halfline.inputs import arguments, exact
from halfline.inputs.arguments import Point, Sites
from halfline.routes.process import Process

_NO_FURTHER_ENTRY: Point = (0, 0)

_BITS_PER_NAT = 1.45
_CALL_OPERATIONS = 2e5
"""Of the Python around one Pfaffian."""

_LARGE_RATE = Fraction(3, 2)
"""The paper's matrix loses `2.9·(α − 1)·t` more bits, and the mirrored one up to `1.45·t`."""


def rows_at(x: Sites, raised: int = 0) -> list[Point]:
    return [(i + raised, site) for i, site in enumerate(reversed(x), 1)]


def count_rows(count: int) -> list[Point]:
    """The rows of the probability of this count."""
    return rows_at((1,) * count, raised=1)


def stalling_bits(process: Process) -> float:
    """About `-log2` of the least likely value on the left of a law: one particle never moves, or none enters."""
    rate = process.alpha if process.starts_empty and process.alpha < 1 else 1
    return _BITS_PER_NAT * float(rate * process.t) + 8


def _elimination_loss(process: Process, size: int) -> float:
    """About the bits lost in eliminating the rows of this many particles: a fit for t from 0.01 to 2000."""
    log_size, log_t = math.log2(size + 1), max(exact.log2(process.t), -64)
    each = max(2.92 * log_size - 4.4 + 1.3 * max(log_size - log_t, 0), 2.35 * log_t - 3.6, 6)
    return size * each + 24


def _few_entries_bits(process: Process, entered: int) -> float:
    """About `-log2` of the probability that at most `entered` particles enter, at a rate above ½."""
    missing_share = 1 - 4 * entered / float(process.t) if 4 * entered < process.t else 0
    return float(stalling_bits(process) * missing_share**1.5)


def operations(process: Process, size: int, digits: int, more_loss: float = 0) -> float:
    """About the machine operations for one Pfaffian with rows for so many particles, or its refusal."""
    precision = Effort(bits_for(digits), 0).working(_elimination_loss(process, size) + more_loss)
    rows = size + min(size, len(process.initial))
    admit_pfaffian(rows, precision)
    product = 100 + 4 * math.pow(precision / 64, 1.7)
    return _CALL_OPERATIONS + rows**3 / 6 * (8 + precision / 32) + 4 * rows**2 * product


def _prefactor(process: Process, count: int, precision: int) -> Real:
    value = Real(process.alpha, precision).power(count - len(process.initial))
    return -value if count * (count - 1) // 2 % 2 else value


def _matrix(kernel: Kernel, rows: Sequence[Point], initial: Sites, count: int, has_middle_column: bool) -> Skew:
    return kernel.q(rows).bordered(*kernel.border(rows, initial, count, has_middle_column))


class Formula:
    """The paper's formula at one working precision."""

    def __init__(self, process: Process, effort: Effort, size: int, more_loss: float = 0) -> None:
        arguments.time(process.t, alpha=process.alpha)
        rate_loss = 2.9 * max(float((process.alpha - 1) * process.t), 0)
        self._start(
            process, process.alpha, size, effort.working(_elimination_loss(process, size) + rate_loss + more_loss)
        )

    def _start(self, process: Process, pole: Fraction, size: int, precision: int) -> None:
        admit_pfaffian(size, precision)
        self.process, self.precision = process, precision
        self.kernel, self.alpha = Kernel(process.t, pole, precision), Real(process.alpha, precision)

    def prefactor(self, count: int) -> Real:
        return _prefactor(self.process, count, self.precision) * self.process.core.no_entry(self.precision)

    def matrix(self, rows: Sequence[Point], count: int) -> Skew:
        """That of these rows, which come first, and of the columns of this count."""
        initial = self.process.initial
        return _matrix(self.kernel, rows, initial, count, (count + len(initial)) % 2 == 1)

    def value(self, rows: Sequence[Point]) -> Real:
        """The formula with one row for each particle."""
        count, initial = len(rows), self.process.initial
        if count > len(initial):
            return self.prefactor(count) * self.matrix(rows, count).pfaffian()
        # With no entry C is 0, so q drops out and Schütz's determinant is left.
        matrix = Skew.zeros(count).bordered(*self.kernel.border(rows, initial, count, False))
        return self.prefactor(count) * matrix.pfaffian()


class MirroredFormula(Formula):
    """The same values from the mirrored matrix, at a cost that does not grow with α."""

    def __init__(self, process: Process, effort: Effort, size: int, more_loss: float = 0) -> None:
        loss = _elimination_loss(process, size + 1) + _few_entries_bits(process, size - len(process.initial))
        self._start(process, 1 - process.alpha, size, effort.working(loss + more_loss))

    def prefactor(self, count: int) -> Real:
        return _prefactor(self.process, count, self.precision)

    def matrix(self, rows: Sequence[Point], count: int) -> Skew:
        initial = self.process.initial
        return _matrix(self.kernel, [*rows, _NO_FURTHER_ENTRY], initial, count, (count + len(initial)) % 2 == 0)

    def value(self, rows: Sequence[Point]) -> Real:
        return self.prefactor(len(rows)) * self.matrix(rows, len(rows)).pfaffian()


def at_count(process: Process, effort: Effort, count: int, more_loss: float = 0) -> Formula:
    """The form that loses fewer bits. If the count is that of the start, a particle must start on site 1."""
    return (MirroredFormula if process.alpha > _LARGE_RATE else Formula)(process, effort, count, more_loss)


def first_particles(process: Process, rows: Sequence[Point], effort: Effort) -> Real:
    """The leading-particles theorem, with a row for each of the first labels. No initial particle may lack one."""
    labels, initial = len(rows), process.initial
    precision = effort.working(_elimination_loss(process, labels))
    admit_pfaffian(labels + len(initial), precision)
    kernel = Kernel(process.t, 1 - process.alpha, precision)
    if labels > len(initial):
        matrix = _matrix(kernel, rows, initial, labels - 1, (labels + len(initial)) % 2 == 1)
    else:
        matrix = Skew.zeros(labels).bordered(*kernel.border(rows, initial, labels - 1, False))
    return _prefactor(process, labels, precision) * matrix.pfaffian()
