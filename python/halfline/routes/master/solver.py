"""Solves the equations of one call: it finds the truncation, refuses what is too large, and warns of what is slow."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from halfline import limits, progress
from halfline._core import Real
from halfline.balls.ball import bits_for
from halfline.balls.precision import Effort, Estimate, refine
from halfline.errors import LimitError
from halfline.inputs import arguments
from halfline.routes import costs
from halfline.routes.master.equations import Equation, Plan, Task
from halfline.routes.process import Process

PILOT_BITS = 10
"""The least truncation of a rough pass that finds the size of a value."""
_SPARE_BITS = 2
_SPARE_ROUNDING_BITS = 8
"""The absolute rounding error stays this far below the truncation."""
_EQUATION_OPERATIONS = 1e6
"""Of setting one equation up, in Python and in the core."""
_WORTH_ANOTHER_WARNING = 4
"""A call warns again if a pass turns out to take this many times as long as it had said."""

Accuracy = tuple[int, int, int]
"""The core's bits of truncation, of absolute rounding and of relative rounding."""

Pass = tuple[Plan, Effort]


def accuracy(effort: Effort) -> Accuracy:
    absolute = max(effort.truncation, effort.bits * effort.boost) + _SPARE_ROUNDING_BITS
    Effort(absolute, effort.truncation).working()  # Refuses a precision past the limit.
    return effort.truncation, absolute, effort.bits * effort.boost + 1


def effort_for(digits: int, depth: float) -> Effort:
    """The effort that gives these digits to a value of about `2**-depth`."""
    return Effort(bits_for(digits), math.ceil(bits_for(digits) + depth) + _SPARE_BITS)


class Solver:
    """The equations of one call, each sized and solved at most once."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self._operations: dict[tuple[Equation, Accuracy], float] = {}
        self._solutions: dict[tuple[Equation, Accuracy], Estimate] = {}
        self._warned_of = 0.0

    def _advice(self) -> str:
        advice = "fewer digits cost far less, and law.simulate(size, sites) estimates it from samples"
        return f'method="pfaffian" is cheaper where it applies, {advice}' if self.process.is_tasep else advice

    def _size(self, passes: Iterable[Pass]) -> float:
        needed = dict[tuple[Equation, Accuracy], None]()
        for plan, effort in passes:
            bits = accuracy(effort)
            needed |= dict.fromkeys((equation, bits) for equation in plan(effort.truncation).equations)
        for equation, bits in needed:
            if (equation, bits) not in self._operations:
                process = equation.process
                # The steps follow the fastest clock.
                arguments.time(process.t, alpha=process.alpha, q=process.q, gamma=process.gamma)
                self._operations[equation, bits] = equation.in_core().size(bits)[1] + _EQUATION_OPERATIONS
        operations = sum(self._operations[key] for key in needed)
        limits.check("work", operations, f"the work, {operations:.1e} machine operations,")
        return operations

    def operations(self, *passes: Pass) -> float:
        """About the machine operations of these passes; infinite if they are past a limit."""
        try:
            return self._size(passes)
        except LimitError:
            return math.inf

    def check(self, *passes: Pass) -> float:
        """The same, but passes that are past a limit are refused."""
        try:
            return self._size(passes)
        except LimitError as error:
            raise LimitError(f"the master equation is too large: {error}. Otherwise {self._advice()}") from None

    def admit(self, *passes: Pass) -> None:
        """Refuse these passes if they are past a limit, and warn if they are slow."""
        operations = self.check(*passes)
        if costs.is_long(operations) and operations > _WORTH_ANOTHER_WARNING * self._warned_of:
            self._warned_of = operations
            costs.warn("the master equation", operations, self._advice())

    def _solve(self, plan: Plan, effort: Effort) -> tuple[Task, Sequence[Estimate]]:
        self.admit((plan, effort))
        task, bits = plan(effort.truncation), accuracy(effort)
        for equation in progress.steps(task.equations):
            if (equation, bits) not in self._solutions:
                self._solutions[equation, bits] = Estimate(*equation.in_core().solve(bits))
        return task, [self._solutions[equation, bits] for equation in task.equations]

    def estimate(self, plan: Plan, effort: Effort) -> Estimate:
        task, solutions = self._solve(plan, effort)
        return task.combine(solutions, task.cut_error)

    def pilot(self, plan: Plan, effort: Effort) -> Estimate:
        """The values as the stretches have them, and about how far off they may be. This is no enclosure."""
        task, solutions = self._solve(plan, effort)
        # The next pass must not count on a luckier cut than was asked for.
        unlucky = Real(1).shifted(-effort.truncation)
        padded = [replace(solution, neglected=solution.neglected.bound() + unlucky) for solution in solutions]
        rough = task.combine(padded, Real(0))
        return replace(rough, neglected=rough.neglected.bound() + unlucky + task.cut_error * 2)

    def sharp(self, plan: Plan, digits: int, depth: float, vanishing_depth: float | None = None) -> list[Real]:
        """The values to their own digits. `depth` guesses `-log2` of the smallest, and had better be too low.

        Each bit of truncation multiplies the states, so rough passes find the size before the last one is made.
        With a `vanishing_depth` a value has either sign or is 0. One that is still hidden so many bits down comes as
        a ball around 0.
        """
        truncation, may_cancel = max(PILOT_BITS, math.ceil(depth)), vanishing_depth is not None
        with progress.task():
            while True:
                # A pilot must not delay the refusal of the pass that it leads to.
                self.admit((plan, effort_for(digits, depth)))
                # A sum of positive terms shows its size however roughly it is rounded; one that cancels does not.
                effort = Effort(truncation if may_cancel else PILOT_BITS, truncation)
                rough = (self.estimate if may_cancel else self.pilot)(plan, effort)
                seen = rough.enclosures() if may_cancel else rough.values
                if all(value.sign and value.accuracy >= 1 for value in seen):
                    break
                if vanishing_depth is not None and all(value.log2_magnitude < -vanishing_depth for value in seen):
                    return list(seen)
                depth, truncation = truncation, truncation * 3 // 2
            # The error of the last pass is taken to shrink with the truncation, from that of the pilot.
            depth = truncation + rough.neglected.log2_magnitude - min(value.log2_magnitude for value in seen)
            last = effort_for(digits, max(depth, 0))
            return refine(lambda effort: self.estimate(plan, effort), digits, truncation=last.truncation)
