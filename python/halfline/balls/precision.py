"""The precision loop, for the formulas that the package puts together. The crate's `precision` judges each attempt.

A computation is a function from an `Effort` to an `Estimate`. Every estimate is an enclosure whatever the effort, so
nothing here can make a result wrong: it only decides how long a call takes.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from halfline import _core, progress
from halfline._core import Real
from halfline.balls.ball import Ball, bits_for, digits_for, rounded
from halfline.errors import PrecisionError

_UNBOUNDED_BOOST = 4
"""If a result still has no bound at this multiple of the precision, the radii of its inputs are taken as the cause."""

_MOST_STALLS = 4
"""If the radii stay as they are through more raises of the precision in a row, something else is their cause."""

_SPARE_TRUNCATION_BITS = 4
_MOST_TRUNCATION = 2**30


@dataclass(frozen=True)
class Effort:
    """How hard one attempt tries."""

    bits: int
    """The relative accuracy to aim for."""
    truncation: int
    """Sums are cut where what is left is about `2**-truncation`."""
    boost: int = 1
    """Doubled after each attempt that had no right bit, and so showed nothing of the loss."""
    attempt: int = 1

    def working(self, loss: float = 0) -> int:
        """The working precision for a computation that is expected to lose this many bits."""
        return _core.working_precision(self, loss)

    @property
    def digits(self) -> int:
        """The digits to ask of a result that this attempt builds on."""
        return digits_for(self.bits) * self.boost


@dataclass(frozen=True)
class Estimate:
    """Each true value lies in its ball, or above it by at most `neglected`."""

    values: Sequence[Real]
    neglected: Real = field(default_factory=lambda: Real(0))
    scale: float | None = None
    """`log2` of a size to which all accuracies are relative, such as the modulus for the parts of a complex number.
    By default each value is held against its own size."""

    def enclosures(self) -> list[Real]:
        """Balls that hold the true values."""
        return [value.plus_up_to(self.neglected) for value in self.values]


def of_number(real: Real, imag: Real | None) -> Estimate:
    """The estimate for one of the core's real or complex numbers."""
    if imag is None:
        return Estimate([real])
    log2_sizes = [part.midpoint().log2_magnitude for part in (real, imag) if part.accuracy > 2 and part.sign]
    return Estimate([real, imag], scale=max(log2_sizes, default=None))


def _with_known_zeros(estimate: Estimate, is_zero: Callable[[int], bool]) -> Estimate:
    """The estimate with an exact 0 for each value that has no digit because it is 0."""

    def has_no_digit(value: Real) -> bool:
        is_small_enough = estimate.scale is not None and value.radius().log2_magnitude <= estimate.scale - 2
        return value.accuracy < 2 and not is_small_enough

    values = [Real(0) if has_no_digit(value) and is_zero(k) else value for k, value in enumerate(estimate.values)]
    return replace(estimate, values=values)


def _has_stalled(log2_widest: float, log2_widest_before: float, effort: Effort) -> bool:
    """Whether more precision has failed to halve the widest radius."""
    if log2_widest == math.inf:
        return effort.boost >= _UNBOUNDED_BOOST
    return log2_widest > log2_widest_before - 1


def refine(
    compute: Callable[[Effort], Estimate],
    digits: int,
    *,
    truncation: float | None = None,
    is_zero: Callable[[int], bool] | None = None,
    may_vanish: bool = False,
    inherent: bool = False,
) -> list[Real]:
    """Enclosures of the values that `compute` estimates, to this many digits.

    Parameters
    ----------
    truncation
        The `Effort.truncation` of the first attempt. By default it suits values near 1.
    is_zero
        Decides exactly whether the value of this index is 0, which no ball can prove.
    may_vanish
        A value may be 0 with no way to decide it. A tiny ball around 0 is then accepted.
    inherent
        The inputs have radii. The loop then also ends when those of the results stop shrinking.
    """
    bits, log2_widest, stalls = bits_for(digits), math.inf, 0
    first = effort = Effort(bits, math.ceil(min(truncation or bits + 2 * _SPARE_TRUNCATION_BITS, _MOST_TRUNCATION)))
    is_zero = is_zero and cache(is_zero)
    with progress.task():
        while True:
            estimate = _with_known_zeros(compute(effort), is_zero) if is_zero else compute(effort)
            harder = _core.next_effort(first, effort, estimate, may_vanish)
            log2_widest_before = log2_widest
            log2_widest = max((value.radius().log2_magnitude for value in estimate.values), default=0)
            has_stalled = _has_stalled(log2_widest, log2_widest_before, effort)
            if harder is None or (inherent and has_stalled):
                return estimate.enclosures()
            stalls = stalls + 1 if has_stalled and harder[0] > effort.bits else 0
            if stalls > _MOST_STALLS:
                raise PrecisionError(f"{digits} digits were not reached: more working precision does not help")
            effort = Effort(*harder)


def certify(compute: Callable[[Effort], Real], digits: int, *, may_vanish: bool = False) -> Ball:
    """One value that needs no truncation, as a Ball."""
    return rounded(refine(lambda effort: Estimate([compute(effort)]), digits, may_vanish=may_vanish)[0], digits)


def total(values: Iterable[Real]) -> Real:
    """The sum, which is exactly 0 for no values."""
    return sum(values, Real(0))
