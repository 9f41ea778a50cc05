"""The correlation kernel of Theorems 5.3 and 5.7 for every start, as one Schur complement.

    K = ⎡ q   −φ ⎤ + V H⁻¹ Vᵀ
        ⎣ φᵀ   0 ⎦

H is the matrix of the count's probability. A point's first row of V continues H's q block and border, and its
second row has the polynomials θ. This is the paper's kernel with K₁₁ divided and K₂₂ multiplied by α².
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from halfline import _core, limits
from halfline._core import Matrix, Real, Skew
from halfline.balls.ball import Ball
from halfline.balls.precision import Effort, certify
from halfline.inputs.arguments import Point
from halfline.routes.offers import Offer, Route
from halfline.routes.paper import schutz
from halfline.routes.paper.configurations import as_survival, survival_at_count
from halfline.routes.paper.schutz import Formula, count_rows
from halfline.routes.process import Process
from halfline.routes.questions import Question, Survival


def kernel(formula: Formula, count: int, points: Sequence[Point]) -> Skew:
    """K on the points, two rows for each."""
    size, precision = len(points), formula.precision
    first = formula.matrix(count_rows(count) + [(count - label + 1, site) for label, site in points], count)
    block = first.size - size
    first = first.select([*range(count), *range(count + size, first.size), *range(count, count + size)])
    theta = _core.theta(count, [(count - label, site) for label, site in points], precision)
    second = Matrix.stack([theta, Matrix.zeros(block - count, size), _core.phi(points, points, precision)])
    complement = first.bordered(second.scaled(Real(-1)), Skew.zeros(size)).schur_complement(block)
    return complement.select([k + half for k in range(size) for half in (0, size)])


def gap_probability(process: Process, count: int, above: dict[int, int], effort: Effort) -> Real:
    """`Pf(J − K)` on the points `(k, 1..a_k)`."""
    limits.check("matrix_size", 2 * sum(above.values()), "the size of this Fredholm Pfaffian")
    points = [(label, site) for label, last in above.items() for site in range(1, last + 1)]
    return kernel(Formula(process, effort, count, 4 * len(points)), count, points).subtracted_from_j().pfaffian()


def _thresholds(floors: Sequence[int]) -> dict[int, int]:
    """The site that each label must be past. A label whose floor is that of the next one is beyond it anyway."""
    steps = zip(floors, (*floors[1:], 1), strict=False)
    return {label: floor - 1 for label, (floor, behind) in enumerate(steps, 1) if floor > behind}


def _survival(process: Process, question: Survival, digits: int) -> Ball:
    above, count = _thresholds(question.floors), question.count or 0

    def compute(effort: Effort) -> Real:
        share = gap_probability(process, count, above, effort)
        return share if question.is_given else share * survival_at_count(process, (), count, effort)

    return certify(compute, digits)


def _offer(process: Process, asked: Question[Any], digits: int, _most: float) -> Offer:
    question = as_survival(process, asked)
    assert question is not None
    size = (question.count or 0) + 2 * sum(_thresholds(question.floors).values())
    limits.check("matrix_size", size, "the size of this Fredholm Pfaffian")
    return Offer(schutz.operations(process, size, digits), partial(_survival, process, question, digits))


def _obstacle(process: Process, question: Question[Any]) -> str | None:
    if not process.is_tasep:
        return "needs q = 0 and gamma = 0"
    survival = as_survival(process, question)
    has_count = survival is not None and survival.count is not None
    return None if has_count else "gives only survival with count= or given_count="


ROUTE = Route("fredholm", _obstacle, _offer)
