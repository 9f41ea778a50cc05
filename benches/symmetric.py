"""The closed equations of the symmetric process, against SciPy on the same equations in floats."""

import math
from functools import partial

import numpy as np
import scipy.sparse
from measure import agree, peak_memory, race, report, timed
from scipy.sparse.linalg import expm_multiply

import halfline as hl


def _pair_on_scipy(t: int, first: int, second: int) -> float:
    """The probability that two sites are occupied, at α = 1 from the empty line, by the holes that start everywhere."""
    size = second + math.ceil(2 * math.sqrt(t * math.log(1e15)))
    walk = scipy.sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(size, size)).tocsr()
    one_hole = expm_multiply(t * walk, np.ones(size))
    # Two independent walks, less the jumps of one onto the other.
    left, right = np.triu_indices(size, 1)
    pairs = scipy.sparse.kronsum(walk, walk, format="csr")[left * size + right][:, left * size + right]
    two_holes = expm_multiply(t * (pairs + scipy.sparse.diags_array(2.0 * (right == left + 1))), np.ones(len(left)))
    both = two_holes[(left == first - 1) & (right == second - 1)][0]
    return float(1 - one_hole[first - 1] - one_hole[second - 1] + both)


def symmetric() -> None:
    """The symmetric process at α = 1, 15 certified digits, against expm_multiply in floats"""
    call = partial(hl.ASEP(1, 1).at(200).occupation, {3: 1, 10: 1})
    (ours, value), (theirs, expected) = race(call, partial(_pair_on_scipy, 200, 3, 10))
    agree(math.isclose(value, expected, rel_tol=1e-10))
    report("two sites, t = 200", ours, theirs)
    report("two sites, t = 2000", timed(partial(hl.ASEP(1, 1).at(2000).occupation, {3: 1, 10: 1}))[0])
    report("a covariance of heights, t = 200", timed(partial(hl.ASEP(1, 1).at(200).height_covariance, 4, 9))[0])
    seconds, _ = timed(partial(hl.ASEP(1, 1).at(100).occupation, {1: 1, 2: 0, 5: 1}))
    report("three sites, t = 100", seconds, note=peak_memory("hl.ASEP(1, 1).at(100).occupation({1: 1, 2: 0, 5: 1})"))


GROUPS = {"symmetric": symmetric}
