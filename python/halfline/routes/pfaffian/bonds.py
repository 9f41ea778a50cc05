"""The particles that cross one bond: which of the start matter to them, and how unlikely many crossings are.

The height at a site is its initial value plus the number of particles that have come in from the left. The event that
this is at least some *level* `m` says that the `m`-th particle to the left, which may have yet to enter, has arrived.
From a Bernoulli start the levels count only the particles that enter.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from halfline._core import Real
from halfline.inputs.arguments import Sites
from halfline.routes import costs
from halfline.routes.pfaffian import rates
from halfline.routes.process import Process

_SAMPLED_PARTICLES = 8
"""The estimate of a level's rarity tries this many of the start's particles as the one that holds the others up."""


def poisson_tail(mean: Fraction, least: int) -> Real:
    """Chernoff's bound `e^(−mean) (e·mean/least)^least` of `P(Poisson(mean) ≥ least)`."""
    if least <= mean:
        return Real(1)
    return (Real(mean / least, 128).log() * least + (least - mean)).exp().bound() if mean else Real(0)


def first_true(holds: Callable[[int], bool], start: int) -> int:
    """The first integer from `start` on for which a condition holds that stays true from there."""
    span = 1
    while not holds(start + span - 1):
        span *= 2
    return start + bisect_left(range(start, start + span), True, span // 2, key=holds)


@dataclass(frozen=True)
class Bond:
    """The way into `site`."""

    process: Process
    site: int

    @cached_property
    def behind(self) -> int:
        """The number of initial particles to the left, which is the rank of the first one that is not."""
        return self.process.initially_below(self.site) if self.process.bernoulli is None else 0

    @cached_property
    def base(self) -> int:
        """The height at level 0."""
        return len(self.process.initial) - self.behind if self.process.bernoulli is None else 0

    @cached_property
    def most(self) -> int | None:
        """The highest level that is possible, if there is one."""
        _, largest = self.process.height_range(self.site)
        return None if largest is None else largest - self.base

    @cached_property
    def starts_occupied(self) -> bool:
        return self.process.bernoulli is None and self.process.initially_below(self.site + 1) > self.behind

    def ahead(self, level: int) -> int:
        """How many initial particles are in the way: those with fewer than `level` holes before them (Lemma 15)."""
        process = self.process
        if process.bernoulli is not None:
            return 0
        # On a lattice with holes there is one between any two particles.
        candidates = len(process.initial) - self.behind if process.is_finite else level
        return bisect_left(range(candidates), level, key=lambda j: process.start_of(self.behind + j) - self.site - j)

    def ranks(self, level: int) -> range:
        """Those of the initial particles that matter up to this level."""
        return range(max(self.behind - level, 0), self.behind + self.ahead(level))

    def local_start(self, level: int) -> Sites:
        return self.process.particles(self.ranks(level))

    def own_jumps(self, level: int) -> int:
        """Those that the particle of this level needs, entering aside."""
        return self.site - (self.process.start_of(self.behind - level) if level <= self.behind else 1)

    def _needed_jumps(self, level: int) -> list[tuple[int, int]]:
        """Pairs `(n, k)`, each of which says that the level needs `k` separate sequences of `n` waits of rate 1."""
        entering = max(level - self.behind, 0)
        # The farthest particle in the way must move, and then each one behind it. The last move may be an entry.
        one_after_another = self.ahead(level) + level - (self.site == 1)
        # A particle must pass the site by as many as follow it.
        leading_half = (self.site - 1 + entering // 2, entering - entering // 2)
        initial = (self.own_jumps(1) + level - 1, min(level, self.behind))
        return [(one_after_another, 1), (self.own_jumps(level), 1), leading_half, initial]

    def _sure_factors(self, level: int) -> list[tuple[Fraction, int, int]]:
        """The level's probability is at most the product of `P(Poisson(mean) ≥ n)^k` over these `(mean, n, k)`."""
        t, log_t = self.process.t, rates.log(self.process.t)
        jumps, sequences = max(self._needed_jumps(level), key=lambda pair: pair[1] * rates.poisson(log_t, pair[0]))
        # The waits of the entries are independent of all those.
        return [(t, jumps, sequences), (self.process.alpha * t, level - self.behind, 1)]

    def bound(self, level: int) -> Real:
        """At least the probability of reaching this level."""
        jumps, entries = (poisson_tail(mean, least).power(k) for mean, least, k in self._sure_factors(level))
        return (jumps * entries).bound()

    def step_bound(self, level: int) -> Real:
        """At least the probability of this level given the one before: its particle's own waits are independent."""
        entry = poisson_tail(self.process.alpha * self.process.t, int(level > self.behind))
        return (entry * poisson_tail(self.process.t, self.own_jumps(level))).bound()

    def _sure_bits(self, level: int) -> float:
        return sum(k * rates.poisson(rates.log(mean), least) for mean, least, k in self._sure_factors(level) if k)

    def _entering_bits(self, level: int) -> float:
        process, t = self.process, float(self.process.t)
        rows = level - self.behind
        if rows < 1:
            return 0.0
        columns = rows + self.site - 1
        bits = rates.slow_entry(t, process.alpha, rows, columns)
        if process.bernoulli is not None:
            bits += rates.dense_start(t, process.bernoulli, rows, columns)
        # A quick boundary is worth about one row. The region is the rectangle less a triangle.
        rows -= 2 * process.alpha > 1
        return bits + rates.rectangle(rates.log(process.t), rows, columns - 1) * (1 - rows / (2 * columns))

    def _start_bits(self, level: int) -> float:
        ranks, log_t, bits = self.ranks(level), rates.log(self.process.t), 0.0
        for rank in ranks[:: -max(1, len(ranks) // _SAMPLED_PARTICLES)]:
            followers = rank - (self.behind - level)
            jumps = self.site + followers - self.process.start_of(rank)
            # Followers that have yet to enter skip a triangle of jumps.
            skipped = max(min(jumps - self.site + 1, level - self.behind), 0) ** 2 / 2
            share = 1 - skipped / ((followers + 1) * jumps)
            bits = max(bits, share * rates.rectangle(log_t, followers + (not skipped), jumps))
        return bits

    def rarity(self, level: int) -> float:
        """About `-log2` of the probability of reaching this level."""
        if level < 1:
            return 0.0
        return max(self._sure_bits(level), self._entering_bits(level), self._start_bits(level))

    def levels(self, depth: float, sure_depth: float) -> int:
        """How many levels to compute: up to the first whose probability is about `2**-depth`.

        That one is left out too if it is below `2**-sure_depth` without any computing.
        """
        level = first_true(lambda m: (self.most is not None and m > self.most) or self.rarity(m) >= depth, 1)
        if self.most is not None and level > self.most:
            return self.most
        step_bits = rates.poisson(rates.log(self.process.t), self.own_jumps(level))
        is_surely_negligible = max(self._sure_bits(level), self.rarity(level - 1) + step_bits) >= sure_depth
        costs.check_particles(level)
        return level - is_surely_negligible
