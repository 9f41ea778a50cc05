"""Checks of the arguments that several calls share. Each gives the plain value or names what is wrong."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any

import numpy as np

from halfline import limits
from halfline.inputs import exact, foreign

Sites = tuple[int, ...]
"""Decreasing sites: label 1 is the rightmost particle."""

Point = tuple[int, int]


def integer(value: Any, name: str, least: int | None = None, limit: str | None = None) -> int:
    """An integer of any type, from `least` on, whose modulus is within the limit of the name `limit`."""
    number: int | Fraction = value if type(value) is int else exact.fraction(value, name, kind="an integer")
    if number.denominator != 1:
        raise ValueError(f"{name} must be an integer, not {exact.brief(value if isinstance(value, float) else number)}")
    if least is not None and number < least:
        bound = {0: "not be negative", 1: "be positive"}.get(least, f"be at least {least}")
        raise ValueError(f"{name} must {bound}, but is {exact.brief(number)}")
    if limit and abs(number) > getattr(limits.get_limits(), limit):
        limits.check(limit, abs(int(number)), f"{name}, {exact.brief(number)},")
    return int(number)


def rate(value: Any, name: str) -> Fraction:
    """An exact number that is not negative."""
    number = exact.fraction(value, name)
    if number < 0:
        raise ValueError(f"{name} must not be negative, but is {exact.brief(number)}")
    return number


def time(value: Any, **rates: Fraction) -> Fraction:
    """A time that is within the limit on time, and stays so when it is multiplied by each of these rates."""
    t = rate(value, "the time t")
    limits.check("time", t, "the time t")
    for name, factor in rates.items():
        limits.check("time", t * factor, f"{name}·t")
    return t


def digits(value: Any) -> int:
    return integer(value, "digits", 1, "digits")


def count(value: Any, name: str = "count") -> int:
    return integer(value, name, 0, "particles")


def label(value: Any, most: int | None = None) -> int:
    number = integer(value, "a label", 1, "sites")
    if most is not None and number > most:
        raise ValueError(f"label {number} is outside 1..{most}, the count of particles")
    return number


def site(value: Any, name: str = "a site", least: int | None = 1) -> int:
    return integer(value, name, least, "sites")


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {exact.brief(value)}")
    return bool(value)


def is_many(value: Any) -> bool:
    """Whether this is a collection of values. Text, a mapping and an array of no dimensions are not."""
    is_single = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single


def items(values: Any, name: str, limit: str) -> list[Any]:
    """The members of an iterable, which may be endless. Another library's column gives those of its NumPy array."""
    if not is_many(values):
        raise TypeError(f"{name} must be a sequence, not {exact.brief(values)}")
    most = getattr(limits.get_limits(), limit)
    members = list(islice(foreign.members(values, name, most), most + 1))
    limits.check(limit, len(members), f"the length of {name}")
    return members


def configuration(values: Any, name: str, least: int | None = 1) -> Sites:
    """Distinct sites, given in any order."""
    sites = [site(value, f"a site of {name}", least) for value in items(values, name, "particles")]
    sites.sort(reverse=True)
    for right, left in pairwise(sites):
        if right == left:
            raise ValueError(f"site {left} is repeated in {name}: the sites must be distinct")
    return tuple(sites)


def thresholds(above: Any, most: int | None = None) -> dict[int, int]:
    """`{label: a}` for the event that each label is beyond its `a`."""
    if not isinstance(above, Mapping):
        raise TypeError(f"above must map labels to sites, as in {{1: 6, 3: 2}}, not be {exact.brief(above)}")
    checked = {label(key, most): site(value, "a threshold", None) for key, value in above.items()}
    if len(checked) < len(above):
        raise ValueError("a label is repeated in above")
    return dict(sorted(checked.items()))


def point(value: Any, levels: int) -> Point:
    """A pair `(label, site)` in a pattern with this many rows."""
    pair = items(value, "a point (label, site)", "sites")
    if len(pair) != 2:
        raise ValueError(f"a point must be a pair (label, site), not {len(pair)} numbers")
    return label(pair[0], levels), site(pair[1])
