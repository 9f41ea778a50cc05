"""Several sites at once: the occupation of a few, and the covariance of two heights.

Both are sums over the labels that can be near each site. docs/theory/heights.md bounds the terms that are left out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from halfline import _core, limits
from halfline._core import Kernel, Real
from halfline.balls.ball import Ball
from halfline.balls.precision import Effort, certify, total
from halfline.results.tabulation import poisson_cutoff
from halfline.routes import costs
from halfline.routes.pfaffian import exceedances, heights, losses, rates
from halfline.routes.pfaffian.bonds import Bond, first_true, poisson_tail
from halfline.routes.pfaffian.exceedances import Exceedances
from halfline.routes.process import Process
from halfline.routes.questions import HeightCovariance, Occupation

States = Sequence[tuple[int, int]]
"""Pairs of a site and its state, by increasing site."""

_SPARE_DEPTH = 24
"""Bits by which the windows go below the accuracy aimed for. The bounds of what they leave out have large factors."""

_RAREST_COVARIANCE = 1000
"""Where a particle arrives at a site with a probability below 2 to minus this, the covariance counts as 0."""

_BYTES_PER_EVENT = 400


@dataclass(frozen=True)
class _Window:
    """The levels of a bond that are neither nearly sure nor nearly impossible."""

    probabilities: Exceedances
    levels: range

    @property
    def bond(self) -> Bond:
        return self.probabilities.bond

    @property
    def top(self) -> int:
        return self.levels.stop - 1

    def outside(self) -> Real:
        """At least the probability that the crossings are outside `levels.start − 1 .. top`."""
        too_few = 1 - self.probabilities[self.levels.start - 1]
        return (too_few.bound() + self.probabilities[self.levels.stop].bound()).bound()


def _windows(process: Process, sites: Sequence[int], depth: int) -> list[_Window]:
    bonds, windows = [Bond(process, site) for site in sites], []
    requests = [(bond, bond.levels(depth, depth)) for bond in bonds]
    # The joint events cost more than the windows, so they are judged first.
    labels = max(map(exceedances.size, requests))
    _core.admit_pfaffian(2 * labels, Effort(depth, depth).working(losses.nested(process, labels, 0)))
    for bond, found in zip(bonds, exceedances.compute(requests, Effort(depth, depth)), strict=True):
        nearly_sure = sum((1 - value).log2_magnitude < -depth for value in found)
        nearly_impossible = sum(value.log2_magnitude < -depth for value in found)
        windows.append(_Window(Exceedances(bond, found), range(nearly_sure + 1, len(found) - nearly_impossible + 1)))
    return windows


class _Events:
    """A tree of conditions on one label after another, for the initial particles of some ranks and those that enter."""

    def __init__(self, process: Process, ranks: range) -> None:
        costs.check_particles(len(ranks))
        self._process, self._ranks = process, ranks
        self._places = dict[tuple[int | None, int, bool], int]()
        self._labels = list[int]()

    def label(self, bond: Bond, level: int) -> int:
        return self._ranks.stop - bond.behind + level

    def label_of(self, event: int | None) -> int:
        return 0 if event is None else self._labels[event]

    def followed_by(self, event: int | None, site: int, is_exact: bool = False) -> int:
        """The event, with the next label on this site, or on it or beyond."""
        place = self._places.setdefault((event, site, is_exact), len(self._labels))
        if place == len(self._labels):
            self._labels.append(self.label_of(event) + 1)
        return place

    def path(self, event: int | None, site: int, last_label: int) -> Iterator[int | None]:
        """The event, and then the same with ever more labels at the site or beyond."""
        yield event
        for _ in range(self.label_of(event), last_label):
            yield (event := self.followed_by(event, site))

    def probabilities(self, effort: Effort) -> list[Real]:
        process, loss = self._process, losses.nested(self._process, max(self._labels, default=1), 0)
        kernel = Kernel(process.t, 1 - process.alpha, effort.working(loss))
        return _core.event_probabilities(kernel, [(process.particles(self._ranks), list(self._places))])[0]


def _covariance_terms(left: _Window, right: _Window, effort: Effort) -> Iterator[Real]:
    """`P(A and B) − P(A)·P(B)` for the event `A` of each level on the left, and `B` of each on the right."""
    behind, ahead = left.bond.ranks(left.top), right.bond.ranks(right.top)
    are_independent = right.bond.behind - right.top >= behind.stop
    if are_independent or not left.levels or not right.levels:
        return
    events = _Events(left.bond.process, range(min(behind.start, ahead.start), max(behind.stop, ahead.stop)))
    distance, last_label = right.bond.site - left.bond.site, events.label(left.bond, left.top)
    trunk = [*events.path(None, right.bond.site, events.label(right.bond, right.top))]
    branches = {}
    for level in right.levels:
        label = events.label(right.bond, level)
        branches[level] = [*events.path(trunk[label], left.bond.site, min(last_label, label + distance - 1))]
    found = events.probabilities(effort)
    for level, branch in branches.items():
        for left_level in left.levels:
            on_left, on_right = left.probabilities[left_level], right.probabilities[level]
            labels_between = events.label(left.bond, left_level) - events.label(right.bond, level)
            # With as many particles between them as sites, the one on the left has pushed the other there.
            event = branch[max(labels_between, 0)] if labels_between < distance else None
            yield (on_left if event is None else found[event]) - on_left * on_right


def covariance(process: Process, question: HeightCovariance, digits: int) -> Ball:
    sites = question.left, question.right
    rarity = min(max(Bond(process, site).rarity(1) for site in sites), _RAREST_COVARIANCE)

    def compute(effort: Effort) -> Real:
        depth = math.ceil((effort.bits + _SPARE_DEPTH) * effort.boost + rarity)
        left, right = _windows(process, sites, depth)
        # From level `last` on, level m has a probability of at most 2^(1−m), and 2m − 1 terms have it as their larger.
        last = max(poisson_cutoff(process.t, depth), left.top, right.top)
        left_out = (left.outside() + right.outside()) * last**2 + Real(2 * last + 3).shifted(1 - last)
        return total(_covariance_terms(left, right, Effort(depth, depth, effort.boost))).widened(left_out)

    return certify(compute, digits, may_vanish=True)


def _occupation_terms(events: _Events, states: States, labels: Sequence[range]) -> Iterator[tuple[int | None, int]]:
    """Events and their signs. An empty site is one with no condition, less one that has some label on it."""

    def terms(remaining: int, event: int | None, site_ahead: float, sign: int) -> Iterator[tuple[int | None, int]]:
        if not remaining:
            yield event, sign
            return
        (site, state), first_label = states[remaining - 1], events.label_of(event) + 1
        if not state:
            yield from terms(remaining - 1, event, site_ahead, sign)
        # The labels between must fit on the sites between.
        last_label = int(min(labels[remaining - 1].stop - 1, first_label + site_ahead - site - 1))
        for label, before in enumerate(events.path(event, site + 1, last_label - 1), first_label):
            if label in labels[remaining - 1]:
                yield from terms(remaining - 1, events.followed_by(before, site, True), site, sign if state else -sign)

    return terms(len(states), None, math.inf, 1)


def _term_count(states: States, window: int) -> float:
    """At least the number of terms, if this many labels can be on each site."""
    choices = [window, *(min(window, right - left) for (left, _), (right, _) in pairwise(states))]
    log2_terms = sum(map(math.log2, choices)) + sum(not state for _, state in states)
    return float(2 ** min(log2_terms, 200))


def _reach(process: Process, depth: float) -> int:
    """A distance that an influence travels with a probability below `2**-depth`."""
    return first_true(lambda distance: rates.poisson(rates.log(process.t), distance) >= depth, 1)


def _cluster(process: Process, states: States, depth: int, boost: int) -> Real:
    if len(states) == 1:
        ((site, state),) = states
        (density,) = heights.densities(process, [site], Effort(depth, depth))
        return density if state else 1 - density
    # Lemma 16 of docs/theory/tasep-proofs.md: the particles past the cut matter only if that many clocks ring in turn.
    reach = _reach(process, depth)
    process, error = process.cut(states[-1][0] + reach), poisson_tail(process.t, reach)
    windows = _windows(process, [site for site, _ in states], depth)
    terms = _term_count(states, max(len(window.levels) + 1 for window in windows))
    limits.check("memory", terms * _BYTES_PER_EVENT, "the memory for the labels that can be on these sites")
    # A particle on a site is the last that crossed into it, or else the one that started there.
    levels = [range(max(w.levels.start - 1, not w.bond.starts_occupied), w.levels.stop) for w in windows]
    first_rank = min(window.bond.ranks(window.top).start for window in windows)
    last_rank = max(Bond(process, window.bond.site + 1).ranks(window.top + 1).stop for window in windows)
    events = _Events(process, range(first_rank, last_rank))
    labels = [
        range(events.label(window.bond, own.start), events.label(window.bond, own.stop))
        for window, own in zip(windows, levels, strict=True)
    ]
    signed = list(_occupation_terms(events, states, labels))
    found = events.probabilities(Effort(depth, depth, boost))
    value = total((Real(1) if event is None else found[event]) * sign for event, sign in signed)
    # The sum is the probability of the event in which a site counts as empty if its label is outside the window.
    return value.widened(error + total(window.outside() for window in windows))


def occupation(process: Process, question: Occupation, digits: int) -> Ball:
    states = question.states
    rarity = sum(heights.density_rarity(Bond(process, site)) for site, state in states if state and len(states) > 1)

    def compute(effort: Effort) -> Real:
        depth = math.ceil((effort.bits + _SPARE_DEPTH + rarity) * effort.boost)
        # Sites twice the reach apart are independent, unless an influence gets from between them to one of them.
        reach = _reach(process, depth) if process.t else 1
        gaps = [k + 1 for k, ((left, _), (right, _)) in enumerate(pairwise(states)) if right - left > 2 * reach + 2]
        clusters = [states[start:stop] for start, stop in pairwise([0, *gaps, len(states)])]
        value = math.prod((_cluster(process, cluster, depth, effort.boost) for cluster in clusters), start=Real(1))
        return value.widened(poisson_tail(process.t, reach) * (4 * len(gaps)))

    return certify(compute, digits)
