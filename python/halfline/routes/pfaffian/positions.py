"""The law of one particle's site."""

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from halfline import limits
from halfline._core import Real
from halfline.balls.ball import Ball, bits_for
from halfline.balls.precision import Effort, Estimate, certify
from halfline.errors import LimitError
from halfline.results.tabulation import Extent, Table, tabulate
from halfline.routes.paper import configurations, schutz
from halfline.routes.paper.schutz import Formula, count_rows
from halfline.routes.pfaffian import exceedances, heights, losses
from halfline.routes.pfaffian.bonds import Bond, first_true
from halfline.routes.pfaffian.exceedances import Request
from halfline.routes.process import Process
from halfline.routes.questions import Position

_WINDOW = 48
"""At a given count, the number of sites whose Pfaffians for one of the first labels are minors of one matrix."""

_LEFT_TAIL_OPERATIONS = 3e10
"""A table sharpens its far left tail at once if that takes no more. Otherwise that waits until it is read."""

_CHEAP_LEFT_TAIL = 1000
"""A tail of no more bits than this costs little more than the bulk."""


def arrival(process: Process, label: int, site: int) -> Request:
    """The bond and the level that say `X(label) ≥ site`."""
    bond = Bond(process, site)
    return bond, label - bond.base


def rarity(process: Process, label: int, site: int) -> float:
    bond, level = arrival(process, label, site)
    return bond.rarity(level)


def last_site(process: Process, label: int, depth: float) -> int:
    """The first site that the label reaches with a probability of about `2**-depth`."""
    return first_true(lambda site: rarity(process, label, site) >= depth, process.lowest(label) + 1)


def _sites(process: Process, label: int, depth: float) -> range:
    """Those that the label may or may not reach, down to a probability of about `2**-depth`."""
    sites = range(process.lowest(label) + 1, last_site(process, label, depth) + 1)
    limits.check("sites", len(sites), "the support of this law")
    return sites


def _is_left_tail_dear(process: Process, label: int, bits: int) -> bool:
    if losses.stalling(process) <= _CHEAP_LEFT_TAIL:
        return False
    sites, requests = _sites(process, label, bits), partial(arrival, process, label)
    try:
        return exceedances.estimated_work(sites, requests, bits + losses.stalling(process)) > _LEFT_TAIL_OPERATIONS
    except LimitError:
        return True


def _surely_passed(process: Process, label: int, sites: range, effort: Effort) -> tuple[int, Real]:
    """How many of the sites the label reaches almost surely, and at least the probability that it misses one."""

    @cache
    def shortfall(site: int) -> Real:
        sharper = replace(effort, bits=effort.bits + heights.SPARE_DEPTH)
        return (1 - exceedances.compute([arrival(process, label, site)], sharper)[0][-1]).bound()

    passed = bisect_left(sites[:-1], True, key=lambda site: shortfall(site).log2_magnitude > -effort.bits)
    return passed, shortfall(sites[passed - 1]) if passed else Real(0)


def _weights(process: Process, label: int, is_absolute: bool, effort: Effort) -> Estimate:
    # The table finds what it lacks as 1 less its sum, so the bulk needs as many bits as the truncation.
    depth = max(effort.truncation, effort.bits + heights.SPARE_DEPTH)
    sites = _sites(process, label, depth)
    left_tail, at_least = 0 if is_absolute else losses.stalling(process), [Real(1)]
    effort = replace(effort, bits=depth + is_absolute * len(sites).bit_length())
    if is_absolute:
        # The search takes time too, so the bulk is judged first. It is wider than that of a free particle.
        bulk = sites[-10 * math.isqrt(math.ceil(process.t)) :]
        exceedances.estimated_work(bulk, partial(arrival, process, label), depth)
        passed, shortfall = _surely_passed(process, label, sites, effort)
        nearly_one = Real(1, effort.working()).widened(shortfall)
        sites, at_least = sites[passed:], at_least + [nearly_one] * passed
    exceedances.refuse_before_planning(sites, partial(arrival, process, label), depth + left_tail)
    requests = [arrival(process, label, site) for site in sites]
    last_bond, last_level = requests[-1]
    last_bound = last_bond.bound(last_level)
    is_last_negligible = last_bound.log2_magnitude < -2 * depth
    if is_last_negligible:
        requests.pop()
    found = exceedances.compute(requests, effort, max(last_level - 1, 0), left_tail)
    at_least += [*(values[-1] for values in found), *[Real(0).plus_up_to(last_bound)] * is_last_negligible]
    values = [here - beyond for here, beyond in pairwise(at_least)]
    first_bond, first_level = arrival(process, label, process.lowest(label) + 1)
    if first_level == 1 and heights.waits_for_entry(first_bond):
        values[0] = process.core.no_entry(effort.working())
    return Estimate(values)


