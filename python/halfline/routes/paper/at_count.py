"""Positions, heights and densities given the count, by Proposition 3.12.

With N particles, the event that label k is at site s or beyond has the rows `(2, 1), …, (N−k+1, 1)` for the labels
behind it, and `(N−k+2, s), …, (N+1, s)` for the others. Many such events are minors of one matrix.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from halfline import limits, progress
from halfline._core import Real, Window
from halfline.balls.ball import SPARE_BITS, Ball, bits_for, rounded
from halfline.balls.precision import Effort, Estimate, certify, refine, total
from halfline.routes.offers import Offer
from halfline.routes.paper import configurations, schutz
from halfline.routes.paper.schutz import Formula, count_rows
from halfline.routes.process import Process
from halfline.routes.questions import Between, Density, Height, Position, Tabulation, Variable

_SITES_IN_A_MATRIX = 48
"""For one of the first labels. Later ones have more rows of their own."""
_LABELS_IN_A_MATRIX = 16
_SPARE_DEPTH = 16


def _at_sites(formula: Formula, count: int, label: int, sites: range) -> list[Real]:
    """`P(X(label) ≥ s)` with this count, for each site `s`.

    The first labels' rows are differences of `(N+1, s), …, (N+1, s+k−1)`, with determinant 1. So neighbouring sites
    share all rows but one.
    """
    behind = count - label
    rows = count_rows(behind) + [(count + 1, site) for site in range(sites[0], sites[-1] + label)]
    matrix, prefactor = formula.matrix(rows, count), formula.prefactor(count)
    spans = [[(0, behind), (behind + k, behind + k + label), (len(rows), matrix.size)] for k in range(len(sites))]
    return [prefactor * minor for minor in matrix.minors(spans)]


def _of_labels(formula: Formula, count: int, site: int, labels: range) -> list[Real]:
    """`P(X(k) ≥ site)` with this count, for each label `k`."""
    rows = count_rows(count - labels[0]) + [(i + 1, site) for i in range(count - labels[-1] + 1, count + 1)]
    matrix, prefactor = formula.matrix(rows, count), formula.prefactor(count)
    spans = [[(0, count - label), (len(rows) - label, matrix.size)] for label in labels]
    return [prefactor * minor for minor in matrix.minors(spans)]


def _exceedances(formula: Formula, variable: Variable, least: int, depth: int) -> list[Real]:
    """`P(X ≥ least + k)` given the count, for `k = 0, 1, …` up to the first that is 0 or below `2**-depth`."""
    count, whole = variable.count or 0, formula.value(count_rows(variable.count or 0))
    more: Callable[[range], list[Real]]
    if isinstance(variable, Position):
        more, stop = partial(_at_sites, formula, count, variable.label), math.inf
        step = max(8, _SITES_IN_A_MATRIX // (1 + variable.label // 16))
    else:
        more, stop, step = partial(_of_labels, formula, count, variable.site), count + 1, _LABELS_IN_A_MATRIX
    at_least = [Real(1)]
    while (start := least + len(at_least)) < stop:
        limits.check("sites", start, "the support of this law")
        for joint in more(range(start, int(min(start + step, stop)))):
            at_least.append(joint / whole)
            if at_least[-1].log2_magnitude < -depth or at_least[-1].sign <= 0:
                return at_least
    return [*at_least, Real(0)]


def _least(process: Process, variable: Variable) -> int:
    """The least value of a variable at its count."""
    if isinstance(variable, Position):
        return process.core.lowest(variable.label, variable.count)
    labels = range(1, (variable.count or 0) + 1)
    return sum(process.core.lowest(label, variable.count) >= variable.site for label in labels)


def _window(process: Process, question: Tabulation, digits: int) -> Window:
    """Every weight has its digits, so the left tail is always whole."""
    variable, depth = question.variable, question.depths.above + 1
    least = _least(process, variable)

    def compute(effort: Effort) -> Estimate:
        formula = schutz.at_count(process, effort, variable.count or 0, _tail_loss(process, depth))
        at_least = _exceedances(formula, variable, least, depth)
        # The last is only a bound, unless it is too wide to be one.
        rest = at_least[-1].bound() if at_least[-1].log2_magnitude < -depth else at_least[-1]
        return Estimate([*(here - beyond for here, beyond in pairwise(at_least)), rest])

    *weights, rest = refine(compute, digits)
    return Window(least, [weight.with_precision(bits_for(digits) + SPARE_BITS) for weight in weights], Real(0), rest)


def _tail_loss(process: Process, depth: int) -> float:
    """The bits that the least likely weights lose: those on the left are that of a particle that never moves."""
    return depth + schutz.stalling_bits(process) + _SPARE_DEPTH


def _between(process: Process, question: Between, digits: int) -> Ball:
    variable, count = question.variable, question.variable.count or 0
    least = _least(process, variable)

    def at_least(value: int, effort: Effort) -> Real:
        label, site = (variable.label, value) if isinstance(variable, Position) else (value, variable.site)
        if label > count:
            return Real(0)
        limits.check("sites", site, "this site")
        return configurations.survival_at_count(process, (site,) * label if value > least else (), count, effort)

    def compute(effort: Effort) -> Real:
        beyond = Real(0) if question.high is None else at_least(question.high + 1, effort)
        return (at_least(max(question.low or 0, least), effort) - beyond) / at_least(least, effort)

    return certify(compute, digits)


def _density(process: Process, question: Density, digits: int) -> list[Ball]:
    count = question.count or 0
    empty = {site for site in question.sites if process.core.sure_state(site, count) is False}
    bonds = sorted({bond for site in question.sites if site not in empty for bond in (site, site + 1)})

    def mean_height(formula: Formula, site: int, depth: int) -> Real:
        least = _least(process, Height(site, count))
        _, *at_least = _exceedances(formula, Height(site, count), least, depth)
        # The exceedances decrease, so the last bounds each that was not computed.
        return (total(at_least) + least).plus_up_to(at_least[-1].bound() * (count - least))

    def compute(effort: Effort) -> Estimate:
        depth = (effort.bits + _SPARE_DEPTH + count.bit_length()) * effort.boost
        formula = schutz.at_count(process, effort, count, _SPARE_DEPTH)
        heights = {site: mean_height(formula, site, depth) for site in progress.steps(bonds)}
        return Estimate([Real(0) if site in empty else heights[site] - heights[site + 1] for site in question.sites])

    return [rounded(value, digits) for value in refine(compute, digits)]


def offer(process: Process, question: Between | Tabulation | Density, digits: int) -> Offer:
    count = (question.count if isinstance(question, Density) else question.variable.count) or 0
    if isinstance(question, Between):
        return Offer(3 * schutz.operations(process, count, digits), partial(_between, process, question, digits))
    if isinstance(question, Density):
        # No more labels pass a site than have had the time to.
        labels = sum(min(count, max(float(process.t) - site, 0) / 2 + _LABELS_IN_A_MATRIX) for site in question.sites)
        operations = labels * schutz.operations(process, count, digits)
        limits.check("work", operations, "the work on these densities")
        return Offer(operations, partial(_density, process, question, digits))
    values = count if isinstance(question.variable, Height) else float(process.t) + _SITES_IN_A_MATRIX
    operations = values * schutz.operations(process, count, digits, _tail_loss(process, question.depths.above))
    limits.check("work", operations, "the work on this law")
    return Offer(operations, partial(_window, process, question, digits))
