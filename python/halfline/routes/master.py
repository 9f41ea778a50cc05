"""The master equation, for every rate. Its terms are positive, so only absolute errors arise."""

from collections.abc import Callable, Sequence

from halfline._core import Observable, Real
from halfline.arguments import Sites
from halfline.ball import Ball
from halfline.errors import LimitError
from halfline.precision import Effort, Estimate, refine, total
from halfline.process import Process

PILOT_BITS = 14


def accuracy(effort: Effort) -> tuple[int, int, int]:
    """The core's bits of truncation, of absolute rounding and of relative rounding."""
    absolute = max(effort.truncation, effort.bits * effort.boost) + 8
    Effort(absolute, effort.truncation).working()  # Refuses a precision past the limit.
    return effort.truncation, absolute, effort.bits * effort.boost + 1


def solve(process: Process, observable: Observable, effort: Effort, least_bins: int = 0) -> Estimate:
    chain, wanted = process.chain, accuracy(effort)
    try:
        if effort.truncation == PILOT_BITS:
            # A pilot must not delay the refusal of the pass that it leads to.
            chain.windows(observable, accuracy(Effort(effort.bits, effort.bits)))
        values, neglected = chain.solve(observable, wanted)
    except LimitError as error:
        other = 'method="pfaffian"' if process.is_tasep else "law.sample(size)"
        raise LimitError(f"the master equation has too many states: {error}. {other} has no such limit") from None
    if effort.truncation == PILOT_BITS:
        # The next pass must not count on a luckier cut than was asked for.
        neglected = neglected.bound() + Real(1).shifted(-PILOT_BITS)
    return Estimate(values + [Real(0)] * (least_bins - len(values)), neglected)


def piloted(compute: Callable[[Effort], Estimate], digits: int) -> Ball:
    """One value, whose size a rough first pass finds."""
    return Ball._rounded(refine(compute, digits, truncation=PILOT_BITS)[0], digits)


def survival(process: Process, floors: Sites, count: int | None, given: bool, effort: Effort) -> Estimate:
    both = solve(process, Observable.survival(floors, count), effort, 2)
    survived = Estimate(both.values[1:], both.neglected)
    return survived.given(total(both.values)) if given else survived


def weights(process: Process, observable: Observable, first: int, given: bool, effort: Effort) -> Estimate:
    every = solve(process, observable, effort, first + 1)
    possible = Estimate(every.values[first:], every.neglected)
    return possible.given(total(possible.values)) if given else possible


def density(process: Process, sites: Sequence[int], effort: Effort) -> Estimate:
    return solve(process, Observable.density(sites), effort, len(sites))
