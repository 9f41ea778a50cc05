"""TASEP's distributions: Proposition 3.12 summed over the count, with the eliminations shared.

What the counts past the last one would add is at most 1 less the probabilities of the others.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from halfline import limits, progress
from halfline._core import Real
from halfline.arguments import Point, Sites
from halfline.precision import Effort, Estimate, total
from halfline.process import Process
from halfline.routes import estimates
from halfline.routes.schutz import Event, Formula, event, padded, rows_at

WINDOW = 48
"""The number of sites whose Pfaffians for one of the first labels are minors of one matrix."""
SWEEP = 8
"""The number of sites of a profile whose kernel entries are computed together."""


def _counts(process: Process, effort: Effort, least: int = 0) -> range:
    return range(len(process.initial), max(estimates.last_count(process, effort.truncation), least) + 1)


def _count_law(formula: Formula, counts: Sequence[int]) -> list[Real]:
    return formula.joint([(count, [(1, count)]) for count in counts])


def _summed(process: Process, effort: Effort, counts: range, products: float = 0) -> tuple[Formula, list[Real], Real]:
    """A formula precise enough to see what these counts leave out, their probabilities, and that remainder."""
    formula = Formula(process, effort, counts[-1], max(0, effort.truncation - effort.bits))
    _check_work(formula, products)
    law = _count_law(formula, counts)
    return formula, law, (1 - total(law)).bound() if process.alpha else Real(0)


def _check_work(formula: Formula, products: float) -> None:
    """The core sees one matrix at a time, and would let a long loop over them start."""
    limits.check("work", products * (100 + formula.precision / 50), "the work on this curve")


def count_weights(process: Process, effort: Effort) -> Estimate:
    counts = _counts(process, effort)
    return Estimate(_count_law(Formula(process, effort, counts[-1], max(0, effort.truncation - effort.bits)), counts))


def survival(process: Process, floors: Sites, effort: Effort) -> Estimate:
    counts = _counts(process, effort, len(floors))
    formula, _, rest = _summed(process, effort, counts)
    return Estimate([total(formula.joint([event(floors, count) for count in counts if count >= len(floors)]))], rest)


def _height_events(counts: range, site: int, labels: int) -> list[Event]:
    """`X(k) ≥ site` at each count, unless the particles behind `k` leave it no other choice."""
    return [(n, [(1, n - k), (site, k)]) for n in counts for k in range(max(1, n - site + 2), min(n, labels) + 1)]


def _exceedances(formula: Formula, counts: range, law: list[Real], sites: list[int], labels: int) -> list[list[Real]]:
    """For each site, `P(X(k) ≥ site)` within the counts, for `k` from 0 to `labels`."""
    families = [_height_events(counts, site, labels) for site in sites]
    from_count = [*accumulate(reversed(law), initial=Real(0))][::-1]
    results = []
    for site, events, values in zip(sites, families, formula.joint_many(families), strict=True):
        sure = [0, *(min(max(0, k + site - 1 - counts[0]), len(law)) for k in range(1, labels + 1))]
        results.append(sums := [from_count[first] for first in sure])
        for (_, runs), value in zip(events, values, strict=True):
            sums[runs[1][1]] += value
    return results


def height_weights(process: Process, site: int, first: int, effort: Effort) -> Estimate:
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts, counts[-1] ** 2 * len(counts) * min(site, counts[-1]) / 12)
    sums = [*_exceedances(formula, counts, law, [site], counts[-1])[0], Real(0)]
    return Estimate([here - beyond for here, beyond in pairwise(sums[first:])], rest)


def density(process: Process, sites: Sequence[int], effort: Effort) -> Estimate:
    """`Σ_k P(X(k) ≥ s) − P(X(k) ≥ s + 1)` for increasing sites, over the labels that get as far."""
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts, len(sites) * counts[-1] ** 3 * len(counts) / 24)
    needed, labels = sorted({*sites, *(site + 1 for site in sites)}), counts[-1]
    sums: dict[int, list[Real]] = {}
    for group in progress.steps([needed[first : first + SWEEP] for first in range(0, len(needed), SWEEP)]):
        sums |= zip(group, _exceedances(formula, counts, law, group, labels), strict=True)
        labels = next((k for k in range(1, labels) if sums[group[-1]][k].size < -effort.truncation), labels)
    values, lack = [], Real(0)
    for site in sites:
        kept = len(sums[site + 1])
        values.append(total(sums[site][1:kept]) - total(sums[site + 1][1:]))
        # A later label at this site has the last one kept beyond it.
        if kept <= counts[-1] and sums[site + 1][-1].size > lack.size:
            lack = sums[site + 1][-1].bound()
    return Estimate(values, rest + lack)


def _window_rows(label: int, count: int, sites: range) -> list[Point]:
    """The first labels' rows `(N−k+2, s), …, (N+1, s)` are differences of `(N+1, s), …, (N+1, s+k−1)`, with
    determinant 1. So neighbouring sites share all rows but one, and the other labels' rows come first in all."""
    behind = [(i, 1) for i in range(2, count - label + 2)]
    return behind + [(count + 1, site) for site in range(sites[0], sites[-1] + label)]


