"""The covariance of two heights. docs/theory/master-equation.md derives the bound."""

from collections.abc import Sequence
from fractions import Fraction

from halfline._core import Observable, Real
from halfline.balls.precision import Estimate, total
from halfline.results.tabulation import poisson_cutoff
from halfline.routes.master.equations import Task, on
from halfline.routes.master.stretches import are_apart, around, bond_rings
from halfline.routes.master.variables import by_initial_count
from halfline.routes.process import Process
from halfline.routes.questions import HeightCovariance


def _moments(solution: Estimate, left_origin: int, right_origin: int) -> tuple[Real, Real, Real]:
    """The sums of `a`, `b` and `ab` over the solution, where these are the two heights less their origins."""

    def power_sum(law: int, origin: int, power: int) -> Real:
        return total(weight * value**power for value, weight in enumerate(solution.values[law::3], -origin))

    # The three laws are those of the left height, of the right one, and of their difference.
    squares = power_sum(0, left_origin, 2) + power_sum(1, right_origin, 2) - power_sum(2, left_origin - right_origin, 2)
    return power_sum(0, left_origin, 1), power_sum(1, right_origin, 1), squares.shifted(-1)


def _error(process: Process, right: int, lost: Real, bits: int) -> Real:
    """At least the change in the covariance if a mass `lost` is left out. One that is changed counts twice."""
    # A height less its origin is at most `offset` plus the rings Y of one bond. From `cutoff` on, P(Y ≥ j) ≤ 2^−j.
    offset = 1 if process.bernoulli is None else right
    cutoff = poisson_cutoff(bond_rings(process), bits + 4)
    # With R = offset + cutoff ≥ 12, the terms past the cutoff add at most R²·Σ (1 + i/12)²·2^−(cutoff+i) to a square,
    # which is below 2R²·2^−cutoff. That happens three times: in the true process, in the cut one, and in what the
    # solution left out. So E[ab] changes by at most R²·mass, and each mean, which is below R, by at most R·mass.
    mass = lost + Real(6).shifted(-cutoff)
    return mass * (3 * (offset + cutoff) ** 2)


def covariance(process: Process, question: HeightCovariance, bits: int) -> Task:
    left, right, density = question.left, question.right, process.bernoulli
    if are_apart(process, left, right, bits):
        # The jumps over the right bond are independent of the left stretch, whose start alone is in both heights.
        # That needs two more cuts, around the right bond, and neither errs by more than the left stretch.
        stretch = around(process, left, left, bits)
        sites, cut_error = (left - stretch.skipped, stretch.length + 1), stretch.error * 3
    else:
        stretch = around(process, left, right, bits)
        sites, cut_error = (left - stretch.skipped, right - stretch.skipped), stretch.error
    equation = on(stretch, Observable.heights, *sites)
    if density is None:
        at_start = [sum(particle >= site for particle in stretch.process.initial) for site in sites]
        cases, common_variance = [(equation, Fraction(1), at_start)], Fraction(0)
    else:
        # Both heights count the particles that began in the stretch, and those before it, with a minus sign.
        given = enumerate(by_initial_count(stretch, equation))
        cases = [(conditioned, share, [began, began]) for began, (conditioned, share) in given]
        common_variance = stretch.skipped * density * (1 - density)

    def combine(solutions: Sequence[Estimate], error: Real) -> Estimate:
        sums, lost = [Real(0)] * 3, error * 2
        for solution, (_, share, origins) in zip(solutions, cases, strict=True):
            sums = [so_far + part * share for so_far, part in zip(sums, _moments(solution, *origins), strict=True)]
            lost += solution.neglected * share
        left_mean, right_mean, product_mean = sums
        bound = _error(process, right, lost.bound(), bits).bound()
        return Estimate([product_mean - left_mean * right_mean + common_variance - bound], bound * 2)

    return Task([case[0] for case in cases], cut_error, combine)
