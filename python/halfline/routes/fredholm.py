"""The correlation kernel of Theorems 5.3 and 5.7 for every start, as one Schur complement.

    K = ⎡ q   −φ ⎤ + V H⁻¹ Vᵀ
        ⎣ φᵀ   0 ⎦

H is the matrix of the count's probability. A point's first row of V continues H's q block and border, and its
second row has the polynomials θ. This is the paper's kernel with K₁₁ divided and K₂₂ multiplied by α².
"""

from collections.abc import Sequence

from halfline import _core, limits
from halfline._core import Matrix, Real, Skew
from halfline.arguments import Point
from halfline.precision import Effort
from halfline.process import Process
from halfline.routes.schutz import Formula, count_rows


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
