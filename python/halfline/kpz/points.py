"""The arguments of a limit law's functions: numbers, infinities, Balls, and arrays of them."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from halfline import limits
from halfline._core import Real
from halfline.balls.ball import Ball, unwrap
from halfline.inputs import arguments, exact, foreign

Point = Fraction | float | Ball
"""A float is an infinity."""


def extended(value: Any, name: str) -> Fraction | float:
    """An exact number, or an infinity as a float."""
    special = foreign.non_finite(value)
    if special is None:
        return exact.fraction(value, name)
    if math.isnan(special):
        raise ValueError(f"{name} must be a number or an infinity, not NaN")
    return special


def point(value: Any) -> Point:
    return value if isinstance(value, Ball) else extended(value, "x")


def for_core(x: Fraction | Ball) -> Fraction | Real:
    return unwrap(x) if isinstance(x, Ball) else x


def nearest_float(x: Point) -> float:
    """It is infinite beyond the range of floats."""
    try:
        return float(x)
    except OverflowError:
        return math.inf if x > 0 else -math.inf


def elementwise(compute: Callable[[list[Any]], list[Any]], values: Any, name: str, dtype: type = object) -> Any:
    """`compute` of all members at once, as an array of the same shape; of a single value, the single result."""
    if not arguments.is_many(values):
        return compute([values])[0]
    array = foreign.array(values if hasattr(values, "shape") else arguments.items(values, name, "sites"), name)
    limits.check("sites", array.size, f"the size of {name}")
    results = compute(list(foreign.boxed(array).flat))
    return np.fromiter(results, dtype, len(results)).reshape(array.shape)