def _window(formula: Formula, label: int, count: int, sites: range) -> list[Real]:
    """`P(X(label) ≥ s)` with this count, for each site `s`."""
    rows, behind = _window_rows(label, count, sites), count - label
    matrix, prefactor = formula.matrix(rows, count), formula.prefactor(count)
    spans = [[(0, behind), (behind + k, behind + k + label), (len(rows), matrix.size)] for k in range(len(sites))]
    return [prefactor * minor for minor in matrix.minors(spans)]


def _position(
    process: Process, formula: Formula, label: int, law: dict[int, Real], first: int, cuts: tuple[float, float]
) -> Estimate:
    """The weights of the sites from `first ≥ 1` on, within the counts of `law`.

    They end where `log2` of what is beyond is below the first cut. A count is dropped once its share is below the
    second, and that share is then neglected.
    """
    beyond, weights, dropped = dict(law), list[Real](), Real(0)
    width = max(8, WINDOW // (1 + label // 16))
    while not weights or (total([*beyond.values()]).size > cuts[0] and all(p.sign > 0 for p in beyond.values())):
        start = first + len(weights)
        limits.check("sites", start, "the support of this law")
        # Up to a count's lowest site the event is sure.
        windows = {n: range(max(start, process.lowest(label, n)) + 1, start + width + 1) for n in beyond}
        windows = {count: sites for count, sites in windows.items() if sites}
        formula.kernel.prefetch([_window_rows(label, count, sites) for count, sites in windows.items()])
        weights += [Real(0)] * width
        for count in progress.steps(list(windows)):
            for site, value in zip(windows[count], _window(formula, label, count, windows[count]), strict=True):
                weights[site - 1 - first] += beyond[count] - value
                beyond[count] = value
            if beyond[count].size < cuts[1]:
                dropped += beyond.pop(count).bound()
    return Estimate(weights, dropped)


def position_weights(process: Process, label: int, count: int | None, effort: Effort) -> Estimate:
    """The law of a label's site from its lowest on."""
    first, stalling = process.lowest(label, count), estimates.stalling_bits(process)
    if count is not None:
        formula = Formula(process, effort, count, effort.truncation + stalling)
        _check_work(formula, float(process.t) * count**3 / 6)
        whole = formula.value(rows_at(padded((), count), raised=1))
        joint = _position(process, formula, label, {count: whole}, first, (whole.size - effort.truncation, -math.inf))
        return Estimate([weight / whole for weight in joint.values])
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts, float(process.t) * len(counts) * counts[-1] ** 3 / 24)
    present = {count: whole for count, whole in zip(counts, law, strict=True) if count >= label}
    # The truncation is deep for the sake of the left end; the right end needs less.
    cuts = (-max(effort.bits + 40, effort.truncation - stalling), -effort.truncation - 8)
    joint = _position(process, formula, label, present, max(first, 1), cuts)
    absent = [total(law[: len(law) - len(present)])] if first == 0 else []
    return Estimate([*absent, *joint.values], rest + joint.neglected)
