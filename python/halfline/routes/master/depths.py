"""Guesses at `-log2` of a probability, which err on the low side. They save passes, and no bound rests on them."""

import math
from collections.abc import Sequence
from fractions import Fraction

from halfline.inputs import exact
from halfline.routes.master.stretches import bond_rings
from halfline.routes.process import Process

_MOST_TRAVELLERS = 200
"""The journeys of so many particles are summed. An event that needs more is out of reach anyway."""
_LOG2_E = math.log2(math.e)


def _rings(mean: Fraction, count: int) -> float:
    """Of at least so many rings of a clock, by Chernoff's bound."""
    if count <= mean:
        return 0.0
    return count * (math.log2(count) - exact.log2(mean) - _LOG2_E) + float(mean) * _LOG2_E


def _rightward(process: Process, bond: int, particles: int) -> float:
    """Of so many particles crossing a bond to the right, from a start that is not random."""
    behind, depth = process.initially_below(bond), 0.0
    if particles > behind and not process.alpha:
        return math.inf
    for k in range(1, min(particles, _MOST_TRAVELLERS) + 1):
        origin = process.start_of(behind - k) if k <= behind else 1
        depth += _rings(process.t, bond + particles - k - origin)
    return depth


def _leftward(process: Process, bond: int, particles: int) -> float:
    """The same to the left. Only the journey as far as the bond is counted."""
    behind = process.initially_below(bond)
    if process.is_finite and behind + particles > len(process.initial):
        return math.inf
    origins = (process.start_of(behind + k) for k in range(min(particles, _MOST_TRAVELLERS)))
    return sum(_rings(process.q * process.t, origin - max(bond - 1, 1)) for origin in origins)


def _stalled(process: Process, entries: int) -> float:
    """Of no more than so many entries, if nothing exits and the drift is to the right."""
    if process.gamma or process.q >= 1 or not process.alpha:
        return 0.0
    # The boundary stays idle, or a particle stays on it against the drift, for all the time that the entries leave.
    idle_time = process.t - 4 * entries / min(process.alpha, 1 - process.q)
    rate = min(process.alpha, Fraction((1 - math.sqrt(process.q)) ** 2))
    return float(max(idle_time, Fraction(0)) * rate) * _LOG2_E


def _finite(depth: float) -> float:
    return depth if depth < math.inf else 0.0


def of_height(process: Process, site: int, low: int | None, high: int | None) -> float:
    """Of a height between these ends."""
    if process.bernoulli is not None:
        return 0.0
    at_start = len(process.initial) - process.initially_below(site)
    if low is not None and low > at_start:
        return _finite(_rightward(process, site, low - at_start))
    if high is not None and high < at_start:
        return _finite(_leftward(process, site, at_start - high))
    return _stalled(process, high - at_start) if site == 1 and high is not None else 0.0


def of_position(process: Process, label: int, low: int | None, high: int | None) -> float:
    """Of a particle between these sites."""
    far_enough = of_height(process, low, label, None) if low else 0.0
    return far_enough if high is None else max(far_enough, of_height(process, high + 1, None, label - 1))


def of_floors(process: Process, floors: Sequence[int]) -> float:
    """Of each label at its floor or beyond."""
    return max(of_position(process, label, floors[label - 1], None) for label in (1, len(floors)))


def of_occupied(process: Process, site: int) -> float:
    """Of a particle on a site."""
    if process.bernoulli is not None or process.initially_below(site + 1) > process.initially_below(site):
        return 0.0
    return _finite(min(_rightward(process, site, 1), _leftward(process, site + 1, 1)))


def of_meeting(process: Process, left: int, right: int) -> float:
    """Of a covariance of two heights. Unless the start is random, some bond must have reached both of theirs."""
    return 0.0 if process.bernoulli is not None else _rings(2 * bond_rings(process), right - left)


def of_rarest_move(process: Process) -> float:
    """Of one ring of the slowest clock, or of the rarer state of a site in a Bernoulli start."""
    chances = [rate * process.t for rate in (Fraction(1), process.q, process.alpha, process.gamma) if rate]
    if process.bernoulli is not None:
        chances += [process.bernoulli, 1 - process.bernoulli]
    return max(0.0, -exact.log2(min(chances)))
