"""TASEP by Pfaffians: the paper's at a fixed count, and ours with no condition on it."""

import math
from typing import Any

from halfline.balls.ball import Ball, bits_for
from halfline.errors import LimitError
from halfline.results.tabulation import Table
from halfline.routes.pfaffian import exceedances, heights, joint, positions
from halfline.routes.pfaffian.bonds import Bond
from halfline.routes.process import Process
from halfline.routes.questions import (
    COUNT,
    Between,
    Density,
    Height,
    HeightCovariance,
    Occupation,
    Question,
    WholeLaw,
)
from halfline.routes.route import Route

_CALL_COST = 1e6


def _between(process: Process, question: Between, digits: int) -> Ball:
    variable, low, high = question.variable, question.low, question.high
    if isinstance(variable, Height):
        return heights.between(process, variable.site, low, high, digits)
    return positions.between(process, variable, low, high, digits)


def _whole_law(process: Process, question: WholeLaw, digits: int) -> Table:
    if isinstance(question.variable, Height):
        return heights.whole_law(process, question.variable.site, question.extent, digits)
    return positions.whole_law(process, question.variable, question.extent, digits)


def _obstacle(process: Process, question: Question[Any]) -> str | None:
    if not process.is_tasep:
        return "needs q = 0 and gamma = 0"
    is_joint = isinstance(question, HeightCovariance) or (isinstance(question, Occupation) and len(question.states) > 1)
    if is_joint and process.bernoulli is not None:
        return "gives only one site at a time from a Bernoulli start"
    return None


def _cost(process: Process, question: Question[Any], digits: int) -> float:
    """For TASEP only the count has another route that may be quicker."""
    if not isinstance(question, Between | WholeLaw) or question.variable != COUNT:
        return _CALL_COST
    bond, bits = Bond(process, 1), bits_for(digits)
    try:
        if (
            isinstance(question, Between)
            and (end := question.low if question.high is None else question.high) is not None
        ):
            return _CALL_COST + exceedances.work((bond, max(end - bond.base, 1)), bits)
        return _CALL_COST + exceedances.work((bond, max(bond.levels(bits, bits), 1)), bits)
    except LimitError:
        return math.inf


ROUTE = Route(
    "pfaffian",
    _obstacle,
    _cost,
    {
        Between: _between,
        WholeLaw: _whole_law,
        Density: heights.density,
        Occupation: joint.occupation,
        HeightCovariance: joint.covariance,
    },
)
