"""The count of ASEP from the empty line, by Newton's series of its generating function (docs/theory/asep-formulas.md).

The errors of that formula are absolute. A tiny probability is therefore the whole law to more bits, and its
neighbours come with it: the last few laws are kept for them. A result never depends on what is kept.
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from halfline import _core, limits, progress
from halfline._core import NewtonSeries, Real
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.balls.precision import GUARD_BITS, MOST_ATTEMPTS, Effort, Estimate, total
from halfline.errors import LimitError, PrecisionError
from halfline.results.tabulation import Table, tabulate
from halfline.routes import costs
from halfline.routes.count_shape import shape_of
from halfline.routes.no_entry import no_entry
from halfline.routes.process import Process
from halfline.routes.questions import COUNT, Between, Question, Transition, WholeLaw
from halfline.routes.route import Route

_MOST_RETRIES = 5
"""How often the working precision is raised at the same sizes. Its first guess is rarely short."""
_LARGEST_ARGUMENT = 2**30
"""Counts and bits are cut to this on their way to the core, which refuses far smaller ones."""
_KEPT_LAWS = 8
_RUNGS_AN_OCTAVE = 4
"""Sizes for one probability are rounded up to the next of these, so that its neighbours ask for the same law."""
_PRICE_OF_NEIGHBOURS = 2
"""The factor by which the work on one probability may grow so that it serves others too."""
_FIXED_COST = 1e6
"""The machine operations that a call spends in Python."""


@dataclass(frozen=True)
class _Counts:
    """The probabilities of 0, 1, 2, … particles, as far as they were computed."""

    probabilities: list[Real]

    def between(self, low: int, high: int | None) -> Real:
        """The probability of `low..high`, which may go past what is known."""
        known = self.probabilities
        if high is None and low <= len(known):
            return 1 - total(known[:low])
        if high is not None and high < len(known):
            return total(known[low : high + 1])
        return total(known[low:]).plus_up_to(1 - total(known))


def _series(process: Process, last: int, bits: int) -> NewtonSeries | None:
    rates = (process.alpha, process.q, process.gamma, process.t)
    return _core.newton_series(rates, min(last, _LARGEST_ARGUMENT), min(bits, _LARGEST_ARGUMENT))


def _work(series: NewtonSeries | None) -> float:
    """The machine operations, which are infinite if they do not fit in memory."""
    return math.inf if series is None or series.memory > limits.get_limits().memory else series.work


def _counts(process: Process, last: int, bits: int) -> _Counts:
    """The law up to `last` particles to within `2**-bits`, or `LimitError` before any work."""
    series = _series(process, last, bits)
    advice = "law.simulate(size) estimates the bulk of the law at any rates"
    if series is None:
        raise LimitError(
            'method="laguerre" would need a matrix past every limit. It grows with the time, with the count, as a '
            f"probability gets smaller, as q nears 1, and with alpha and gamma when they are large; {advice}"
        )
    if costs.is_long(series.work) and _work(series) <= limits.get_limits().work:
        costs.warn('method="laguerre"', series.work, f"fewer digits cost less, and {advice}")
    loss = series.precision - bits - GUARD_BITS
    for _ in range(_MOST_RETRIES):
        precision = Effort(bits, bits).working(loss)
        try:
            probabilities = series.probabilities(precision)
        except LimitError as error:
            raise LimitError(f'method="laguerre" has a matrix of size {series.indices}: {error}. {advice}') from None
        missing_bits = bits + max(value.radius().log2_magnitude for value in probabilities)
        if missing_bits <= 0:
            return _Counts(probabilities)
        # An elimination that ran out of bits stops early, so the radii show only a part of what is missing.
        loss += math.ceil(min(3 * missing_bits + GUARD_BITS, precision))
    raise PrecisionError(f'method="laguerre" found no pivot that differs from 0 at {precision:,} bits')


_kept_counts = lru_cache(_KEPT_LAWS)(_counts)


def _whole_weights(process: Process, effort: Effort) -> Estimate:
    shape = shape_of(process)
    # Spare bits cover the guess of the tail's mass, and the sum of the radii in that mass.
    last = shape.last(effort.truncation + 8)
    while True:
        counts = _counts(process, last, effort.truncation + last.bit_length() + 1)
        rest = counts.between(last + 1, None)
        if rest.log2_magnitude <= -effort.truncation:
            return Estimate(counts.probabilities, rest.bound())
        last += math.ceil(abs(last - shape.mean) / 4) + 2


def _whole_law(process: Process, question: WholeLaw, digits: int) -> Table:
    return tabulate(partial(_whole_weights, process), question.extent, digits, absolute=True)


def _likely_bits(process: Process, low: int, high: int | None, digits: int) -> int:
    """The absolute accuracy that should give this probability its digits."""
    shape = shape_of(process)
    rarity = max(shape.bits_above(low), 0 if high is None else shape.bits_below(high))
    return bits_for(digits) + math.ceil(1.15 * rarity) + 16


def _last_needed(process: Process, low: int, high: int | None, bits: int) -> int:
    """The largest count that matters to the probability of `low..high` at this accuracy."""
    return low - 1 if high is None else min(high, max(low, shape_of(process).last(bits)))


def _rung(size: int) -> int:
    return math.ceil(2 ** (math.ceil(_RUNGS_AN_OCTAVE * math.log2(size)) / _RUNGS_AN_OCTAVE)) if size else 0


def _shared_sizes(process: Process, low: int, high: int | None, bits: int) -> tuple[int, int]:
    """The last count and the bits of a law that gives this probability to within `2**-bits`, and its neighbours."""
    last, bits = (_rung(min(size, _LARGEST_ARGUMENT)) for size in (_last_needed(process, low, high, bits), bits))
    # In the left tail the cost mostly follows the bits alone. One law then serves every count below the mean.
    bulk = _rung(math.ceil(min(shape_of(process).mean, _LARGEST_ARGUMENT)))
    if last < bulk and (wide := _series(process, bulk, bits)) and (narrow := _series(process, last, bits)):
        return bulk if wide.work <= _PRICE_OF_NEIGHBOURS * narrow.work else last, bits
    return last, bits


def _has_closed_form(process: Process, low: int, high: int | None) -> bool:
    """Without exits the series of P(N = 0) ends at once: it is `I_0 − I_1 = exp(−αt)`."""
    return not process.gamma and (low, high) == (0, 0)


def _probability(process: Process, low: int, high: int | None, digits: int) -> Ball:
    if _has_closed_form(process, low, high):
        return no_entry(process, digits)
    goal, bits = bits_for(digits), _likely_bits(process, low, high, digits)
    with progress.task():
        for _ in range(MOST_ATTEMPTS):
            last, bits = _shared_sizes(process, low, high, bits)
            value = _kept_counts(process, last, bits).between(low, high)
            if value.accuracy >= goal:
                return rounded(value, digits)
            is_size_known = value.accuracy > 2
            bits += math.ceil(goal - value.accuracy) + 8 if is_size_known else bits // 2
    raise PrecisionError(f"{digits} digits were not reached in {MOST_ATTEMPTS} attempts")


def _ends(question: Question[Any]) -> tuple[int, int | None]:
    """The least and the largest count of an event. The only configuration that gets here is the empty one."""
    return (question.low or 0, question.high) if isinstance(question, Between) else (0, 0)


def _event(process: Process, question: Between | Transition, digits: int) -> Ball:
    return _probability(process, *_ends(question), digits)


def _obstacle(process: Process, question: Question[Any]) -> str | None:
    is_of_count = isinstance(question, Between | WholeLaw) and question.variable == COUNT
    if not is_of_count and question != Transition(()):
        return "gives only the law of the number of particles"
    if not process.starts_empty:
        return "needs the empty start"
    return "needs q < 1" if process.q >= 1 else None


def _cost(process: Process, question: Question[Any], digits: int) -> float:
    if process.is_tasep:
        # TASEP's own routes give every probability its digits at once, which spares the later sharpening.
        return math.inf
    if isinstance(question, WholeLaw):
        bits = 2 * bits_for(digits) + 8
        return _FIXED_COST + _work(_series(process, shape_of(process).last(bits), bits))
    low, high = _ends(question)
    if _has_closed_form(process, low, high):
        return 0
    bits = _likely_bits(process, low, high, digits)
    return _FIXED_COST + _work(_series(process, *_shared_sizes(process, low, high, bits)))


ROUTE = Route("laguerre", _obstacle, _cost, {WholeLaw: _whole_law, Between: _event, Transition: _event})
