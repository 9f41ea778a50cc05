"""TASEP's distributions: Proposition 3.12 summed over the count, with the eliminations shared.

What the counts past the last one would add is at most 1 less the probabilities of the others.
"""

from collections.abc import Sequence
from itertools import pairwise

from halfline import limits, progress
from halfline._core import Real
from halfline.arguments import Sites
from halfline.precision import Effort, Estimate, total
from halfline.process import Process
from halfline.routes import estimates
from halfline.routes.schutz import Event, Formula, event

WINDOW = 48
"""The least number of sites whose Pfaffians are minors of one matrix."""


def _counts(process: Process, effort: Effort, least: int = 0) -> range:
    return range(len(process.initial), max(estimates.last_count(process, effort.truncation), least) + 1)


def _count_law(formula: Formula, counts: Sequence[int]) -> list[Real]:
    return formula.joint([(count, [(1, count)]) for count in counts])


def _summed(process: Process, effort: Effort, counts: range) -> tuple[Formula, list[Real], Real]:
    """A formula precise enough to see what these counts leave out, their probabilities, and that remainder."""
    formula = Formula(process, effort, counts[-1], max(0, effort.truncation - effort.bits))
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


def _exceedances(formula: Formula, counts: range, law: list[Real], site: int, labels: int) -> list[Real]:
    """`P(X(k) ≥ site)` within the counts, for `k` from 0 to `labels`."""
    sure = [(k + site - 1 if k else 0) - counts[0] for k in range(labels + 1)]
    sums, events = [total(law[max(0, first) :]) for first in sure], _height_events(counts, site, labels)
    for (_, runs), value in zip(events, formula.joint(events), strict=True):
        sums[runs[1][1]] += value
    return sums


def height_weights(process: Process, site: int, first: int, effort: Effort) -> Estimate:
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts)
    _check_work(formula, counts[-1] ** 2 * len(counts) * min(site, counts[-1]) / 12)
    sums = [*_exceedances(formula, counts, law, site, counts[-1]), Real(0)]
    return Estimate([here - beyond for here, beyond in pairwise(sums[first:])], rest)


def density(process: Process, sites: Sequence[int], effort: Effort) -> Estimate:
    """`Σ_k P(X(k) ≥ s) − P(X(k) ≥ s + 1)` for increasing sites, over the labels that get as far."""
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts)
    _check_work(formula, len(sites) * counts[-1] ** 3 * len(counts) / 24)
    needed, labels = sorted({*sites, *(site + 1 for site in sites)}), counts[-1]
    sums: dict[int, list[Real]] = {}
    for site in progress.steps(needed):
        sums[site] = _exceedances(formula, counts, law, site, labels)
        labels = next((k for k in range(1, labels) if sums[site][k].size < -effort.truncation), labels)
    values, lack = [], Real(0)
    for site in sites:
        kept = len(sums[site + 1])
        values.append(total(sums[site][1:kept]) - total(sums[site + 1][1:]))
        # A later label at this site has the last one kept beyond it.
        if kept <= counts[-1] and sums[site + 1][-1].size > lack.size:
            lack = sums[site + 1][-1].bound()
    return Estimate(values, rest + lack)


def _window(formula: Formula, label: int, count: int, sites: range) -> list[Real]:
    """`P(X(label) ≥ s)` with this count, for each site `s`.

    The first labels' rows `(N−k+2, s), …, (N+1, s)` are differences of `(N+1, s), …, (N+1, s+k−1)`, with
    determinant 1. So neighbouring sites share all rows but one, and the other labels' rows come first in all.
    """
    behind = count - label
    rows = [(i, 1) for i in range(2, behind + 2)] + [(count + 1, site) for site in range(sites[0], sites[-1] + label)]
    matrix, prefactor = formula.matrix(rows, count), formula.prefactor(count)
    spans = [[(0, behind), (behind + k, behind + k + label), (len(rows), matrix.size)] for k in range(len(sites))]
    return [prefactor * minor for minor in matrix.minors(spans)]


def _curve(formula: Formula, label: int, count: int, lowest: int, whole: Real, negligible: float) -> list[Real]:
    """The same from the lowest site on, where it is `whole`, until it is below `2**negligible`."""
    curve = [whole]
    while (len(curve) == 1 or curve[-1].size > negligible) and curve[-1].sign > 0:
        start = lowest + len(curve)
        limits.check("sites", start, "the support of this law")
        curve += _window(formula, label, count, range(start, start + max(8, WINDOW // (1 + label // 16))))
    return curve


def position_weights(process: Process, label: int, count: int | None, effort: Effort) -> Estimate:
    """The law of a label's site from its lowest on."""
    if count is not None:
        formula = Formula(process, effort, count, effort.truncation + estimates.stalling_bits(process))
        _check_work(formula, float(process.t) * count**3 / 6)
        whole = formula.value([(i + 2, 1) for i in range(count)])
        curve = _curve(formula, label, count, process.lowest(label, count), whole, whole.size - effort.truncation)
        return Estimate([(here - beyond) / whole for here, beyond in pairwise(curve)] or [whole])
    counts, first = _counts(process, effort), process.lowest(label)
    formula, law, rest = _summed(process, effort, counts)
    _check_work(formula, float(process.t) * len(counts) * counts[-1] ** 3 / 24)
    weights = [total(law[: max(0, label - counts[0])])]
    for count, whole in progress.steps([pair for pair in zip(counts, law, strict=True) if pair[0] >= label]):
        lowest = process.lowest(label, count)
        curve = _curve(formula, label, count, lowest, whole, -effort.truncation - 8)
        weights += [Real(0)] * (lowest + len(curve) - 1 - first - len(weights))
        for place, (here, beyond) in enumerate(pairwise(curve), lowest - first):
            weights[place] += here - beyond
        rest += curve[-1].bound()
    return Estimate(weights, rest)
