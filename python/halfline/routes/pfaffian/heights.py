"""The height at one site, and the density, from the probabilities of the levels."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

from halfline import _core
from halfline._core import Kernel, Real
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.balls.precision import Effort, Estimate, certify, refine, total
from halfline.results.tabulation import Extent, Table, tabulate
from halfline.routes import costs
from halfline.routes.paper import configurations
from halfline.routes.pfaffian import exceedances, losses
from halfline.routes.pfaffian.bonds import Bond
from halfline.routes.pfaffian.exceedances import Exceedances
from halfline.routes.process import Process
from halfline.routes.questions import Density

SPARE_DEPTH = 12
"""Bits by which a truncation goes below what the estimates ask for."""


def _jumps_at_least(process: Process, sites: list[int], precision: int) -> list[Real]:
    """From a Bernoulli start, the probabilities that a particle jumps so often. It does at rate 1 − r (Lemma 12)."""
    assert process.bernoulli is not None
    return Kernel((1 - process.bernoulli) * process.t, 0, precision).p([(1, site) for site in sites])


def _lowest_values(bond: Bond, precision: int) -> tuple[list[Real], Real]:
    """The probabilities of the heights below level 0, which only a Bernoulli start has, and that of all others."""
    process = bond.process
    if process.bernoulli is None:
        return [], Real(1)
    none_behind, *some_behind = _core.left_behind(process.t, process.bernoulli, bond.site, precision)
    return some_behind[::-1], none_behind + _jumps_at_least(process, [bond.site], precision)[0]


def waits_for_entry(bond: Bond) -> bool:
    """Whether the first crossing is an entry into an empty site, so that there is none with probability `e^(−αt)`."""
    return bond.site == 1 and not bond.starts_occupied and bond.process.bernoulli is None


def whole_law(process: Process, site: int, extent: Extent, digits: int) -> Table:
    bond = Bond(process, site)
    left_tail = losses.lagging(process, bond.own_jumps(1))

    def weights(effort: Effort) -> Estimate:
        # The table finds what it lacks as 1 less its sum, so the bulk needs as many bits as the truncation.
        depth = max(effort.truncation, effort.bits + SPARE_DEPTH)
        effort, levels = replace(effort, bits=depth), bond.levels(depth, 2 * depth)
        (found,) = exceedances.compute([(bond, levels)], effort, int(waits_for_entry(bond)), left_tail)
        lowest, from_level_zero = _lowest_values(bond, effort.working(left_tail))
        at_least = [from_level_zero, *found, Exceedances(bond, found)[levels + 1]]
        values = [here - beyond for here, beyond in pairwise(at_least)]
        if waits_for_entry(bond):
            values[0] = process.core.no_entry(effort.working())
        return Estimate(lowest + values)

    return tabulate(weights, extent, digits)


def between(process: Process, site: int, low: int | None, high: int | None, digits: int) -> Ball:
    bond = Bond(process, site)
    first = -math.inf if low is None else low - bond.base
    last = math.inf if high is None else high - bond.base
    least_level = int(max(first, 0))
    costs.check_particles(least_level)
    if last == least_level == 0 and waits_for_entry(bond):
        return certify(lambda effort: process.core.no_entry(effort.working()), digits)
    if last == least_level and site == 1 and process.initial:
        return certify(
            lambda effort: configurations.survival_at_count(process, (), bond.base + least_level, effort), digits
        )

    def compute(effort: Effort) -> Real:
        lowest, from_level_zero = _lowest_values(bond, effort.working()) if first <= 0 else ([], Real(1))
        below_zero = total(weight for level, weight in enumerate(lowest, -len(lowest)) if first <= level <= last)
        if last < 0:
            return below_zero
        levels = least_level
        if high is not None:
            depth = (effort.bits + SPARE_DEPTH + bond.rarity(least_level)) * effort.boost
            levels = max(least_level, min(high - bond.base + 1, bond.levels(depth, depth)))
        found = Exceedances(bond, *exceedances.compute([(bond, levels)], effort, max(levels - 1, 0)))
        above = Real(0) if high is None else found[high - bond.base + 1]
        return below_zero + (found[least_level] if least_level else from_level_zero) - above

    return certify(compute, digits)


def density_rarity(bond: Bond) -> float:
    """About `-log2` of the density at the bond's site, or more."""
    process = bond.process
    if process.bernoulli is not None:
        return 0.0
    arrival = math.inf if bond.most == 0 else bond.rarity(1)
    return min(arrival, losses.stalling(process)) if bond.starts_occupied else arrival


def _passing(entrance: Exceedances, way_out: Exceedances) -> Real:
    """The probability that a particle of one of the levels is on the site between two bonds.

    Those after the last computed one are there only if the first of them has arrived.
    """
    offset, levels = int(entrance.bond.starts_occupied), len(entrance.computed)
    arrived = total(entrance.computed) + offset
    uncomputed = max(levels + offset - len(way_out.computed), 0)
    left = total(way_out.computed[: levels + offset]).plus_up_to(way_out.beyond() * uncomputed)
    return (arrived - left).plus_up_to(entrance.beyond())


def densities(process: Process, sites: list[int], effort: Effort) -> list[Real]:
    """`Σ_k P(X(k) ≥ s) − P(X(k) ≥ s + 1)` at each site `s`."""
    bond_at, depths = cache(lambda site: Bond(process, site)), dict[int, float]()
    exceedances.refuse_before_planning(
        sites, lambda site: (bond_at(site), bond_at(site).levels(effort.bits, effort.bits)), effort.bits
    )
    for site in sites:
        depth = (effort.bits + SPARE_DEPTH + density_rarity(bond_at(site))) * effort.boost
        for end in (site, site + 1):
            depths[end] = max(depths.get(end, 0), depth)
    requests = [(bond_at(site), bond_at(site).levels(depth, depth)) for site, depth in sorted(depths.items())]
    # With no entries the particles pass, and leave a density that is a difference of probabilities near 1.
    found = exceedances.compute(requests, effort, left_tail=0 if process.alpha else losses.stalling(process))
    at = {bond.site: Exceedances(bond, values) for (bond, _), values in zip(requests, found, strict=True)}
    values = [_passing(at[site], at[site + 1]) for site in sites]
    if process.bernoulli is None:
        return values
    # The particles of a Bernoulli start keep their density beyond the reach of the leftmost one.
    gone = _jumps_at_least(process, sites, effort.working())
    return [value + (1 - share) * process.bernoulli for value, share in zip(values, gone, strict=True)]


def density(process: Process, question: Density, digits: int) -> list[Ball]:
    best = dict[int, Real]()

    def compute(effort: Effort) -> Estimate:
        """Another attempt returns only to the sites that need it."""
        lacking = [site for site in question.sites if site not in best or best[site].accuracy <= bits_for(digits) + 2]
        best.update(zip(lacking, densities(process, lacking, effort), strict=True))
        return Estimate([best[site] for site in question.sites])

    return [rounded(value, digits) for value in refine(compute, digits)]
