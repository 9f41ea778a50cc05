"""The density, from the probabilities of the levels."""

import math
from functools import cache

from halfline._core import Kernel, Real
from halfline.balls.precision import Effort, total
from halfline.routes.pfaffian import exceedances, losses
from halfline.routes.pfaffian.bonds import Bond
from halfline.routes.pfaffian.exceedances import Exceedances
from halfline.routes.process import Process

SPARE_DEPTH = 12
"""Bits by which a truncation goes below what the estimates ask for."""


def _jumps_at_least(process: Process, sites: list[int], precision: int) -> list[Real]:
    """From a Bernoulli start, the probabilities that a particle jumps so often. It does at rate 1 − r (Lemma 12)."""
    assert process.bernoulli is not None
    return Kernel((1 - process.bernoulli) * process.t, 0, precision).p([(1, site) for site in sites])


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