def _window(formula: Formula, label: int, count: int, sites: range) -> list[Real]:
    """`P(X(label) ≥ s)` with this count, for each site `s`.

    The first labels' rows `(N−k+2, s), …, (N+1, s)` are differences of `(N+1, s), …, (N+1, s+k−1)`, with determinant 1.
    So neighbouring sites share all rows but one, and the other labels' rows come first in all.
    """
    behind = count - label
    rows = count_rows(behind) + [(count + 1, site) for site in range(sites[0], sites[-1] + label)]
    matrix, prefactor = formula.matrix(rows, count), formula.prefactor(count)
    spans = [[(0, behind), (behind + k, behind + k + label), (len(rows), matrix.size)] for k in range(len(sites))]
    return [prefactor * minor for minor in matrix.minors(spans)]


def _weights_at_count(process: Process, label: int, count: int, effort: Effort) -> Estimate:
    formula = schutz.at_count(process, effort, count, effort.truncation + 1.45 * float(process.t) + 16)
    # The core sees one window at a time, and would let a long loop over them start.
    limits.check("work", float(process.t) * count**3 / 6 * (100 + formula.precision / 50), "the work on this law")
    at_least, first = [formula.value(count_rows(count))], process.lowest(label, count)
    width, negligible = max(8, _WINDOW // (1 + label // 16)), at_least[0].log2_magnitude - effort.truncation
    while len(at_least) == 1 or (at_least[-1].log2_magnitude > negligible and at_least[-1].sign > 0):
        start = first + len(at_least)
        limits.check("sites", start, "the support of this law")
        at_least += _window(formula, label, count, range(start, start + width))
    return Estimate([(here - beyond) / at_least[0] for here, beyond in pairwise(at_least)])


def _unconditioned(process: Process, variable: Position) -> tuple[Process, int | None]:
    """Given that none has entered, particles that never block site 1 move as they do with no entries."""
    is_boundary_free = variable.count == len(process.initial) and process.initial[-1:] != (1,)
    return (replace(process, alpha=process.alpha * 0), None) if is_boundary_free else (process, variable.count)


def whole_law(process: Process, variable: Position, extent: Extent, digits: int) -> Table:
    process, count = _unconditioned(process, variable)
    if count is None:
        is_absolute = _is_left_tail_dear(process, variable.label, bits_for(digits))
        return tabulate(partial(_weights, process, variable.label, is_absolute), extent, digits, absolute=is_absolute)
    return tabulate(lambda effort: _weights_at_count(process, variable.label, count, effort), extent, digits)


def between(process: Process, variable: Position, low: int | None, high: int | None, digits: int) -> Ball:
    (process, count), label = _unconditioned(process, variable), variable.label
    limits.check("sites", (low or 0) if high is None else high, "this site")
    if count is None and high == 0:
        return heights.between(process, 1, None, label - 1, digits)

    def at_least(site: int | None, effort: Effort) -> Real:
        floors = () if site is None else (site,) * label
        if count is None:
            return configurations.survival_at_any_count(process, floors, effort)
        return configurations.survival_at_count(process, floors, count, effort)

    def compute(effort: Effort) -> Real:
        whole, from_low = at_least(None, effort), at_least(low, effort)
        if high is None:
            return from_low / whole
        bond, level = arrival(process, label, high + 1)
        above = Real(0).plus_up_to(bond.bound(level))
        is_negligible = above.log2_magnitude < from_low.log2_magnitude - effort.working() < math.inf
        return (from_low - (above if is_negligible else at_least(high + 1, effort))) / whole

    return certify(compute, digits)
