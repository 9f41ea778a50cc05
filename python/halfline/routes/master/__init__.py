"""The master equation, for every question, start and rate. docs/theory/master-equation.md describes it.

`stretches` cuts the half-line to the sites that matter. `variables`, `occupations` and `covariance` turn a question
into `equations` on such stretches, and `solver` solves them to the digits asked for.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from halfline._core import Real
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.balls.precision import VANISHING_BOOST, Effort, Estimate, certify
from halfline.errors import LimitError
from halfline.results.tabulation import Table, first_truncation, tabulate
from halfline.routes.master import depths, occupations, variables
from halfline.routes.master.covariance import covariance
from halfline.routes.master.equations import Plan
from halfline.routes.master.solver import PILOT_BITS, Pass, Solver, effort_for
from halfline.routes.process import Process
from halfline.routes.questions import (
    Between,
    Density,
    Height,
    HeightCovariance,
    Occupation,
    Question,
    Survival,
    Transition,
    WholeLaw,
)
from halfline.routes.route import Route

_LEFT_TAIL_OPERATIONS = 1e10
"""A table sharpens its far left tail at once if no pass for that takes more. Otherwise that waits until it is read."""
_TYPICAL_DEPTH = 6
"""`-log2` of a probability of which nothing is known."""


def _plan(process: Process, question: Question[Any]) -> tuple[Plan, float]:
    """The plan for a question whose answer is one number, and a guess at `-log2` of that."""
    match question:
        case Transition(sites):
            depth = depths.of_height(process, 1, None, len(sites))
            return partial(variables.transition, process, question), depth
        case Survival(floors, count, is_given):
            depth = depths.of_floors(process, floors)
            if count is not None and not is_given:
                depth = max(depth, depths.of_height(process, 1, count, count))
            return partial(variables.survival, process, question), depth
        case Between(variable, low, high):
            if isinstance(variable, Height):
                depth = depths.of_height(process, variable.site, low, high)
            else:
                depth = depths.of_position(process, variable.label, low, high)
            return partial(variables.between, process, question), depth
        case Occupation(states):
            depth = max(depths.of_occupied(process, site) if state else 0.0 for site, state in states)
            return partial(occupations.occupation, process, states), depth
    assert isinstance(question, HeightCovariance)
    return partial(covariance, process, question), depths.of_meeting(process, question.left, question.right)


def _number(process: Process, question: Question[Ball], digits: int) -> Ball:
    plan, depth = _plan(process, question)
    return rounded(Solver(process).sharp(plan, digits, depth)[0], digits)


def _covariance(process: Process, question: HeightCovariance, digits: int) -> Ball:
    plan, depth = _plan(process, question)
    vanishing_depth = VANISHING_BOOST * (bits_for(digits) + depths.of_rarest_move(process)) + 2 * depth
    return rounded(Solver(process).sharp(plan, digits, depth, vanishing_depth)[0], digits)


def _stays_empty(process: Process, question: Question[Any]) -> bool:
    """Whether the master equation has the one state that the first entry leaves for good."""
    return question == Transition(()) and process.starts_empty and not process.gamma


def _transition(process: Process, question: Transition, digits: int) -> Ball:
    if not _stays_empty(process, question):
        return _number(process, question, digits)
    entries = process.alpha * process.t
    return certify(lambda effort: Real(-entries, effort.working(math.ceil(entries).bit_length())).exp(), digits)


def _occupation(process: Process, question: Occupation, digits: int) -> Ball:
    if occupations.is_stationary(process):
        return Ball(occupations.independent(process, question.states), digits=digits)
    if process.q == 1 and len(question.states) == 1:
        return rounded(occupations.symmetric(process, question.states, digits)[0], digits)
    return _number(process, question, digits)


def _density(process: Process, question: Density, digits: int) -> list[Ball]:
    if occupations.is_stationary(process):
        return [Ball(occupations.independent(process, ((1, 1),)), digits=digits)] * len(question.sites)
    if process.q == 1:
        values = occupations.symmetric(process, tuple((site, 1) for site in question.sites), digits)
    else:
        values = occupations.density(process, question.sites, digits)
    return [rounded(value, digits) for value in values]


def _last_row_depth(question: WholeLaw, digits: int) -> float:
    """About `-log2` of the last probability of a table, before any condition divides it."""
    return bits_for(digits) + question.extent.rarity


def _first_table_pass(process: Process, question: WholeLaw, digits: int) -> Pass:
    truncation = first_truncation(question.extent, digits, _last_row_depth(question, digits))
    effort = Effort(bits_for(digits), truncation)
    return partial(variables.whole_law, process, question.variable, question.extent), effort


def _whole_law(process: Process, question: WholeLaw, digits: int) -> Table:
    solver, extent, depth = Solver(process), question.extent, _last_row_depth(question, digits)
    plan, first_effort = _first_table_pass(process, question, digits)
    solver.admit((plan, first_effort))

    def within_budget(effort: Effort) -> Estimate:
        if solver.operations((plan, effort)) > _LEFT_TAIL_OPERATIONS:
            raise LimitError("the left tail is too dear")
        return solver.estimate(plan, effort)

    # A table with no least value leaves out its left tail as it does the right one.
    if not extent.exits:
        least = solver.pilot(plan, Effort(PILOT_BITS, PILOT_BITS + math.ceil(extent.rarity))).values[0]
        if least.sign <= 0 or least.log2_magnitude < -bits_for(digits):
            try:
                return tabulate(within_budget, extent, digits, depth)
            except LimitError:
                return tabulate(partial(solver.estimate, plan), extent, digits, depth, absolute=True)
    return tabulate(partial(solver.estimate, plan), extent, digits, depth)


_ANSWERS: dict[type, Callable[[Process, Any, int], Any]] = {
    Transition: _transition,
    Survival: _number,
    Between: _number,
    WholeLaw: _whole_law,
    Density: _density,
    Occupation: _occupation,
    HeightCovariance: _covariance,
}


def _cost(process: Process, question: Question[Any], digits: int) -> float:
    is_about_sites = isinstance(question, Density | Occupation)
    if _stays_empty(process, question) or (is_about_sites and occupations.is_stationary(process)):
        return 0.0
    # For TASEP another route has a cost that is a power of the time, and is done before the states are counted.
    # No other route gives densities for other rates.
    if process.is_tasep or isinstance(question, Density):
        return math.inf
    if isinstance(question, WholeLaw):
        return Solver(process).operations(_first_table_pass(process, question, digits))
    plan, depth = _plan(process, question)
    return Solver(process).operations((plan, effort_for(digits, max(depth, _TYPICAL_DEPTH))))


ROUTE = Route("master", lambda _process, _question: None, _cost, _ANSWERS)
