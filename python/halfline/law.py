"""The law of the configuration at one time. Each method checks its arguments, decides what is sure or
impossible, and hands the rest to a route."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from halfline import arguments, limits, progress
from halfline._core import Observable, Real
from halfline.arguments import Sites
from halfline.ball import Ball, bits_for
from halfline.distribution import Distribution, Extent, point_mass, tabulate
from halfline.exact import Number, literal
from halfline.point_process import PointProcess
from halfline.precision import Effort, certify, refine
from halfline.process import Process
from halfline.profiles import Profile, Trajectory
from halfline.routes import contour, counts, estimates, fredholm, heights, master, positions, schutz
from halfline.routes.choice import choose
from halfline.storage import Stored

if TYPE_CHECKING:
    from halfline.models import ASEP

DENSITY_BAND_BITS = 14
"""Sites whose densities are within this many bits of each other share one truncation."""


@dataclass(frozen=True, init=False, repr=False)
class Law(Stored):
    """What `model.at(t, initial)` gives. Label 1 is the rightmost particle, and one that is absent is at 0.

    Every Ball holds the true value, with `rad <= 10**-digits * abs(mid)`. `method` is "auto", "pfaffian",
    "fredholm", "contour" or "master".
    """

    model: "ASEP"
    t: Fraction
    initial: Sites

    def __init__(self, model: "ASEP", t: Number, initial: Iterable[int] = ()) -> None:
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "t", arguments.time(t, alpha=model.alpha, q=model.q, gamma=model.gamma))
        object.__setattr__(self, "initial", arguments.configuration(initial, "initial"))

    def __repr__(self) -> str:
        return f"{self.model!r}.at(t={literal(self.t)}, initial={self.initial})"

    @property
    def _process(self) -> Process:
        return Process(self.model.alpha, self.model.q, self.model.gamma, self.t, self.initial)

    def probability(self, x: Iterable[int], *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability that the occupied sites are exactly `x`."""
        process, sites, digits = self._process, arguments.configuration(x, "x"), arguments.digits(digits)
        route = choose(method, process, transition=True)
        if process.is_still or not process.reaches(sites):
            return Ball(int(process.reaches(sites)), digits=digits)
        if route == "pfaffian":
            return certify(partial(schutz.probability, process, sites), digits)
        if route == "contour":
            return Ball._rounded(refine(partial(contour.probability, process, sites), digits)[0], digits, False)
        return master.piloted(partial(master.solve, process, Observable.configuration(sites)), digits)

    def count_probability(self, count: int, *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability of exactly `count` particles."""
        choose(method, self._process)
        return self.survival({}, count=arguments.count(count), digits=digits, method=method)

    def survival(
        self,
        above: Mapping[int, int],
        *,
        count: int | None = None,
        given_count: int | None = None,
        digits: int = 15,
        method: str = "auto",
    ) -> Ball:
        """The probability that `X(label) > site` for each item of `above`.

        With `count`, and that there are so many particles. With `given_count`, given that there are.
        """
        if count is not None and given_count is not None:
            raise ValueError("give count or given_count, not both")
        process, digits, given = self._process, arguments.digits(digits), self._condition(given_count)
        fixed = given if count is None else arguments.count(count)
        thresholds, route = arguments.thresholds(above, given), choose(method, process, fixed_count=fixed is not None)
        floors = process.floors(thresholds, fixed) if fixed is None or process.allows(fixed) else None
        if floors is None or (not floors and (count is None or process.fewest == process.most)):
            return Ball(int(floors is not None), digits=digits)
        if route == "master":
            return master.piloted(partial(master.survival, process, floors, fixed, given is not None), digits)
        if fixed is None:
            depth = estimates.density_bits(process, floors[0]) + 16
            value = refine(partial(counts.survival, process, floors), digits, truncation=bits_for(digits) + depth)
            return Ball._rounded(value[0], digits)

        def compute(effort: Effort) -> Real:
            if route == "fredholm":
                gaps = {label: site for label, site in thresholds.items() if label <= len(floors) and site > 0}
                share = fredholm.gap_probability(process, fixed, gaps, effort)
                return share if count is None else share * schutz.survival(process, (), fixed, effort)
            joint = schutz.survival(process, floors, fixed, effort)
            return joint / schutz.survival(process, (), fixed, effort) if count is None else joint

        return certify(compute, digits)

    def count_distribution(self, *, digits: int = 15, method: str = "auto") -> Distribution:
        """The law of the number of particles."""
        process, digits, route = self._process, arguments.digits(digits), choose(method, self._process)
        extent = Extent(process.fewest, process.most, len(self.initial), process.alpha * self.t)
        if extent.first == extent.last:
            return point_mass("count", extent.first, digits)
        source = (self, "count_distribution", {"method": method})
        if route == "pfaffian":
            return tabulate("count", partial(counts.weights, process), extent, digits, source)
        weights = partial(master.weights, process, Observable.count(), extent.first, False)
        return tabulate("count", weights, extent, digits, source, bits_for(digits))

    def position_distribution(
        self, label: int, given_count: int | None = None, *, digits: int = 15, method: str = "auto"
    ) -> Distribution:
        """The law of one particle's site, given the number of particles or not."""
        process, digits, given = self._process, arguments.digits(digits), self._condition(given_count)
        label, route = arguments.label(label, given), choose(method, process)
        name, first = f"position of particle {label}", process.lowest(label, given)
        if process.is_still or (process.most is not None and label > process.most):
            return point_mass(name, first, digits)
        given = process.most if process.fewest == process.most else given
        rarity = 0.0 if given is None else 1 - self.count_probability(given, digits=1, method=route)._value.size
        extent = Extent(first, None, max(self.initial, default=1), self.t, rarity)
        source = (self, "position_distribution", {"label": label, "given_count": given, "method": method})
        if route == "master":
            weights = partial(master.weights, process, Observable.position(label, given), first, given is not None)
            return tabulate(name, weights, extent, digits, source, bits_for(digits) + rarity)
        depth = 0 if given is not None else max(bits_for(digits), estimates.stalling_bits(process))
        return tabulate(name, partial(positions.weights, process, label, given), extent, digits, source, depth)

    def height_distribution(self, site: int, *, digits: int = 15, method: str = "auto") -> Distribution:
        """The law of the number of particles at `site` or beyond."""
        process, digits, site = self._process, arguments.digits(digits), arguments.site(site, "site")
        name, route = f"height at site {site}", choose(method, process)
        first = sum(process.lowest(label) >= site for label in range(1, process.fewest + 1))
        if process.is_still or first == process.most:
            return point_mass(name, first, digits)
        extent = Extent(first, process.most, len(self.initial), process.alpha * self.t)
        source = (self, "height_distribution", {"site": site, "method": method})
        if route == "master":
            weights = partial(master.weights, process, Observable.height(site), first, False)
            return tabulate(name, weights, extent, digits, source, bits_for(digits))
        depth = max(bits_for(digits), estimates.stalling_bits(process))
        return tabulate(name, partial(heights.weights, process, site, first), extent, digits, source, depth)

    def density(self, sites: Iterable[int], *, digits: int = 15, method: str = "auto") -> Profile:
        """The probability that each of the sites is occupied."""
        process, digits, route = self._process, arguments.digits(digits), choose(method, self._process)
        asked = tuple(arguments.site(site) for site in arguments.items(sites, "sites", "sites"))
        sure = {site: process.occupation(site) for site in sorted(set(asked))}
        values = {site: Real(state) for site, state in sure.items() if state is not None}
        depths = {site: estimates.density_bits(process, site) for site in sure if site not in values}
        bands = [list(band) for _, band in groupby(depths, lambda site: depths[site] // DENSITY_BAND_BITS)]
        compute = heights.density if route == "pfaffian" else master.density
        with progress.task():
            # The farthest sites cost most, so a limit is met before any other work is done.
            for band in progress.steps(bands[::-1]):
                truncation = bits_for(digits) + max(depths[site] for site in band) + 4
                values |= zip(band, refine(partial(compute, process, band), digits, truncation=truncation), strict=True)
        return Profile(asked, tuple(Ball._rounded(values[site], digits) for site in asked))

    def sample(self, size: int, seed: int | None = None) -> list[Sites]:
        """Configurations drawn from the law by exact simulation. A seed gives the same ones on any threads."""
        return self._simulate(arguments.integer(size, "size", 0), 1, seed)

    def trajectory(self, frames: int = 1000, seed: int | None = None) -> Trajectory:
        """One simulated history, seen at the start and after each of `frames` equal spans of time.

        It ends in the first configuration that `sample` gives for the same seed.
        """
        history = self._simulate(1, arguments.integer(frames, "frames", 1), seed)
        return Trajectory(self.t, (self.initial, *history))

    def point_process(self, count: int) -> PointProcess:
        """TASEP given `count` particles, as a Pfaffian point process on Gelfand–Tsetlin patterns."""
        if not self._process.is_tasep:
            raise ValueError("the point process needs q = 0 and gamma = 0; survival(given_count=) works for every rate")
        self._condition(arguments.count(count))
        return PointProcess(self, arguments.count(count))

    def _condition(self, given_count: Any) -> int | None:
        count = None if given_count is None else arguments.count(given_count, "given_count")
        if count is not None and not (process := self._process).allows(count):
            cause = f"at least {process.fewest}" if count < process.fewest else f"at most {process.most}"
            raise ValueError(f"cannot condition on the impossible count {count}: there are {cause} particles")
        return count

    def _simulate(self, size: int, frames: int, seed: Any) -> list[Sites]:
        entropy = None if seed is None else arguments.integer(seed, "seed", 0)
        limits.check("memory", 100 * size * frames, "the memory of these samples")
        with progress.task():
            key = int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0])
            return self._process.chain.sample(size, frames, key)[0]
