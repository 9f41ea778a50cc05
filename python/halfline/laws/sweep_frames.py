"""The values of a sweep as named columns of numbers."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from halfline.balls.ball import Ball
from halfline.inputs import exact
from halfline.laws.asymptotics import Limit
from halfline.laws.starts import Bernoulli, Periodic, Start
from halfline.results.distribution import Distribution
from halfline.results.profiles import Profile
from halfline.results.simulation import Simulation, entered_moments

START_COLUMNS = ("initial_count", "initial_period", "initial_first", "initial_density")


def start_columns(start: Start | None) -> dict[str, Any]:
    """A start as text, and those of `START_COLUMNS` that it has."""
    if isinstance(start, Bernoulli):
        return {"initial": str(start), "initial_density": start.density}
    if isinstance(start, Periodic):
        return {"initial": str(start), "initial_period": start.period, "initial_first": start.first}
    return {"initial": str(start or "empty"), "initial_count": len(start or ())}


def _moments(law: Distribution) -> dict[str, Ball | None]:
    """The first four. The last two are None unless the variance is surely positive."""
    summary = law.summary()
    if 0 in summary["variance"]:
        return {**summary, "skewness": None, "kurtosis": None}
    return {**summary, "skewness": law.skew(), "kurtosis": law.kurtosis()}


def columns(value: Any) -> Mapping[str, Sequence[Any]]:
    """A profile has a row for each site, and everything else has one row."""
    if isinstance(value, Profile):
        return {"site": value.sites, "density": value.density}
    return {name: [member] for name, member in _named_parts(value).items()}


def _named_parts(value: Any) -> Mapping[str, Any]:
    if isinstance(value, Distribution):
        return _moments(value)
    if isinstance(value, Simulation):
        return entered_moments(value)
    if isinstance(value, Limit):
        regime = {"regime": value.regime} if value.regime else {}
        return {"law": str(value.law), "centre": value.centre, "scale": value.scale} | regime
    if isinstance(value, Mapping):
        return {str(name): member for name, member in value.items()}
    if isinstance(value, tuple):
        names = getattr(value, "_fields", [f"value_{place}" for place in range(len(value))])
        return dict(zip(names, value, strict=True))
    return {"value": value}


def parameter(value: Any) -> Any:
    """A number, for text such as "3/10" too. Anything else becomes text, by which pandas can group."""
    with suppress(ValueError):
        value = exact.fraction(value, "a number") if isinstance(value, str) else value
    found = number(value)
    return found if isinstance(found, int | float) else str(found)


def number(value: Any) -> Any:
    """A Ball or an exact number as a float, None as NaN, and anything else as it is."""
    if value is None:
        return math.nan
    if isinstance(value, int | float | str):
        return value
    try:
        return float(value if isinstance(value, Ball) else Ball(exact.fraction(value, "a number")))
    except (TypeError, ValueError):
        return value
