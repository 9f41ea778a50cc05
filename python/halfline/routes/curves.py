"""TASEP's distributions: Proposition 3.12 summed over the count, with the eliminations shared.

What the counts past the last one would add is at most 1 less the probabilities of the others.
"""

import math
from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest

from halfline import limits, progress
from halfline._core import Real, Skew
from halfline.arguments import Point, Sites
from halfline.precision import Effort, Estimate, total
from halfline.process import Process
from halfline.routes import estimates
from halfline.routes.schutz import Formula, Spans, padded, rows_at

Table = dict[int, list[Real]]
"""By count, a probability for each label from 1 on."""

WINDOW = 48
"""The number of sites whose Pfaffians for one of the first labels are minors of one matrix."""
PROFILE_ROWS = 400
"""Sites of a profile are taken together until their rows are this many."""


def _counts(process: Process, effort: Effort, least: int = 0) -> range:
    return range(len(process.initial), max(estimates.last_count(process, effort.truncation), least) + 1)


def _formula(process: Process, effort: Effort, counts: range, least_loss: float = -math.inf) -> Formula:
    """Precise enough to see what the counts leave out."""
    # From the empty line only the last counts lose all the estimated bits, and they are as small as the truncation.
    # A start's columns are eliminated last, and lose more for it.
    start = 2.5 * len(process.initial) * math.log2(counts[-1] + 1) if process.initial else -64
    return Formula(process, effort, counts[-1], max(least_loss, effort.truncation - effort.bits + start))


def _summed(
    process: Process, effort: Effort, counts: range, products: float = 0
) -> tuple[Formula, dict[int, Real], Real]:
    """A formula, the counts' probabilities, and a bound of what they leave out."""
    formula = _formula(process, effort, counts)
    _check_work(formula, products)
    law = formula.survival((), counts)
    return formula, law, (1 - total(law.values())).bound() if process.alpha else Real(0)


def _check_work(formula: Formula, products: float) -> None:
    """The core sees one matrix at a time, and would let a long loop over them start."""
    limits.check("work", products * (100 + formula.precision / 50), "the work on this curve")


def count_weights(process: Process, effort: Effort) -> Estimate:
    counts = _counts(process, effort)
    return Estimate([*_formula(process, effort, counts, 0).survival((), counts).values()])


def survival(process: Process, floors: Sites, effort: Effort) -> Estimate:
    counts = _counts(process, effort, len(floors))
    formula, _, rest = _summed(process, effort, counts)
    return Estimate([total(formula.survival(floors, [n for n in counts if n >= len(floors)]).values())], rest)


def _exceedances(formula: Formula, law: dict[int, Real], sites: list[int], labels: dict[int, int]) -> list[Table]:
    """For each site and count N, `P(X(k) ≥ site)` with that count, for `k` from 1 to `labels[N]`."""
    # With site − 1 or more particles behind it, a label has no other choice.
    sure = [{n: min(max(0, n - site + 1), labels[n]) for n in law} for site in sites]
    hub, arms, spans = rows_at(padded((), max(law)), raised=1), list[list[Point]](), {n: list[Spans]() for n in law}
    for site, known in zip(sites, sure, strict=True):
        open_counts = [n for n in law if known[n] < labels[n]]
        first = min((n - labels[n] for n in open_counts), default=0)
        offset = len(hub) + sum(map(len, arms)) - first
        arms.append([(place + 2, site) for place in range(first, max(open_counts, default=0))])
        for n in open_counts:
            spans[n] += [((0, n - k), (offset + n - k, offset + n)) for k in range(known[n] + 1, labels[n] + 1)]
    # No minor has rows at two of the sites, so the entries between those are not computed.
    kernel, outer = formula.kernel, [row for arm in arms for row in arm]
    kernel.prefetch(arms)
    q = kernel.q(hub).bordered(kernel.q_block(hub, outer), Skew.diagonal([kernel.q(arm) for arm in arms]))
    found = formula.minors(hub + outer, q, {n: own for n, own in spans.items() if own})
    values = {n: iter(found.get(n, ())) for n in law}
    return [{n: [law[n]] * known[n] + [*islice(values[n], labels[n] - known[n])] for n in law} for known in sure]


def height_weights(process: Process, site: int, first: int, effort: Effort) -> Estimate:
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts, counts[-1] ** 2 * len(counts) * min(site, counts[-1]) / 12)
    (table,) = _exceedances(formula, law, [site], {n: n for n in counts})
    sums = [total(column) for column in zip_longest(*([law[n], *table[n], Real(0)] for n in counts), fillvalue=Real(0))]
    return Estimate([here - beyond for here, beyond in pairwise(sums[first:])], rest)


def density(process: Process, sites: Sequence[int], effort: Effort) -> Estimate:
    """`Σ_k P(X(k) ≥ s) − P(X(k) ≥ s + 1)` for increasing sites, over the labels that get as far."""
    counts = _counts(process, effort)
    formula, law, rest = _summed(process, effort, counts, len(sites) * counts[-1] ** 3 * len(counts) / 24)
    needed, labels, cut = (
        sorted({*sites, *(site + 1 for site in sites)}),
        {n: n for n in counts},
        -effort.truncation - 4,
    )
    asked, values, lack, previous = set(sites), list[Real](), Real(0), Table()
    width = max(1, min(8, PROFILE_ROWS // (counts[-1] + 1)))
    # The first site goes alone: it has every label, and tells the next ones how many matter.
    for group in progress.steps([needed[:1], *(needed[k : k + width] for k in range(1, len(needed), width))]):
        for site, table in zip(group, _exceedances(formula, law, group, labels), strict=True):
            if site - 1 in asked:
                here = total([value for n, row in table.items() for value in previous[n][: len(row)]])
                values.append(here - total([value for row in table.values() for value in row]))
                # If a later label is at the site, the last one kept is beyond it.
                left_out = total([row[-1] for n, row in table.items() if len(row) < n]).bound()
                lack = lack if (lack - left_out).sign > 0 else left_out
            previous = table
        labels = {n: next((k for k, p in enumerate(row, 1) if p.size < cut), len(row)) for n, row in previous.items()}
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
    present = {count: whole for count, whole in law.items() if count >= label}
    # The truncation is deep for the sake of the left end; the right end needs less.
    cuts = (-max(effort.bits + 40, effort.truncation - stalling), -effort.truncation - 8)
    joint = _position(process, formula, label, present, max(first, 1), cuts)
    absent = [total([whole for count, whole in law.items() if count < label])] if first == 0 else []
    return Estimate([*absent, *joint.values], rest + joint.neglected)
