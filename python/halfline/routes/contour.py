"""Theorem 2.2 by the trapezoid rule on one circle, with a proved error bound (docs/theory/asep-formulas.md)."""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, zip_longest
from typing import Any

from halfline import _core
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.balls.precision import Effort, Estimate, refine
from halfline.errors import LimitError
from halfline.inputs import exact
from halfline.inputs.arguments import Sites
from halfline.routes.no_entry import no_entry
from halfline.routes.process import Process
from halfline.routes.questions import Question, Transition
from halfline.routes.route import Route, never_cheapest

_MOST_BITS, _MOST_PARTICLES = 2**30, 32
"""The guesses look no further than this. The core refuses far less."""


def _jump_bits(process: Process, distance: int) -> float:
    """About `-log2` of the chance that a free particle has the time for so many jumps, to the right if positive."""
    mean, jumps = process.t * (1 if distance > 0 else process.q), abs(distance)
    return 0.0 if jumps <= mean else math.lgamma(jumps + 1) / math.log(2) - jumps * exact.log2(mean)


def _likely_bits(process: Process, x: Sites) -> float:
    """About `-log2` of the probability, or somewhat more. It only saves a second attempt."""

    def mean_of(rate: Fraction) -> float:
        return float(min(rate * process.t, Fraction(_MOST_BITS)))

    distances = [site - start for site, start in zip_longest(x, process.initial, fillvalue=0)]
    right, left = mean_of(Fraction(1)), mean_of(process.q)
    # A free particle stays near its start with a probability that falls at the rate (1 − √q)².
    staying = (math.sqrt(right) - math.sqrt(left)) ** 2 / math.log(2) + math.log2(1 + right + left)
    moving = sum(max(_jump_bits(process, distance), 0) + staying for distance in distances)
    entered = len(x) - len(process.initial)
    entering = mean_of(process.alpha) / math.log(2) + (entered and entered * max(-exact.log2(process.alpha), 0))
    # Two particles that end close together, after long journeys, have been in each other's way.
    pairs = combinations(islice(zip(x, distances, strict=True), _MOST_PARTICLES), 2)
    crowding = sum(math.log2(1 + (abs(far) + abs(near) + right) / (a - b)) for (a, far), (b, near) in pairs)
    return moving + entering + crowding


def _estimate(process: Process, x: Sites, digits: int, effort: Effort) -> Estimate:
    transition = (x, process.initial, process.t, process.alpha, process.q)
    try:
        nodes, radius, error, precision = _core.contour_circle(transition, min(effort.truncation, _MOST_BITS))
        total = _core.contour_sum(transition, nodes, radius, effort.working(max(precision - bits_for(digits), 0)))
    except LimitError as refusal:
        raise LimitError(f'the contour needs too many nodes: {refusal}. method="master" is usually cheaper') from None
    return Estimate([total - error.bound()], error.bound() * 2)


def _transition(process: Process, question: Transition, digits: int) -> Ball:
    if not question.sites:
        return no_entry(process, digits)
    truncation = bits_for(digits) + _likely_bits(process, question.sites) + 2
    (value,) = refine(partial(_estimate, process, question.sites, digits), digits, truncation=truncation)
    return rounded(value, digits)


def _obstacle(process: Process, question: Question[Any]) -> str | None:
    if not isinstance(question, Transition):
        return "gives only transition probabilities"
    if process.gamma:
        return "needs gamma = 0"
    return "needs q > 0 and q other than 1" if process.q in (0, 1) else None


ROUTE = Route("contour", _obstacle, never_cheapest, {Transition: _transition})
