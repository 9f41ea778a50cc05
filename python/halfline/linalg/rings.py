"""Pfaffians over any commutative ring, with `+`, `-`, `*` and `==` alone, in O(n⁴) of these."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import limits, progress
from halfline.inputs import foreign
from halfline.linalg.arrays import Skew

Upper = dict[tuple[int, int], Any]
"""The entries above the diagonal, by their places."""

_OPERATIONS_PER_PRODUCT = 1000
"""The least that a product and a sum of Python objects cost, for the limit on work."""
_SHORT_EXPANSION = 50_000
_LONGEST_EXPANSION = 2_000_000
"""Bounds on the products of an expansion that is preferred. The first takes in every matrix of up to 18 rows."""


def is_element(value: Any) -> bool:
    """Whether this could be a member of a ring."""
    has_operators = all(hasattr(type(value), name) for name in ("__add__", "__sub__", "__mul__", "__neg__"))
    return has_operators and not isinstance(value, np.ndarray | np.bool_ | np.timedelta64)


def _is_zero(value: Any) -> bool:
    # Not every ring compares its members with the integer 0.
    return bool(value == value - value)


def upper_entries(array: NDArray[Any], skew: Skew, is_zero: Callable[[Any], bool] = _is_zero) -> Upper:
    """The entries above the diagonal of the skew-symmetric matrix that `skew` asks for."""
    rows = [list(map(foreign.plain, row)) for row in array]
    upper = {}
    for i, row in enumerate(rows):
        if skew == "check" and not is_zero(row[i]):
            raise _not_skew(f"the diagonal entry [{i}, {i}] is not 0")
        for j in range(i + 1, len(rows)):
            above, below = row[j], rows[j][i]
            if skew != "upper" and not is_zero(above + below):
                if skew == "check":
                    raise _not_skew(f"entry [{i}, {j}] is not minus entry [{j}, {i}]")
                difference = above - below
                above = Fraction(difference, 2) if isinstance(difference, int) else difference / 2
            upper[i, j] = above
    return upper


def _not_skew(fault: str) -> ValueError:
    return ValueError(
        f'not skew-symmetric: {fault}. Pass skew="average" to use (a − aᵀ)/2, '
        'or skew="upper" to use the entries above the diagonal'
    )


def _matches(left: int, neighbours: list[list[int]]) -> Iterator[tuple[int, int, int]]:
    """Each match `i, j` of the first index of a set, with the set that remains. A set is a bit mask."""
    i = (left & -left).bit_length() - 1
    return ((i, j, left ^ 1 << i ^ 1 << j) for j in neighbours[i] if left >> j & 1)


def _neighbours(upper: Upper, size: int) -> list[list[int]]:
    """For each index, the later ones with which it has an entry that is not 0."""
    return [[j for j in range(i + 1, size) if not _is_zero(upper[i, j])] for i in range(size)]


def _series_products(size: int) -> float:
    return size**4 / 16


def _expansion_is_short(neighbours: list[list[int]]) -> bool:
    """Whether the expansion takes few products, or fewer than the series."""
    most_products = min(max(_series_products(len(neighbours)), _SHORT_EXPANSION), _LONGEST_EXPANSION)
    sets, products = {(1 << len(neighbours)) - 1}, 0
    for _ in range(len(neighbours) // 2):
        following = set()
        for left in sets:
            remaining = [rest for _, _, rest in _matches(left, neighbours)]
            following.update(remaining)
            products += len(remaining)
            if products > most_products:
                return False
        sets = following
    return True


def _by_expansion(upper: Upper, neighbours: list[list[int]], zero: Any, *, signed: bool = True) -> Any:
    """The sum over matchings, in which those that leave the same indices share the rest of their work."""
    weights: dict[int, Any] = {(1 << len(neighbours)) - 1: None}
    for _ in progress.steps(range(len(neighbours) // 2)):
        following: dict[int, Any] = {}
        for left, weight in weights.items():
            for i, j, rest in _matches(left, neighbours):
                indices_between = (rest & (1 << j) - 1).bit_count()
                entry = -upper[i, j] if signed and indices_between % 2 else upper[i, j]
                term = entry if weight is None else weight * entry
                following[rest] = following[rest] + term if rest in following else term
        weights = following
    return weights.get(0, zero)


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    """Over the shorter of the two, which is not empty."""
    return reduce(operator.add, map(operator.mul, first, second))


def _times_j(vector: Sequence[Any]) -> list[Any]:
    return [-vector[i - 1] if i % 2 else vector[i + 1] for i in range(len(vector))]


def _by_series(upper: Upper, size: int, zero: Any) -> Any:
    """The leading coefficient of `Pf(J + tA)`, found for one leading block after another, in n⁴/16 products.

    Let the block A gain the columns u and v, with a between them. By the Schur complement, `Pf(J + tA)` gains
    `1 + ta + t² uᵀ(J + tA)⁻¹v`, and `(J + tA)⁻¹ = −Σ (tJA)^m J` needs no division. The product is a polynomial, so
    the series can be cut at its degree. Berkowitz's method does the same for determinants.
    """
    rows = [[upper[i, j] if i < j else -upper[j, i] if j < i else zero for j in range(size)] for i in range(size)]
    # The coefficients of t, t², …; that of 1 is 1 in both polynomials.
    polynomial = [rows[0][1]]
    for known in progress.steps(range(2, size, 2)):
        u, minus_v = [row[known] for row in rows[:known]], rows[known + 1][:known]
        vector = _times_j(minus_v)
        factor = [rows[known][known + 1], _dot(u, vector)]
        while len(factor) <= len(polynomial):
            vector = _times_j([_dot(row, vector) for row in rows[:known]])
            factor.append(_dot(u, vector))
        mixed = [zero] + [_dot(polynomial, factor[k::-1]) for k in range(len(polynomial))]
        polynomial = [a + b + c for a, b, c in zip([*polynomial, zero], factor, mixed, strict=True)]
    return polynomial[-1]


def pfaffian(upper: Upper, size: int, zero: Any) -> Any:
    """The Pfaffian of a matrix that is not empty, in the ring that has this zero.

    The expansion makes no terms that cancel later, which counts most for polynomials. It serves wherever the matrix is
    small or sparse enough for it to take no more products than the series.
    """
    if size % 2:
        return zero
    neighbours = _neighbours(upper, size)
    if _expansion_is_short(neighbours):
        return _by_expansion(upper, neighbours, zero)
    limits.check("work", _series_products(size) * _OPERATIONS_PER_PRODUCT, "the work of a Pfaffian without division")
    return _by_series(upper, size, zero)


def most_terms(terms: dict[tuple[int, int], int], size: int) -> int:
    """At least the terms of a Pfaffian before any are collected, if each entry has so many. The size is even."""
    neighbours = _neighbours(terms, size)
    if _expansion_is_short(neighbours):
        return int(_by_expansion(terms, neighbours, 0, signed=False))
    return math.prod(partners * max(terms.values()) for partners in range(1, size, 2))
